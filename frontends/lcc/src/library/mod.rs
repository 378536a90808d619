//! The run-time library: the conversation, the stored steps, and every case that
//! an instruction leaves to LCC.
//!
//! Its arguments may come from a damaged image, so nothing here trusts their
//! number or their types.

mod calls;
mod contexts;
mod editing;
mod errors;
mod externals;
mod files;
mod functions;
mod glue;
mod hexadecimal;
mod jumps;
mod objects;
mod operators;
mod places;
mod presenter;
mod reload;
mod session;
mod steps;
mod translations;
mod values;

use coreloom_bytecode::Opcode;
use coreloom_engine::{Cause, Context, Fallback, Heap, Outcome, Presenter, Runtime, Trap, Value};

use self::errors::{Failure, malformed};
pub use self::externals::Routines;
use self::files::Files;
use self::functions::{Body, FUNCTIONS};
use self::glue::Glue;
pub use self::hexadecimal::Arithmetic;
use self::session::Session;
use self::steps::Steps;
use self::translations::Translations;
use crate::LANGUAGE;
use crate::protocol::Service;
use crate::spelling::Spelling;

type Result<T> = std::result::Result<T, Failure>;

/// How LCC meets its user.
#[derive(Clone, Default)]
pub struct Options {
    /// Whether what LCC itself spells is in ASCII.
    pub ascii: bool,
    /// Whether someone is typing, who gets prompts, and in a conversation the
    /// greeting, the error marker and the automatic reload file.
    pub interactive: bool,
    /// What its numbers are.
    pub arithmetic: Arithmetic,
    /// What EXTERNAL can name, besides FORTRAN's functions.
    pub routines: Option<Routines>,
}

/// The library for one machine.
pub fn runtime(options: Options) -> Box<dyn Runtime> {
    let spelling = if options.ascii { Spelling::ASCII } else { Spelling::PRINTED };
    let (glue, session, steps, translations, files) = Default::default();
    Box::new(Library {
        interactive: options.interactive,
        arithmetic: options.arithmetic,
        routines: options.routines,
        spelling,
        glue,
        session,
        steps,
        translations,
        files,
    })
}

#[derive(Clone)]
struct Library {
    interactive: bool,
    arithmetic: Arithmetic,
    routines: Option<Routines>,
    spelling: Spelling,
    glue: Glue,
    session: Session,
    steps: Steps,
    translations: Translations,
    files: Files,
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
        let numeric = || FUNCTIONS.iter().position(|function| function.name == name);
        Service::number_of(name).or_else(|| Some((Service::ALL.len() + numeric()?) as u32))
    }

    fn formula(&self, import: u32) -> Option<coreloom_engine::Formula> {
        match FUNCTIONS.get((import as usize).checked_sub(Service::ALL.len())?)?.body {
            Body::Numeric(function) if self.arithmetic == Arithmetic::Ieee => Some(function),
            _ => None,
        }
    }

    fn call(
        &mut self,
        context: &mut Context<'_>,
        import: u32,
        arguments: &[Value],
    ) -> std::result::Result<Outcome, Trap> {
        let service = Service::ALL.get(import as usize).copied();
        let served = match service {
            Some(service) => self.serve(context, service, arguments),
            None => {
                let number = Value::real((import as usize - Service::ALL.len()) as f64);
                self.function(context, &[&[number], arguments].concat())
            }
        };
        served.or_else(|failure| self.fail(context, failure, service.is_none_or(Service::gives_value)))
    }

    fn fallback(
        &mut self,
        context: &mut Context<'_>,
        fallback: Fallback<'_>,
    ) -> std::result::Result<Outcome, Trap> {
        let gives_value = fallback.instruction.pushes() == 1 && fallback.cause == Cause::Operands;
        self.complete(context, fallback).or_else(|failure| self.fail(context, failure, gives_value))
    }

    fn snapshot(&self) -> Box<dyn Runtime> {
        Box::new(self.clone())
    }

    fn trace(&self, visit: &mut dyn FnMut(Value)) {
        self.glue
            .values()
            .chain(self.session.values())
            .chain(self.steps.values())
            .chain(self.translations.functions())
            .for_each(visit);
    }

    fn bytes(&self) -> usize {
        self.session.bytes() + self.steps.bytes() + self.translations.bytes()
    }

    fn literal(&mut self, heap: &mut Heap, text: &str) -> Option<Value> {
        match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(values::logic),
            None => self.arithmetic.literal(heap, text),
        }
    }

    fn accepts_interrupt(&self) -> bool {
        self.session.is_conversation
    }

    fn interrupt(&mut self, context: &mut Context<'_>) -> std::result::Result<Outcome, Trap> {
        self.attention(context).or_else(|failure| self.fail(context, failure, false))
    }

    fn presenter(&self) -> Option<&dyn Presenter> {
        Some(self)
    }
}

impl Library {
    fn serve(&mut self, context: &mut Context<'_>, service: Service, arguments: &[Value]) -> Result<Outcome> {
        let only = || exactly(arguments).map(|[only]| only);
        match service {
            Service::Queue => self.session.queue(context.heap(), exactly(arguments)?),
            Service::Begin => self.begin(context, only()? == Value::TRUE),
            Service::Obey => self.obey_next(context),
            Service::ObeyFrom => self.obey_from(context, exactly(arguments)?),
            Service::Execute => self.execute(context, only()?),
            Service::Evaluate => self.evaluate(context, &self.string(context.heap(), only()?)?),
            Service::Convert => self.convert(context, exactly(arguments)?),
            Service::Apply => calls::apply(context, exactly(arguments)?),

            Service::Returning => self.returning(context, only()?),
            Service::Returned => {
                Ok(Outcome::Value(context.heap().record(only()?).ok_or_else(malformed)?.field(0)))
            }
            Service::Return => self.give_back(context, only()?),
            Service::GoToStep => self.go_to_step(context, values::real(only()?)?),
            Service::GoToName => self.go_to_name(context, only()?),
            Service::Go => self.go(context),
            Service::Recover => self.recover(context, only()?),
            Service::Pause => self.pause(context, only()?),
            Service::Exit => self.exit(context, only()?.as_real()),
            Service::ExitAll => self.exit_all(context),
            Service::Halt => Ok(self.halt()),
            Service::Off => self.off(context, only()? == Value::TRUE),
            Service::NoSuchCase => Err(errors::error("CA01", "CASE INDEX OUT OF RANGE")),
            Service::GroupLow | Service::GroupHigh => {
                steps::group_bound(exactly(arguments)?, service == Service::GroupLow)
            }

            Service::ShiftLeft => operators::shift(context, exactly(arguments)?, 1.0),
            Service::ShiftRight => operators::shift(context, exactly(arguments)?, -1.0),
            Service::Extract => operators::extract(context, exactly(arguments)?),
            Service::Structure => places::structure(context, arguments),
            Service::Point => self.point(context, arguments),
            Service::Elaborate => self.elaborate(context, only()?),
            Service::CheckNew => places::check_new(context.inspect(), exactly(arguments)?),
            Service::Function => self.function(context, arguments),

            Service::Type => session::say(context, &self.string(context.heap(), only()?)?),
            Service::Line => session::blank_lines(context, only()?.as_real().unwrap_or(1.0)),
            Service::Prompt => self.prompt(context, arguments),
            Service::Request => self.request(context, exactly(arguments)?),
            Service::Write => self.append(context, &(self.string(context.heap(), only()?)? + "\n")),
            Service::Use | Service::Load | Service::Print | Service::DeleteFile => {
                self.file_statement(context, service, only()?)
            }
            Service::DisplayFiles => files::display_files(context),
            Service::DisplayReturn => contexts::display_return(context),

            Service::Steps | Service::Variable | Service::Values | Service::StepsAndValues => {
                self.save_object(context, service, arguments)
            }
            Service::DeleteAll => self.delete_all(context),
            Service::Text => self.group_text(context, exactly(arguments)?),
            Service::Alter => self.alter(context, arguments),
            Service::Combine => self.combine(context, exactly(arguments)?),
            Service::Copy => self.copy(context, exactly(arguments)?),
            Service::NumberAs => self.number_as(exactly(arguments)?),
        }
    }

    fn complete(&mut self, context: &mut Context<'_>, fallback: Fallback<'_>) -> Result<Outcome> {
        let Fallback { instruction, operands, cause } = fallback;
        match (cause, instruction.opcode) {
            (Cause::StackOverflow, _) => Err(errors::too_deep()),
            (Cause::NoRegion, _) => Err(malformed()),
            (_, Opcode::Fetch) => self.fetch(context, operands, instruction.b),
            (_, Opcode::Assign) => self.assign(context, operands),
            (_, Opcode::Call) => self.call_fallback(context, operands, instruction.b),
            (_, Opcode::Chain) => self.next_step(context),
            (_, Opcode::ExpectDefined) => Err(errors::no_result()),
            (_, opcode) => self.operate(context, opcode, operands),
        }
    }
}
