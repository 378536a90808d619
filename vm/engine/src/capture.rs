//! Taking a program's standard output back as data, whichever language writes it.

use coreloom_machine::{Host, Reply, Request, Stream};

/// The most bytes kept of one capture; the rest is dropped. It bounds the memory
/// of a loop that prints for ever, and is far above any string that a language makes of one.
pub const MAX_CAPTURED_BYTES: usize = 1 << 16;

/// A host through which standard output goes to a buffer.
pub(crate) struct Capturing<'a> {
    pub host: &'a mut dyn Host,
    pub buffer: &'a mut Vec<u8>,
}

impl Host for Capturing<'_> {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        let Request::Write(Stream::Output, bytes) = request else { return self.host.perform(request) };
        self.buffer.extend(bytes.iter().take(MAX_CAPTURED_BYTES - self.buffer.len()));
        Reply::Done
    }
}
