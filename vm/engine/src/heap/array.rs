//! Arrays of any number of dimensions, stored row by row.
//!
//! Elements are shared, between copies of an array and between snapshots, until
//! one side writes. Each array has a [`View`] for the fast form, and this module
//! keeps the invariant that makes its pointer safe to use:
//!
//! - a view's readable part lies within its array's live elements, and
//! - its writable part is empty unless no other array shares those elements.
//!
//! A *sparse* array keeps only its defined elements, in a map, and has an empty
//! view. It becomes an ordinary one when that would take little more room.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use super::{Heap, OutOfMemory, Slab};
use crate::arithmetic::{MAGIC, differ, truncate};
use crate::value::{Value, tag};

/// The largest lower bound for which every subscript is small enough for [`MAGIC`].
const LARGEST_VIEW_BOUND: u64 = 1 << 50;

/// What an array costs beside its elements: table entries and three allocations.
const OVERHEAD_BYTES: usize = 256;

/// What one element of a sparse array costs.
const SPARSE_ENTRY_BYTES: usize = 32;

/// A sparse array is filled in when one element in this many is defined...
const SPARSE_RATIO: usize = 32;

/// ...or one in this many, if it has few enough for the waste to be small beside the gain in speed...
const SMALL_SPARSE_RATIO: usize = 512;
const LARGEST_SMALL_SPARSE: usize = 1 << 20;

/// ...or at once, if it has no more than this many.
const LEAST_SPARSE: usize = 128;

/// The subscripts of one dimension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    /// The first.
    pub low: i64,
    /// The last; the dimension is empty if this is below `low`.
    pub high: i64,
}

impl Bound {
    /// How many subscripts there are, or `usize::MAX` if more.
    pub fn count(self) -> usize {
        usize::try_from((i128::from(self.high) - i128::from(self.low) + 1).max(0)).unwrap_or(usize::MAX)
    }
}

/// An array.
#[derive(Clone, Debug)]
pub struct Array {
    kind: u16,
    bounds: Rc<[Bound]>,
    /// Empty while it is sparse.
    elements: Rc<Vec<Value>>,
    sparse: Option<Rc<BTreeMap<usize, Value>>>,
    owner: Value,
}

/// How many elements lie within bounds, or `usize::MAX` if more.
fn element_count(bounds: &[Bound]) -> usize {
    bounds.iter().fold(1, |count, bound| count.saturating_mul(bound.count()))
}

impl Array {
    /// What the language made it as, such as its type of element.
    pub fn kind(&self) -> u16 {
        self.kind
    }

    /// One bound for each dimension.
    pub fn bounds(&self) -> &[Bound] {
        &self.bounds
    }

    /// What [`Heap::set_owner`] gave it; at first undefined.
    pub fn owner(&self) -> Value {
        self.owner
    }

    /// Every value that it holds.
    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.entries().map(|(_, value)| value).chain([self.owner])
    }

    /// The identity and size of what it may share with its copies.
    fn storage(&self) -> (usize, usize) {
        match &self.sparse {
            Some(map) => (Rc::as_ptr(map).addr(), map.len() * SPARSE_ENTRY_BYTES),
            None => (Rc::as_ptr(&self.elements).addr(), size_of_val(self.elements.as_slice())),
        }
    }

    /// Every element, row by row; none while it is sparse.
    pub fn elements(&self) -> &[Value] {
        &self.elements
    }

    /// The elements that it stores, each with its offset, in order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, Value)> {
        let sparse = self.sparse.iter().flat_map(|map| map.iter()).map(|(&offset, &value)| (offset, value));
        self.elements.iter().copied().enumerate().chain(sparse)
    }

    /// How many [`entries`](Self::entries) there are.
    pub fn entry_count(&self) -> usize {
        self.sparse.as_ref().map_or(self.elements.len(), |map| map.len())
    }

    /// Whether neither has been written since one was copied from the other.
    pub(crate) fn shares_elements(&self, other: &Self) -> bool {
        self.storage().0 == other.storage().0
    }

    /// The element at an offset.
    pub fn get(&self, offset: usize) -> Option<Value> {
        match &self.sparse {
            Some(map) => Some(map.get(&offset).copied().unwrap_or(Value::UNDEFINED)),
            None => self.elements.get(offset).copied(),
        }
    }

    /// The offset of an element, given one whole real within bounds for each dimension.
    pub fn offset(&self, subscripts: &[Value]) -> Option<usize> {
        if subscripts.len() != self.bounds.len() {
            return None;
        }
        self.bounds.iter().zip(subscripts).try_fold(0usize, |offset, (bound, subscript)| {
            let whole = subscript.as_real().filter(|&real| truncate(real) == real)? as i64;
            let index = (bound.low..=bound.high).contains(&whole).then(|| whole.abs_diff(bound.low))?;
            offset.checked_mul(bound.count())?.checked_add(index as usize)
        })
    }

    /// The subscripts of the element at an offset.
    pub fn subscripts(&self, mut offset: usize) -> Vec<i64> {
        let subscript = |bound: &Bound| {
            let index = offset % bound.count().max(1);
            offset /= bound.count().max(1);
            bound.low.wrapping_add(index as i64)
        };
        let mut subscripts: Vec<i64> = self.bounds.iter().rev().map(subscript).collect();
        subscripts.reverse();
        subscripts
    }

    fn view(&mut self) -> View {
        let (data, exclusive) = match Rc::get_mut(&mut self.elements) {
            Some(elements) => (elements.as_mut_ptr(), true),
            None => (self.elements.as_ptr().cast_mut(), false),
        };
        if self.elements.is_empty()
            || self.bounds.iter().any(|bound| bound.low.unsigned_abs() > LARGEST_VIEW_BOUND)
        {
            return View::EMPTY;
        }
        let extent = |count: usize| [count, if exclusive { count } else { 0 }];
        let count = self.elements.len();
        match *self.bounds {
            [only] => View { data, bias: bias(only), length: extent(count), ..View::EMPTY },
            [row, column] => View {
                data,
                bias: bias(row),
                rows: extent(row.count()),
                column_bias: bias(column),
                columns: column.count(),
                ..View::EMPTY
            },
            // No subscript passes its bias, so only an offset reaches these elements.
            _ => View { data, length: extent(count), ..View::EMPTY },
        }
    }
}

/// What the fast form needs to reach an element of a vector or matrix, in one
/// cache line. Extents are pairs, for reading and for writing, and are 0 where
/// the exact form must do the work.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct View {
    data: *mut Value,
    bias: u64,
    length: [usize; 2],
    rows: [usize; 2],
    column_bias: u64,
    columns: usize,
}

impl View {
    const EMPTY: Self = Self {
        data: std::ptr::null_mut(),
        bias: NO_BIAS,
        length: [0; 2],
        rows: [0; 2],
        column_bias: NO_BIAS,
        columns: 0,
    };

    /// The address of an element of a vector, valid until the heap next changes.
    #[inline(always)]
    pub fn vector_element(&self, subscript: f64, write: bool) -> Option<*mut Value> {
        Some(self.data.wrapping_add(index(subscript, self.bias, self.length[usize::from(write)])?))
    }

    /// The offset of an element of a vector.
    #[inline(always)]
    pub fn vector_offset(&self, subscript: f64) -> Option<usize> {
        index(subscript, self.bias, self.length[0])
    }

    /// The address of the element at an offset of a vector or matrix.
    #[inline(always)]
    pub fn element_at(&self, offset: usize, write: bool) -> Option<*mut Value> {
        let count = self.length[usize::from(write)] + self.rows[usize::from(write)] * self.columns;
        (offset < count).then(|| self.data.wrapping_add(offset))
    }

    /// The address of an element of a matrix.
    #[inline(always)]
    pub fn matrix_element(&self, row: f64, column: f64, write: bool) -> Option<*mut Value> {
        let row = index(row, self.bias, self.rows[usize::from(write)])?;
        Some(self.data.wrapping_add(row * self.columns + index(column, self.column_bias, self.columns)?))
    }
}

/// What is taken from the bits of a subscript plus [`MAGIC`].
fn bias(bound: Bound) -> u64 {
    MAGIC.to_bits().wrapping_add_signed(bound.low)
}

/// The bits of a tiny negative real. Nothing plus [`MAGIC`] is near them.
const NO_BIAS: u64 = 1 << 63 | 1;

/// A whole subscript less its lower bound, if that is below `count`. A NaN fails the first test.
#[inline(always)]
fn index(subscript: f64, bias: u64, count: usize) -> Option<usize> {
    let sum = subscript + MAGIC;
    let index = sum.to_bits().wrapping_sub(bias);
    (index < count as u64 && !differ(sum - MAGIC, subscript)).then_some(index as usize)
}

/// Every array, and its view under the same number.
#[derive(Debug, Default)]
pub(crate) struct Arrays {
    table: Slab<Array>,
    pub views: Vec<View>,
}

impl Clone for Arrays {
    /// The copy shares every array's elements, so its views stay good for reading.
    /// The original must have called [`share`](Self::share).
    fn clone(&self) -> Self {
        assert!(self.views.iter().all(|view| view.length[1] == 0 && view.rows[1] == 0));
        Self { table: self.table.clone(), views: self.views.clone() }
    }
}

impl Arrays {
    /// Makes every array read-only for the fast form, before a snapshot.
    pub fn share(&mut self) {
        for view in &mut self.views {
            (view.length[1], view.rows[1]) = (0, 0);
        }
    }

    /// As [`Array::offset`], for an array that has a view.
    #[inline(always)]
    pub fn quick_offset(
        &self,
        array: usize,
        subscripts: impl Iterator<Item = f64>,
        count: usize,
    ) -> Option<usize> {
        self.views.get(array).filter(|view| !view.data.is_null())?;
        let bounds = self.table.get(array).map(Array::bounds).filter(|bounds| bounds.len() == count)?;
        bounds.iter().zip(subscripts).try_fold(0, |offset, (&bound, subscript)| {
            let count = (bound.high - bound.low + 1) as usize;
            Some(offset * count + index(subscript, bias(bound), count)?)
        })
    }

    pub(super) fn span(&self) -> usize {
        self.table.span()
    }

    pub(super) fn get(&self, index: usize) -> Option<&Array> {
        self.table.get(index)
    }

    pub(super) fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize)) {
        block(None, self.views.len() * (size_of::<View>() + size_of::<Array>()));
        for (identity, bytes) in self.table.iter().map(|(_, array)| array.storage()) {
            block(Some(identity), OVERHEAD_BYTES / 2 + bytes);
        }
    }

    /// Frees the unmarked arrays, and gives the bytes that are left.
    pub(super) fn sweep(&mut self, marks: &[bool]) -> usize {
        self.table.sweep(marks, |index| self.views[index] = View::EMPTY);
        self.views.truncate(self.table.span());
        let mut seen = HashSet::new();
        let bytes = self.table.iter().map(|(_, array)| {
            let (identity, bytes) = array.storage();
            let is_new = Rc::strong_count(&array.elements) == 1 || seen.insert(identity);
            OVERHEAD_BYTES + if is_new { bytes } else { 0 }
        });
        bytes.sum()
    }

    fn insert(&mut self, array: Array) -> Value {
        let index = self.table.insert(array);
        self.views.resize(self.table.span(), View::EMPTY);
        self.refresh(index);
        Value::boxed(tag::ARRAY, index as u64)
    }

    fn refresh(&mut self, index: usize) {
        if let Some(array) = self.table.get_mut(index) {
            self.views[index] = array.view();
        }
    }
}

impl Heap {
    /// An array whose every element is `fill`. The kind is the language's to choose.
    pub fn new_array(&mut self, kind: u16, bounds: &[Bound], fill: Value) -> Result<Value, OutOfMemory> {
        let count = element_count(bounds);
        self.reserve(OVERHEAD_BYTES + size_of_val(bounds))?;
        let mut elements = self.room_for_elements(count)?;
        elements.resize(count, fill);
        Ok(self.arrays.insert(Array {
            kind,
            bounds: bounds.into(),
            elements: Rc::new(elements),
            sparse: None,
            owner: Value::UNDEFINED,
        }))
    }

    /// An array of undefined elements that costs only what is stored in it. An
    /// offset must fit a real, so it may have 2↑53 elements.
    pub fn new_sparse_array(&mut self, kind: u16, bounds: &[Bound]) -> Result<Value, OutOfMemory> {
        match element_count(bounds) as u64 {
            count if count <= LEAST_SPARSE as u64 => return self.new_array(kind, bounds, Value::UNDEFINED),
            count if count > 1 << 53 => return Err(OutOfMemory),
            _ => self.reserve(OVERHEAD_BYTES + size_of_val(bounds))?,
        }
        let (elements, sparse) = (Rc::default(), Some(Rc::default()));
        Ok(self.arrays.insert(Array {
            kind,
            bounds: bounds.into(),
            elements,
            sparse,
            owner: Value::UNDEFINED,
        }))
    }

    /// Keeps a value with an array, such as a reference to the variable that holds it.
    pub fn set_owner(&mut self, array: Value, owner: Value) {
        if let Some(array) = self.arrays.table.get_mut(array.index(tag::ARRAY)) {
            array.owner = owner;
        }
    }

    /// Stores in a sparse array and gives true, unless it is time to fill that in.
    fn set_sparse_element(&mut self, index: usize, offset: usize, value: Value) -> Result<bool, OutOfMemory> {
        let Some(Array { sparse: Some(map), bounds, .. }) = self.arrays.get(index) else { return Ok(false) };
        let (count, entries) = (element_count(bounds), map.len());
        let copied = if Rc::strong_count(map) > 1 { entries } else { 0 };
        self.reserve((copied + 1) * SPARSE_ENTRY_BYTES)?;
        let least = match count {
            ..=LARGEST_SMALL_SPARSE => {
                (count / SMALL_SPARSE_RATIO).max(LEAST_SPARSE).min(count / SPARSE_RATIO)
            }
            _ => count / SPARSE_RATIO,
        };
        let room = (entries >= least).then(|| self.room_for_elements(count).ok()).flatten();
        let Some(Array { sparse: Some(map), elements, .. }) = self.arrays.table.get_mut(index) else {
            return Ok(false);
        };
        let Some(mut dense) = room else {
            Rc::make_mut(map).insert(offset, value);
            return Ok(true);
        };
        dense.resize(count, Value::UNDEFINED);
        for (&offset, &value) in map.range(..count) {
            dense[offset] = value;
        }
        *elements = Rc::new(dense);
        self.arrays.table.get_mut(index).map(|array| array.sparse.take());
        Ok(false)
    }

    /// The array that a value is.
    #[inline]
    pub fn array(&self, value: Value) -> Option<&Array> {
        self.arrays.get(value.index(tag::ARRAY))
    }

    /// A copy of an array, in constant time; `None` if this is no array.
    pub fn copy_array(&mut self, value: Value) -> Option<Value> {
        let copy = self.array(value)?.clone();
        self.debt += OVERHEAD_BYTES;
        self.arrays.refresh(value.index(tag::ARRAY));
        Some(self.arrays.insert(copy))
    }

    /// The elements of an array, to be changed; `None` if this is no array.
    pub fn elements_mut(&mut self, value: Value) -> Result<Option<&mut [Value]>, OutOfMemory> {
        let index = value.index(tag::ARRAY);
        self.unshare(index)?;
        let array = self.arrays.table.get_mut(index);
        Ok(array.and_then(|array| Rc::get_mut(&mut array.elements)).map(Vec::as_mut_slice))
    }

    /// Stores at an [`offset`](Array::offset); false if there is no such element.
    pub fn set_element(&mut self, array: Value, offset: usize, value: Value) -> Result<bool, OutOfMemory> {
        if self.set_sparse_element(array.index(tag::ARRAY), offset, value)? {
            return Ok(true);
        }
        let element = self.elements_mut(array)?.and_then(|elements| elements.get_mut(offset));
        Ok(element.map(|element| *element = value).is_some())
    }

    /// Adds `count` elements to the end of a vector, in amortized linear time;
    /// false if this is no vector.
    pub fn extend_vector(&mut self, vector: Value, count: usize, fill: Value) -> Result<bool, OutOfMemory> {
        let index = vector.index(tag::ARRAY);
        let Some(&[bound]) = self.array(vector).filter(|array| array.sparse.is_none()).map(Array::bounds)
        else {
            return Ok(false);
        };
        self.reserve(count.saturating_mul(size_of::<Value>()))?;
        self.unshare(index)?;
        let Some(array) = self.arrays.table.get_mut(index) else { return Ok(false) };
        let elements = Rc::make_mut(&mut array.elements);
        let high = bound.low.checked_add((elements.len() + count) as i64 - 1).ok_or(OutOfMemory)?;
        elements.try_reserve(count).map_err(|_| OutOfMemory)?;
        elements.resize(elements.len() + count, fill);
        Rc::make_mut(&mut array.bounds)[0].high = high;
        self.arrays.refresh(index);
        Ok(true)
    }

    /// Gives an array elements of its own, and a view that can write them.
    fn unshare(&mut self, index: usize) -> Result<(), OutOfMemory> {
        let shared =
            self.arrays.get(index).map(|array| &array.elements).filter(|rc| Rc::strong_count(rc) > 1);
        if let Some(shared) = shared.cloned() {
            let mut elements = self.room_for_elements(shared.len())?;
            elements.extend_from_slice(&shared);
            if let Some(array) = self.arrays.table.get_mut(index) {
                array.elements = Rc::new(elements);
            }
        }
        self.arrays.refresh(index);
        Ok(())
    }

    fn room_for_elements(&mut self, count: usize) -> Result<Vec<Value>, OutOfMemory> {
        self.reserve(count.saturating_mul(size_of::<Value>()))?;
        let mut elements = Vec::new();
        elements.try_reserve_exact(count).map_err(|_| OutOfMemory)?;
        Ok(elements)
    }
}
