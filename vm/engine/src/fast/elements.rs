//! The operations on elements of arrays.
//!
//! Vectors and matrices have operations of their own. Any other array's operands are first put in slots.

use super::operations::{code, operation};
use super::registers::{Operation, Registers, Then};
use crate::value::{Value, tag};

operation! {
    LoadVector<A, B, D> |registers| {
        let op = registers.op();
        let subscript = registers.read::<B>(op.b)?.number();
        let element = registers.element(registers.read::<A>(op.a)?, |view| view.vector_element(subscript, false))?;
        registers.write::<D>(element)
    }
}

operation! {
    LoadMatrix<A, B, C, D> |registers| {
        let op = registers.op();
        let (row, column) = (registers.read::<B>(op.b)?.number(), registers.read::<C>(op.c)?.number());
        let element = registers.element(registers.read::<A>(op.a)?, |view| view.matrix_element(row, column, false))?;
        registers.write::<D>(element)
    }
}

operation! {
    /// Stores `a` in the array `b` at `c`.
    StoreVector<A, B, C> |registers| {
        let op = registers.op();
        let (value, array) = (registers.read::<A>(op.a)?, registers.read::<B>(op.b)?);
        let subscript = registers.read::<C>(op.c)?.number();
        registers.set_element(array, value, |view| view.vector_element(subscript, true))
    }
}

operation! {
    /// Stores `a` in the array `b` at `c` and `d`.
    StoreMatrix<A, B, C, D> |registers| {
        let op = registers.op();
        let (value, array) = (registers.read::<A>(op.a)?, registers.read::<B>(op.b)?);
        let (row, column) = (registers.read::<C>(op.c)?.number(), registers.read::<D>(op.d)?.number());
        registers.set_element(array, value, |view| view.matrix_element(row, column, true))
    }
}

operation! {
    /// Assigns `c` to the element of the array `a` at `b`.
    AssignVector<A, B, C> |registers| {
        let op = registers.op();
        let (array, subscript) = (registers.read::<A>(op.a)?, registers.read::<B>(op.b)?.number());
        registers.assign_element(array, registers.read::<C>(op.c)?, |view| view.vector_element(subscript, true))
    }
}

operation! {
    /// Assigns `d` to the element of the array `a` at `b` and `c`.
    AssignMatrix<A, B, C, D> |registers| {
        let op = registers.op();
        let (array, value) = (registers.read::<A>(op.a)?, registers.read::<D>(op.d)?);
        let (row, column) = (registers.read::<B>(op.b)?.number(), registers.read::<C>(op.c)?.number());
        registers.assign_element(array, value, |view| view.matrix_element(row, column, true))
    }
}

impl Registers<'_> {
    /// The array and offset that the slot `first` and the `count` subscripts after it reach.
    #[inline(always)]
    fn place_of_element(&self, first: u32, count: u32, follows: bool) -> Option<(Value, usize)> {
        let array = if follows { self.state.follow(self.slot(first))?.0 } else { self.slot(first) };
        let subscripts = (1..=count).map(|index| self.slot(first + index).number());
        Some((
            array,
            self.state.heap.arrays.quick_offset(array.index(tag::ARRAY), subscripts, count as usize)?,
        ))
    }
}

operation! {
    /// Does an instruction with `b` subscripts, whose operands are the slots from `a`.
    Element<CODE> |registers| {
        let (first, count) = (registers.op().a, registers.op().b);
        let base = first + u32::from(CODE == code::STORE_ELEMENT);
        let (array, offset) = registers.place_of_element(base, count, matches!(CODE, code::FETCH | code::ASSIGN))?;
        let result = match CODE {
            code::STORE_ELEMENT => {
                return registers.set_element(array, registers.slot(first), |view| view.element_at(offset, true));
            }
            code::ASSIGN => {
                let value = registers.slot(first + count + 1);
                return registers.assign_element(array, value, |view| view.element_at(offset, true));
            }
            code::REF_ELEMENT => registers.allocator()?.new_element_reference(array, offset),
            _ => registers
                .element(array, |view| view.element_at(offset, false))
                .filter(|element| CODE == code::LOAD_ELEMENT || element.is_plain())?,
        };
        registers.set_slot(first, result);
        Some(Then::Next)
    }
}
