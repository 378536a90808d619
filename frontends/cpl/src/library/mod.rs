//! The run-time library: the standard functions, and every case and error that an instruction leaves to CPL.
//!
//! Its arguments may come from a damaged image, so nothing here trusts their
//! number or their types.

mod arrays;
mod bits;
mod builtins;
mod conversation;
mod exporter;
mod fallback;
mod input;
mod lists;
mod output;
mod presenter;
mod references;
mod relations;
mod services;
mod values;

use coreloom_engine::{Context, Fallback, Heap, Outcome, Presenter, Runtime, Trap, Value};

use self::conversation::Conversation;
pub use self::conversation::conversation;
pub use self::exporter::EXPORTER;
use self::input::Reader;
use crate::LANGUAGE;
use crate::builtin::{Builtin, Service};
use crate::number::NumberError;

type Result<T> = std::result::Result<T, Trap>;

/// The library for one machine. A conversation shows its errors in `colour` if asked.
pub fn runtime(colour: bool) -> Box<dyn Runtime> {
    Box::new(Library { reader: Reader::default(), conversation: Conversation::new(colour) })
}

#[derive(Clone)]
struct Library {
    reader: Reader,
    conversation: Conversation,
}

/// Imports are numbered through the builtins and then the services.
impl Runtime for Library {
    fn language(&self) -> &'static str {
        LANGUAGE
    }

    fn import(&self, name: &str) -> Option<u32> {
        Builtin::number_of(name).or_else(|| Some(Builtin::ALL.len() as u32 + Service::number_of(name)?))
    }

    fn call(&mut self, context: &mut Context<'_>, import: u32, arguments: &[Value]) -> Result<Outcome> {
        match Builtin::ALL.get(import as usize) {
            Some(&builtin) => self.builtin(context, builtin, arguments),
            None => self.service(context, Service::ALL[import as usize - Builtin::ALL.len()], arguments),
        }
    }

    fn fallback(&mut self, context: &mut Context<'_>, fallback: Fallback<'_>) -> Result<Outcome> {
        self.complete(context, fallback)
    }

    fn formula(&self, import: u32) -> Option<coreloom_engine::Formula> {
        Some(match Builtin::ALL.get(import as usize)? {
            Builtin::Exp => f64::exp,
            Builtin::Log => f64::ln,
            Builtin::Sin => f64::sin,
            Builtin::Cos => f64::cos,
            Builtin::Tan => f64::tan,
            Builtin::Arctan => f64::atan,
            _ => return None,
        })
    }

    fn snapshot(&self) -> Box<dyn Runtime> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        self.reader.bytes() + self.conversation.bytes()
    }

    fn literal(&mut self, _: &mut Heap, text: &str) -> Option<Value> {
        Builtin::from_name(text).map(values::from_builtin)
    }

    fn accepts_interrupt(&self) -> bool {
        self.conversation.has_begun()
    }

    fn interrupt(&mut self, _: &mut Context<'_>) -> Result<Outcome> {
        self.reader.abandon();
        self.conversation.interrupt()
    }

    fn presenter(&self) -> Option<&dyn Presenter> {
        Some(self)
    }
}

impl From<NumberError> for Trap {
    fn from(error: NumberError) -> Self {
        Self::error(error.to_string())
    }
}

/// The failure of code that the compiler would not have written.
fn malformed() -> Trap {
    Trap::error("the code is not that of a CPL program")
}

/// Exactly `N` arguments.
fn exactly<const N: usize>(arguments: &[Value]) -> Result<[Value; N]> {
    arguments.try_into().map_err(|_| malformed())
}
