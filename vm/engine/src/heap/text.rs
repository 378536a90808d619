//! Strings: immutable bytes, counted in characters as UTF-8.
//!
//! Each string has exactly one of three forms, by its bytes alone: in the value
//! itself, in the arena, or shared by count. So a short string is equal only to
//! a value with the same bits. In bytes that are not UTF-8, every byte but a
//! continuation byte counts as a character.

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::rc::Rc;

use super::{Heap, OutOfMemory};
use crate::value::{Value, tag};

const SHORT_BYTES: usize = 6;

/// Longer strings would break up the arena's free runs, and are worth sharing.
pub(super) const ARENA_BYTES: usize = 512;

#[derive(Clone, Debug)]
pub(super) struct LongText {
    pub bytes: Rc<[u8]>,
    characters: usize,
}

/// The bytes of a string.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    stored: Option<&'a [u8]>,
    short: [u8; 8],
    characters: usize,
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.stored.unwrap_or_else(|| &self.short[..self.characters])
    }
}

impl Text<'_> {
    /// How many characters it has.
    pub fn characters(&self) -> usize {
        self.characters
    }

    /// As UTF-8, with U+FFFD for bytes that are not.
    pub fn to_str(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self)
    }

    /// The bytes of a range of characters, counted from 0.
    #[inline]
    fn bytes_of(&self, characters: Range<usize>) -> Option<Range<usize>> {
        if characters.end > self.characters || characters.start > characters.end {
            return None;
        }
        if self.characters == self.len() {
            return Some(characters);
        }
        Some(self.byte_of(characters.start)..self.byte_of(characters.end))
    }

    /// Searches from the nearer end, so that taking from either end is quick.
    fn byte_of(&self, character: usize) -> usize {
        let mut starts = self.iter().enumerate().filter(|&(_, &byte)| starts_character(byte));
        let found = match character {
            0 => return 0,
            _ if character == self.characters => None,
            _ if character <= self.characters / 2 => starts.nth(character),
            _ => starts.nth_back(self.characters - 1 - character),
        };
        found.map_or(self.len(), |(index, _)| index)
    }
}

fn starts_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

#[inline]
fn short_text(bytes: &[u8]) -> Option<Value> {
    if bytes.len() > SHORT_BYTES {
        return None;
    }
    let pack = |payload: u64, &byte: &u8| (1..0x80).contains(&byte).then_some(payload << 8 | u64::from(byte));
    Some(Value::boxed(tag::SHORT_TEXT, bytes.iter().rev().try_fold(0, pack)?))
}

#[inline(always)]
fn short_length(value: Value) -> usize {
    (71 - value.payload().leading_zeros() as usize) / 8
}

impl Heap {
    /// A string of these bytes.
    pub fn new_text(&mut self, bytes: &[u8]) -> Result<Value, OutOfMemory> {
        if let Some(short) = short_text(bytes) {
            return Ok(short);
        }
        if bytes.len() > ARENA_BYTES {
            self.reserve(bytes.len())?;
            return Ok(self.new_long_text(bytes.into(), count_characters(bytes)));
        }
        let index = self.allocate_text(bytes.len(), count_characters(bytes));
        self.arena_bytes_mut()[(index + 1) * 8..][..bytes.len()].copy_from_slice(bytes);
        Ok(Value::boxed(tag::TEXT, index as u64))
    }

    /// The string that a value is.
    #[inline(always)]
    pub fn text(&self, value: Value) -> Option<Text<'_>> {
        if value.tag() == tag::SHORT_TEXT {
            return Some(Text {
                stored: None,
                short: value.0.to_le_bytes(),
                characters: short_length(value),
            });
        }
        let (bytes, characters) = match self.arena.words.get(value.index(tag::TEXT)..) {
            Some([header, rest @ ..]) => {
                (bytemuck::cast_slice(rest).get(..*header as u32 as usize)?, (header >> 32) as usize)
            }
            _ => self
                .long_texts
                .get(value.index(tag::LONG_TEXT))
                .map(|text| (&*text.bytes, text.characters))?,
        };
        Some(Text { stored: Some(bytes), short: [0; 8], characters })
    }

    /// Two strings joined; `None` unless both are strings.
    pub fn concatenate(&mut self, left: Value, right: Value) -> Result<Option<Value>, OutOfMemory> {
        let (Some(first), Some(second)) = (self.text(left), self.text(right)) else {
            return Ok(None);
        };
        let (split, length) = (first.len(), first.len() + second.len());
        let characters = first.characters + second.characters;
        if split == 0 || split == length {
            return Ok(Some(if split == 0 { right } else { left }));
        }
        if length <= SHORT_BYTES && first.stored.or(second.stored).is_none() {
            return Ok(Some(Value(left.0 | right.payload() << (8 * split))));
        }
        if length > ARENA_BYTES {
            self.reserve(length)?;
            let parts = self.text(left).zip(self.text(right));
            let joined = parts.map(|(first, second)| Rc::from([&*first, &*second].concat()));
            return Ok(joined.map(|bytes| self.new_long_text(bytes, characters)));
        }
        let index = self.allocate_text(length, characters);
        self.copy_small_text(left, split, (index + 1) * 8);
        self.copy_small_text(right, length - split, (index + 1) * 8 + split);
        Ok(Some(Value::boxed(tag::TEXT, index as u64)))
    }

    /// A range of a string's characters, counted from 0; `None` if it has no such range.
    pub fn substring(
        &mut self,
        value: Value,
        characters: Range<usize>,
    ) -> Result<Option<Value>, OutOfMemory> {
        let Some(text) = self.text(value) else { return Ok(None) };
        let Some(range) = text.bytes_of(characters) else { return Ok(None) };
        if range.len() == text.len() {
            return Ok(Some(value));
        }
        let bytes = &text[range];
        if let Some(short) = short_text(bytes) {
            return Ok(Some(short));
        }
        let bytes = bytes.to_vec();
        self.new_text(&bytes).map(Some)
    }

    /// The join of two short strings, if that is short too.
    #[inline(always)]
    pub(crate) fn concatenate_short(left: Value, right: Value) -> Option<Value> {
        let both = left.tag() == tag::SHORT_TEXT && right.tag() == tag::SHORT_TEXT;
        let split = short_length(left);
        (both && split + short_length(right) <= SHORT_BYTES)
            .then(|| Value(left.0 | right.payload() << (8 * split)))
    }

    /// A character of a string that is all ASCII, counted from 0.
    #[inline(always)]
    pub(crate) fn ascii_character(&self, value: Value, index: usize) -> Option<Value> {
        let byte = match self.text(value)? {
            Text { stored: Some(bytes), characters, .. } if characters == bytes.len() => *bytes.get(index)?,
            Text { stored: None, characters, .. } if index < characters => (value.0 >> (8 * index)) as u8,
            _ => return None,
        };
        short_text(&[byte])
    }

    fn new_long_text(&mut self, bytes: Rc<[u8]>, characters: usize) -> Value {
        Value::boxed(tag::LONG_TEXT, self.long_texts.insert(LongText { bytes, characters }) as u64)
    }

    fn allocate_text(&mut self, length: usize, characters: usize) -> usize {
        let index = self.allocate(1 + length.div_ceil(8));
        self.arena.words[index] = (characters as u64) << 32 | length as u64;
        index
    }

    fn arena_bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.arena.words)
    }

    fn copy_small_text(&mut self, value: Value, length: usize, to: usize) {
        let bytes = self.arena_bytes_mut();
        if value.tag() == tag::SHORT_TEXT {
            for (index, byte) in bytes[to..to + length].iter_mut().enumerate() {
                *byte = (value.0 >> (8 * index)) as u8;
            }
        } else {
            let from = (value.index(tag::TEXT) + 1) * 8;
            bytes.copy_within(from..from + length, to);
        }
    }
}
