//! A host with no real effects.

use std::collections::{BTreeMap, VecDeque};

use crate::{ESCAPE, FileRequest, Host, Reply, Request, Stream, Time};

/// Keeps the streams and files in memory: for tests, and for runs that must leave no trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MemoryHost {
    /// What is still to be read.
    pub input: VecDeque<u8>,
    /// Whether more input may come, so that a read past its end waits.
    pub input_open: bool,
    /// What was written to standard output.
    pub output: Vec<u8>,
    /// What was written to standard error.
    pub errors: Vec<u8>,
    /// The files, by path.
    pub files: BTreeMap<String, Vec<u8>>,
}

impl MemoryHost {
    /// A host whose standard input is `input` and then ends.
    pub fn with_input(input: impl Into<Vec<u8>>) -> Self {
        Self { input: input.into().into(), ..Self::default() }
    }

    fn file(&mut self, path: &str, request: FileRequest<'_>) -> Reply {
        match request {
            FileRequest::Read => self.files.get(path).cloned().map_or(Reply::End, Reply::Bytes),
            FileRequest::ReadPart { from, most } => self.files.get(path).map_or(Reply::End, |bytes| {
                let rest = usize::try_from(from).ok().and_then(|from| bytes.get(from..)).unwrap_or_default();
                Reply::Bytes(rest[..most.min(rest.len())].to_vec())
            }),
            FileRequest::Append(bytes) => {
                self.files.entry(path.to_owned()).or_default().extend_from_slice(bytes);
                Reply::Done
            }
            FileRequest::Replace(bytes) => {
                self.files.insert(path.to_owned(), bytes.to_vec());
                Reply::Done
            }
            FileRequest::Delete => self.files.remove(path).map_or(Reply::End, |_| Reply::Done),
            FileRequest::List => Reply::Names(self.files.keys().cloned().collect()),
        }
    }

    fn next_line(&mut self) -> Reply {
        let length = match self.input.iter().position(|&byte| byte == b'\n') {
            Some(end) => end + 1,
            None if self.input_open => return Reply::Pending,
            None if self.input.is_empty() => return Reply::End,
            None => self.input.len(),
        };
        Reply::Bytes(self.input.drain(..length).collect())
    }
}

impl Host for MemoryHost {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        match request {
            Request::Write(Stream::Output, bytes) => self.output.extend_from_slice(bytes),
            Request::Write(Stream::Error, bytes) => self.errors.extend_from_slice(bytes),
            Request::ReadLine { .. } | Request::ReadKey => return self.next_line(),
            Request::PollEscape if self.input.front() == Some(&ESCAPE) => {
                return Reply::Bytes(self.input.drain(..1).collect());
            }
            Request::PollEscape => {}
            Request::File(path, request) => return self.file(path, request),
            Request::Journal(_) | Request::Run(_) | Request::Teletype(_) => return Reply::End,
            Request::Time => return Reply::Time(Time::default()),
        }
        Reply::Done
    }
}
