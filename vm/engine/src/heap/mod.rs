//! The heap: cells, closures, records, strings and arrays.
//!
//! Allocation never collects. It only makes a collection *due*, and the engine
//! collects between instructions, when every live value is in a root. So code
//! that allocates needs no care about the values it holds. Nothing moves.
//!
//! Small objects lie in one [`Arena`] of words:
//!
//! ```text
//! cell      [value]
//! closure   [captures:32 | function:32][value]…
//! record    [fields:32   | kind:32    ][value]…
//! string    [characters:32 | bytes:32 ][bytes, eight to a word]…
//! ```
//!
//! Long strings and the elements of arrays lie outside it, shared by count, so
//! that a snapshot copies neither.

mod arena;
mod array;
mod mark;
mod slab;
mod text;

use arena::Arena;
pub use array::{Array, Bound};
pub(crate) use array::{Arrays, View};
pub(crate) use mark::Marker;
pub(crate) use slab::Slab;
use text::LongText;
pub use text::Text;

use crate::value::{Kind, Value, tag};

/// The least that is allocated between collections. It fits a processor's
/// second-level cache, so short-lived objects rarely reach memory.
const LEAST_ALLOWANCE: usize = 256 << 10;

/// Record kinds of the engine's own; a language's fit 16 bits.
const ELEMENT_REFERENCE: u32 = 1 << 16;
const LABEL: u32 = ELEMENT_REFERENCE + 1;

/// The memory limit forbids an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// All of a machine's objects.
#[derive(Clone, Debug)]
pub struct Heap {
    pub(crate) arena: Arena,
    pub(crate) arrays: Arrays,
    long_texts: Slab<LongText>,
    /// Bytes in use after the last collection, frames and code included.
    live: usize,
    /// Bytes allocated since.
    debt: usize,
    /// The debt at which a collection is due.
    allowance: usize,
    limit: usize,
    collect_always: bool,
}

/// An immutable row of values with a kind, both as the language defines them.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// What the language made it as.
    pub kind: u16,
    fields: &'a [u64],
}

impl Record<'_> {
    /// A field, or undefined past the last.
    pub fn field(&self, index: usize) -> Value {
        self.fields.get(index).map_or(Value::UNDEFINED, |&bits| Value(bits))
    }

    /// Every field.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Value> {
        self.fields.iter().map(|&bits| Value(bits))
    }
}

impl Heap {
    pub(crate) fn new(limit: usize, collect_always: bool) -> Self {
        let (arena, arrays, long_texts) = Default::default();
        let mut heap =
            Self { arena, arrays, long_texts, live: 0, debt: 0, allowance: 0, limit, collect_always };
        heap.settle(0);
        heap
    }

    /// What sort of value this is.
    pub fn kind(&self, value: Value) -> Kind {
        if let Some(real) = value.as_real() {
            return Kind::Real(real);
        }
        match value.tag() {
            tag::BOOLEAN => Kind::Boolean(value == Value::TRUE),
            tag::WORD => Kind::Word((value.0 >> 32) as u16, value.0 as u32),
            tag::SHORT_TEXT | tag::TEXT | tag::LONG_TEXT => Kind::Text,
            tag::COUNT => Kind::Count(value.payload()),
            tag::RECORD => Kind::Record,
            tag::CELL | tag::BINDING => Kind::Reference,
            tag::FUNCTION | tag::CLOSURE => Kind::Function,
            tag::ARRAY => Kind::Array,
            _ => match self.row(value, tag::ACTIVE) {
                Some((ELEMENT_REFERENCE, _)) => Kind::Reference,
                Some((LABEL, &[scope, number])) => {
                    Kind::Label(Value(scope).number() as u64, Value(number).number() as u32)
                }
                Some(_) => Kind::Record,
                None => Kind::Undefined,
            },
        }
    }

    /// A record that is plain data, such as a complex number.
    pub fn new_record(&mut self, kind: u16, fields: &[Value]) -> Value {
        self.new_row(tag::RECORD, kind.into(), fields)
    }

    /// A record that stands for something else, such as a language's own sort of reference.
    pub fn new_active_record(&mut self, kind: u16, fields: &[Value]) -> Value {
        self.new_row(tag::ACTIVE, kind.into(), fields)
    }

    /// The record, plain or active, that a value is.
    pub fn record(&self, value: Value) -> Option<Record<'_>> {
        let (kind, fields) = self.row(value, tag::RECORD).or_else(|| self.row(value, tag::ACTIVE))?;
        Some(Record { kind: kind.try_into().ok()?, fields })
    }

    /// A reference to a new variable.
    #[inline]
    pub fn new_cell(&mut self, value: Value) -> Value {
        let index = self.allocate(1);
        self.arena.words[index] = value.0;
        Value::boxed(tag::CELL, index as u64)
    }

    /// A reference to the element at an [`offset`](Array::offset) of an array.
    pub fn new_element_reference(&mut self, array: Value, offset: usize) -> Value {
        self.new_row(tag::ACTIVE, ELEMENT_REFERENCE, &[array, Value::real(offset as f64)])
    }

    /// The array and offset that a reference to an element names.
    #[inline]
    pub fn element_reference(&self, reference: Value) -> Option<(Value, usize)> {
        match self.row(reference, tag::ACTIVE)? {
            (ELEMENT_REFERENCE, &[array, offset]) => Some((Value(array), Value(offset).number() as usize)),
            _ => None,
        }
    }

    /// What a cell or element holds; `None` if this refers to neither.
    #[inline]
    pub fn load(&self, reference: Value) -> Option<Value> {
        if let Some(&bits) = self.arena.words.get(reference.index(tag::CELL)) {
            return Some(Value(bits));
        }
        let (array, offset) = self.element_reference(reference)?;
        self.array(array)?.get(offset)
    }

    /// Stores in a cell or element; false if this refers to neither.
    pub fn store(&mut self, reference: Value, value: Value) -> Result<bool, OutOfMemory> {
        if let Some(word) = self.arena.words.get_mut(reference.index(tag::CELL)) {
            *word = value.0;
            return Ok(true);
        }
        match self.element_reference(reference) {
            Some((array, offset)) => self.set_element(array, offset, value),
            None => Ok(false),
        }
    }

    /// Counts bytes that are about to be allocated outside the heap, if the limit allows them.
    pub fn reserve(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        if bytes > self.limit.saturating_sub(self.bytes()) {
            return Err(OutOfMemory);
        }
        self.debt += bytes;
        Ok(())
    }

    /// A label value, as `make_label` gives.
    pub fn new_label(&mut self, scope: f64, number: u32) -> Value {
        self.new_row(tag::ACTIVE, LABEL, &[Value::real(scope), Value::real(number.into())])
    }

    #[inline]
    pub(crate) fn new_closure(&mut self, function: u32, captured: &[Value]) -> Value {
        if captured.is_empty() {
            return Value::boxed(tag::FUNCTION, function.into());
        }
        self.new_row(tag::CLOSURE, function, captured)
    }

    /// The number of a closure's function; beyond any table if it is no closure.
    #[inline(always)]
    pub(crate) fn function_of(&self, closure: Value) -> usize {
        if closure.tag() == tag::FUNCTION {
            return closure.0 as u32 as usize;
        }
        self.arena.words.get(closure.index(tag::CLOSURE)).map_or(usize::MAX, |&header| header as u32 as usize)
    }

    pub(crate) fn captured(&self, closure: Value, index: usize) -> Option<Value> {
        self.row(closure, tag::CLOSURE)?.1.get(index).map(|&bits| Value(bits))
    }

    pub(crate) fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize)) {
        block(None, size_of_val(self.arena.words.as_slice()));
        self.arrays.footprint(block);
        for (_, text) in self.long_texts.iter() {
            block(Some(text.bytes.as_ptr().addr()), text.bytes.len());
        }
    }

    /// At least the bytes in use: garbage counts until it is collected.
    pub(crate) fn bytes(&self) -> usize {
        self.live + self.debt
    }

    #[inline(always)]
    pub(crate) fn collection_is_due(&self) -> bool {
        self.debt > self.allowance
    }

    pub(crate) fn is_over_limit(&self) -> bool {
        self.bytes() > self.limit
    }

    /// Starts a new period between collections, in which the heap may double.
    fn settle(&mut self, live: usize) {
        // Near the limit, an eighth of the heap keeps the total time linear.
        let room = self.limit.saturating_sub(live).max(live / 8);
        self.allowance = if self.collect_always { 0 } else { live.max(LEAST_ALLOWANCE).min(room) };
        (self.live, self.debt) = (live, 0);
    }

    /// The index of `words` adjacent words, which the caller must fill.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, words: usize) -> usize {
        match self.arena.bump(words) {
            Some(index) => index,
            None => self.allocate_from_new_run(words),
        }
    }

    #[cold]
    #[inline(never)]
    fn allocate_from_new_run(&mut self, words: usize) -> usize {
        let (index, run) = self.arena.next_run(words, self.collect_always);
        self.debt += run * size_of::<u64>();
        index
    }

    /// The index of a header, after which the caller must fill in the fields.
    #[inline(always)]
    pub(crate) fn allocate_row(&mut self, kind: u32, fields: usize) -> usize {
        let index = self.allocate(fields + 1);
        self.arena.words[index] = (fields as u64) << 32 | u64::from(kind);
        index
    }

    #[inline]
    fn new_row(&mut self, tag: u16, kind: u32, fields: &[Value]) -> Value {
        let index = self.allocate_row(kind, fields.len());
        for (word, field) in self.arena.words[index + 1..].iter_mut().zip(fields) {
            *word = field.0;
        }
        Value::boxed(tag, index as u64)
    }

    #[inline]
    fn row(&self, value: Value, tag: u16) -> Option<(u32, &[u64])> {
        let (&header, rest) = self.arena.words.get(value.index(tag)..)?.split_first()?;
        Some((header as u32, rest.get(..(header >> 32) as usize)?))
    }
}
