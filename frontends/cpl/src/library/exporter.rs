//! CPL's functions and routines, as another language calls them.

use coreloom_engine::{Bound, Context, Datum, Exporter, Parameter, Signature, Sort, Value};

use super::{Result, arrays, exactly, malformed, values};
use crate::description::Description;
use crate::number::{Double, Number};
use crate::types::Type;

/// Converts between CPL's values and the engine's neutral forms.
pub const EXPORTER: Exporter = Exporter { signature, argument, datum };

const SORTS: [(Type, Sort); 12] = [
    (Type::INDEX, Sort::Whole(32)),
    (Type::INTEGER, Sort::Whole(54)),
    (Type::REAL, Sort::Real),
    (Type::DOUBLE, Sort::Long),
    (Type::BOOLEAN, Sort::Boolean),
    (Type::STRING, Sort::Text),
    (Type::LOGICAL, Sort::Bits(24)),
    (Type::LONG_LOGICAL, Sort::Bits(48)),
    (Type::FUNCTION, Sort::Address(0)),
    (Type::ROUTINE, Sort::Address(1)),
    (Type::LABEL, Sort::Address(2)),
    (Type::Dynamic, Sort::Unknown),
];

fn sort_of(held: Type) -> Sort {
    SORTS.iter().find(|&&(known, _)| known == held).map_or(Sort::Other, |&(_, sort)| sort)
}

fn signature(text: &str) -> Option<Signature> {
    let Description::Procedure(own) = text.parse().ok()? else { return None };
    let parameter = |&(declared, by_reference)| match declared {
        Type::Array(element, 1) => {
            Parameter { sort: sort_of(Type::Scalar(element)), is_vector: true, by_reference }
        }
        _ => Parameter { sort: sort_of(declared), is_vector: false, by_reference },
    };
    Some(Signature {
        parameters: own.parameters.iter().map(parameter).collect(),
        result: own.result.map(sort_of),
    })
}

/// A decimal number of up to 18 digits, as nearly as a double holds it.
fn double(text: &str) -> Option<Number> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let (digits, exponent) =
        (mantissa.replace('.', "").parse::<i64>().ok()?, exponent.parse::<i32>().ok()? - places);
    let exact = |whole: i64| Number::Double(Double::new(whole as f64, (whole - whole as f64 as i64) as f64));
    let scale = exact(10).power(Number::Real(exponent.abs().into())).ok()?;
    if exponent < 0 { exact(digits).divide(scale) } else { exact(digits).times(scale) }.ok()
}

fn value(context: &mut Context<'_>, to: Type, datum: &Datum) -> Result<Option<Value>> {
    let fits = |real: &f64| {
        to.whole_range().is_some_and(|range| (range.bounds().0..=range.bounds().1).contains(real))
    };
    Ok(match *datum {
        // Above 2↑53 a whole number might round into range.
        Datum::Whole(whole) => {
            Some(whole as f64).filter(|&real| real as i64 == whole).filter(fits).map(Value::real)
        }
        Datum::Bits(bits, _) => Some(bits as f64).filter(fits).map(Value::real),
        Datum::Real(real) => Some(Value::real(real)),
        Datum::Long(ref text) => double(text).map(|number| values::from_number(context.heap_mut(), number)),
        Datum::Boolean(boolean) => Some(Value::boolean(boolean)),
        Datum::Text(ref text) => Some(context.heap_mut().new_text(text.as_bytes())?),
        Datum::Address(address, _) => Some(address),
    })
}

fn argument(context: &mut Context<'_>, parameter: Parameter, data: &[Datum]) -> Result<Option<Value>> {
    let &(held, _) = SORTS.iter().find(|&&(_, sort)| sort == parameter.sort).ok_or_else(malformed)?;
    let values = data.iter().map(|datum| value(context, held, datum)).collect::<Result<Option<Vec<_>>>>()?;
    let Some(values) = values else { return Ok(None) };
    let passed = if parameter.is_vector {
        arrays::with_elements(context, held, &[Bound { low: 1, high: values.len() as i64 }], &values)?
    } else {
        exactly::<1>(&values)?[0]
    };
    Ok(Some(if parameter.by_reference { context.heap_mut().new_cell(passed) } else { passed }))
}

fn datum(context: &Context<'_>, sort: Sort, value: Value) -> Option<Datum> {
    let number = || values::as_number(context.heap(), value);
    Some(match if sort == Sort::Unknown { sort_of(values::type_of(context, value)) } else { sort } {
        Sort::Whole(_) => Datum::Whole(number()?.to_whole().ok()?),
        Sort::Bits(width) => Datum::Bits(number()?.to_whole().ok()? as u64, width),
        Sort::Real => Datum::Real(number()?.to_real().ok()?),
        Sort::Long => Datum::Long(number()?.to_string().replace('*', "e")),
        Sort::Boolean => Datum::Boolean(value.as_boolean()?),
        Sort::Text => Datum::Text(context.heap().text(value)?.to_str().into_owned()),
        Sort::Address(code) => Datum::Address(value, code),
        Sort::Unknown | Sort::Other => return None,
    })
}
