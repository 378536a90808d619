//! Variables, elements and the pointers between them.
//!
//! A pointer is the engine's reference to a binding or an element. An array is
//! only ever in one place, and keeps a pointer to it as its owner; that gives
//! each element its name and level.

use coreloom_engine::{Array, Bound, Context, Inspector, Kind, Outcome, Then, Value};

use super::errors::{self, error, malformed};
use super::operators::Sort;
use super::values::{USED, real, round};
use super::{DONE, Library, Result, calls};
use crate::protocol::{Mode, kind};

/// The largest bound, so that every subscript is a whole real.
const MAX_BOUND: f64 = (1u64 << 53) as f64;

/// A value, and the pointer to where it is if it is in a variable or element.
#[derive(Clone, Copy)]
pub struct Place {
    pub pointer: Option<Value>,
    pub value: Value,
}

/// Where subscripts lead.
enum Reached {
    Place(Place),
    /// The instruction is to be tried again after this.
    Later(Outcome),
}

/// Follows pointers from a value to the end of their chain, showing each to `visit`.
fn chase(inspector: Inspector<'_>, start: Place, mut visit: impl FnMut(Value)) -> Result<Place> {
    // Brent's method: a circle comes back to a pointer kept at some power of two.
    let (mut place, mut kept, mut hops) = (start, None, 0usize);
    while inspector.heap().kind(place.value) == Kind::Reference {
        let pointer = place.value;
        if kept == Some(pointer) {
            return Err(circular());
        }
        hops += 1;
        kept = if hops.is_power_of_two() { Some(pointer) } else { kept };
        visit(pointer);
        place = Place { pointer: Some(pointer), value: inspector.read(pointer).ok_or_else(dangling)? };
    }
    Ok(place)
}

/// As [`chase`], but each pointer to a name becomes one to its binding in force, and so can be kept.
pub fn follow_with(inspector: Inspector<'_>, start: Place, mut visit: impl FnMut(Value)) -> Result<Place> {
    let mut pointer = start.pointer;
    let end = chase(inspector, start, |link| {
        visit(*pointer.insert(inspector.binding(link).map_or(link, |binding| binding.reference)));
    })?;
    Ok(Place { pointer, ..end })
}

pub fn follow(inspector: Inspector<'_>, value: Value) -> Result<Place> {
    follow_with(inspector, Place { pointer: None, value }, |_| {})
}

fn points_inward() -> errors::Failure {
    error("PT01", "A VARIABLE CANNOT POINT TO ONE OF AN INNER LEVEL")
}

fn circular() -> errors::Failure {
    error("PT02", "THE POINTERS WOULD FORM A CIRCLE")
}

fn dangling() -> errors::Failure {
    error("PT03", "THE POINTER'S VARIABLE NO LONGER EXISTS")
}

/// A variable, and the subscripts from it to an element.
pub struct Path<'a> {
    name: &'a str,
    pub level: usize,
    subscripts: Vec<i64>,
}

impl<'a> Path<'a> {
    pub fn of(inspector: Inspector<'a>, mut pointer: Value) -> Result<Self> {
        let mut subscripts = Vec::new();
        while let Some((array, offset)) = inspector.heap().element_reference(pointer) {
            let array = inspector.heap().array(array).ok_or_else(malformed)?;
            subscripts.extend(array.subscripts(offset).into_iter().rev());
            pointer = array.owner();
        }
        subscripts.reverse();
        let binding = inspector.binding(pointer).ok_or_else(dangling)?;
        Ok(Self { name: binding.name, level: binding.level, subscripts })
    }
}

impl std::fmt::Display for Path<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&subscripted(self.name, &self.subscripts))
    }
}

/// Such as `A[1,2]`.
pub fn subscripted(name: &str, subscripts: &[i64]) -> String {
    let subscripts: Vec<String> = subscripts.iter().map(i64::to_string).collect();
    if subscripts.is_empty() { name.to_owned() } else { format!("{name}[{}]", subscripts.join(",")) }
}

/// Keywords that in lower case still make a sound line, as in `off` or `type(1)`, which then fails as it runs.
const LONE_KEYWORDS: [&str; 7] = ["EXIT", "GO", "OFF", "PAUSE", "RECOVER", "RETURN", "TYPE"];

fn undefined(path: &Path<'_>) -> errors::Failure {
    let is_keyword = LONE_KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(path.name));
    let hint = if is_keyword { "; KEYWORDS MUST BE IN UPPER CASE, NOT LOWER CASE" } else { "" };
    error("UN01", format!("{path} IS UNDEFINED{hint}"))
}

/// An error about what a place holds, as in `X IS UNDEFINED`.
pub fn complaint(inspector: Inspector<'_>, place: Place, code: &str, text: &str) -> errors::Failure {
    let is_undefined = place.value == Value::UNDEFINED;
    match place.pointer.map(|pointer| Path::of(inspector, pointer)) {
        Some(Ok(path)) if is_undefined => undefined(&path),
        Some(Ok(path)) => error(code, format!("{path} {text}")),
        Some(Err(failure)) => failure,
        None if is_undefined => errors::no_result(),
        None => error(code, format!("THE OPERAND {text}")),
    }
}

fn has_formals(context: &Context<'_>, procedure: Value) -> bool {
    context.function(procedure).is_some_and(|info| info.function.parameters > 0)
}

fn is_same_place(inspector: Inspector<'_>, left: Value, right: Value) -> bool {
    let element = |pointer| inspector.heap().element_reference(pointer);
    left == right || (element(left).is_some() && element(left) == element(right))
}

/// Refuses a pointer whose chain passes through the place that is to hold it.
fn check_circle(inspector: Inspector<'_>, holder: Value, pointer: Value) -> Result<()> {
    let mut is_circle = false;
    follow_with(inspector, Place { pointer: None, value: pointer }, |link| {
        is_circle |= is_same_place(inspector, link, holder)
    })?;
    if is_circle { Err(circular()) } else { Ok(()) }
}

/// NEW replaces a binding of the present level, so its pointer must not lead there.
pub fn check_new(inspector: Inspector<'_>, [name, pointer]: [Value; 2]) -> Result<Outcome> {
    if let Some(binding) = inspector.binding(name).filter(|binding| binding.level == inspector.level()) {
        check_circle(inspector, binding.reference, pointer)?;
    }
    Ok(Outcome::Value(pointer))
}

pub fn structure(context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
    let bound = |pair: &[Value]| {
        let (low, high) = (round(real(pair[0])?), round(real(pair[1])?));
        if low > high {
            return Err(error("VE01", "A LOWER BOUND IS ABOVE ITS UPPER BOUND"));
        }
        Ok(Bound { low: low as i64, high: high as i64 })
    };
    let bounds = arguments.chunks_exact(2).map(bound).collect::<Result<Vec<_>>>()?;
    let count: f64 = bounds.iter().map(|bound| bound.count() as f64).product();
    if count > MAX_BOUND
        || arguments.iter().any(|bound| bound.as_real().is_some_and(|bound| bound.abs() > MAX_BOUND))
    {
        return Err(error("VE02", "THE ARRAY IS TOO LARGE"));
    }
    Ok(Outcome::Value(context.heap_mut().new_sparse_array(0, &bounds)?))
}

/// Stores in a place at the end of a chain of pointers.
fn store(context: &mut Context<'_>, place: Place, value: Value) -> Result<()> {
    let pointer = check_store(context.inspect(), place, value)?;
    context.write(pointer, value)?;
    // Setting the owner only once keeps owners from forming a circle, whatever the code.
    if context.heap().array(value).is_some_and(|array| array.owner() == Value::UNDEFINED) {
        context.heap_mut().set_owner(value, pointer);
    }
    Ok(())
}

/// The pointer to a place that may take a value.
fn check_store(inspector: Inspector<'_>, place: Place, value: Value) -> Result<Value> {
    let heap = inspector.heap();
    let pointer =
        place.pointer.ok_or_else(|| error("AS01", "ONLY A VARIABLE OR A POINTER CAN BE STORED INTO"))?;
    let level = Path::of(inspector, pointer)?.level;
    match (heap.kind(place.value), heap.kind(value)) {
        (Kind::Function, _) => return Err(complaint(inspector, place, "AS02", "IS A PROCEDURE")),
        (Kind::Array, kind) if kind != Kind::Array => {
            return Err(complaint(inspector, place, "AS03", "IS AN ARRAY"));
        }
        (_, Kind::Reference) if Path::of(inspector, value)?.level > level => {
            return Err(points_inward());
        }
        (_, Kind::Reference) => check_circle(inspector, pointer, value)?,
        _ => {}
    }
    Ok(pointer)
}

/// Refuses as a target a procedure that lacks actuals: its user most likely meant to redefine it.
fn check_callable(context: &Context<'_>, place: Place) -> Result<()> {
    let inspector = context.inspect();
    let has_formals = context.function(place.value).is_some_and(|info| info.function.parameters > 0);
    if has_formals && !inspector.calls().any(|call| call.info.function.kind == kind::EXTRAS) {
        return Err(complaint(inspector, place, "AS02", "IS A PROCEDURE; DELETE IT OR DECLARE IT NEW FIRST"));
    }
    Ok(())
}

/// Stores strings through pointers: all of them, or after an error none.
pub fn store_strings(context: &mut Context<'_>, stores: [(Value, &str); 2]) -> Result<()> {
    let mut checked = Vec::new();
    for (pointer, text) in stores {
        context.charge(text.len());
        let (text, place) =
            (context.heap_mut().new_text(text.as_bytes())?, follow(context.inspect(), pointer)?);
        checked.push((check_store(context.inspect(), place, text)?, text));
    }
    checked.into_iter().try_for_each(|(pointer, text)| Ok(context.write(pointer, text).map(drop)?))
}

/// The offset of the element at the first subscripts, one for each dimension.
fn offset(array: &Array, subscripts: &[Value]) -> Result<usize> {
    let own = subscripts.get(..array.bounds().len()).ok_or_else(|| error("VE05", "TOO FEW SUBSCRIPTS"))?;
    let rounded = || {
        let wholes = own.iter().map(|subscript| Some(Value::real(round(subscript.as_real()?))));
        array.offset(&wholes.collect::<Option<Vec<_>>>()?)
    };
    array.offset(own).or_else(rounded).ok_or_else(|| error("VE03", "SUBSCRIPT OUT OF RANGE"))
}

impl Library {
    /// Applies the subscripts among an instruction's operands to the base before them.
    fn reach(&mut self, context: &mut Context<'_>, operands: &[Value]) -> Result<Reached> {
        let (&base, subscripts) = operands.split_first().ok_or_else(malformed)?;
        let mut used = subscripts.iter().take_while(|&&subscript| subscript == USED).count();
        if let Some(index) = (used..subscripts.len()).find(|&index| subscripts[index].as_real().is_none()) {
            return self.coerce(context, index + 1, subscripts[index], Sort::Real).map(Reached::Later);
        }
        let mut place = Place { pointer: None, value: base };
        while used < subscripts.len() {
            place = chase(context.inspect(), place, |_| {})?;
            if place.value.is_function() {
                return self.call_for_base(context, place.value, used).map(Reached::Later);
            }
            let array = context
                .heap()
                .array(place.value)
                .ok_or_else(|| complaint(context.inspect(), place, "VE06", "IS NOT AN ARRAY"))?;
            let offset = offset(array, &subscripts[used..])?;
            used += array.bounds().len().max(1);
            let value = array.get(offset).ok_or_else(malformed)?;
            place =
                Place { pointer: Some(context.heap_mut().new_element_reference(place.value, offset)), value };
        }
        Ok(Reached::Place(place))
    }

    /// Calls a procedure that the first `used` subscripts led to. Its result becomes the base.
    fn call_for_base(&mut self, context: &mut Context<'_>, procedure: Value, used: usize) -> Result<Outcome> {
        let call = calls::call(context, self.glue.elaborate, vec![procedure], Then::Operand(0))?;
        (1..=used).for_each(|index| context.set_operand(index, USED));
        Ok(call)
    }

    /// Procedures that give procedures nest calls, so that a circle of them ends as endless recursion does.
    pub(super) fn elaborate(&mut self, context: &mut Context<'_>, start: Value) -> Result<Outcome> {
        let place = follow(context.inspect(), start)?;
        if place.value.is_function() {
            return calls::call(context, self.glue.elaborate, vec![place.value], Then::Complete);
        }
        Ok(Outcome::Value(place.pointer.unwrap_or(place.value)))
    }

    pub(super) fn point(&mut self, context: &mut Context<'_>, operands: &[Value]) -> Result<Outcome> {
        match self.reach(context, operands)? {
            Reached::Place(place) => Ok(Outcome::Value(place.pointer.ok_or_else(malformed)?)),
            Reached::Later(outcome) => Ok(outcome),
        }
    }

    pub(super) fn fetch(
        &mut self,
        context: &mut Context<'_>,
        operands: &[Value],
        mode: u32,
    ) -> Result<Outcome> {
        let place = match self.reach(context, operands)? {
            Reached::Place(place) => follow_with(context.inspect(), place, |_| {})?,
            Reached::Later(outcome) => return Ok(outcome),
        };
        match context.heap().kind(place.value) {
            _ if mode == Mode::Target as u32 => check_callable(context, place).map(|()| DONE),
            Kind::Function if mode == Mode::Callee as u32 => Ok(Outcome::Value(place.value)),
            Kind::Function if mode == Mode::Result as u32 => {
                self.invoke(context, place.value, &[], Then::Complete)
            }
            Kind::Function if mode == Mode::Inspect as u32 && has_formals(context, place.value) => {
                Ok(Outcome::Value(place.value))
            }
            Kind::Function => self.call_for_base(context, place.value, operands.len() - 1),
            Kind::Array if mode == Mode::Inspect as u32 => Ok(Outcome::Value(place.value)),
            _ if place.value.is_plain() => Ok(Outcome::Value(place.value)),
            _ if let Some(label) =
                place.pointer.and_then(|pointer| self.label_behind(context.inspect(), pointer)) =>
            {
                Err(error("VE09", format!("{} IS A LABEL, NOT A VALUE", label.name)))
            }
            _ => Err(complaint(context.inspect(), place, "VE07", "IS AN ARRAY, NOT A VALUE")),
        }
    }

    pub(super) fn assign(&mut self, context: &mut Context<'_>, operands: &[Value]) -> Result<Outcome> {
        let (&value, target) = operands.split_last().ok_or_else(malformed)?;
        let place = match self.reach(context, target)? {
            Reached::Place(place) => follow_with(context.inspect(), place, |_| {})?,
            Reached::Later(outcome) => return Ok(outcome),
        };
        if place.value.is_function() {
            check_callable(context, place)?;
            return self.call_for_base(context, place.value, target.len() - 1);
        }
        if let Some((label, holder)) = self.label_behind(context.inspect(), value).zip(place.pointer)
            && label.level > Path::of(context.inspect(), holder)?.level
        {
            return Err(points_inward());
        }
        store(context, place, value).map(|()| DONE)
    }
}
