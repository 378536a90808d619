//! Shared globals and their dynamic bindings.
//!
//! Binding is shallow: a name has one cell for the whole run, which always
//! holds the binding in force, so using a name costs no search. `bind` saves the
//! old content on a trail, and closing a block puts it back.
//!
//! ```text
//! a name in the arena:  [value][1 + the trail index of its binding, or 0]
//! ```

use std::collections::HashMap;
use std::rc::Rc;

use crate::heap::{Heap, Marker};
use crate::value::{Value, tag};

#[derive(Clone, Debug, Default)]
pub(crate) struct Bindings {
    /// For each language. Snapshots share them until a name is added.
    names: Vec<Rc<Names>>,
    trail: Vec<Saved>,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug, Default)]
struct Names {
    by_text: HashMap<Rc<str>, u32>,
    cells: Vec<u32>,
    bytes: usize,
}

/// What a binding hides.
#[derive(Clone, Copy, Debug)]
struct Saved {
    value: Value,
    cell: u32,
    binding: u32,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    trail_start: u32,
    /// For a sealed block, its language and how many names that had then.
    sealed: Option<(u16, u32)>,
}

impl Bindings {
    /// The arena index of a shared global, which is made on first use.
    pub fn cell(&mut self, heap: &mut Heap, language: usize, name: &str) -> u32 {
        if self.names.len() <= language {
            self.names.resize_with(language + 1, Rc::default);
        }
        if let Some(&cell) = self.names[language].by_text.get(name) {
            return cell;
        }
        let index = heap.allocate(2);
        heap.arena.words[index..index + 2].copy_from_slice(&[Value::UNDEFINED.0, 0]);
        let names = Rc::make_mut(&mut self.names[language]);
        names.by_text.insert(name.into(), index as u32);
        names.cells.push(index as u32);
        names.bytes += name.len() + 64;
        index as u32
    }

    pub fn reference(&mut self, heap: &mut Heap, language: usize, name: &str) -> Value {
        Value::boxed(tag::CELL, self.cell(heap, language, name).into())
    }

    #[inline]
    pub fn enter(&mut self) {
        self.blocks.push(Block { trail_start: self.trail.len() as u32, sealed: None });
    }

    pub fn enter_sealed(&mut self, words: &mut [u64], language: usize) {
        let names = self.names.get(language).cloned().unwrap_or_default();
        let sealed = Some((language as u16, names.cells.len() as u32));
        self.blocks.push(Block { trail_start: self.trail.len() as u32, sealed });
        for &cell in &names.cells {
            self.bind(words, cell, Value::UNDEFINED);
        }
    }

    #[inline]
    pub fn bind(&mut self, words: &mut [u64], cell: u32, value: Value) {
        let name = &mut words[cell as usize..][..2];
        let binding = name[1] as u32;
        if self.blocks.last().is_some_and(|block| binding <= block.trail_start) {
            self.trail.push(Saved { value: Value(name[0]), cell, binding });
            name[1] = self.trail.len() as u64;
        }
        name[0] = value.0;
    }

    /// Closes the innermost `count` blocks.
    #[inline]
    pub fn leave(&mut self, words: &mut [u64], count: u32) {
        for _ in 0..count {
            let Some(block) = self.blocks.pop() else { return };
            while self.trail.len() > block.trail_start as usize
                && let Some(saved) = self.trail.pop()
            {
                words[saved.cell as usize..][..2].copy_from_slice(&[saved.value.0, saved.binding.into()]);
            }
            if let Some((language, known)) = block.sealed {
                self.forget_newer_names(words, language.into(), known as usize);
            }
        }
    }

    /// Names first used inside a sealed block had no binding to save.
    #[cold]
    fn forget_newer_names(&self, words: &mut [u64], language: usize, known: usize) {
        for &cell in self.names.get(language).map_or(&[][..], |names| &names.cells[known..]) {
            words[cell as usize] = Value::UNDEFINED.0;
        }
    }

    /// How many blocks are open.
    pub fn level(&self) -> usize {
        self.blocks.len()
    }

    /// A language's names, in order, each with the value in force.
    pub fn values(&self, heap: &Heap, language: usize) -> Vec<(&str, Value)> {
        let names = self.names.get(language).into_iter().flat_map(|names| &names.by_text);
        let mut values: Vec<_> =
            names.map(|(name, &cell)| (&**name, Value(heap.arena.words[cell as usize]))).collect();
        values.sort_unstable_by_key(|&(name, _)| name);
        values
    }

    /// The latest bindings, newest first, each with its name, level and value.
    pub fn chain(&self, heap: &Heap, most: usize) -> Vec<(&str, usize, Value)> {
        let names = self.names.iter().flat_map(|names| &names.by_text);
        let names: HashMap<u32, &str> = names.map(|(name, &cell)| (cell, &**name)).collect();
        let mut hidden = HashMap::new();
        let describe = |(index, saved): (usize, &Saved)| {
            let value = hidden
                .insert(saved.cell, saved.value)
                .unwrap_or(Value(heap.arena.words[saved.cell as usize]));
            (names[&saved.cell], self.level_of(index), value)
        };
        self.trail.iter().enumerate().rev().take(most).map(describe).collect()
    }

    /// The level of the block that made an entry of the trail.
    fn level_of(&self, entry: usize) -> usize {
        self.blocks.partition_point(|block| block.trail_start as usize <= entry)
    }

    /// The bytes that opening a sealed block takes.
    pub fn sealing_bytes(&self, language: usize) -> usize {
        self.names.get(language).map_or(0, |names| names.cells.len() * size_of::<Saved>())
    }

    /// Whether a block can open and a name be bound without allocating.
    #[inline]
    pub fn has_room(&self) -> bool {
        self.trail.len() < self.trail.capacity() && self.blocks.len() < self.blocks.capacity()
    }

    /// Makes [`has_room`](Self::has_room) true, within the memory limit.
    pub fn make_room(&mut self, heap: &mut Heap) -> Result<(), crate::OutOfMemory> {
        crate::state::make_room(&mut self.trail, heap)?;
        crate::state::make_room(&mut self.blocks, heap)
    }

    pub fn trace(&self, marker: &mut Marker<'_>) {
        for &cell in self.names.iter().flat_map(|names| &names.cells) {
            marker.cell(cell);
            marker.cell(cell + 1);
        }
        self.trail.iter().for_each(|saved| marker.root(saved.value));
    }

    pub fn bytes(&self) -> usize {
        let names: usize = self.names.iter().map(|names| names.bytes).sum();
        names + size_of_val(self.trail.as_slice()) + size_of_val(self.blocks.as_slice())
    }
}
