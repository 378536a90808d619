//! A stack whose room is made in advance, within the memory limit.
//!
//! Unlike a `Vec`'s, its `push` has no path that calls the allocator. Such a call, though
//! never made, would cost an operation of the fast form the saving of its registers.

use std::ops::{Deref, DerefMut};

use crate::heap::{Heap, OutOfMemory};

#[derive(Debug, Default)]
pub(crate) struct Pile<T> {
    /// The entries, and after them stale ones that are the room.
    room: Vec<T>,
    count: usize,
}

impl<T: Copy + Default> Pile<T> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.count < self.room.len()
    }

    /// Lets it take so many more entries.
    pub fn make_room(&mut self, entries: usize, heap: &mut Heap) -> Result<(), OutOfMemory> {
        if entries <= self.room.len() - self.count {
            return Ok(());
        }
        let more = (self.count / 2).max(entries).max(64);
        heap.reserve(more * size_of::<T>())?;
        self.room.try_reserve_exact(more).map_err(|_| OutOfMemory)?;
        self.room.resize(self.room.len() + more, T::default());
        Ok(())
    }

    /// `None`, and nothing is done, if there is no room.
    #[inline(always)]
    pub fn push(&mut self, entry: T) -> Option<()> {
        self.push_stale().map(|place| *place = entry)
    }

    /// As `push`, for a caller that fills in the entry.
    #[inline(always)]
    pub fn push_stale(&mut self) -> Option<&mut T> {
        let place = self.room.get_mut(self.count)?;
        self.count += 1;
        Some(place)
    }

    #[inline(always)]
    pub fn top(&self) -> Option<&T> {
        self.room.get(self.count.wrapping_sub(1))
    }

    /// As `get`, with no path that panics.
    #[inline(always)]
    pub fn entry(&self, index: usize) -> Option<&T> {
        self.room.get(index).filter(|_| index < self.count)
    }

    /// An entry that the caller knows not to be stale.
    #[inline(always)]
    pub fn live(&mut self, index: usize) -> Option<&mut T> {
        self.room.get_mut(index)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        let entry = *self.top()?;
        self.count -= 1;
        Some(entry)
    }

    /// Keeps so many entries, which must be no more than it has.
    #[inline(always)]
    pub fn truncate(&mut self, count: usize) {
        debug_assert!(count <= self.count);
        self.count = count;
    }
}

impl<T: Clone> Clone for Pile<T> {
    fn clone(&self) -> Self {
        Self { room: self.to_vec(), count: self.count }
    }
}

impl<T> Deref for Pile<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.room[..self.count]
    }
}

impl<T> DerefMut for Pile<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[..self.count]
    }
}
