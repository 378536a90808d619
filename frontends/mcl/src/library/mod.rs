//! The run-time library: invocations, conditions, calls, and every case that an
//! instruction leaves to the language.
//!
//! Its arguments may come from a damaged image, so nothing here trusts their
//! number or their types.

mod builtins;
mod calls;
mod conditions;
mod conversions;
mod foreign;
mod glue;
mod invocations;
mod operators;
mod presenter;
mod tables;
mod values;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_bytecode::Verified;
use coreloom_engine::{
    Cause, CodeCache, Context, Exporter, Fallback, Heap, Outcome, Presenter, Runtime, Trap, Value,
};

use self::conditions::{Condition, Failure, malformed, signal};
use self::glue::Glue;
use self::invocations::{Invocation, Taken};
pub use self::values::constant_is_valid;
use crate::LANGUAGE;
use crate::protocol::Service;

type Result<T> = std::result::Result<T, Failure>;

/// What a run of the command language is given.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Those of the first invocation.
    pub arguments: Vec<String>,
    /// Whether someone is typing. Otherwise a conversation's host programs get no input.
    pub interactive: bool,
    /// Whether host programs must have no streams of their own, so that all they write passes through the host.
    pub relays_programs: bool,
    /// The language of `file$Name`.
    pub other: Option<OtherLanguage>,
}

/// A language whose exports can be called. Its library must be in the same machine.
#[derive(Clone, Copy, Debug)]
pub struct OtherLanguage {
    /// The extensions of its files, in the order in which they are tried.
    pub extensions: &'static [&'static str],
    /// The module in a file, given its name and content; or what is wrong with it.
    pub load: fn(&str, &[u8]) -> std::result::Result<Arc<Verified>, String>,
    /// How its values are converted.
    pub exporter: Exporter,
}

/// The library for one machine.
pub fn runtime(options: Options) -> Box<dyn Runtime> {
    Box::new(Library { options: Rc::new(options), ..Library::default() })
}

#[derive(Clone, Default)]
struct Library {
    options: Rc<Options>,
    is_conversation: bool,
    glue: Glue,
    /// Innermost last.
    invocations: Vec<Invocation>,
    /// The commands of the first file that were compiled in advance, by line and key.
    known: Rc<HashMap<(u32, String), Value>>,
    /// All others, by file too.
    translations: CodeCache<(String, u32, String)>,
    /// The condition that is on its way to a handler.
    condition: Option<Rc<Condition>>,
    /// The exit status of the last host program.
    status: u8,
    /// Whether a host program is running, and whether Ctrl-C has been pressed since it began.
    child: Option<bool>,
    /// What the instruction that is being tried again has already.
    taken: Option<Taken>,
    /// The other language's files whose top levels have run, each with its entry.
    libraries: Vec<(String, Value)>,
}

/// The end of an operation that has no result.
const DONE: Outcome = Outcome::Value(Value::UNDEFINED);

/// Exactly `N` arguments.
fn exactly<const N: usize>(arguments: &[Value]) -> Result<[Value; N]> {
    arguments.try_into().map_err(|_| malformed())
}

impl Runtime for Library {
    fn language(&self) -> &'static str {
        LANGUAGE
    }

    fn import(&self, name: &str) -> Option<u32> {
        Service::number_of(name)
    }

    fn call(
        &mut self,
        context: &mut Context<'_>,
        import: u32,
        arguments: &[Value],
    ) -> std::result::Result<Outcome, Trap> {
        self.serve(context, Service::ALL[import as usize], arguments)
            .map_err(|failure| self.raise(context, failure))
    }

    fn fallback(
        &mut self,
        context: &mut Context<'_>,
        fallback: Fallback<'_>,
    ) -> std::result::Result<Outcome, Trap> {
        let done = match fallback.cause {
            Cause::Operands => operators::operate(context, fallback.instruction.opcode, fallback.operands),
            Cause::StackOverflow => Err(signal("storage", "the stack is full")),
            Cause::NoRegion => Err(malformed()),
        };
        done.map_err(|failure| self.raise(context, failure))
    }

    fn snapshot(&self) -> Box<dyn Runtime> {
        Box::new(self.clone())
    }

    fn trace(&self, visit: &mut dyn FnMut(Value)) {
        let held = self
            .invocations
            .iter()
            .flat_map(Invocation::values)
            .chain(self.libraries.iter().map(|&(_, entry)| entry));
        held.chain(self.known.values().copied())
            .chain(self.translations.functions())
            .chain([self.glue.invocation])
            .for_each(visit);
    }

    fn bytes(&self) -> usize {
        self.translations.bytes() + self.invocations.iter().map(Invocation::bytes).sum::<usize>()
    }

    fn literal(&mut self, heap: &mut Heap, text: &str) -> Option<Value> {
        values::constant(heap, text)
    }

    fn accepts_interrupt(&self) -> bool {
        self.is_conversation
    }

    fn interrupt(&mut self, context: &mut Context<'_>) -> std::result::Result<Outcome, Trap> {
        self.taken = None;
        // A host program has had the signal too, and may mean to go on.
        if let Some(is_interrupted) = &mut self.child {
            *is_interrupted = true;
            return Ok(Outcome::Retry);
        }
        self.abandon(context).map_err(|failure| self.raise(context, failure))
    }

    fn presenter(&self) -> Option<&dyn Presenter> {
        Some(self)
    }
}

impl Library {
    fn serve(&mut self, context: &mut Context<'_>, service: Service, arguments: &[Value]) -> Result<Outcome> {
        if let Some(taken) = self.taken.take() {
            return self.conclude(context, taken, true);
        }
        let only = || exactly(arguments).map(|[only]| only);
        match service {
            Service::Known => self.learn(context.heap(), exactly(arguments)?),
            Service::Begin => self.begin(context, only()?),
            Service::Opened => self.opened(only()?),
            Service::Next => self.next_command(context),
            Service::Close => self.close(context),
            Service::Signal => self.handle(context, only()?),
            Service::Resumed => self.resumed(),
            Service::On => self.establish(context.heap(), exactly(arguments)?),
            Service::Exit => self.exit(),

            Service::Define | Service::Delete => self.change_table(context, arguments),
            Service::Use => self.use_table(context, arguments.first().copied()),
            Service::List => self.list_table(context),
            Service::Print => calls::print(context, arguments),

            Service::Number => {
                values::number(context.heap(), only()?).and_then(|number| number.outcome(context))
            }
            Service::Divide | Service::Power => {
                operators::divide_or_power(context, service, exactly(arguments)?)
            }
            Service::Cut => {
                values::new_string(context, &values::printed(context.heap(), only()?)?).map(Outcome::Value)
            }
            Service::Call => self.call_pathname(context, arguments),

            Service::Initialize => foreign::initialize(context, &self.libraries, only()?),
            Service::Prepare => self.prepare(context, only()?),
            Service::Enter => foreign::enter(context, only()?),
            Service::Caught => foreign::caught(context, only()?),
            Service::Leave => self.leave(context, exactly(arguments)?),
        }
    }
}
