//! Finding what a pathname names, and calling command files and host programs.

use coreloom_engine::{Context, MAX_CAPTURED_BYTES, Outcome, Value};
use coreloom_machine::{Child, FileRequest, Reply, Request, Stream};

use super::conditions::{malformed, signal};
use super::invocations::Taken;
use super::values::{printed, string};
use super::{DONE, Library, Result};
use crate::reader::Reader;

const EXTENSION: &str = ".mcl";

/// The most that is kept of each stream of a program whose output is relayed.
const MAX_RELAYED_BYTES: usize = 64 << 20;

/// How many bytes' worth of work a request of the host counts for.
const WORK_PER_REQUEST: usize = 1 << 16;

/// The status of a program that Ctrl-C has killed.
const INTERRUPTED: u8 = 130;

fn printed_forms(context: &Context<'_>, values: &[Value]) -> Result<Vec<String>> {
    values.iter().map(|&value| printed(context.heap(), value)).collect()
}

/// `.print`.
pub fn print(context: &mut Context<'_>, values: &[Value]) -> Result<Outcome> {
    let line = printed_forms(context, values)?.join(" ") + "\n";
    context.host.write(Stream::Output, line.as_bytes())?;
    Ok(DONE)
}

/// Gives a value to a function, or prints it for a command.
pub fn deliver(context: &mut Context<'_>, value: Value, is_function: bool) -> Result<Outcome> {
    if is_function { Ok(Outcome::Value(value)) } else { print(context, &[value]) }
}

/// Whether a name ends in an extension, in any letter case.
pub fn has_extension(name: &str, extension: &str) -> bool {
    name.rfind('.').is_some_and(|dot| name[dot..].eq_ignore_ascii_case(extension))
}

fn is_folder(context: &mut Context<'_>, name: &str) -> bool {
    matches!(context.host.perform(Request::File(name, FileRequest::List)), Reply::Names(_))
}

/// The content of the first of some files that exists, with its name.
pub fn read_first(
    context: &mut Context<'_>,
    names: impl IntoIterator<Item = String>,
) -> Result<Option<(String, Vec<u8>)>> {
    context.charge(WORK_PER_REQUEST);
    let mut failure = None;
    for name in names {
        match context.host.perform(Request::File(&name, FileRequest::Read)) {
            Reply::Bytes(bytes) => return Ok(Some((name, bytes))),
            Reply::Failed(_) if is_folder(context, &name) => {}
            Reply::Failed(reason) => failure = failure.or(Some(format!("cannot read `{name}`: {reason}"))),
            _ => {}
        }
    }
    failure.map_or(Ok(None), |detail| Err(signal("linkage_error", detail)))
}

impl Library {
    pub(super) fn call_pathname(&mut self, context: &mut Context<'_>, operands: &[Value]) -> Result<Outcome> {
        let (&[value, name, variables, is_function], arguments) =
            operands.split_first_chunk().ok_or_else(malformed)?;
        let pathname = string(context.heap(), if value == Value::UNDEFINED { name } else { value })?;
        let is_function = is_function == Value::TRUE;
        if self.child.is_some() {
            return self.run_program(context, &pathname, arguments, is_function);
        }
        if let Some(value) = self.builtin(context, &pathname, arguments)? {
            return deliver(context, value, is_function);
        }
        if pathname.contains('$') {
            return self.call_foreign(context, &pathname, variables, arguments, is_function);
        }
        if pathname == "cp" {
            let Some((&path, arguments)) = arguments.split_first() else {
                return self.invoke_on_input(context, is_function);
            };
            let path = printed(context.heap(), path)?;
            let found = read_first(context, [path.clone(), format!("{path}{EXTENSION}")])?;
            let file =
                found.ok_or_else(|| signal("linkage_error", format!("there is no command file `{path}`")))?;
            return self.invoke_file(context, file, arguments, is_function);
        }
        let name = if has_extension(&pathname, EXTENSION) {
            pathname.clone()
        } else {
            format!("{pathname}{EXTENSION}")
        };
        match read_first(context, [name])? {
            Some(file) => self.invoke_file(context, file, arguments, is_function),
            None => self.run_program(context, &pathname, arguments, is_function),
        }
    }

    fn invoke_file(
        &mut self,
        context: &mut Context<'_>,
        (name, bytes): (String, Vec<u8>),
        arguments: &[Value],
        is_function: bool,
    ) -> Result<Outcome> {
        context.heap_mut().reserve(2 * bytes.len())?;
        let source = coreloom_source::decode(&name, &bytes)
            .map_err(|error| signal("linkage_error", error.to_string()))?;
        self.invoke(
            context,
            Reader::new(source.clone(), Some(&source.text)),
            printed_forms(context, arguments)?,
            is_function,
        )
    }

    /// Starts a host program, or asks again after one that is running.
    fn run_program(
        &mut self,
        context: &mut Context<'_>,
        program: &str,
        arguments: &[Value],
        is_function: bool,
    ) -> Result<Outcome> {
        let relayed = self.options.relays_programs.then_some(MAX_RELAYED_BYTES);
        let child = Child {
            program,
            arguments: &printed_forms(context, arguments)?,
            reads_input: relayed.is_none() && (self.options.interactive || !self.is_conversation),
            keep_output: if is_function || context.is_capturing() {
                Some(MAX_CAPTURED_BYTES)
            } else {
                relayed
            },
            keep_errors: relayed,
        };
        let was_interrupted = self.child.take() == Some(true);
        let ended = match context.host.perform(Request::Run(child)) {
            Reply::Pending => {
                self.child = Some(was_interrupted);
                return Ok(Outcome::Wait);
            }
            Reply::Ended(ended) => ended,
            Reply::Failed(reason) => {
                return Err(signal("linkage_error", format!("cannot run `{program}`: {reason}")));
            }
            _ => {
                return Err(signal(
                    "linkage_error",
                    format!("there is no built-in, command file or program `{program}`"),
                ));
            }
        };
        context.charge(16 * WORK_PER_REQUEST);
        self.status = ended.status;
        let shown = [
            (Stream::Output, if is_function { &[][..] } else { &ended.output }),
            (Stream::Error, &ended.errors),
        ];
        shown
            .into_iter()
            .filter(|(_, bytes)| !bytes.is_empty())
            .try_for_each(|(stream, bytes)| context.host.write(stream, bytes))?;
        match ended.status {
            0 if is_function => self.conclude(context, Taken::Output(ended.output), false),
            0 => Ok(DONE),
            INTERRUPTED if was_interrupted => self.abandon(context),
            status => Err(signal("command_error", format!("`{program}` ended with status {status}"))),
        }
    }
}
