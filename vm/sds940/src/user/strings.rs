//! Strings in memory.
//!
//! A character address is three times a word's, plus 0, 1 or 2. A string pointer is
//! two words: the address before its first character, and that of its last. The top
//! eight bits of each are ignored and kept.

use super::UserMachine;
use crate::text::{BLANKS, characters};

const CHARACTER_MASK: u32 = 0xFFFF;

/// The character address in a word of a string pointer.
pub fn place(word: u32) -> u32 {
    word & CHARACTER_MASK
}

impl UserMachine {
    pub(super) fn character(&self, address: u32) -> u8 {
        characters(self.word(place(address) / 3))[(place(address) % 3) as usize]
    }

    pub(super) fn set_character(&mut self, address: u32, code: u8) {
        let (word, shift) = (place(address) / 3, 16 - 8 * (place(address) % 3));
        self.set_word(word, self.word(word) & !(0xFF << shift) | u32::from(code) << shift);
    }

    /// Adds to the character address in a word of memory, and gives the new one.
    pub(super) fn move_pointer(&mut self, address: u32, by: i32) -> u32 {
        let (old, moved) = (self.word(address), place(self.word(address).wrapping_add_signed(by)));
        self.set_word(address, old & !CHARACTER_MASK | moved);
        moved
    }

    /// Whether the string whose pointer is at an address has a character.
    pub(super) fn has_characters(&self, pointer: u32) -> bool {
        place(self.word(pointer)) < place(self.word(pointer + 1))
    }

    pub(super) fn string(&self, before: u32, last: u32) -> Vec<u8> {
        self.charged((place(before) + 1..=place(last)).map(|address| self.character(address)).collect())
    }

    /// Counts a string towards the next pause. Each run of blanks counts as the longest that it could be.
    pub(super) fn charged(&self, codes: Vec<u8>) -> Vec<u8> {
        let runs = codes.iter().filter(|&&code| code == BLANKS).count();
        self.handled.update(|handled| handled + codes.len() + runs * usize::from(u8::MAX));
        codes
    }

    /// WCI.
    pub(super) fn append(&mut self, pointer: u32, code: u8) {
        let address = self.move_pointer(pointer + 1, 1);
        self.set_character(address, code);
    }
}
