//! Shared globals and their dynamic bindings.
//!
//! Binding is shallow: a name has one cell for the whole run, which always
//! holds the binding in force, so using a name costs no search. Each `bind` is an entry
//! on a trail. A binding that it hides parks its value in its own entry, until
//! the block closes. Bindings are numbered from 1 by entry; 0 is the global one.
//!
//! ```text
//! a name in the arena:     [value][binding in force][parked global value]
//! reference to binding 0:  [0:16 | the name's cell:32]
//! reference to another:    [1 | low bits of the cell:15 | binding:32]
//! ```
//!
//! A reference that outlives its block refers to nothing, or at worst to a later
//! binding at the same place on the trail.

use std::collections::HashMap;
use std::rc::Rc;

use crate::heap::{Heap, Marker};
use crate::value::{Value, tag};

/// One binding of a shared global.
#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    /// The name.
    pub name: &'a str,
    /// How many blocks were open when it was made.
    pub level: usize,
    /// As `ref_binding` gives.
    pub reference: Value,
    /// What it holds.
    pub value: Value,
}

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
    by_cell: HashMap<u32, Rc<str>>,
    cells: Vec<u32>,
    bytes: usize,
}

/// A binding.
#[derive(Clone, Copy, Debug)]
struct Saved {
    /// Its value while another hides it.
    parked: u64,
    cell: u32,
    /// The binding that it hides.
    hidden: u32,
}

/// Marks a reference to a binding other than a global one.
const INNER: u64 = 1 << 47;

fn binding_reference(cell: u32, binding: u32) -> Value {
    let inner = INNER | u64::from(cell & 0x7FFF) << 32 | u64::from(binding);
    Value::boxed(tag::BINDING, if binding == 0 { cell.into() } else { inner })
}

#[derive(Clone, Copy, Debug)]
struct Block {
    trail_start: u32,
    /// For a sealed block, its language and how many names that had then.
    sealed: Option<(u16, u32)>,
}

/// The bindings that the debugger has put out of force for a moment, each with its name's cell.
#[derive(Default)]
pub(crate) struct Hidden(Vec<(u32, u32)>);

impl Bindings {
    /// The arena index of a shared global, which is made on first use.
    pub fn cell(&mut self, heap: &mut Heap, language: usize, name: &str) -> u32 {
        if self.names.len() <= language {
            self.names.resize_with(language + 1, Rc::default);
        }
        if let Some(&cell) = self.names[language].by_text.get(name) {
            return cell;
        }
        let index = heap.allocate(3);
        heap.arena.words[index..index + 3].copy_from_slice(&[Value::UNDEFINED.0, 0, 0]);
        let names = Rc::make_mut(&mut self.names[language]);
        let text: Rc<str> = name.into();
        names.by_cell.insert(index as u32, text.clone());
        names.by_text.insert(text, index as u32);
        names.cells.push(index as u32);
        names.bytes += name.len() + 96;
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

    #[inline(always)]
    pub fn bind(&mut self, words: &mut [u64], cell: u32, value: Value) {
        let name = &mut words[cell as usize..][..3];
        let hidden = name[1] as u32;
        if self.blocks.last().is_some_and(|block| hidden <= block.trail_start) {
            match self.trail.get_mut((hidden as usize).wrapping_sub(1)) {
                Some(saved) => saved.parked = name[0],
                None => name[2] = name[0],
            }
            self.trail.push(Saved { parked: 0, cell, hidden });
            name[1] = self.trail.len() as u64;
        }
        name[0] = value.0;
    }

    /// A reference to the binding of a name that is in force.
    #[inline]
    pub fn current(words: &[u64], cell: u32) -> Value {
        binding_reference(cell, words[cell as usize + 1] as u32)
    }

    /// The cell and the binding that a reference names, while that binding lasts.
    #[inline(always)]
    fn decode(&self, reference: Value) -> Option<(u32, u32)> {
        let low = reference.0 as u32;
        if reference.0 == binding_reference(low, 0).0 {
            return Some((low, 0));
        }
        let cell = self.trail.get((low as usize).wrapping_sub(1))?.cell;
        (binding_reference(cell, low) == reference).then_some((cell, low))
    }

    #[inline(always)]
    pub fn read(&self, words: &[u64], reference: Value) -> Option<Value> {
        let (cell, binding) = self.decode(reference)?;
        let name = words.get(cell as usize..)?.first_chunk::<3>()?;
        let parked =
            || self.trail.get((binding as usize).wrapping_sub(1)).map_or(name[2], |saved| saved.parked);
        Some(Value(if name[1] == binding.into() { name[0] } else { parked() }))
    }

    /// False if the reference is to no binding.
    pub fn write(&mut self, words: &mut [u64], reference: Value, value: Value) -> bool {
        let Some((cell, binding)) = self.decode(reference) else { return false };
        let name = &mut words[cell as usize..][..3];
        match self.trail.get_mut((binding as usize).wrapping_sub(1)) {
            _ if name[1] == binding.into() => name[0] = value.0,
            Some(saved) => saved.parked = value.0,
            None => name[2] = value.0,
        }
        true
    }

    /// What a reference to a binding, or to a name's cell, names.
    pub fn describe(&self, words: &[u64], reference: Value) -> Option<Binding<'_>> {
        let name_of = |cell: u32| self.names.iter().find_map(|names| names.by_cell.get(&cell));
        let reference = match u32::try_from(reference.index(tag::CELL)) {
            Ok(cell) => name_of(cell).map(|_| Self::current(words, cell))?,
            Err(_) => reference,
        };
        let (cell, binding) = self.decode(reference)?;
        let level = self.blocks.partition_point(|block| block.trail_start < binding);
        Some(Binding { name: name_of(cell)?, level, reference, value: self.read(words, reference)? })
    }

    /// Closes the innermost `count` blocks.
    #[inline(always)]
    pub fn leave(&mut self, words: &mut [u64], count: u32) {
        for _ in 0..count {
            let Some(block) = self.blocks.pop() else { return };
            while self.trail.len() > block.trail_start as usize
                && let Some(saved) = self.trail.pop()
            {
                let name = &mut words[saved.cell as usize..][..3];
                let hidden = self.trail.get_mut((saved.hidden as usize).wrapping_sub(1));
                name[0] = match hidden {
                    Some(hidden) => std::mem::take(&mut hidden.parked),
                    None => std::mem::take(&mut name[2]),
                };
                name[1] = saved.hidden.into();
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

    /// The binding in force of each of a language's names, in order of name.
    pub fn all(&self, words: &[u64], language: usize) -> Vec<Binding<'_>> {
        let cells = self.names.get(language).into_iter().flat_map(|names| &names.cells);
        let mut all: Vec<_> =
            cells.filter_map(|&cell| self.describe(words, Self::current(words, cell))).collect();
        all.sort_unstable_by_key(|binding| binding.name);
        all
    }

    /// The cell of a shared global, if it has been used.
    pub fn find(&self, language: usize, name: &str) -> Option<u32> {
        self.names.get(language)?.by_text.get(name).copied()
    }

    /// How many bindings the blocks up to a level have made.
    fn made_up_to(&self, level: usize) -> usize {
        self.blocks.get(level).map_or(self.trail.len(), |block| block.trail_start as usize)
    }

    /// The binding of a name that would be in force if the blocks above a level were closed.
    pub fn seen_from(&self, words: &[u64], cell: u32, level: usize) -> Option<Binding<'_>> {
        let (mut binding, end) = (*words.get(cell as usize + 1)? as u32, self.made_up_to(level));
        while binding as usize > end {
            binding = self.trail.get(binding as usize - 1)?.hidden;
        }
        self.describe(words, binding_reference(cell, binding))
    }

    /// Puts in force what the blocks above a level hide. References to their bindings stay good.
    /// None of those blocks may close before [`reveal`](Self::reveal).
    pub fn hide_above(&mut self, words: &mut [u64], level: usize) -> Hidden {
        let end = self.made_up_to(level);
        let outermost = self.trail[end..].iter().filter(|saved| saved.hidden as usize <= end);
        let wanted: Vec<_> = outermost.map(|saved| (saved.cell, saved.hidden)).collect();
        Hidden(wanted.into_iter().map(|(cell, binding)| (cell, self.switch(words, cell, binding))).collect())
    }

    pub fn reveal(&mut self, words: &mut [u64], hidden: &Hidden) {
        for &(cell, binding) in &hidden.0 {
            self.switch(words, cell, binding);
        }
    }

    /// Parks the binding of a name that is in force, and gives its number. Another takes its place.
    fn switch(&mut self, words: &mut [u64], cell: u32, binding: u32) -> u32 {
        let name = &mut words[cell as usize..][..3];
        let before = std::mem::replace(&mut name[1], binding.into()) as u32;
        for exchanged in [before, binding] {
            match self.trail.get_mut((exchanged as usize).wrapping_sub(1)) {
                Some(saved) => std::mem::swap(&mut saved.parked, &mut name[0]),
                None => name.swap(0, 2),
            }
        }
        before
    }

    /// The bindings of the blocks up to a level, newest first.
    pub fn chain(&self, words: &[u64], level: usize) -> impl Iterator<Item = Binding<'_>> {
        let references = self.trail[..self.made_up_to(level)]
            .iter()
            .enumerate()
            .rev()
            .map(|(index, saved)| binding_reference(saved.cell, index as u32 + 1));
        references.filter_map(move |reference| self.describe(words, reference))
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
            marker.cell(cell + 2);
        }
        self.trail.iter().for_each(|saved| marker.root(Value(saved.parked)));
    }

    pub fn bytes(&self) -> usize {
        let names: usize = self.names.iter().map(|names| names.bytes).sum();
        names + size_of_val(self.trail.as_slice()) + size_of_val(self.blocks.as_slice())
    }
}
