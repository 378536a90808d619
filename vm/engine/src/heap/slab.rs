//! A table of collected objects whose numbers are used again.

#[derive(Clone, Debug)]
pub(crate) struct Slab<T> {
    entries: Vec<Option<T>>,
    free: Vec<usize>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    /// One more than the highest number given.
    pub fn span(&self) -> usize {
        self.entries.len()
    }

    /// Takes a number for [`put`](Self::put).
    pub fn reserve(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.entries.push(None);
            self.entries.len() - 1
        })
    }

    pub fn put(&mut self, index: usize, object: T) {
        self.entries[index] = Some(object);
    }

    pub fn insert(&mut self, object: T) -> usize {
        let index = self.reserve();
        self.put(index, object);
        index
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.entries.get(index)?.as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        self.entries.get_mut(index)?.as_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        self.entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.as_ref()?)))
    }

    /// Frees each object that is not marked, and tells `freed` its number.
    pub fn sweep(&mut self, marks: &[bool], mut freed: impl FnMut(usize)) {
        for (index, (entry, &marked)) in self.entries.iter_mut().zip(marks).enumerate() {
            if !marked && entry.take().is_some() {
                freed(index);
            }
        }
        let used = self.entries.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        self.entries.truncate(used);
        self.free.clear();
        self.free.extend((0..used).rev().filter(|&index| self.entries[index].is_none()));
    }
}
