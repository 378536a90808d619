//! The store of list words (section 27).
//!
//! It is two vectors in shared globals, one of heads and one of tails, whose
//! bounds are just the addresses that `Join` has given. So compiled code reaches
//! a half-word as an element, and a bad address is a bad subscript.

use coreloom_engine::{Array, Bound, Context, Trap, Value};

use super::values::whole;
use super::{Result, arrays, malformed};
use crate::builtin::{FREESPACE, HALVES};
use crate::types::Type;

/// The kind of the two vectors. No scalar type has this code.
const STORE: u16 = u16::MAX;

/// An address must fit a logical.
const MAX_WORDS: usize = (1 << 24) - 1;

pub fn is_store(array: &Array) -> bool {
    array.kind() == STORE
}

pub fn no_word(address: i64) -> Trap {
    Trap::error(match address {
        0 => "the empty list, 0, has no `Head` or `Tail`".to_owned(),
        _ => format!("{address} is not the address of a word that `Join` gave"),
    })
}

fn global(context: &mut Context<'_>, name: &str) -> Value {
    let variable = context.shared_global(name);
    context.heap().load(variable).unwrap_or(Value::UNDEFINED)
}

fn set_global(context: &mut Context<'_>, name: &str, value: Value) -> Result<()> {
    let variable = context.shared_global(name);
    context.heap_mut().store(variable, value)?;
    Ok(())
}

pub fn open(context: &mut Context<'_>) -> Result<()> {
    if global(context, FREESPACE) != Value::UNDEFINED {
        return Ok(());
    }
    for half in HALVES {
        let vector = context.heap_mut().new_array(STORE, &[Bound { low: 1, high: 0 }], Value::UNDEFINED)?;
        set_global(context, half, vector)?;
    }
    set_global(context, FREESPACE, Value::real(0.0))
}

/// The address of a word that was never used.
pub fn new_word(context: &mut Context<'_>) -> Result<Value> {
    let vectors = HALVES.map(|half| global(context, half));
    let heap = context.heap_mut();
    let lengths = vectors.map(|vector| heap.array(vector).map_or(0, |array| array.elements().len()));
    // The heads are one longer if memory ran out between the two.
    let words = lengths[1];
    if words == MAX_WORDS {
        let advice = "return words to `Freespace` when they are done with";
        return Err(Trap::error(format!("all {MAX_WORDS} list words are in use: {advice}")));
    }
    for (vector, length) in vectors.into_iter().zip(lengths) {
        heap.extend_vector(vector, usize::from(length == words), Value::real(0.0))?;
    }
    Ok(Value::real(words as f64 + 1.0))
}

/// `Head[address]` or, for half 1, `Tail[address]`.
pub fn half_word(context: &mut Context<'_>, half: usize, address: Value) -> Result<arrays::Element> {
    let vector = global(context, HALVES[half]);
    arrays::element(context, &[vector, address])
}

pub fn join(context: &mut Context<'_>, head: Value, tail: Value) -> Result<Value> {
    let halves = [whole(context, head, Type::LOGICAL)?, whole(context, tail, Type::LOGICAL)?];
    let mut address = global(context, FREESPACE);
    if address.as_real().ok_or_else(malformed)? == 0.0 {
        address = new_word(context)?;
    } else {
        let next = half_word(context, 1, address)?.load(context)?;
        set_global(context, FREESPACE, next)?;
    }
    for (half, bits) in halves.into_iter().enumerate() {
        let place = half_word(context, half, address)?;
        context.heap_mut().set_element(place.array, place.offset, Value::real(bits as f64))?;
    }
    Ok(address)
}
