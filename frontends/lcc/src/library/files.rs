//! LCC's files: text files of the working folder, with names of the manual's form.

use coreloom_engine::{Context, Outcome, Then, Value};
use coreloom_machine::{FileRequest, HostError, Reply, Request};

use super::errors::{Failure, error, malformed};
use super::objects::collating_key;
use super::values::real;
use super::{DONE, Library, Result, calls, session};
use crate::lines::Joiner;
use crate::protocol::Service;

const NAME_LENGTH: usize = 8;

#[derive(Clone, Default)]
pub struct Files {
    /// Where SAVE and WRITE go.
    open: Option<String>,
    /// These cannot be deleted in the same session.
    printed: Vec<String>,
}

fn is_file_name(name: &str) -> bool {
    let is_allowed = |character: char| character.is_ascii_uppercase() || character.is_ascii_digit();
    name.len() <= NAME_LENGTH
        && name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.chars().all(is_allowed)
}

fn perform(context: &mut Context<'_>, name: &str, request: FileRequest<'_>) -> Result<Reply> {
    let failure = |HostError(reason)| error("FI03", format!("FILE {name}: {}", reason.to_uppercase()));
    match context.host.perform(Request::File(name, request)) {
        Reply::Failed(reason) => Err(failure(reason)),
        Reply::End => Err(error("FI02", format!("FILE {name} DOES NOT EXIST"))),
        reply => Ok(reply),
    }
}

fn read(context: &mut Context<'_>, name: &str) -> Result<String> {
    let Reply::Bytes(bytes) = perform(context, name, FileRequest::Read)? else { return Err(malformed()) };
    context.charge(bytes.len());
    let source =
        coreloom_source::decode(name, &bytes).map_err(|problem| error("FI04", problem.to_string()))?;
    Ok(source.text.clone())
}

pub fn display_files(context: &mut Context<'_>) -> Result<Outcome> {
    let Reply::Names(mut names) = perform(context, ".", FileRequest::List)? else { return Err(malformed()) };
    names.retain(|name| is_file_name(name));
    names.sort_by_cached_key(|name| collating_key(name));
    session::put(context, &names.iter().flat_map(|name| [name, "\n"]).collect::<String>())
}

impl Library {
    /// USE, LOAD, PRINT or DELETE FILE. Naming a file closes any other.
    pub(super) fn file_statement(
        &mut self,
        context: &mut Context<'_>,
        service: Service,
        name: Value,
    ) -> Result<Outcome> {
        let name = self.string(context.heap(), name)?;
        if !is_file_name(&name) {
            return Err(error("FI01", "A FILE NAME IS A CAPITAL LETTER AND UP TO 7 MORE, OR DIGITS"));
        }
        let outcome = match service {
            Service::Load => {
                let text = read(context, &name)?;
                let heap = context.heap_mut();
                let arguments = vec![heap.new_text(text.as_bytes())?, heap.new_cell(Value::real(0.0))];
                calls::call(context, self.glue.load, arguments, Then::Complete)?
            }
            Service::Print => {
                let text = read(context, &name)?;
                if !self.files.printed.contains(&name) {
                    self.files.printed.push(name.clone());
                }
                session::put(
                    context,
                    &(if text.is_empty() || text.ends_with('\n') { text } else { text + "\n" }),
                )?
            }
            Service::DeleteFile if self.files.printed.contains(&name) => {
                return Err(error(
                    "FI05",
                    format!("FILE {name} HAS BEEN PRINTED, AND CANNOT BE DELETED IN THIS SESSION"),
                ));
            }
            Service::DeleteFile => perform(context, &name, FileRequest::Delete).map(|_| DONE)?,
            _ => DONE,
        };
        let stays_open =
            matches!(service, Service::Use | Service::Load) || self.files.open.as_ref() == Some(&name);
        self.files.open = stays_open.then_some(name);
        Ok(outcome)
    }

    /// Adds to the open file: all of the text, or none.
    pub(super) fn append(&mut self, context: &mut Context<'_>, text: &str) -> Result<Outcome> {
        let name = self
            .files
            .open
            .as_ref()
            .ok_or_else(|| error("FI06", "NO FILE IS OPEN; NAME ONE WITH USE OR AS"))?;
        context.charge(session::WORK_PER_REQUEST + text.len());
        perform(context, name, FileRequest::Append(text.as_bytes())).map(|_| DONE)
    }

    /// Obeys the next step of a loaded file, or gives false at its end.
    pub(super) fn obey_from(
        &mut self,
        context: &mut Context<'_>,
        [text, cell]: [Value; 2],
    ) -> Result<Outcome> {
        let start = real(context.inspect().read(cell).ok_or_else(malformed)?)? as usize;
        let text = context.heap().text(text).ok_or_else(malformed)?;
        let (mut joiner, mut end) = (Joiner::default(), start);
        let step =
            text.get(start..).unwrap_or_default().split_inclusive(|&byte| byte == b'\n').find_map(|line| {
                end += line.len();
                joiner.take(&String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(line)))
            });
        let Some(step) = step.or_else(|| joiner.finish()) else { return Ok(Outcome::Value(Value::FALSE)) };
        let outcome = self.obey(context, &step, None);
        // Only a lack of memory has the line tried again; RECOVER after its error goes on with the next.
        if !matches!(outcome, Err(Failure::Trap(_))) {
            context.write(cell, Value::real(end as f64))?;
        }
        outcome
    }
}
