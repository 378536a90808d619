//! A second keyboard and printer, at which a machine plays the typist.
//!
//! What is typed is queued, and sent while the machine listens. Output is never lost
//! and never given twice, so a program that floods cannot hold up its own input.

use std::time::Duration;

/// What is done to the pseudo teletype. All but the last two are answered by [`Reply::Done`](crate::Reply::Done).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TeletypeRequest<'a> {
    /// Starts what is at the other end.
    Open,
    /// Gives the listening that follows so long from now, or for ever.
    Limit(Option<Duration>),
    /// Queues characters.
    Type(&'a [u8]),
    /// Queues the key that interrupts a program.
    Rubout,
    /// Answered by [`Heard::Output`] as long as there is any, then by [`Reply::Done`](crate::Reply::Done).
    Listen(Until),
    /// Answered by [`Heard::Output`], or as [`Request::ReadKey`](crate::Request::ReadKey), whichever comes first.
    Converse,
}

/// When a listener has heard enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Until {
    /// It takes what has arrived, in one answer, and does not wait.
    Now,
    /// All that was queued has been sent.
    Sent,
    /// It has been taken too, and the other end waits for input or has ended.
    Waiting,
}

/// What a listener hears. After any but the first, what was still queued has been dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Heard {
    /// Some of what the other end printed.
    Output(Vec<u8>),
    /// The limit has passed.
    Late,
    /// A character was to be sent, but the other end has ended.
    Closed,
    /// A line is longer than the terminal can hold.
    LineTooLong,
}
