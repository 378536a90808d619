//! Relations between values other than two reals (sections 9.1 and 26.1).

use std::cmp::Ordering;

use coreloom_engine::{Context, Heap, Kind, Trap, Value};

use super::Result;
use super::values::{as_number, type_of, unset};
use crate::types::Type;
use crate::wording::wrong_operands;

/// The failure of an operator on two values.
pub fn inapplicable(context: &Context<'_>, operator: &str, [left, right]: [Value; 2]) -> Trap {
    match [left, right].map(|operand| type_of(context, operand)) {
        [Type::Never, _] | [_, Type::Never] => unset(),
        [left, right] => Trap::error(wrong_operands(operator, left, right)),
    }
}

pub fn equal(context: &mut Context<'_>, operator: &str, operands: [Value; 2]) -> Result<bool> {
    let [left, right] = operands.map(|operand| type_of(context, operand));
    if [left, right].contains(&Type::Never) || !left.is_comparable_with(right) {
        return Err(inapplicable(context, operator, operands));
    }
    let heap = context.heap();
    let [Some(left), Some(right)] = operands.map(|operand| heap.array(operand)) else {
        return Ok(same_scalar(heap, operands[0], operands[1]));
    };
    let mut pairs = left.elements().iter().zip(right.elements());
    let equal =
        left.bounds() == right.bounds() && pairs.all(|(&left, &right)| same_scalar(heap, left, right));
    context.charge(size_of_val(left.elements()));
    Ok(equal)
}

fn same_scalar(heap: &Heap, left: Value, right: Value) -> bool {
    if let (Some(left), Some(right)) = (as_number(heap, left), as_number(heap, right)) {
        return left.equals(right);
    }
    match (heap.kind(left), heap.text(left).zip(heap.text(right))) {
        (_, Some((left, right))) => *left == *right,
        (label @ Kind::Label(..), _) => label == heap.kind(right),
        _ => left == right,
    }
}

pub fn order(context: &mut Context<'_>, operator: &str, operands: [Value; 2]) -> Result<Ordering> {
    let heap = context.heap();
    if let [Some(left), Some(right)] = operands.map(|operand| heap.text(operand)) {
        // The order of UTF-8 bytes is that of code points.
        let (order, compared) = (left[..].cmp(&right[..]), left.len().min(right.len()));
        context.charge(compared);
        return Ok(order);
    }
    match operands.map(|operand| as_number(heap, operand)) {
        [Some(left), Some(right)] => Ok(left.compare(right)?),
        _ => Err(inapplicable(context, operator, operands)),
    }
}

/// `x << y` (section 9.1).
pub fn much_less(context: &Context<'_>, operands: [Value; 2]) -> Result<bool> {
    match operands.map(|operand| as_number(context.heap(), operand)) {
        [Some(small), Some(large)] => Ok(small.is_much_less(large)?),
        _ => Err(inapplicable(context, "<<", operands)),
    }
}
