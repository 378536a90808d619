//! The run-time library: the functions of §3, and every case that an instruction leaves to the language.
//!
//! Its arguments may come from a damaged image, so nothing here trusts their number or their types.

mod arguments;
mod errors;
mod files;
mod presenter;
mod search;
mod sending;
mod values;

use std::collections::HashMap;
use std::rc::Rc;

use coreloom_engine::{Cause, Context, Fallback, Heap, Outcome, Presenter, Runtime, Trap, Value};
use coreloom_machine::{Reply, Request, Stream, TeletypeRequest};

use self::errors::{Failure, Result, refusal};
pub use self::files::file_name;
use self::sending::Typist;
pub(crate) use self::values::as_real;
use self::values::{integer, label, new_integer, string};
use crate::LANGUAGE;
use crate::integer::{Operator, first_number};
use crate::protocol::{Service, UNDEFINED_MARK};

/// A program's arguments (§5.0).
#[derive(Clone, Debug)]
pub enum Arguments {
    /// Words of a command line.
    Words(Vec<String>),
    /// Constants as in a CALL, parted by commas.
    List(String),
}

/// What a run is given.
#[derive(Clone, Debug)]
pub struct Options {
    /// `$(1)` and the rest.
    pub arguments: Arguments,
    /// Whether the teletype's output goes to standard error while TTYON is off.
    pub shows_dialogue: bool,
}

/// The library for one machine.
pub fn runtime(options: Options) -> Box<dyn Runtime> {
    Box::new(Library {
        options: Rc::new(options),
        program: Rc::default(),
        rescue: None,
        typist: Typist::default(),
        outfile: None,
        resumptions: HashMap::new(),
    })
}

#[derive(Clone)]
struct Library {
    options: Rc<Options>,
    program: Rc<Program>,
    /// The label of the ERJUMP in force.
    rescue: Option<u32>,
    typist: Typist,
    outfile: Option<String>,
    /// Where the last search of each file ended.
    resumptions: HashMap<String, u64>,
}

/// What the compiler tells of a program.
#[derive(Default)]
struct Program {
    /// Each label's name, and whether it labels anything.
    labels: Vec<(String, bool)>,
    long_names: Vec<String>,
    has_errors: bool,
}

/// The end of an operation that has no result.
const DONE: Outcome = Outcome::Value(Value::UNDEFINED);

/// Exactly `N` arguments.
fn exactly<const N: usize>(arguments: &[Value]) -> Result<[Value; N]> {
    arguments.try_into().map_err(|_| Failure::WrongType)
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
            Cause::Operands => {
                values::operate(context.heap_mut(), fallback.instruction.opcode, fallback.operands)
            }
            Cause::StackOverflow => Err(Failure::StackOverflow),
            Cause::NoRegion => Err(Failure::WrongType),
        };
        done.map(Outcome::Value).map_err(|failure| self.raise(context, failure))
    }

    fn snapshot(&self) -> Box<dyn Runtime> {
        Box::new(self.clone())
    }

    fn bytes(&self) -> usize {
        self.typist.bytes() + self.resumptions.len() * size_of::<(String, u64)>()
    }

    fn literal(&mut self, heap: &mut Heap, text: &str) -> Option<Value> {
        Some(new_integer(heap, text.parse().ok()?))
    }

    fn accepts_interrupt(&self) -> bool {
        self.typist.is_conversing()
    }

    fn interrupt(&mut self, _: &mut Context<'_>) -> std::result::Result<Outcome, Trap> {
        Ok(Outcome::Exit(self.status(1)))
    }

    fn presenter(&self) -> Option<&dyn Presenter> {
        Some(self)
    }
}

impl Library {
    fn serve(&mut self, context: &mut Context<'_>, service: Service, arguments: &[Value]) -> Result<Outcome> {
        let only = || exactly(arguments).map(|[only]| only);
        let heap = context.heap();
        let value = match service {
            Service::Begin => return self.begin(context, exactly(arguments)?),
            Service::End => return Ok(Outcome::Exit(self.status(0))),

            Service::CompileError => return Err(Failure::Uncompiled),
            Service::OutOfBounds => return Err(Failure::OutOfBounds),
            Service::NotAFunction => return Err(Failure::NotAFunction),
            Service::ReturnFromLevel0 => return Err(Failure::ReturnFromLevel0),
            Service::StackOverflow => return Err(Failure::StackOverflow),

            Service::Number => Value::real(label(heap, only()?)?.into()),
            Service::Destination => {
                self.destination(label(heap, only()?)?, errors::level(context.inspect()))?
            }
            Service::Argument => arguments::fetch(context, exactly(arguments)?)?,
            Service::Power => values::arithmetic(context.heap_mut(), Operator::Power, exactly(arguments)?)?,

            Service::Cnstnu => {
                let number = first_number(&string(heap, only()?)?).ok_or(Failure::Arithmetic)?;
                new_integer(context.heap_mut(), number)
            }
            Service::Cnnust => {
                let digits = integer(heap, only()?)?.to_string();
                context.heap_mut().new_text(digits.as_bytes())?
            }
            Service::Erjump => {
                self.rescue = Some(label(heap, only()?)?);
                return Ok(DONE);
            }
            Service::Comment => {
                let line = [string(heap, only()?)?, b"\n".into()].concat();
                context.charge(line.len());
                context.host.write(Stream::Output, &line)?;
                return Ok(DONE);
            }
            Service::Ttyon => return self.typist.switch_printer(heap, only()?),
            Service::Time => return self.typist.set_time(heap, exactly(arguments)?),
            Service::Interact => return self.interact(context, only()?),
            Service::Send => return self.send(context, arguments),

            Service::Outfile | Service::Reopen => {
                return self.open(context, only()?, service == Service::Outfile);
            }
            Service::Setflag => return self.set_flag(context, only()?),
            Service::Ersflag => return self.erase_flags(context, only()?),
            Service::Match => self.find(context, exactly(arguments)?)?,
            Service::Gstring => self.extract(context, exactly(arguments)?)?,
        };
        Ok(Outcome::Value(value))
    }

    fn begin(&mut self, context: &mut Context<'_>, texts: [Value; 3]) -> Result<Outcome> {
        let [labels, long_names, messages] = texts.map(|text| {
            context.heap().text(text).map_or_else(String::new, |text| text.to_str().into_owned())
        });
        let label =
            |word: &str| (word.trim_end_matches(UNDEFINED_MARK).into(), !word.ends_with(UNDEFINED_MARK));
        self.program = Rc::new(Program {
            labels: labels.split(' ').map(label).collect(),
            long_names: long_names.split(' ').map(String::from).collect(),
            has_errors: !messages.is_empty(),
        });
        // What can run out of memory comes before any effect.
        let taken = self.take_arguments(context);
        if self.program.has_errors && !matches!(taken, Err(Failure::Trap(Trap::OutOfMemory))) {
            let lines: String =
                messages.lines().map(|line| coreloom_source::printable(line) + "\n").collect();
            context.host.write(Stream::Error, lines.as_bytes())?;
        }
        taken?;
        match context.host.perform(Request::Teletype(TeletypeRequest::Open)) {
            Reply::Failed(reason) => Err(refusal(format!("CANNOT START {reason}"))),
            _ => Ok(DONE),
        }
    }

    /// A compile error outweighs whatever else ends a run.
    fn status(&self, otherwise: u8) -> u8 {
        if self.program.has_errors { 2 } else { otherwise }
    }
}
