//! The storage that GETMAIN gives out, in doublewords. Free extents never touch.

use std::collections::{BTreeMap, BTreeSet};

use crate::STORAGE_BYTES;

#[derive(Clone)]
pub struct Heap {
    start: u32,
    /// The length of the free extent at each address.
    by_address: BTreeMap<u32, u32>,
    /// The same extents, as lengths and addresses.
    by_length: BTreeSet<(u32, u32)>,
}

impl Heap {
    pub fn above(address: u32) -> Self {
        let start = address.next_multiple_of(8);
        let mut heap = Self { start, by_address: BTreeMap::new(), by_length: BTreeSet::new() };
        heap.insert(start, STORAGE_BYTES - start);
        heap
    }

    fn insert(&mut self, address: u32, length: u32) {
        if length > 0 {
            self.by_address.insert(address, length);
            self.by_length.insert((length, address));
        }
    }

    fn remove(&mut self, address: u32) -> u32 {
        let length = self.by_address.remove(&address).unwrap_or(0);
        self.by_length.remove(&(length, address));
        length
    }

    /// Takes the start of the shortest extent that is long enough.
    pub fn take(&mut self, length: u32) -> Option<u32> {
        let length = length.next_multiple_of(8);
        let &(room, address) = self.by_length.range((length, 0)..).next()?;
        self.remove(address);
        self.insert(address + length, room - length);
        Some(address)
    }

    /// False, with nothing changed, unless the area starts in what has been taken.
    /// One that runs on into free storage ends there.
    pub fn give_back(&mut self, address: u32, length: u32) -> bool {
        let next_free =
            self.by_address.range(address + 1..).next().map_or(STORAGE_BYTES, |(&start, _)| start);
        let end = next_free.min(address + length.next_multiple_of(8));
        let before =
            self.by_address.range(..end).next_back().map(|(&start, &length)| (start, start + length));
        if address < self.start || before.is_some_and(|(_, end)| end > address) {
            return length == 0;
        }
        let start = before.filter(|&(_, end)| end == address).map_or(address, |(start, _)| start);
        let end = end + self.remove(end);
        self.remove(start);
        self.insert(start, end - start);
        true
    }

    pub fn footprint(&self) -> usize {
        // Two trees, whose nodes are about half full.
        4 * size_of::<(u32, u32)>() * self.by_address.len()
    }
}
