//! The standard functions (Appendix H) and the other built-ins (Appendix I).

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Outcome, Value};

use super::errors::{error, malformed};
use super::operators::Sort;
use super::values::{ranged, real};
use super::{DONE, Library, Result, exactly, places};
use crate::atoms::{atoms, matches};
use crate::spelling::collate;

type Procedure = fn(&mut Library, &mut Context<'_>, &[Value]) -> Result<Outcome>;

#[derive(Clone, Copy)]
pub enum Body {
    Instruction(Opcode),
    Constant(&'static str),
    /// Gives a NaN outside its domain.
    Numeric(fn(f64) -> f64),
    /// With so many values, and then so many pointers.
    Other(u32, u32, Procedure),
}

impl Body {
    /// How many values and pointers it takes.
    pub fn parameters(self) -> (u32, u32) {
        match self {
            Self::Constant(_) => (0, 0),
            Self::Instruction(_) | Self::Numeric(_) => (1, 0),
            Self::Other(values, pointers, _) => (values, pointers),
        }
    }
}

pub struct Function {
    pub name: &'static str,
    /// Whether it has a meaning only after EXTERNAL.
    pub is_external: bool,
    pub body: Body,
}

const fn own(name: &'static str, body: Body) -> Function {
    Function { name, is_external: false, body }
}

const fn external(name: &'static str, function: fn(f64) -> f64) -> Function {
    Function { name, is_external: true, body: Body::Numeric(function) }
}

fn sign(number: f64) -> f64 {
    if number == 0.0 { 0.0 } else { number.signum() }
}

fn nonzero(number: f64) -> f64 {
    if number == 0.0 { f64::NAN } else { number }
}

pub const FUNCTIONS: &[Function] = &[
    own("ABS", Body::Instruction(Opcode::Absolute)),
    own("ARCCOS", Body::Numeric(f64::acos)),
    own("ARCSIN", Body::Numeric(f64::asin)),
    own("ARCTAN", Body::Numeric(f64::atan)),
    own("COLLATE", Body::Other(1, 0, Library::collate)),
    own("COS", Body::Numeric(f64::cos)),
    own("COTAN", Body::Numeric(|angle| 1.0 / nonzero(angle.tan()))),
    own("EE", Body::Constant("2.71828182845904523536")),
    own("ENTIER", Body::Instruction(Opcode::Floor)),
    own("EXP", Body::Numeric(f64::exp)),
    own("EXTERNAL", Body::Other(0, 1, Library::external)),
    own("INTERNAL", Body::Other(0, 2, |_, _, _| Err(error("BI01", "INTERNAL IS NOT FOR USERS")))),
    own("LENGTH", Body::Other(1, 0, Library::length)),
    own("LN", Body::Numeric(|number| nonzero(number).ln())),
    own("LOG", Body::Numeric(|number| nonzero(number).log10())),
    own("PI", Body::Constant("3.14159265358979323846")),
    own("SCANN", Body::Other(1, 2, Library::scan)),
    own("SGN", Body::Numeric(sign)),
    own("SIGN", Body::Numeric(sign)),
    own("SIN", Body::Numeric(f64::sin)),
    own("SPLITT", Body::Other(2, 2, Library::split)),
    own("SQRT", Body::Instruction(Opcode::SquareRoot)),
    own("TAN", Body::Numeric(f64::tan)),
    external("DATAN", f64::atan),
    external("DCOS", f64::cos),
    external("DEXP", f64::exp),
    external("DLOG", |number| nonzero(number).ln()),
    external("DSIN", f64::sin),
    external("DSQRT", f64::sqrt),
];

impl Library {
    /// Gives the built-in names their first meanings.
    pub(super) fn define_functions(&self, context: &mut Context<'_>) -> Result<()> {
        for (function, &closure) in
            FUNCTIONS.iter().zip(&*self.glue.functions).filter(|(function, _)| !function.is_external)
        {
            let cell = context.shared_global(function.name);
            context.write(cell, closure)?;
        }
        Ok(())
    }

    /// Whether a name means the built-in of that name.
    pub(super) fn is_built_in(&self, name: &str, value: Value) -> bool {
        FUNCTIONS
            .iter()
            .zip(&*self.glue.functions)
            .any(|(function, &closure)| closure == value && function.name == name)
    }

    pub(super) fn function(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let (&number, arguments) = arguments.split_first().ok_or_else(malformed)?;
        let number = real(number)? as usize;
        let outcome = match FUNCTIONS.get(number).map(|function| function.body) {
            Some(Body::Numeric(function)) => ranged(function(real(exactly::<1>(arguments)?[0])?)),
            Some(Body::Other(_, _, procedure)) => procedure(self, context, arguments),
            Some(_) => Err(malformed()),
            None => self.run_routine(context, number - FUNCTIONS.len(), arguments),
        }?;
        match outcome {
            Outcome::Value(value) if value.as_real().is_some() => {
                self.cast(context.heap_mut(), value, Sort::Number).map(Outcome::Value).ok_or_else(malformed)
            }
            other => Ok(other),
        }
    }

    fn collate(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let text = self.string(context.heap(), exactly::<1>(arguments)?[0])?;
        context.charge(text.len());
        let first = text
            .chars()
            .next()
            .ok_or_else(|| error("BI02", "THE NULL STRING HAS NO CHARACTER TO COLLATE"))?;
        ranged(collate(first).into())
    }

    fn length(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let [value] = exactly(arguments)?;
        match context.heap().text(value) {
            Some(text) => ranged(text.characters() as f64),
            None => ranged(self.string(context.heap(), value)?.chars().count() as f64),
        }
    }

    fn external(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let [pointer] = exactly(arguments)?;
        let name = context
            .inspect()
            .binding(pointer)
            .ok_or_else(|| error("BI03", "EXTERNAL NEEDS A POINTER TO A NAME"))?
            .name;
        let number = FUNCTIONS.iter().position(|function| function.is_external && function.name == name);
        let own = self.routines.as_ref().and_then(|routines| self.glue.routines.get(routines.number(name)?));
        let closure = own.or_else(|| self.glue.functions.get(number?));
        let closure =
            *closure.ok_or_else(|| error("BI04", format!("THERE IS NO EXTERNAL PROCEDURE {name}")))?;
        context.write(pointer, closure)?;
        Ok(DONE)
    }

    fn scan(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let [text, first, rest] = exactly(arguments)?;
        let text = self.string(context.heap(), text)?;
        let atom = atoms(&text).next().unwrap_or(text.len()..text.len());
        places::store_strings(context, [(first, &text[atom.clone()]), (rest, &text[atom.end..])])
            .map(|()| DONE)
    }

    fn split(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let [pattern, text, left, right] = exactly(arguments)?;
        let (pattern, text) = (self.string(context.heap(), pattern)?, self.string(context.heap(), text)?);
        context.charge(8 * (pattern.len() + text.len()));
        let Some(found) = matches(&text, &pattern).into_iter().next() else {
            return Ok(Outcome::Value(Value::FALSE));
        };
        places::store_strings(context, [(left, &text[..found.start]), (right, &text[found.end..])])?;
        Ok(Outcome::Value(Value::TRUE))
    }
}
