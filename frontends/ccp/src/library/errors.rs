//! Run-time errors (§4.2), in the manual's words.

use coreloom_engine::{Call, Context, Inspector, OutOfMemory, Trap, Value};
use coreloom_machine::{HostError, Report, Stream};

use super::Library;
use crate::protocol::{RETURNS, slot};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Uncompiled,
    OutOfBounds,
    Undefined,
    WrongType,
    Arithmetic,
    NotAFunction,
    ReturnFromLevel0,
    StackOverflow,
    /// With the host's reason, if it gave one.
    File(Option<String>),
    Closed,
    LineTooLong,
    /// What no ERJUMP takes.
    Trap(Trap),
}

impl Failure {
    fn words(&self) -> &'static str {
        match self {
            Self::Uncompiled => "COMPILE ERROR ENCOUNTERED",
            Self::OutOfBounds => "OUT-OF-BOUNDS DUMMY REFERENCE",
            Self::Undefined => "UNDEFINED VARIABLE",
            Self::WrongType => "WRONG TYPE",
            Self::Arithmetic => "ARITHMETIC ERROR",
            Self::NotAFunction => "NOT A FUNCTION",
            Self::ReturnFromLevel0 => "RETURN FROM LEVEL 0",
            Self::StackOverflow => "STACK OVERFLOW",
            Self::File(_) => "FILE ERROR",
            Self::Closed => "PSEUDO TELETYPE CLOSED",
            Self::LineTooLong => "LINE TOO LONG",
            Self::Trap(_) => "",
        }
    }
}

impl From<OutOfMemory> for Failure {
    fn from(_: OutOfMemory) -> Self {
        Self::Trap(Trap::OutOfMemory)
    }
}

impl From<HostError> for Failure {
    fn from(HostError(reason): HostError) -> Self {
        Self::Trap(fatal(reason.clone(), reason, 1))
    }
}

fn fatal(message: String, text: String, status: u8) -> Trap {
    Trap::Fatal { message, report: Report { text, status } }
}

/// The program cannot be run at all.
pub fn refusal(message: String) -> Failure {
    Failure::Trap(fatal(message.clone(), message, 2))
}

pub fn level_of(call: Call<'_>) -> u32 {
    call.slots.get(slot::LEVEL as usize).and_then(|level| level.as_real()).map_or(0, |level| level as u32)
}

/// The level of the running statement.
pub fn level(inspector: Inspector<'_>) -> u32 {
    inspector.calls().next().map_or(0, level_of)
}

/// The line and level of the running statement. A function that cannot begin is its caller's error.
fn place(inspector: Inspector<'_>) -> Option<(u32, u32)> {
    inspector.calls().find_map(|call| Some((call.info.function.line_entry(call.pc)?.line, level_of(call))))
}

impl Library {
    /// The number of a label, if control can go there at this level.
    pub(super) fn destination(&self, number: u32, level: u32) -> Result<Value> {
        match self.program.labels.get(number as usize) {
            Some(_) if level == 0 && (number as usize) < RETURNS.len() => Err(Failure::ReturnFromLevel0),
            Some((_, true)) => Ok(Value::real(number.into())),
            _ => Err(Failure::Uncompiled),
        }
    }

    /// Reports an error, and transfers to ERJUMP's label or ends the run.
    pub(super) fn raise(&mut self, context: &mut Context<'_>, failure: Failure) -> Trap {
        let message = failure.words().to_owned();
        let mut text = match failure {
            Failure::Trap(trap) => return trap,
            Failure::File(Some(reason)) => format!("{}\n{message}\n", coreloom_source::printable(&reason)),
            _ => format!("{message}\n"),
        };
        // An expression of the debugger's stands at no line, and changes nothing.
        let Some((line, level)) = place(context.inspect()) else { return fatal(message, text, 1) };
        self.typist.abandon();
        text += &format!("LINE {line}, LEVEL {level}\n");
        if let Some(number) = self.rescue.take() {
            let name = self.program.labels.get(number as usize).map_or("", |(name, _)| name);
            text += &format!("ERJUMP TRANSFER TO {}\n", coreloom_source::printable(name));
            match self.destination(number, 0) {
                Ok(label) if context.host.write(Stream::Error, text.as_bytes()).is_ok() => {
                    return Trap::Error { message, condition: Some(label) };
                }
                Ok(_) => {}
                Err(second) => text += &format!("{}\nLINE {line}, LEVEL 0\n", second.words()),
            }
        }
        fatal(message, text + "NO ERJUMP TRANSFER\nEND", self.status(1))
    }
}
