//! The outfile, its flags, MATCH and GSTRING (§3.2, §3.3).

use coreloom_engine::{Context, Outcome, Value};
use coreloom_machine::{FileRequest, Host, Reply, Request};

use super::errors::{Failure, Result};
use super::search::{Mark, Reader, Search};
use super::values::{NON_STRING, string};
use super::{DONE, Library};
use crate::protocol::ESCAPE;

/// Slashes enclosed a name on the 940. One at each end is dropped, and the rest is a file of the working folder.
pub fn file_name(written: &[u8]) -> Option<&str> {
    let name = str::from_utf8(written).ok()?;
    let name = name.strip_prefix('/').unwrap_or(name);
    let name = name.strip_suffix('/').unwrap_or(name);
    (!["", ".", ".."].contains(&name) && !name.contains(['/', '\0'])).then_some(name)
}

fn name_of(context: &Context<'_>, value: Value) -> Result<String> {
    file_name(&string(context.heap(), value)?).map(String::from).ok_or(Failure::File(None))
}

/// Gives what was read, if anything.
pub fn act(host: &mut dyn Host, name: &str, request: FileRequest<'_>) -> Result<Vec<u8>> {
    match host.perform(Request::File(name, request)) {
        Reply::Bytes(bytes) => Ok(bytes),
        Reply::Done => Ok(Vec::new()),
        Reply::Failed(reason) => Err(Failure::File(Some(format!("{name}: {reason}")))),
        _ => Err(Failure::File(None)),
    }
}

/// Adds text in which no ESC can pass for a flag's.
fn push_doubled(filed: &mut Vec<u8>, text: &[u8]) {
    for part in text.split_inclusive(|&byte| byte == ESCAPE) {
        filed.extend_from_slice(part);
        filed.extend(part.last().filter(|&&last| last == ESCAPE));
    }
}

impl Library {
    pub(super) fn open(&mut self, context: &mut Context<'_>, file: Value, empties: bool) -> Result<Outcome> {
        let name = name_of(context, file)?;
        act(context.host, &name, if empties { FileRequest::Replace(&[]) } else { FileRequest::Append(&[]) })?;
        if empties {
            self.resumptions.remove(&name);
        }
        self.outfile = Some(name);
        Ok(DONE)
    }

    pub(super) fn file_output(&self, context: &mut Context<'_>, output: &[u8]) -> Result<()> {
        let Some(name) = &self.outfile else { return Ok(()) };
        let mut filed = Vec::with_capacity(output.len());
        push_doubled(&mut filed, output);
        act(context.host, name, FileRequest::Append(&filed)).map(drop)
    }

    pub(super) fn set_flag(&mut self, context: &mut Context<'_>, flag: Value) -> Result<Outcome> {
        let flag = string(context.heap(), flag)?;
        let name = self.outfile.clone().filter(|_| !flag.is_empty() && !flag.contains(&ESCAPE));
        let name = name.ok_or(Failure::File(None))?;
        self.catch_up(context)?;
        act(context.host, &name, FileRequest::Append(&[&[ESCAPE], &flag[..], &[ESCAPE]].concat()))?;
        Ok(DONE)
    }

    pub(super) fn erase_flags(&mut self, context: &mut Context<'_>, file: Value) -> Result<Outcome> {
        let name = name_of(context, file)?;
        self.catch_up(context)?;
        let filed = act(context.host, &name, FileRequest::Read)?;
        context.charge(filed.len());
        let (mut reader, mut kept) = (Reader::of_whole(&filed), Vec::with_capacity(filed.len()));
        while let Some((mark, raw)) = reader.next(context.host)? {
            if mark != Mark::Flag {
                kept.extend_from_slice(raw);
            }
        }
        if kept.len() < filed.len() {
            act(context.host, &name, FileRequest::Replace(&kept))?;
        }
        self.resumptions.remove(&name);
        Ok(DONE)
    }

    /// Where a search begins, unless its flag is absent.
    fn start_of(&mut self, context: &mut Context<'_>, name: &str, start: Value) -> Result<Option<u64>> {
        let flag = string(context.heap(), start)?;
        self.catch_up(context)?;
        if start == NON_STRING {
            return Ok(Some(0));
        }
        if flag.is_empty() {
            return Ok(Some(self.resumptions.get(name).copied().unwrap_or(0)));
        }
        let mut reader = Reader::new(context.host, name, 0)?;
        let found = reader.pass_flag(context.host, &flag)?;
        context.charge(reader.offset() as usize);
        Ok(found.then(|| reader.offset()))
    }

    /// MATCH.
    pub(super) fn find(
        &mut self,
        context: &mut Context<'_>,
        [file, wanted, start, end]: [Value; 4],
    ) -> Result<Value> {
        let (name, wanted) = (name_of(context, file)?, string(context.heap(), wanted)?);
        let end = string(context.heap(), end)?;
        let Some(start) = self.start_of(context, &name, start)? else { return Ok(Value::FALSE) };
        let mut search = Search::new(context.host, &name, start, &end)?;
        let found = search.pass(context.host, &wanted)?.is_some();
        context.charge((search.offset() - start) as usize);
        self.resumptions.insert(name.clone(), search.offset());
        Ok(Value::boolean(found))
    }

    /// GSTRING. The string is measured before it is read, so that it counts against the memory limit.
    pub(super) fn extract(&mut self, context: &mut Context<'_>, operands: [Value; 5]) -> Result<Value> {
        let [file, opening, closing, start, end] = operands;
        let name = name_of(context, file)?;
        let [opening, closing, end] = [opening, closing, end].map(|text| string(context.heap(), text));
        let (opening, closing, end) = (opening?, closing?, end?);
        let Some(start) = self.start_of(context, &name, start)? else {
            context.set_predicacy(false);
            return Ok(Value::EMPTY_TEXT);
        };
        let mut search = Search::new(context.host, &name, start, &end)?;
        let is_opened = search.pass(context.host, &opening)?.is_some();
        let from = search.offset();
        let length = match (is_opened, closing.is_empty()) {
            (false, _) => None,
            (true, true) => Some(search.pass_rest(context.host)?),
            (true, false) => search.pass(context.host, &closing)?,
        };
        context.charge((search.offset() - start) as usize);
        let mut text = Value::EMPTY_TEXT;
        if let Some(length) = length {
            context.heap_mut().reserve(length)?;
            search = Search::new(context.host, &name, from, &end)?;
            let bytes = search.take(context.host, length)?;
            text = context.heap_mut().new_text(&bytes)?;
        }
        self.resumptions.insert(name.clone(), search.offset());
        context.set_predicacy(length.is_some());
        Ok(text)
    }
}
