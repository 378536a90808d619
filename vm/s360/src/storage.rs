//! Main storage: 16 MiB in one array, its keys, and the pages that snapshots share.
//!
//! One bit a byte says whether it is *open*: a store there needs no further thought. A byte is open
//! only if its block has been noted as changed since the last snapshot, the current key may store
//! in it, and it is not *guarded* (decoded as an instruction, or watched). So a store makes one test.
//!
//! The arrays start as untouched zeros, and cost only what a program uses of them.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::{Exception, STORAGE_BYTES};

const BYTES: usize = STORAGE_BYTES as usize;
/// What one storage key protects, and the unit in which snapshots share.
pub const BLOCK_BYTES: usize = 2048;
const BLOCKS: usize = BYTES / BLOCK_BYTES;
/// Eight bytes of a bit map are read at once, so it has as many to spare. They stay zero, and so
/// no field that wraps is ever open.
const MAP_BYTES: usize = BYTES / 8 + 8;
/// The bits that one such read always holds.
const BITS_AT_ONCE: u32 = 56;
/// In a storage key, below its four key bits.
const FETCH_PROTECTED: u8 = 8;

/// An address has 24 bits.
#[inline(always)]
pub const fn wrap(address: u32) -> u32 {
    address & (STORAGE_BYTES - 1)
}

/// Adjacent bytes, which may run over the top of storage to its bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub address: u32,
    pub length: u32,
}

impl Field {
    #[inline(always)]
    pub const fn new(address: u32, length: u32) -> Self {
        Self { address: wrap(address), length }
    }

    /// The index in storage of one of its bytes.
    #[inline(always)]
    pub const fn at(self, offset: u32) -> usize {
        wrap(self.address.wrapping_add(offset)) as usize
    }

    #[inline(always)]
    pub const fn contains(self, address: u32) -> bool {
        wrap(address.wrapping_sub(self.address)) < self.length
    }

    pub const fn overlaps(self, other: Self) -> bool {
        self.contains(other.address) || other.contains(self.address)
    }

    /// Its indices, if it does not wrap.
    #[inline(always)]
    pub fn range(self) -> Option<std::ops::Range<usize>> {
        let start = self.at(0);
        Some(start..start + self.length as usize).filter(|range| range.end <= BYTES)
    }

    fn blocks(self) -> impl Iterator<Item = usize> {
        let end =
            if self.length == 0 { 0 } else { (self.at(0) + self.length as usize).div_ceil(BLOCK_BYTES) };
        (self.at(0) / BLOCK_BYTES..end).map(|block| block % BLOCKS)
    }

    /// The bytes of a bit map that hold its bits, each with those bits.
    fn bits(self) -> impl Iterator<Item = (usize, u8)> {
        let (start, end) = (self.at(0), self.at(0) + self.length as usize);
        (start / 8..end.div_ceil(8)).map(move |index| {
            let below = |limit: usize| ((1_u16 << limit.saturating_sub(index * 8).min(8)) - 1) as u8;
            (index % (BYTES / 8), below(end) & !below(start))
        })
    }
}

/// What storage held at one moment. A block that is missing is zero.
#[derive(Clone)]
pub struct Saved {
    blocks: BTreeMap<usize, Rc<[u8]>>,
    keys: Rc<[u8; BLOCKS]>,
    most_blocks: usize,
}

impl Saved {
    /// Zeros, of which a program may change `memory` bytes.
    pub fn empty(memory: usize) -> Self {
        Self { blocks: BTreeMap::new(), keys: Rc::new([0; _]), most_blocks: memory / BLOCK_BYTES }
    }

    pub fn footprint(&self, report: &mut dyn FnMut(Option<usize>, usize)) {
        report(None, self.blocks.len() * size_of::<(usize, Rc<[u8]>)>());
        report(Some(Rc::as_ptr(&self.keys).addr()), BLOCKS);
        self.blocks.values().for_each(|block| report(Some(Rc::as_ptr(block).addr()), BLOCK_BYTES));
    }
}

pub struct Storage {
    /// Change them only after [`is_open`](Self::is_open) or [`open`](Self::open).
    pub bytes: Box<[u8; BYTES]>,
    open: Box<[u8; MAP_BYTES]>,
    guarded: Box<[u8; MAP_BYTES]>,
    /// The blocks whose unguarded bytes are open.
    opened: BTreeSet<usize>,
    /// The blocks that may differ from `saved`.
    changed: BTreeSet<usize>,
    saved: Saved,
    /// How many blocks are in either.
    used: usize,
}

fn zeros<const LENGTH: usize>() -> Box<[u8; LENGTH]> {
    vec![0; LENGTH].try_into().expect("the lengths are the same")
}

fn block_range(block: usize) -> std::ops::Range<usize> {
    block * BLOCK_BYTES..(block + 1) * BLOCK_BYTES
}

fn map_range(block: usize) -> std::ops::Range<usize> {
    block * BLOCK_BYTES / 8..(block + 1) * BLOCK_BYTES / 8
}

impl Storage {
    pub fn restore(saved: Saved) -> Self {
        let mut bytes = zeros();
        saved.blocks.iter().for_each(|(&block, content)| bytes[block_range(block)].copy_from_slice(content));
        let (opened, changed) = Default::default();
        Self { bytes, open: zeros(), guarded: zeros(), opened, changed, used: saved.blocks.len(), saved }
    }

    /// Copies only the blocks that differ from the last time.
    pub fn save(&mut self) -> Saved {
        self.close_all();
        for block in std::mem::take(&mut self.changed) {
            let content = &self.bytes[block_range(block)];
            if self.saved.blocks.get(&block).is_none_or(|saved| **saved != *content) {
                self.saved.blocks.insert(block, content.into());
            }
        }
        self.saved.clone()
    }

    /// Sets every byte to zero, in a time that depends on how many were used.
    pub fn clear(&mut self) {
        self.save();
        for block in std::mem::take(&mut self.saved.blocks).into_keys() {
            self.bytes[block_range(block)].fill(0);
        }
        self.used = 0;
    }

    /// At most eight bytes. It calls nothing even where they wrap, so that its callers save no registers.
    #[inline(always)]
    pub fn read<const LENGTH: usize>(&self, address: u32) -> [u8; LENGTH] {
        const { assert!(LENGTH <= 8) };
        if let Some(&bytes) = self.bytes[wrap(address) as usize..].first_chunk() {
            return bytes;
        }
        std::hint::cold_path();
        let ends = [self.bytes.last_chunk(), self.bytes.first_chunk()];
        let [top, bottom] = ends.map(|end| end.map_or(0, |&end| u64::from_le_bytes(end)));
        let joined = (top >> (8 * (address % 8)) | bottom.wrapping_shl(64 - 8 * (address % 8))).to_le_bytes();
        joined.first_chunk().copied().unwrap_or([0; _])
    }

    #[inline(always)]
    pub fn byte(&self, address: u32) -> u8 {
        self.bytes[wrap(address) as usize]
    }

    #[inline(always)]
    pub fn halfword(&self, address: u32) -> u16 {
        u16::from_be_bytes(self.read(address))
    }

    #[inline(always)]
    pub fn word(&self, address: u32) -> u32 {
        u32::from_be_bytes(self.read(address))
    }

    #[inline(always)]
    pub fn doubleword(&self, address: u32) -> u64 {
        u64::from_be_bytes(self.read(address))
    }

    pub fn field(&self, field: Field) -> Vec<u8> {
        match field.range() {
            Some(range) => self.bytes[range].to_vec(),
            None => (0..field.length).map(|offset| self.bytes[field.at(offset)]).collect(),
        }
    }

    #[inline(always)]
    pub fn is_open(&self, Field { mut address, mut length }: Field) -> bool {
        let is_part_open = |address: u32, length: u32| {
            let bits = self.open[wrap(address) as usize / 8..]
                .first_chunk()
                .map_or(0, |&bits| u64::from_le_bytes(bits));
            !bits >> (address % 8) & ((1 << length) - 1) == 0
        };
        while length > BITS_AT_ONCE {
            if !is_part_open(address, BITS_AT_ONCE) {
                return false;
            }
            (address, length) = (address + BITS_AT_ONCE, length - BITS_AT_ONCE);
        }
        is_part_open(address, length)
    }

    /// Makes ready for one store, whose key has been checked. True if it lifted a guard.
    ///
    /// `current_key` is the processor's: a channel may store where that may not.
    pub fn open(&mut self, field: Field, current_key: u8) -> Result<bool, Exception> {
        for block in field.blocks() {
            if !self.opened.contains(&block) {
                self.open_block(block, current_key)?;
            }
        }
        let mut was_guarded = false;
        for (index, bits) in field.bits() {
            if self.guarded[index] & bits != 0 {
                was_guarded = true;
                self.guarded[index] &= !bits;
                self.open[index] |= if self.opened.contains(&(index * 8 / BLOCK_BYTES)) { bits } else { 0 };
            }
        }
        Ok(was_guarded)
    }

    fn open_block(&mut self, block: usize, key: u8) -> Result<(), Exception> {
        if !self.changed.contains(&block) && !self.saved.blocks.contains_key(&block) {
            if self.used >= self.saved.most_blocks {
                return Err(Exception::Addressing);
            }
            self.used += 1;
        }
        self.changed.insert(block);
        if self.matches(block, key) {
            self.opened.insert(block);
            let guarded = &self.guarded[map_range(block)];
            self.open[map_range(block)].iter_mut().zip(guarded).for_each(|(open, guarded)| *open = !guarded);
        }
        Ok(())
    }

    /// Makes the next store into a field go through [`open`](Self::open).
    pub fn guard(&mut self, field: Field) {
        for (index, bits) in field.bits() {
            self.guarded[index] |= bits;
            self.open[index] &= !bits;
        }
    }

    /// For when the current key, or a storage key, changes.
    pub fn close_all(&mut self) {
        std::mem::take(&mut self.opened).into_iter().for_each(|block| self.open[map_range(block)].fill(0));
    }

    /// The key of an address in its top four bits, then the fetch-protection bit.
    pub fn key(&self, address: u32) -> u8 {
        self.saved.keys[wrap(address) as usize / BLOCK_BYTES]
    }

    pub fn set_keys(&mut self, field: Field, key: u8) {
        let keys = Rc::make_mut(&mut self.saved.keys);
        field.blocks().for_each(|block| keys[block] = key & (0xF0 | FETCH_PROTECTED));
        self.close_all();
    }

    fn matches(&self, block: usize, key: u8) -> bool {
        key == 0 || self.saved.keys[block] >> 4 == key
    }

    pub fn may_store(&self, field: Field, key: u8) -> bool {
        field.blocks().all(|block| self.matches(block, key))
    }

    pub fn may_fetch(&self, field: Field, key: u8) -> bool {
        field.blocks().all(|block| self.matches(block, key) || self.saved.keys[block] & FETCH_PROTECTED == 0)
    }

    pub fn has_fetch_protection(&self) -> bool {
        self.saved.keys.iter().fold(0, |all, key| all | key) & FETCH_PROTECTED != 0
    }
}
