//! How values are held, and the transfers between types (section 5.1).
//!
//! | Type | Where the compiler knows it | Elsewhere |
//! |---|---|---|
//! | `index`, `integer`, logicals | a real | a record of that real |
//! | `double`, `complex`, `double complex` | a record of 2, 2 or 4 reals | the same |
//! | arrays | elements in the first form | the same |
//! | a standard function | a word | the same |
//!
//! The kind of such a record or array is the [code](Type::code) of its scalar
//! type. An unset array, label, function or routine is undefined.

use coreloom_engine::{Context, Heap, Kind, Trap, Value};

use super::references::{self, Offer};
use super::{Result, arrays, malformed};
use crate::builtin::{Builtin, ROUTINE_KIND};
use crate::number::{Complex, Double, Number};
use crate::types::Type;
use crate::wording::no_transfer;

/// The kind of the word that is a standard function.
const BUILTIN: u16 = 0;

pub fn from_builtin(builtin: Builtin) -> Value {
    Value::word(BUILTIN, builtin as u32)
}

pub fn builtin(value: Value) -> Option<Builtin> {
    let (BUILTIN, index) = value.as_word()? else { return None };
    Builtin::ALL.get(index as usize).copied()
}

/// The kind of the records and arrays of a scalar type.
pub fn kind(scalar: Type) -> u16 {
    scalar.code() as u16
}

/// The type that compiled code names by a number.
pub fn named_type(code: Value) -> Result<Type> {
    code.as_real().map(Type::from_code).ok_or_else(malformed)
}

/// The type of a value that is data. `Never` for any other.
pub fn data_type(heap: &Heap, value: Value) -> Type {
    match heap.kind(value) {
        Kind::Real(_) => Type::REAL,
        Kind::Boolean(_) => Type::BOOLEAN,
        Kind::Text => Type::STRING,
        Kind::Record if value.is_plain() => {
            heap.record(value).map_or(Type::Never, |it| Type::from_code(it.kind.into()))
        }
        Kind::Array => heap.array(value).map_or(Type::Never, arrays::type_of),
        Kind::Label(..) => Type::LABEL,
        Kind::Word(..) if builtin(value).is_some_and(Builtin::is_routine) => Type::ROUTINE,
        Kind::Word(..) | Kind::Function => Type::FUNCTION,
        Kind::Record | Kind::Undefined | Kind::Count(_) | Kind::Reference => Type::Never,
    }
}

/// The type of any value. `Never` for one that is unset.
pub fn type_of(context: &Context<'_>, value: Value) -> Type {
    match context.function(value) {
        Some(info) if info.function.kind == ROUTINE_KIND => Type::ROUTINE,
        _ => data_type(context.heap(), value),
    }
}

pub fn unset() -> Trap {
    Trap::error("this array, label, function or routine has not been set")
}

/// The failure of a value that is not what an operation needs.
pub fn mismatch(context: &Context<'_>, value: Value, wanted: Type) -> Trap {
    match type_of(context, value) {
        Type::Never => unset(),
        found => Trap::error(no_transfer(found, wanted)),
    }
}

/// The number that a number or a logical is.
pub fn as_number(heap: &Heap, value: Value) -> Option<Number> {
    if let Some(real) = value.as_real() {
        return Some(Number::Real(real));
    }
    let record = heap.record(value).filter(|_| value.is_plain())?;
    let part = |index| record.field(index).as_real();
    let double = |index| Some(Double::new(part(index)?, part(index + 1)?));
    Some(match Type::from_code(record.kind.into()) {
        Type::DOUBLE => Number::Double(double(0)?),
        Type::COMPLEX => Number::Complex(Complex { real: part(0)?, imaginary: part(1)? }),
        Type::DOUBLE_COMPLEX => Number::DoubleComplex(Complex { real: double(0)?, imaginary: double(2)? }),
        _ => Number::Real(part(0)?),
    })
}

pub fn number(context: &Context<'_>, value: Value) -> Result<Number> {
    as_number(context.heap(), value).ok_or_else(|| mismatch(context, value, Type::REAL))
}

pub fn from_number(heap: &mut Heap, number: Number) -> Value {
    let parts = |double: Double| [double.high(), double.low()].map(Value::real);
    match number {
        Number::Real(real) => Value::real(real),
        Number::Double(double) => heap.new_record(kind(Type::DOUBLE), &parts(double)),
        Number::Complex(z) => heap.new_record(kind(Type::COMPLEX), &[z.real, z.imaginary].map(Value::real)),
        Number::DoubleComplex(z) => {
            heap.new_record(kind(Type::DOUBLE_COMPLEX), [z.real, z.imaginary].map(parts).as_flattened())
        }
    }
}

/// Transfers a value to a type that has a whole range.
pub fn whole(context: &Context<'_>, value: Value, to: Type) -> Result<i64> {
    let number = as_number(context.heap(), value).ok_or_else(|| mismatch(context, value, to))?;
    let (least, greatest) = to.whole_range().ok_or_else(malformed)?.bounds();
    let (rounded, range) = (number.to_whole()?, least as i64..=greatest as i64);
    if range.contains(&rounded) {
        return Ok(rounded);
    }
    Err(Trap::error(format!("{number} is out of range: {} is from {least} to {greatest}", to.with_article())))
}

/// Makes a value of a static type carry it.
pub fn tag(heap: &mut Heap, value: Value, held: Type) -> Value {
    if held.is_whole() { heap.new_record(kind(held), &[value]) } else { value }
}

/// Transfers a value to the form that it has where its type is known to be `to`. An array is copied.
pub fn transfer(context: &mut Context<'_>, value: Value, to: Type) -> Result<Value> {
    let value = references::offer(context.heap(), value).map_or(value, |Offer { value, .. }| value);
    if to.is_whole() {
        return Ok(Value::real(whole(context, value, to)? as f64));
    }
    if let Some(number) = as_number(context.heap(), value).filter(|_| to.is_numeric()) {
        let number = match to {
            Type::DOUBLE => Number::Double(number.to_double()?),
            Type::COMPLEX => Number::Complex(number.to_complex()),
            Type::DOUBLE_COMPLEX => Number::DoubleComplex(number.to_double_complex()),
            _ => Number::Real(number.to_real()?),
        };
        return Ok(from_number(context.heap_mut(), number));
    }
    match (type_of(context, value), to) {
        (from @ Type::Array(..), Type::Array(..)) if from.transfers_to(to) => {
            arrays::transfer(context, value, to)
        }
        (from, _) if from == to => Ok(value),
        // To hand on what is unset is not yet to use it.
        (Type::Never, Type::Array(..) | Type::LABEL | Type::FUNCTION | Type::ROUTINE) => Ok(value),
        (_, Type::ROUTINE) if builtin(value).is_some_and(Builtin::is_reader) => Ok(value),
        _ => Err(mismatch(context, value, to)),
    }
}

/// As [`transfer`], to the form that carries its type.
pub fn transfer_tagged(context: &mut Context<'_>, value: Value, to: Type) -> Result<Value> {
    let value = transfer(context, value, to)?;
    Ok(tag(context.heap_mut(), value, to))
}

/// Transfers a value to the type of the one that it replaces.
pub fn transfer_like(context: &mut Context<'_>, value: Value, old: Value) -> Result<Value> {
    match type_of(context, old) {
        Type::Never => Ok(value),
        _ if builtin(old).is_some_and(Builtin::is_reader) => Ok(value),
        held => transfer_tagged(context, value, held),
    }
}
