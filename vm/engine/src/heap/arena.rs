//! The space for small objects.
//!
//! The collector marks every word of each live object in a bitmap. There is no
//! sweep: allocation walks forward through the unmarked runs, and bumps a cursor
//! within each. Words behind the cursor are in use, as are marked ones ahead.

use crate::value::Value;

/// The most words handed out at once, which is how finely debt is counted.
const RUN_WORDS: usize = 512;

#[derive(Clone, Debug, Default)]
pub(crate) struct Arena {
    /// It never ends before a live word, so an index of a live object stays in bounds.
    pub words: Vec<u64>,
    marks: Vec<u64>,
    cursor: usize,
    run_end: usize,
}

impl Arena {
    #[inline(always)]
    pub fn bump(&mut self, words: usize) -> Option<usize> {
        let index = self.cursor;
        (self.run_end - index >= words).then(|| {
            self.cursor += words;
            index
        })
    }

    /// Allocates `words` at the start of the next run that holds them, and gives
    /// their index and the run's length. A `tight` run has no room for more.
    pub fn next_run(&mut self, words: usize, tight: bool) -> (usize, usize) {
        let wanted = if tight { words } else { words.max(RUN_WORDS) };
        let mut end = self.run_end;
        loop {
            let start = self.next_with_mark(end, false, usize::MAX);
            end = self.next_with_mark(start, true, start + wanted);
            if end - start >= words {
                if self.words.len() < end {
                    self.words.resize(end, 0);
                }
                (self.cursor, self.run_end) = (start + words, end);
                return (start, end - start);
            }
        }
    }

    /// The first index from `index` whose mark is as given, or `end`.
    fn next_with_mark(&self, mut index: usize, marked: bool, end: usize) -> usize {
        while index < end {
            let Some(&marks) = self.marks.get(index / 64) else {
                return if marked { end } else { index };
            };
            let found = (if marked { marks } else { !marks }) >> (index % 64);
            if found != 0 {
                return end.min(index + found.trailing_zeros() as usize);
            }
            index = (index / 64 + 1) * 64;
        }
        end
    }

    pub fn clear_marks(&mut self) {
        self.marks.clear();
        self.marks.resize(self.words.len().div_ceil(64), 0);
    }

    /// Marks an object; false if it was marked already or lies outside the arena.
    #[inline]
    pub fn mark(&mut self, index: usize, words: usize) -> bool {
        if index + words > self.words.len() || self.is_marked(index) {
            return false;
        }
        for word in index..index + words {
            self.marks[word / 64] |= 1 << (word % 64);
        }
        true
    }

    fn is_marked(&self, index: usize) -> bool {
        self.marks[index / 64] >> (index % 64) & 1 == 1
    }

    /// Frees all that is unmarked, and gives the bytes that are left. `poison`
    /// wipes the freed words, so that a value that was not traced shows at once.
    pub fn release(&mut self, poison: bool) -> usize {
        let used = self.marks.iter().rposition(|&marks| marks != 0).map_or(0, |last| last + 1);
        self.marks.truncate(used);
        // Keeping a little of the free tail saves filling it again in each period.
        self.words.truncate((used * 64).max(1 << 16));
        (self.cursor, self.run_end) = (0, 0);
        if poison {
            self.words.truncate(used * 64);
            for index in 0..self.words.len() {
                if !self.is_marked(index) {
                    self.words[index] = Value::UNDEFINED.0;
                }
            }
        }
        self.marks.iter().map(|marks| marks.count_ones() as usize).sum::<usize>() * size_of::<u64>()
    }
}
