//! Finding the live objects and freeing the rest.
//!
//! Marking keeps its own list of work, so structures of any depth are safe.

use super::Heap;
use crate::value::{Value, tag};

/// One collection. Give it every root, then call [`finish`](Self::finish).
pub(crate) struct Marker<'a> {
    heap: &'a mut Heap,
    waiting: Vec<Value>,
    arrays: Vec<bool>,
    long_texts: Vec<bool>,
    /// Functions that were reached, whose modules the caller must trace.
    pub functions: Vec<usize>,
}

/// Sets a mark, and says whether that is new.
fn set(marks: &mut [bool], index: usize) -> bool {
    marks.get_mut(index).is_some_and(|mark| !std::mem::replace(mark, true))
}

#[inline]
fn refers(value: Value) -> bool {
    matches!(value.tag(), tag::TEXT..=tag::RECORD | tag::CELL..=tag::ACTIVE)
}

impl<'a> Marker<'a> {
    pub fn new(heap: &'a mut Heap) -> Self {
        heap.arena.clear_marks();
        let (arrays, long_texts) = (vec![false; heap.arrays.span()], vec![false; heap.long_texts.span()]);
        Self { heap, waiting: Vec::new(), arrays, long_texts, functions: Vec::new() }
    }

    /// Marks everything that a value leads to.
    pub fn root(&mut self, value: Value) {
        if refers(value) {
            self.visit(value);
            while let Some(next) = self.waiting.pop() {
                self.visit(next);
            }
        }
    }

    /// Marks the variable at an index of the arena.
    pub fn cell(&mut self, index: u32) {
        self.root(Value::boxed(tag::CELL, index.into()));
    }

    fn visit(&mut self, value: Value) {
        let index = value.payload() as usize;
        let header = || self.heap.arena.words.get(index).copied().unwrap_or(0);
        match value.tag() {
            tag::CELL => self.visit_words(index, 0, 1),
            tag::RECORD | tag::ACTIVE => self.visit_words(index, 1, (header() >> 32) as usize),
            tag::CLOSURE => {
                let header = header();
                self.visit_function(header as u32 as usize);
                self.visit_words(index, 1, (header >> 32) as usize);
            }
            tag::TEXT => self.visit_words(index, 1 + (header() as u32).div_ceil(8) as usize, 0),
            tag::FUNCTION => self.visit_function(index),
            tag::LONG_TEXT => _ = set(&mut self.long_texts, index),
            tag::ARRAY if set(&mut self.arrays, index) => {
                let held = self.heap.arrays.get(index).into_iter().flat_map(|array| array.values());
                held.filter(|&element| refers(element)).for_each(|element| self.waiting.push(element));
            }
            _ => {}
        }
    }

    fn visit_function(&mut self, function: usize) {
        if self.functions.last() != Some(&function) {
            self.functions.push(function);
        }
    }

    /// Marks an object of `opaque` words followed by `values`.
    fn visit_words(&mut self, index: usize, opaque: usize, values: usize) {
        if self.heap.arena.mark(index, opaque + values) {
            let values = self.heap.arena.words[index + opaque..][..values].iter().map(|&bits| Value(bits));
            self.waiting.extend(values.filter(|&value| refers(value)));
        }
    }

    /// Frees what was not reached. `other_bytes` are in use outside the heap.
    pub fn finish(self, other_bytes: usize) {
        let heap = self.heap;
        heap.long_texts.sweep(&self.long_texts, |_| {});
        let texts: usize = heap.long_texts.iter().map(|(_, text)| text.bytes.len()).sum();
        let live = texts + heap.arrays.sweep(&self.arrays) + heap.arena.release(heap.collect_always);
        heap.settle(live + other_bytes);
    }
}
