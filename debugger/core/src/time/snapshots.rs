//! Copies of the machine, in order of position, and the memory that they hold.
//!
//! There is always at least one. Each is measured once, when it is added; a
//! block that several share is counted once, for as long as any of them lives.

use std::collections::HashMap;

use coreloom_machine::Machine;

use super::journal::Cursor;

struct Snapshot {
    position: u64,
    machine: Box<dyn Machine>,
    cursor: Cursor,
    /// Taken just after a `set`. No replay could make it again, so it is never thinned.
    is_edit: bool,
    own_bytes: usize,
    shared: Vec<usize>,
}

struct Block {
    bytes: usize,
    holders: usize,
}

#[derive(Default)]
pub(super) struct Snapshots {
    list: Vec<Snapshot>,
    blocks: HashMap<usize, Block>,
    bytes: usize,
}

impl Snapshots {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn oldest(&self) -> u64 {
        self.list[0].position
    }

    /// How many lie at or before a position.
    fn count_to(&self, position: u64) -> usize {
        self.list.partition_point(|snapshot| snapshot.position <= position)
    }

    /// The position of the last one at or before a position, or else of the oldest.
    pub fn at_or_before(&self, position: u64) -> u64 {
        self.list[self.count_to(position).saturating_sub(1)].position
    }

    /// A copy of that one.
    pub fn restore(&mut self, position: u64) -> (Box<dyn Machine>, Cursor) {
        let index = self.count_to(position).saturating_sub(1);
        (self.list[index].machine.snapshot(), self.list[index].cursor)
    }

    pub fn next_edit(&self, position: u64) -> Option<u64> {
        self.list[self.count_to(position)..]
            .iter()
            .find(|snapshot| snapshot.is_edit)
            .map(|edit| edit.position)
    }

    /// Adds one at a position that has none, and gives the bytes that it shares with no other.
    pub fn add(&mut self, machine: Box<dyn Machine>, cursor: Cursor, is_edit: bool) -> usize {
        let (mut own_bytes, mut new_bytes, mut shared) = (size_of::<Snapshot>(), 0, Vec::new());
        machine.footprint(&mut |identity, bytes| {
            let Some(identity) = identity else { return own_bytes += bytes };
            let block = self.blocks.entry(identity).or_insert(Block { bytes, holders: 0 });
            if block.holders == 0 {
                new_bytes += bytes;
            }
            block.holders += 1;
            shared.push(identity);
        });
        own_bytes += size_of_val(shared.as_slice());
        self.bytes += own_bytes + new_bytes;
        let position = machine.position();
        let snapshot = Snapshot { position, machine, cursor, is_edit, own_bytes, shared };
        self.list.insert(self.count_to(position), snapshot);
        own_bytes + new_bytes
    }

    fn remove(&mut self, index: usize) {
        let snapshot = self.list.remove(index);
        self.bytes -= snapshot.own_bytes;
        for identity in &snapshot.shared {
            let Some(block) = self.blocks.get_mut(identity) else { continue };
            block.holders -= 1;
            if block.holders == 0 {
                self.bytes -= block.bytes;
                self.blocks.remove(identity);
            }
        }
    }

    /// Removes those at or after a position. The caller then adds one.
    pub fn drop_from(&mut self, position: u64) {
        while self.list.last().is_some_and(|last| last.position >= position) {
            self.remove(self.list.len() - 1);
        }
    }

    /// Removes the oldest if `present` can be reached without it, and gives the cursor of the next.
    pub fn drop_oldest(&mut self, present: u64) -> Option<Cursor> {
        let cursor = self.list.get(1).filter(|next| next.position <= present)?.cursor;
        self.remove(0);
        Some(cursor)
    }

    /// Removes the one that leaves the least gap for its distance from `present`,
    /// so that gaps grow in proportion to age. False if none can be spared.
    pub fn thin(&mut self, present: u64, furthest: u64) -> bool {
        let loss = |index: usize| {
            let next = self.list.get(index + 1).map_or(furthest, |next| next.position);
            let gap = next - self.list[index - 1].position;
            gap as f64 / (self.list[index].position.abs_diff(present) as f64 + 1.0)
        };
        let spare = (1..self.list.len()).filter(|&index| !self.list[index].is_edit);
        let least = spare.min_by(|&one, &other| loss(one).total_cmp(&loss(other)));
        least.map(|index| self.remove(index)).is_some()
    }
}
