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

use crate::heap::{Heap, Marker, OutOfMemory};
use crate::pile::Pile;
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
    trail: Pile<Saved>,
    /// How long the trail was when each block opened.
    blocks: Pile<u32>,
    seals: Vec<Seal>,
    /// The level of the innermost sealed block, or 0.
    sealed_level: usize,
}

#[derive(Clone, Debug, Default)]
struct Names {
    by_text: HashMap<Rc<str>, u32>,
    by_cell: HashMap<u32, Rc<str>>,
    cells: Vec<u32>,
    bytes: usize,
}

/// A binding.
#[derive(Clone, Copy, Debug, Default)]
struct Saved {
    /// Its value while another hides it, and afterwards one that does no harm.
    parked: u64,
    cell: u32,
    /// The binding that it hides.
    hidden: u32,
}

/// Marks a reference to a binding other than a global one.
const INNER: u64 = 1 << 47;

fn binding_reference(cell: u32, binding: u32) -> Value {
    if binding == 0 { Value::boxed(tag::BINDING, cell.into()) } else { inner_reference(cell, binding) }
}

fn inner_reference(cell: u32, binding: u32) -> Value {
    Value::boxed(tag::BINDING, INNER | u64::from(cell & 0x7FFF) << 32 | u64::from(binding))
}

/// A sealed block.
#[derive(Clone, Copy, Debug)]
struct Seal {
    language: usize,
    /// How many names that had then.
    known: usize,
    /// The level of the sealed block around it, or 0.
    outer_level: usize,
}

#[inline(always)]
fn name_at(words: &mut [u64], cell: u32) -> Option<&mut [u64; 3]> {
    words.get_mut(cell as usize..cell as usize + 3)?.first_chunk_mut()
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

    /// Like all that follow it, this does nothing and gives `None` if there is no room.
    #[inline(always)]
    pub fn enter(&mut self) -> Option<()> {
        self.blocks.push(self.trail.len() as u32)
    }

    pub fn enter_sealed(&mut self, heap: &mut Heap, language: usize) -> Result<(), OutOfMemory> {
        let names = self.names.get(language).cloned().unwrap_or_default();
        self.trail.make_room(names.cells.len(), heap)?;
        self.make_room(heap)?;
        self.enter();
        let outer_level = std::mem::replace(&mut self.sealed_level, self.blocks.len());
        self.seals.push(Seal { language, known: names.cells.len(), outer_level });
        for &cell in &names.cells {
            self.bind(&mut heap.arena.words, cell, Value::UNDEFINED);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn bind(&mut self, words: &mut [u64], cell: u32, value: Value) -> Option<()> {
        let name = name_at(words, cell)?;
        if self.blocks.top().is_some_and(|&start| name[1] as u32 <= start) {
            self.hide(name, cell)?;
        }
        name[0] = value.0;
        Some(())
    }

    /// As `bind`, where a block is open and has not bound the name.
    #[inline(always)]
    pub fn bind_anew(&mut self, words: &mut [u64], cell: u32, value: Value) -> Option<()> {
        let name = name_at(words, cell)?;
        self.hide(name, cell)?;
        name[0] = value.0;
        Some(())
    }

    #[inline(always)]
    pub fn enter_and_bind(&mut self, words: &mut [u64], cell: u32, value: Value) -> Option<()> {
        self.trail.has_room().then_some(())?;
        self.enter()?;
        let bound = self.bind_anew(words, cell, value);
        debug_assert!(bound.is_some(), "it has room, and a name's cell is always in the arena");
        Some(())
    }

    /// Parks the binding of a name that is in force, and puts a new one in force.
    #[inline(always)]
    fn hide(&mut self, name: &mut [u64; 3], cell: u32) -> Option<()> {
        let hidden = name[1] as u32;
        self.trail.push(Saved { parked: 0, cell, hidden })?;
        name[1] = self.trail.len() as u64;
        match self.trail.live((hidden as usize).wrapping_sub(1)) {
            Some(saved) => saved.parked = name[0],
            None => name[2] = name[0],
        }
        Some(())
    }

    /// A reference to the binding of a name that is in force.
    #[inline]
    pub fn current(words: &[u64], cell: u32) -> Value {
        binding_reference(cell, words[cell as usize + 1] as u32)
    }

    /// The cell and the binding that a reference names, while that binding lasts.
    #[inline(always)]
    fn decode(&self, reference: Value) -> Option<(u32, u32)> {
        if let Ok(cell) = u32::try_from(reference.index(tag::BINDING)) {
            return Some((cell, 0));
        }
        let binding = reference.0 as u32;
        let cell = self.trail.entry((binding as usize).wrapping_sub(1))?.cell;
        (inner_reference(cell, binding) == reference).then_some((cell, binding))
    }

    #[inline(always)]
    pub fn read(&self, words: &[u64], reference: Value) -> Option<Value> {
        let (cell, binding) = self.decode(reference)?;
        let name = words.get(cell as usize..cell as usize + 3)?;
        if name[1] == binding.into() {
            return Some(Value(name[0]));
        }
        // As a jump, this is predicted. A choice between two addresses would delay all that uses the value.
        std::hint::cold_path();
        Some(Value(
            self.trail.entry((binding as usize).wrapping_sub(1)).map_or(name[2], |saved| saved.parked),
        ))
    }

    /// False if the reference is to no binding.
    #[inline(always)]
    pub fn write(&mut self, words: &mut [u64], reference: Value, value: Value) -> bool {
        let Some((cell, binding)) = self.decode(reference) else { return false };
        let Some(name) = name_at(words, cell) else { return false };
        match self.trail.live((binding as usize).wrapping_sub(1)) {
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
        let level = self.blocks.partition_point(|&start| start < binding);
        Some(Binding { name: name_of(cell)?, level, reference, value: self.read(words, reference)? })
    }

    /// Closes the innermost `count` blocks.
    pub fn leave(&mut self, words: &mut [u64], count: u32) {
        for _ in 0..count {
            let seal = self.seals.pop_if(|_| self.sealed_level == self.blocks.len());
            self.sealed_level = seal.map_or(self.sealed_level, |seal| seal.outer_level);
            self.leave_unsealed(words, 1);
            if let Some(Seal { language, known, .. }) = seal {
                self.forget_newer_names(words, language, known);
            }
        }
    }

    /// The same, unless one is sealed.
    #[inline(always)]
    pub fn leave_unsealed(&mut self, words: &mut [u64], count: u32) -> Option<()> {
        let level = self.blocks.len().wrapping_sub(count as usize);
        if count == 0 {
            return Some(());
        }
        let start = *self.blocks.live(level).filter(|_| level >= self.sealed_level)? as usize;
        self.blocks.truncate(level);
        let end = self.trail.len();
        self.trail.truncate(start);
        for index in (start..end).rev() {
            let Some(&mut Saved { cell, hidden, .. }) = self.trail.live(index) else { break };
            let Some(name) = name_at(words, cell) else { break };
            name[0] =
                self.trail.live((hidden as usize).wrapping_sub(1)).map_or(name[2], |saved| saved.parked);
            name[1] = hidden.into();
        }
        Some(())
    }

    /// Closes the innermost block if it is not sealed, and has bound nothing.
    #[inline(always)]
    pub fn leave_empty(&mut self) -> Option<()> {
        let is_empty = *self.blocks.top()? as usize == self.trail.len();
        (is_empty && self.blocks.len() > self.sealed_level)
            .then(|| self.blocks.truncate(self.blocks.len() - 1))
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
        self.blocks.get(level).map_or(self.trail.len(), |&start| start as usize)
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

    /// Lets a block open and a name be bound, within the memory limit.
    pub fn make_room(&mut self, heap: &mut Heap) -> Result<(), OutOfMemory> {
        self.trail.make_room(1, heap)?;
        self.blocks.make_room(1, heap)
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
        names + size_of_val(&self.trail[..]) + size_of_val(&self.blocks[..]) + size_of_val(&self.seals[..])
    }
}
