//! Values on their way to the other language and back.

use coreloom_engine::{Context, Datum, Heap, Sort, Value};

use super::conditions::{Failure, malformed, signal};
use super::values::{
    ADDRESS, NULL, Number, fixed_overflow, mismatch, new_string, number, printed, type_name, warn,
};
use super::{OtherLanguage, Result};
use crate::decimal::Decimal;

/// The function or routine that values are converted for.
pub struct Callee<'a> {
    /// The entry of its file's module. An address is good only in the file that gave it.
    pub library: Value,
    pub name: &'a str,
}

impl Callee<'_> {
    /// An argument in the form that a parameter takes.
    pub fn datum(&self, heap: &Heap, value: Value, sort: Sort) -> Result<Datum> {
        let text = heap.text(value).map(|text| text.to_str().into_owned());
        Ok(match sort {
            Sort::Whole(_) => Datum::Whole(number(heap, value)?.truncated().ok_or_else(fixed_overflow)?),
            Sort::Real => {
                Datum::Real(number(heap, value)?.real()?.scientific().parse().map_err(|_| malformed())?)
            }
            Sort::Long => Datum::Long(number(heap, value)?.real()?.scientific()),
            Sort::Text => Datum::Text(printed(heap, value)?),
            Sort::Boolean => Datum::Boolean(
                value
                    .as_boolean()
                    .or_else(|| text?.parse().ok())
                    .ok_or_else(|| mismatch(heap, value, "a logical"))?,
            ),
            Sort::Bits(width) => {
                let digits = text.filter(|digits| {
                    digits.len() <= width.into() && digits.bytes().all(|digit| matches!(digit, b'0' | b'1'))
                });
                let digits = digits.ok_or_else(|| {
                    mismatch(heap, value, &format!("a string of at most {width} binary digits"))
                })?;
                Datum::Bits(digits.bytes().fold(0, |bits, digit| bits << 1 | u64::from(digit - b'0')), width)
            }
            Sort::Address(code) if value == NULL => Datum::Address(Value::UNDEFINED, code),
            Sort::Address(code) => {
                let own = [Value::real(code.into()), self.library];
                let address = heap
                    .record(value)
                    .filter(|record| record.kind == ADDRESS && [record.field(1), record.field(2)] == own);
                Datum::Address(
                    address
                        .ok_or_else(|| {
                            mismatch(heap, value, "an address of the parameter's type from the same file")
                        })?
                        .field(0),
                    code,
                )
            }
            Sort::Unknown | Sort::Other => return Err(no_form(self.name)),
        })
    }

    /// A result, or what a parameter holds on return.
    pub fn value(
        &self,
        context: &mut Context<'_>,
        other: OtherLanguage,
        sort: Sort,
        held: Value,
    ) -> Result<Value> {
        let number = match (other.exporter.datum)(context, sort, held).ok_or_else(|| no_form(self.name))? {
            Datum::Whole(whole) => Number::integer(Some(whole))?,
            Datum::Real(real) => Number::Real(Decimal::parse(&format!("{real:e}"))?.0),
            Datum::Long(text) => {
                let (real, is_rounded) = Decimal::parse(&text)?;
                if is_rounded {
                    warn(context, &format!("rounded: {text} has more than 18 digits"))?;
                }
                Number::Real(real)
            }
            Datum::Boolean(logical) => return Ok(Value::boolean(logical)),
            Datum::Text(text) => return new_string(context, &text),
            Datum::Bits(bits, width) => {
                return new_string(context, &format!("{bits:0width$b}", width = width.into()));
            }
            Datum::Address(Value::UNDEFINED, _) => return Ok(NULL),
            Datum::Address(address, code) => {
                return Ok(context
                    .heap_mut()
                    .new_record(ADDRESS, &[address, Value::real(code.into()), self.library]));
            }
        };
        Ok(number.value(context.heap_mut()))
    }
}

pub fn no_form(name: &str) -> Failure {
    signal("conversion", format!("`{name}` takes or gives a type that the command language does not have"))
}

/// A value converted back to the type that a variable had.
pub fn like(context: &mut Context<'_>, value: Value, old: Value) -> Result<Value> {
    let heap = context.heap();
    match type_name(heap, old) {
        "integer" => Ok(Number::integer(number(heap, value)?.truncated())?.value(context.heap_mut())),
        "real" => Ok(Number::Real(number(heap, value)?.real()?).value(context.heap_mut())),
        "string" => new_string(context, &printed(heap, value)?),
        wanted if wanted == type_name(heap, value) => Ok(value),
        "logical" if let Some(logical) = heap.text(value).and_then(|text| text.to_str().parse().ok()) => {
            Ok(Value::boolean(logical))
        }
        wanted => Err(mismatch(heap, value, &format!("the variable's type, {wanted}"))),
    }
}
