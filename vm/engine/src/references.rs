//! Reading and writing through any sort of reference, and following chains of them.

use crate::heap::OutOfMemory;
use crate::state::State;
use crate::value::Value;

/// The longest chain of references that `fetch` and `assign` follow. A longer
/// one, which may be a circle, is left to the language.
const MAX_HOPS: usize = 8;

impl State {
    /// What a reference refers to; `None` if this is none, or its binding has ended.
    #[inline(always)]
    pub fn read(&self, reference: Value) -> Option<Value> {
        self.bindings.read(&self.heap.arena.words, reference).or_else(|| self.heap.load(reference))
    }

    /// False where [`read`](Self::read) gives `None`.
    pub fn write(&mut self, reference: Value, value: Value) -> Result<bool, OutOfMemory> {
        Ok(self.bindings.write(&mut self.heap.arena.words, reference, value)
            || self.heap.store(reference, value)?)
    }

    /// The end of a chain of references, and the last reference in it (undefined if there is none).
    #[inline(always)]
    pub fn follow(&self, mut value: Value) -> Option<(Value, Value)> {
        let mut reference = Value::UNDEFINED;
        for _ in 0..=MAX_HOPS {
            match self.read(value) {
                Some(next) => (reference, value) = (value, next),
                None => return Some((value, reference)),
            }
        }
        None
    }

    /// The array and offset that a base and subscripts reach.
    fn element(&self, operands: &[Value]) -> Option<(Value, usize)> {
        let (array, _) = self.follow(operands[0])?;
        Some((array, self.heap.array(array)?.offset(&operands[1..])?))
    }

    /// The result of `fetch` on a base and subscripts.
    pub fn fetch(&self, operands: &[Value]) -> Option<Value> {
        let start = match operands {
            &[base] => base,
            _ => self.element(operands).and_then(|(array, offset)| self.heap.array(array)?.get(offset))?,
        };
        Some(self.follow(start)?.0).filter(|value| value.is_plain())
    }

    /// Does `assign` on the slots `first..top`; false for a case that it does not define.
    pub fn assign(&mut self, first: usize, top: usize) -> Result<bool, OutOfMemory> {
        let (operands, value) = (&self.stack[first..top - 1], self.stack[top - 1]);
        let start = match operands {
            _ if !value.is_plain() => return Ok(false),
            &[base] => base,
            _ => {
                let Some((array, offset)) = self.element(operands) else { return Ok(false) };
                match self.heap.array(array).and_then(|array| array.get(offset)) {
                    Some(old) if !old.is_replaceable() => old,
                    _ => return self.heap.set_element(array, offset, value),
                }
            }
        };
        match self.follow(start) {
            Some((old, reference)) if old.is_replaceable() => self.write(reference, value),
            _ => Ok(false),
        }
    }
}
