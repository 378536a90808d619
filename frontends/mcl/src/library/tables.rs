//! `.define`, `.delete`, `.use` and `.list`.

use std::rc::Rc;

use coreloom_engine::{Context, Outcome, Value};
use coreloom_machine::{FileRequest, Reply, Request, Stream};

use super::conditions::{Failure, malformed, signal};
use super::values::string;
use super::{DONE, Library, Result};
use crate::abbreviations::Abbreviations;

/// An invocation's abbreviations.
#[derive(Clone, Default)]
pub struct Table {
    pub abbreviations: Abbreviations,
    /// `None` while they are held in memory alone.
    file: Option<String>,
}

fn problem(detail: String) -> Failure {
    signal("abbrev_error", detail)
}

fn read(context: &mut Context<'_>, file: &str) -> Result<Abbreviations> {
    match context.host.perform(Request::File(file, FileRequest::Read)) {
        Reply::Bytes(bytes) => {
            context.charge(8 * bytes.len());
            // Decoding would change the carriage returns in its strings, so it is tried as it is first.
            str::from_utf8(&bytes)
                .ok()
                .and_then(Abbreviations::parse)
                .or_else(|| Abbreviations::parse(&coreloom_source::decode(file, &bytes).ok()?.text))
                .ok_or_else(|| problem(format!("`{file}` is not a file of abbreviations")))
        }
        Reply::Failed(reason) => Err(problem(format!("cannot read `{file}`: {reason}"))),
        _ => Ok(Abbreviations::default()),
    }
}

impl Library {
    fn table(&mut self) -> Result<&mut Rc<Table>> {
        self.invocation()?.table.as_mut().ok_or_else(|| problem("no abbreviation file is in use".into()))
    }

    /// Defines a pattern or, given no replacement, deletes it.
    pub(super) fn change_table(&mut self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Outcome> {
        let mut strings = arguments.iter().map(|&value| string(context.heap(), value));
        let (pattern, replacement) = (strings.next().ok_or_else(malformed)??, strings.next().transpose()?);
        let table = self.table()?;
        let change = |abbreviations: &mut Abbreviations| match replacement {
            _ if pattern.is_empty() => Err(problem("a pattern cannot be empty".into())),
            Some(replacement) => {
                abbreviations.0.insert(pattern, replacement);
                Ok(())
            }
            None => abbreviations
                .0
                .remove(&pattern)
                .map(drop)
                .ok_or_else(|| problem(format!("\"{pattern}\" is not an abbreviation"))),
        };
        let Some(file) = table.file.clone() else {
            return change(&mut Rc::make_mut(table).abbreviations).map(|()| DONE);
        };
        // Reading it again keeps what others have added, and never overwrites a file that has become malformed.
        let mut abbreviations = read(context, &file)?;
        change(&mut abbreviations)?;
        if let Reply::Failed(reason) = context
            .host
            .perform(Request::File(&file, FileRequest::Replace(abbreviations.to_string().as_bytes())))
        {
            return Err(problem(format!("cannot write `{file}`: {reason}")));
        }
        *table = Rc::new(Table { abbreviations, file: Some(file) });
        Ok(DONE)
    }

    pub(super) fn use_table(&mut self, context: &mut Context<'_>, file: Option<Value>) -> Result<Outcome> {
        let file = file.map(|file| string(context.heap(), file)).transpose()?.filter(|file| !file.is_empty());
        let abbreviations = file.as_ref().map(|file| read(context, file)).transpose()?;
        self.invocation()?.table = abbreviations.map(|abbreviations| Rc::new(Table { abbreviations, file }));
        Ok(DONE)
    }

    pub(super) fn list_table(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let lines = self.table()?.abbreviations.to_string();
        context.charge(lines.len());
        context.host.write(Stream::Output, lines.as_bytes())?;
        Ok(DONE)
    }
}
