//! The record of a run's effects, and the console that they make.
//!
//! An effect is performed only when the cursor is at the end of the record.
//! Anywhere else its recorded reply is given again, so none happens twice.

use std::collections::VecDeque;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use coreloom_machine::{Heard, Host, HostError, Reply, Request, Stream, TeletypeRequest, Until};

use super::input::Input;
use crate::{Channel, Text};

/// Output kept for a front end that does not take it: far more than one advance makes.
const UNTAKEN_BYTES: usize = 16 << 20;

/// A place in the record, counted from the start of the run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    entry: usize,
    text: usize,
    input: usize,
}

struct Entry {
    /// A hash of the request, by which a replay that goes astray is noticed.
    check: u32,
    channel: Channel,
    /// How many bytes it put on the console.
    length: usize,
    /// `None` is [`Reply::Done`], the commonest by far.
    reply: Option<Box<Reply>>,
}

impl Entry {
    fn reply_bytes(&self) -> usize {
        match self.reply.as_deref() {
            None => 0,
            Some(Reply::Bytes(bytes) | Reply::Heard(Heard::Output(bytes))) => {
                size_of::<Reply>() + bytes.len()
            }
            Some(Reply::Ended(ended)) => size_of::<Reply>() + ended.output.len() + ended.errors.len(),
            Some(Reply::Names(names)) => names.iter().map(|name| size_of::<String>() + name.len()).sum(),
            Some(_) => size_of::<Reply>(),
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.length + self.reply_bytes()
    }
}

#[derive(Default)]
pub(crate) struct Journal {
    pub input: Input,
    /// The prompt of the console's read that waits, if one does.
    pub waiting: Option<Option<String>>,
    /// The next effect of the present machine.
    pub(super) cursor: Cursor,
    /// The oldest that is still held.
    first: Cursor,
    entries: VecDeque<Entry>,
    text: VecDeque<u8>,
    untaken: Vec<Text>,
    bytes: usize,
}

impl Journal {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn take_output(&mut self) -> Vec<Text> {
        std::mem::take(&mut self.untaken)
    }

    /// Forgets output that is evidently not being taken.
    pub fn limit_output(&mut self) {
        if self.untaken.iter().map(|text| size_of::<Text>() + text.bytes.len()).sum::<usize>() > UNTAKEN_BYTES
        {
            self.untaken.clear();
        }
    }

    /// At most `most` bytes of the console, up to the cursor.
    pub fn transcript(&self, most: usize) -> Vec<Text> {
        let mut end = self.cursor.text - self.first.text;
        let floor = end.saturating_sub(most);
        let mut stretches: Vec<(Channel, usize, usize)> = Vec::new();
        let entries = self.entries.range(..self.cursor.entry - self.first.entry).rev();
        for entry in entries.filter(|entry| entry.length > 0) {
            if end == floor {
                break;
            }
            let start = (end - entry.length).max(floor);
            match stretches.last_mut() {
                Some((channel, later, _)) if *channel == entry.channel => *later = start,
                _ => stretches.push((entry.channel, start, end)),
            }
            end = start;
        }
        let text =
            |(channel, start, end)| Text { channel, bytes: self.text.range(start..end).copied().collect() };
        stretches.into_iter().rev().map(text).collect()
    }

    pub(super) fn drop_before(&mut self, cursor: Cursor) {
        let dropped = self.entries.drain(..cursor.entry - self.first.entry);
        self.bytes -= dropped.map(|entry| entry.bytes()).sum::<usize>();
        self.text.drain(..cursor.text - self.first.text);
        self.first = cursor;
    }

    /// Forgets everything from the cursor on.
    pub(super) fn drop_future(&mut self) {
        let dropped = self.entries.drain(self.cursor.entry - self.first.entry..);
        let bytes: usize = dropped.map(|entry| entry.bytes()).sum();
        self.bytes -= bytes;
        self.text.truncate(self.cursor.text - self.first.text);
        if bytes > 0 {
            self.input.rewind(self.cursor.input);
        }
    }

    /// Empties the record for a new run.
    pub(super) fn restart(&mut self) {
        let (mut input, untaken) = (std::mem::take(&mut self.input), self.take_output());
        input.rewind(0);
        *self = Self { input, untaken, ..Self::default() };
    }

    /// Performs an effect and records it, unless it must wait.
    fn record(&mut self, request: Request<'_>, check: u32, world: &mut dyn Host) -> Reply {
        let start = self.text.len();
        let (channel, reply) = if let Request::Write(stream, bytes) = request {
            (self.write(stream, bytes), Reply::Done)
        } else if let Request::ReadLine { prompt } = request {
            (Channel::Input, self.read(prompt))
        } else if request == Request::Teletype(TeletypeRequest::Converse) {
            // The user types a line at a time, each when the other end is ready for it.
            match world.perform(Request::Teletype(TeletypeRequest::Listen(Until::Waiting))) {
                Reply::Done => (Channel::Input, self.read(None)),
                reply => (Channel::Output, reply),
            }
        } else if request == Request::PollEscape {
            (Channel::Input, self.input.take_escape())
        } else {
            (Channel::Output, world.perform(request))
        };
        if reply != Reply::Pending {
            let kept = (reply != Reply::Done).then(|| Box::new(reply.clone()));
            let entry = Entry { check, channel, length: self.text.len() - start, reply: kept };
            self.bytes += entry.bytes();
            self.cursor.pass(&entry);
            self.entries.push_back(entry);
        }
        reply
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> Channel {
        let channel = if stream == Stream::Error { Channel::Error } else { Channel::Output };
        self.text.extend(bytes);
        match self.untaken.last_mut() {
            Some(last) if last.channel == channel => last.bytes.extend_from_slice(bytes),
            _ => self.untaken.push(Text { channel, bytes: bytes.to_vec() }),
        }
        channel
    }

    fn read(&mut self, prompt: Option<&str>) -> Reply {
        let reply = self.input.next_line();
        match &reply {
            Reply::Pending => self.waiting = Some(prompt.map(str::to_owned)),
            Reply::Bytes(line) => self.text.extend(prompt.unwrap_or("").as_bytes().iter().chain(line)),
            _ => {}
        }
        reply
    }
}

impl Cursor {
    fn pass(&mut self, entry: &Entry) {
        self.entry += 1;
        self.text += entry.length;
        if let (Channel::Input, Some(Reply::Bytes(line))) = (entry.channel, entry.reply.as_deref()) {
            self.input += line.len();
        }
    }
}

/// The host that a machine under the debugger runs with.
pub(super) struct Recorder<'a> {
    pub journal: &'a mut Journal,
    pub world: &'a mut dyn Host,
    /// Whether these instructions were run before, so that all their effects are recorded.
    pub is_replay: bool,
    pub has_diverged: bool,
}

impl Host for Recorder<'_> {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        // The terminal is the debugger's, so the program gets whole lines.
        let request =
            if matches!(request, Request::ReadKey) { Request::ReadLine { prompt: None } } else { request };
        let check = BuildHasherDefault::<DefaultHasher>::default().hash_one(request) as u32;
        let journal = &mut *self.journal;
        match journal.entries.get(journal.cursor.entry - journal.first.entry) {
            Some(entry) if entry.check == check => {
                journal.cursor.pass(entry);
                entry.reply.as_deref().cloned().unwrap_or(Reply::Done)
            }
            None if !self.is_replay && !self.has_diverged => journal.record(request, check, self.world),
            _ => {
                self.has_diverged = true;
                Reply::Failed(HostError("the replay differs from the recorded run".into()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use coreloom_machine::MemoryHost;

    use super::*;

    /// Whether writing these texts from the start of the record is a divergence.
    fn diverges(journal: &mut Journal, texts: &[&[u8]], is_replay: bool) -> bool {
        journal.cursor = Cursor::default();
        let mut recorder =
            Recorder { journal, world: &mut MemoryHost::default(), is_replay, has_diverged: false };
        for text in texts {
            recorder.perform(Request::Write(Stream::Output, text));
        }
        recorder.has_diverged
    }

    #[test]
    fn a_replay_that_differs_is_noticed_and_has_no_effect() {
        let mut journal = Journal::default();
        assert!(!diverges(&mut journal, &[b"a"], false));
        assert!(!diverges(&mut journal, &[b"a"], true));
        assert!(diverges(&mut journal, &[b"b"], true));
        assert!(diverges(&mut journal, &[b"a", b"b"], true));
        assert_eq!(journal.take_output(), [Text { channel: Channel::Output, bytes: b"a".to_vec() }]);
    }
}
