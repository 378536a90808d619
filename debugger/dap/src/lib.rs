//! The Debug Adapter Protocol, through which editors drive a [`Debugger`].
//!
//! [`serve`] holds one session on two streams. Every request gets exactly one response, which
//! precedes the events that it causes. No input ends the session but `disconnect`, or its own end.
//! This crate knows no machine and no language.

mod arguments;
mod console;
mod memory;
mod session;
mod sources;
mod wire;

use std::io::{self, BufReader, Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use coreloom_debugger::Debugger;
use serde_json::{Map, Value};

use crate::session::Session;

/// How soon an idle session notices that it is terminated.
const PATIENCE: Duration = Duration::from_millis(50);

/// The settings of a `launch` request, by name.
pub type LaunchSettings = Map<String, Value>;

/// Opens the program that some settings name, or says why it cannot.
pub type Launcher = fn(&LaunchSettings) -> Result<Launched, String>;

/// A program that stands before its first instruction.
pub struct Launched {
    /// The debugger that holds it.
    pub debugger: Debugger,
    /// Its file. The sources of an image are looked for beside it.
    pub program: PathBuf,
    /// What its compiler had to say.
    pub warnings: String,
}

/// Answers an editor until it disconnects or closes `input`, or the debugger [is terminated](Debugger::is_terminated).
///
/// # Errors
/// If `output` cannot be written.
pub fn serve(
    input: impl Read + Send + 'static,
    mut output: impl Write,
    launcher: Launcher,
) -> io::Result<()> {
    // A thread reads, so that `pause` is heard while the program runs.
    let (sender, requests) = mpsc::sync_channel(1);
    let mut reader = wire::Reader::new(BufReader::new(input));
    thread::Builder::new().spawn(move || reader.try_for_each(|request| sender.send(request).ok()))?;
    let (mut session, mut sent) = (Session::new(launcher), 0);
    while !session.is_over() {
        match requests.recv_timeout(if session.is_busy() { Duration::ZERO } else { PATIENCE }) {
            Ok(request) => session.answer(request),
            Err(RecvTimeoutError::Timeout) if session.is_busy() => {}
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        }
        session.advance();
        for message in session.take_messages() {
            sent += 1;
            wire::write(&mut output, sent, message)?;
        }
        output.flush()?;
    }
    Ok(())
}
