//! References that the engine does not know: to fields, and between the two forms of a value.
//!
//! Each is an active record that wraps another reference. A recursive routine
//! can wrap one any number of times, so they are followed in a loop.

use coreloom_engine::{Context, Heap, Value};

use super::bits::{Field, Pattern, word_type};
use super::values::{as_number, named_type, tag, transfer, transfer_like, type_of, whole};
use super::{Result, malformed};
use crate::types::Type;

/// `[reference, type]` The values inside have that static type; those outside carry it.
const TAGGING: u16 = 1 << 8;
/// `[reference, type]` The reverse.
const PLAIN: u16 = TAGGING + 1;
/// `[reference, type, low, count]` A field of a target of that static type.
const FIELD: u16 = TAGGING + 2;
/// `[reference, type, value]` An [`Offer`].
const OFFER: u16 = TAGGING + 3;

/// A target that is passed to a routine which may or may not call it by reference.
pub struct Offer {
    pub reference: Value,
    /// The static type of the target.
    pub held: Type,
    /// What it held when it was passed, carrying its type.
    pub value: Value,
}

pub fn new_offer(heap: &mut Heap, reference: Value, value: Value, held: Type) -> Value {
    let value = tag(heap, value, held);
    heap.new_active_record(OFFER, &[reference, Value::real(held.code()), value])
}

pub fn offer(heap: &Heap, value: Value) -> Option<Offer> {
    let record = heap.record(value).filter(|record| record.kind == OFFER)?;
    Some(Offer {
        reference: record.field(0),
        held: named_type(record.field(1)).ok()?,
        value: record.field(2),
    })
}

pub fn tagging(heap: &mut Heap, reference: Value, held: Type) -> Value {
    heap.new_active_record(TAGGING, &[reference, Value::real(held.code())])
}

pub fn plain(heap: &mut Heap, reference: Value, held: Type) -> Value {
    heap.new_active_record(PLAIN, &[reference, Value::real(held.code())])
}

pub fn field_of(context: &mut Context<'_>, reference: Value, held: Type, numbers: &[Value]) -> Result<Value> {
    let word = load(context, reference)?;
    let Field { low, count } = Field::new(context, numbers, pattern(context, word, held)?.word)?;
    let [code, low, count] = [held.code(), low.into(), count.into()].map(Value::real);
    Ok(context.heap_mut().new_active_record(FIELD, &[reference, code, low, count]))
}

pub fn set_field(context: &mut Context<'_>, bits: Value, word: Value, numbers: &[Value]) -> Result<Value> {
    let field = Field::new(context, numbers, word_type(context, word))?;
    Layer::Field(Type::Dynamic, field).inwards(context, bits, word)
}

/// The reference that a `ref` parameter of type `declared` makes of its argument (section 20.2).
pub fn accept(context: &mut Context<'_>, argument: Value, declared: Type) -> Result<Value> {
    let heap = context.heap();
    if heap.load(argument).is_some() || layer(heap, argument).is_some() {
        return Ok(argument);
    }
    match offer(heap, argument) {
        Some(Offer { reference, held, .. }) if held == declared => Ok(reference),
        Some(Offer { reference, held: Type::Dynamic, value })
            if [declared, Type::Never].contains(&type_of(context, value)) =>
        {
            Ok(plain(context.heap_mut(), reference, declared))
        }
        _ => {
            let value = transfer(context, argument, declared)?;
            Ok(context.heap_mut().new_cell(value))
        }
    }
}

/// Assigns a value that carries its type to what is offered.
pub fn assign(context: &mut Context<'_>, target: &Offer, value: Value) -> Result<()> {
    let value = match target.held {
        Type::Dynamic => transfer_like(context, value, target.value)?,
        held => transfer(context, value, held)?,
    };
    store(context, target.reference, value)
}

#[derive(Clone, Copy)]
enum Layer {
    Tagging(Type),
    Plain(Type),
    Field(Type, Field),
}

/// The outermost wrapping of a reference, and the reference within.
fn layer(heap: &Heap, reference: Value) -> Option<(Layer, Value)> {
    let record = heap.record(reference)?;
    let held = named_type(record.field(1)).ok()?;
    let bits = |index| record.field(index).as_real().map(|number| number as u32);
    let layer = match record.kind {
        TAGGING => Layer::Tagging(held),
        PLAIN => Layer::Plain(held),
        FIELD => Layer::Field(held, Field { low: bits(2)?, count: bits(3)? }),
        _ => return None,
    };
    Some((layer, record.field(0)))
}

fn pattern(context: &Context<'_>, word: Value, held: Type) -> Result<Pattern> {
    let length = if held == Type::LONG_LOGICAL { held } else { word_type(context, word) };
    Pattern::new(context, word, length)
}

impl Layer {
    /// What is seen outside it, given what is inside.
    fn outwards(self, context: &mut Context<'_>, inside: Value) -> Result<Value> {
        match self {
            Self::Tagging(held) => Ok(tag(context.heap_mut(), inside, held)),
            Self::Plain(held) if held.is_whole() => transfer(context, inside, held),
            Self::Plain(_) => Ok(inside),
            Self::Field(Type::Dynamic, field) => {
                Ok(pattern(context, inside, Type::Dynamic)?.get(field).tagged(context))
            }
            Self::Field(held, field) => Ok(pattern(context, inside, held)?.get(field).plain()),
        }
    }

    /// What must be inside it, in place of `old`, for a value to be seen outside.
    fn inwards(self, context: &mut Context<'_>, outside: Value, old: Value) -> Result<Value> {
        let (held, field) = match self {
            Self::Tagging(held) => return transfer(context, outside, held),
            Self::Plain(held) => return Ok(tag(context.heap_mut(), outside, held)),
            Self::Field(held, field) => (held, field),
        };
        let bits = whole(context, outside, Type::LONG_LOGICAL)? as u64;
        let word = pattern(context, old, held)?.set(field, bits).plain();
        if held == Type::Dynamic { transfer_like(context, word, old) } else { transfer(context, word, held) }
    }
}

/// A reference that has been followed to its variable or element.
struct Path {
    end: Value,
    /// Innermost first, each with the value inside it.
    layers: Vec<(Layer, Value)>,
    value: Value,
}

fn follow(context: &mut Context<'_>, reference: Value) -> Result<Path> {
    let (mut end, mut layers) = (reference, Vec::new());
    while let Some((wrapping, inner)) = layer(context.heap(), end) {
        layers.push((wrapping, Value::UNDEFINED));
        end = inner;
    }
    layers.reverse();
    context.charge(size_of_val(layers.as_slice()));
    let mut value = context.heap().load(end).ok_or_else(malformed)?;
    for (layer, inside) in &mut layers {
        *inside = value;
        value = layer.outwards(context, value)?;
    }
    Ok(Path { end, layers, value })
}

/// What a reference refers to, found without changing the heap. A whole number does not carry its type.
pub fn peek(heap: &Heap, reference: Value) -> Option<Value> {
    let (mut end, mut fields) = (reference, Vec::new());
    while let Some((wrapping, inner)) = layer(heap, end) {
        if let Layer::Field(_, field) = wrapping {
            fields.push(field);
        }
        end = inner;
    }
    fields.into_iter().try_rfold(heap.load(end)?, |word, field| {
        let bits = as_number(heap, word)?.to_whole().ok()? as u64;
        Some(Pattern { bits, word: Type::LONG_LOGICAL }.get(field).plain())
    })
}

pub fn load(context: &mut Context<'_>, reference: Value) -> Result<Value> {
    Ok(follow(context, reference)?.value)
}

pub fn store(context: &mut Context<'_>, reference: Value, mut value: Value) -> Result<()> {
    let path = follow(context, reference)?;
    for &(layer, old) in path.layers.iter().rev() {
        value = layer.inwards(context, value, old)?;
    }
    context.heap_mut().store(path.end, value)?;
    Ok(())
}
