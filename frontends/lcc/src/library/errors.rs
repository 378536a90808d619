//! Execution errors, and what follows one (Appendix E).

use coreloom_engine::{Context, LoadError, OutOfMemory, Outcome, Then, Trap, Value};
use coreloom_machine::{HostError, Report};

use super::contexts::{self, Reason};
use super::{Library, session};
use crate::syntax::SyntaxError;

const TOO_DEEP: &str = "ST01";

/// Why an operation did not complete.
#[derive(Debug)]
pub enum Failure {
    /// The program's error: its code and text.
    Error(String, String),
    /// Not the program's to recover from.
    Trap(Trap),
}

pub fn error(code: &str, text: impl Into<String>) -> Failure {
    Failure::Error(code.to_owned(), text.into())
}

pub fn malformed() -> Failure {
    Failure::Trap(Trap::error("the code is not that of an LCC program"))
}

pub fn too_deep() -> Failure {
    error(TOO_DEEP, "RECURSION IS TOO DEEP")
}

pub fn too_large() -> Failure {
    error("OR02", "THE RESULT IS TOO LARGE")
}

pub fn division_by_zero() -> Failure {
    error("OR01", "DIVISION BY ZERO")
}

pub fn no_result() -> Failure {
    error("UN02", "A VALUE IS NEEDED, BUT NONE WAS RETURNED")
}

impl From<SyntaxError> for Failure {
    fn from(syntax: SyntaxError) -> Self {
        error(&syntax.code(), syntax.text)
    }
}

impl From<OutOfMemory> for Failure {
    fn from(memory: OutOfMemory) -> Self {
        Self::Trap(memory.into())
    }
}

impl From<LoadError> for Failure {
    fn from(load: LoadError) -> Self {
        Self::Trap(load.into())
    }
}

/// A failure of the terminal. Those of files are the program's errors.
impl From<HostError> for Failure {
    fn from(host: HostError) -> Self {
        Self::Trap(host.into())
    }
}

impl Library {
    /// Ends a run with an error at a line of its file.
    pub(super) fn fatal(&self, message: String, line: u32, status: u8) -> Trap {
        let text = format!("{}:{line}: {message}", self.session.file_name);
        Trap::Fatal { message, report: Report { text, status } }
    }

    /// Reports an error. In a numbered step it opens a user state, from which
    /// RECOVER may give the result if the operation `gives_value`.
    pub(super) fn fail(
        &mut self,
        context: &mut Context<'_>,
        failure: Failure,
        gives_value: bool,
    ) -> Result<Outcome, Trap> {
        let (code, text) = match failure {
            Failure::Error(code, text) => (code, text),
            Failure::Trap(trap) => {
                // The collection that comes next may then free the code that is only remembered.
                if trap == Trap::OutOfMemory {
                    self.translations = Default::default();
                }
                return Err(trap);
            }
        };
        let step = contexts::running_step(context.inspect());
        let at = step.map_or_else(String::new, |step| format!("AT {} ", step.title()));
        let message = format!("ERROR {code} {at}{text}");
        if !self.session.is_conversation {
            let line = step.and_then(|step| self.steps.line_of(step.number, step.function));
            return Err(self.fatal(message, line.unwrap_or(self.session.line), 1));
        }
        let next = session::say(context, &message).and_then(|_| match step {
            Some(_) if code == TOO_DEEP => self.leave_recursion(context),
            Some(_) if contexts::has_room_for_user(context.inspect()) => {
                Ok(self.user_state(Reason::Error, gives_value, Then::Resume))
            }
            _ => self.abandon(context),
        });
        next.map_err(|failure| if let Failure::Trap(trap) = failure { trap } else { Trap::error(message) })
    }

    pub(super) fn user_state(&self, reason: Reason, gives_value: bool, then: Then) -> Outcome {
        Outcome::Call {
            callee: self.glue.user,
            arguments: vec![reason.to_value(), Value::boolean(gives_value)],
            then,
        }
    }
}
