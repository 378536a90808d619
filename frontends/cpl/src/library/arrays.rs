//! Making and copying arrays, and subscripts that are not plainly right (sections 14 to 16).

use coreloom_engine::{Array, Bound, Context, Trap, Value};

use super::values::{self, kind, mismatch, named_type, unset, whole};
use super::{Result, lists, malformed};
use crate::number::Number;
use crate::types::Type;
use crate::wording::{counted, not_applicable, wrong_subscripts};

pub fn element_type(array: &Array) -> Type {
    Type::from_code(array.kind().into())
}

pub fn type_of(array: &Array) -> Type {
    match element_type(array) {
        Type::Scalar(element) => Type::Array(element, array.bounds().len() as u32),
        _ => Type::Never,
    }
}

/// `Newarray` or, if it is `filled`, `Formarray`.
pub fn make(context: &mut Context<'_>, arguments: &[Value], filled: bool) -> Result<Value> {
    let (&code, rest) = arguments.split_first().ok_or_else(malformed)?;
    let Type::Array(element, dimensions) = named_type(code)? else { return Err(malformed()) };
    let (ends, elements) = rest.split_at_checked(2 * dimensions as usize).ok_or_else(malformed)?;
    let end = |value| whole(context, value, Type::INDEX);
    let bound = |ends: &[Value]| Ok(Bound { low: end(ends[0])?, high: end(ends[1])? });
    let bounds = ends.chunks(2).map(bound).collect::<Result<Vec<_>>>()?;
    let element = Type::Scalar(element);
    if !filled {
        let initial = initial(context, element)?;
        return Ok(context.heap_mut().new_array(kind(element), &bounds, initial)?);
    }
    let count = bounds.iter().fold(1usize, |count, bound| count.saturating_mul(bound.count()));
    if count != elements.len() {
        let (room, given) = (counted(count, "element"), counted(elements.len(), "value"));
        return Err(Trap::error(format!("the array has {room}, but `Formarray` is given {given}")));
    }
    with_elements(context, element, &bounds, elements)
}

fn initial(context: &mut Context<'_>, element: Type) -> Result<Value> {
    match element {
        Type::BOOLEAN => Ok(Value::FALSE),
        Type::STRING => Ok(Value::EMPTY_TEXT),
        _ if element.is_numeric() => values::transfer(context, Value::real(0.0), element),
        _ => Ok(Value::UNDEFINED),
    }
}

/// An array of values that have the form of its `element` type, one for each place.
pub fn with_elements(
    context: &mut Context<'_>,
    element: Type,
    bounds: &[Bound],
    elements: &[Value],
) -> Result<Value> {
    let heap = context.heap_mut();
    let array = heap.new_array(kind(element), bounds, Value::UNDEFINED)?;
    heap.elements_mut(array)?.ok_or_else(malformed)?.copy_from_slice(elements);
    Ok(array)
}

/// A copy of an array, with each element transferred to those of `to`.
pub fn transfer(context: &mut Context<'_>, value: Value, to: Type) -> Result<Value> {
    let (Some(array), Type::Array(element, _)) = (context.heap().array(value), to) else {
        return Err(malformed());
    };
    if type_of(array) == to {
        return context.heap_mut().copy_array(value).ok_or_else(malformed);
    }
    let (array, element) = (array.clone(), Type::Scalar(element));
    let transferred = array.elements().iter().map(|&value| values::transfer(context, value, element));
    let elements = transferred.collect::<Result<Vec<_>>>()?;
    with_elements(context, element, array.bounds(), &elements)
}

/// An element that has been found.
pub struct Element {
    pub array: Value,
    pub offset: usize,
    pub held: Type,
}

/// Finds the element that an array and the subscripts after it name.
pub fn element(context: &Context<'_>, operands: &[Value]) -> Result<Element> {
    let (&value, subscripts) = operands.split_first().ok_or_else(malformed)?;
    let Some(array) = context.heap().array(value) else {
        return Err(match values::type_of(context, value) {
            Type::Never => unset(),
            Type::FUNCTION => Trap::error("a call of a function cannot be assigned to"),
            other => Trap::error(not_applicable(other, false)),
        });
    };
    if subscripts.len() != array.bounds().len() {
        return Err(Trap::error(wrong_subscripts(array.bounds().len(), subscripts.len())));
    }
    let mut offset = 0usize;
    for (position, (&bound, &subscript)) in array.bounds().iter().zip(subscripts).enumerate() {
        let number = values::as_number(context.heap(), subscript)
            .ok_or_else(|| mismatch(context, subscript, Type::INDEX))?;
        let rounded = number.to_whole()?;
        if !(bound.low..=bound.high).contains(&rounded) {
            return Err(if lists::is_store(array) {
                lists::no_word(rounded)
            } else {
                outside(number, bound, position, array)
            });
        }
        offset = offset.wrapping_mul(bound.count()).wrapping_add(rounded.abs_diff(bound.low) as usize);
    }
    Ok(Element { array: value, offset, held: element_type(array) })
}

fn outside(subscript: Number, Bound { low, high }: Bound, position: usize, array: &Array) -> Trap {
    let dimension =
        if array.bounds().len() > 1 { format!(" of dimension {}", position + 1) } else { String::new() };
    Trap::error(format!("the subscript {subscript} is outside the bounds ({low}, {high}){dimension}"))
}

impl Element {
    pub fn load(&self, context: &Context<'_>) -> Result<Value> {
        context.heap().array(self.array).and_then(|array| array.get(self.offset)).ok_or_else(malformed)
    }

    pub fn reference(&self, context: &mut Context<'_>) -> Value {
        context.heap_mut().new_element_reference(self.array, self.offset)
    }
}
