//! The loop that runs any [`Machine`] to its end.
//!
//! It runs the machine in slices, and between them does what a machine may not:
//! it waits, watches the clock and Ctrl-C, and says why the run ended. What the
//! program wrote is flushed on every way out, before any message.

mod options;
mod profile;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use coreloom_image::Program;
use coreloom_machine::{Backtrace, Fault, Machine, Stop, Stream, Subject};
use coreloom_source::{printable, render_fault};

use crate::failure::{Failure, Outcome, Status};
use crate::host::{Alarm, RealHost, Vocabulary, is_interactive};
use crate::languages::Language;
use crate::messages;
use crate::system::termination;
pub use options::{MachineOptions, RunOptions, Runner, parse_size};
use profile::Profile;

/// Instructions between looks at the clock and Ctrl-C: a few milliseconds' worth.
const SLICE: u64 = 1 << 20;

impl RunOptions {
    /// Runs the program that came from `path`. Lines typed at a prompt are kept in `history`.
    pub fn run(&self, program: Program, path: &Path, history: Option<PathBuf>) -> Outcome {
        // A conversation's input is its own commands, which are not for the programs that it starts.
        let shares_input = !self.is_shell_conversation && is_shell(&program);
        let machine = self.machine.start(program, path, Runner::Command)?;
        self.drive(machine, shares_input, history)
    }

    /// Runs a machine that has been made.
    pub fn drive(&self, machine: Box<dyn Machine>, shares_input: bool, history: Option<PathBuf>) -> Outcome {
        let folded = self.profile_folded.as_deref();
        folded.map(try_opening).transpose()?;
        let profile = (self.profile || folded.is_some()).then(|| Profile::new(folded.is_some()));
        let alarm = catch_alarm(self.timeout)?;
        let mut host = self.machine.host(&alarm, history);
        host.input.is_shared = shares_input;
        let mut driver =
            Driver { options: self, machine, host, alarm: &alarm, traced: None, waited: None, profile };
        let status = driver.finish();
        if let (Some(profile), Some(path)) = (&driver.profile, folded) {
            let failure =
                |error| Failure { status: Status::Fault, ..Failure::file(path, messages::reason(&error)) };
            let mut text = Vec::new();
            profile
                .write_folded(&mut text)
                .and_then(|()| coreloom_image::write_atomically(path, &text))
                .map_err(failure)?;
        }
        Ok(status)
    }
}

fn is_shell(program: &Program) -> bool {
    matches!(program, Program::Bytecode(verified) if Language::named(&verified.module().language).is_some_and(|language| language.is_shell))
}

/// Starts the clock, and catches Ctrl-C from now on.
pub fn catch_alarm(timeout: Option<Duration>) -> Result<Alarm, Failure> {
    Alarm::new(timeout).map_err(|error| {
        Failure::new(Status::Fault, format_args!("cannot catch Ctrl-C: {}", messages::reason(&error)))
    })
}

/// A profile's file is opened before the run, so that a wrong name does not waste one. An older profile stays until the end.
fn try_opening(path: &Path) -> Result<(), Failure> {
    let opened = File::options().append(true).create(true).open(path);
    opened.map(drop).map_err(|error| Failure::file(path, messages::reason(&error)))
}

struct Driver<'a> {
    options: &'a RunOptions,
    machine: Box<dyn Machine>,
    host: RealHost<'a>,
    alarm: &'a Alarm,
    /// The position last traced, since an instruction that waits is begun more than once.
    traced: Option<u64>,
    /// The position of the last wait, unless memory has run out since.
    waited: Option<u64>,
    profile: Option<Profile>,
}

impl Driver<'_> {
    /// The message goes through the host too, so a full pipe cannot hold up a stopped program.
    fn finish(&mut self) -> u8 {
        let outcome = self.run();
        self.host.output.flush();
        let outcome = self.check_output().and(outcome);
        let status = outcome.unwrap_or_else(|failure| {
            self.tell(&failure.text);
            failure.status as u8
        });
        if let Some(report) = self.profile.as_ref().filter(|_| self.options.profile).map(Profile::report) {
            self.tell(&report);
        }
        status
    }

    fn tell(&mut self, text: &str) {
        self.host.output.resume();
        self.host.output.finish_line();
        self.host.output.write(Stream::Error, text.as_bytes());
        self.host.output.flush();
    }

    fn run(&mut self) -> Outcome {
        loop {
            let fuel = self.fuel()?;
            self.trace();
            match self.run_slice(fuel) {
                Stop::Paused | Stop::Trap => self.host.output.flush_if_stale(),
                Stop::Waiting if self.host.input.is_overfull() => return Err(self.out_of_memory()),
                Stop::Waiting => self.wait(),
                Stop::OutOfMemory => self.survive_lack_of_memory()?,
                Stop::Fault(fault) if fault.status() == Status::Refused as u8 => {
                    return Err(failure(Status::Refused, &fault));
                }
                Stop::Fault(fault) => return Err(failure(Status::Fault, &fault)),
                Stop::Exited(status) => {
                    self.host.output.flush();
                    if !self.host.output.is_abandoned() {
                        return Ok(status);
                    }
                }
            }
            self.check_output()?;
            self.check_alarm()?;
        }
    }

    fn wait(&mut self) {
        self.waited = Some(self.machine.position());
        self.host.wait(|| self.options.is_shell_conversation.then(|| vocabulary(&mut *self.machine)));
    }

    /// A conversation at a terminal goes on as after Ctrl-C, unless it has no room to prompt or to take a line.
    fn survive_lack_of_memory(&mut self) -> Result<(), Failure> {
        let failure = self.out_of_memory();
        let has_taken_line = self.waited.take().is_some_and(|waited| waited < self.machine.position());
        if !(has_taken_line && is_interactive() && self.machine.interrupt()) {
            return Err(failure);
        }
        self.tell(&failure.text);
        Ok(())
    }

    fn run_slice(&mut self, fuel: u64) -> Stop {
        let Some(profile) = &mut self.profile else { return self.machine.run(&mut self.host, fuel) };
        let position = self.machine.position();
        profile.look(&*self.machine);
        let stop = self.machine.run(&mut self.host, fuel);
        profile.count(self.machine.position() - position);
        stop
    }

    fn fuel(&self) -> Result<u64, Failure> {
        let slice = if self.options.trace || self.profile.is_some() { 1 } else { SLICE };
        let Some(most) = self.options.max_steps else { return Ok(slice) };
        match most.saturating_sub(self.machine.position() + self.host.executive_steps) {
            0 => Err(self.stopped(Status::Limit, format!("stopped after {most} steps (--max-steps)"))),
            left => Ok(left.min(slice)),
        }
    }

    fn trace(&mut self) {
        let position = self.machine.position();
        if self.options.trace && self.traced.replace(position) != Some(position) {
            let line = printable(&self.machine.trace_line()) + "\n";
            self.host.output.write(Stream::Error, line.as_bytes());
        }
    }

    fn check_output(&self) -> Result<(), Failure> {
        self.host.output.error().map_or(Ok(()), |error| Err(Failure::output(error)))
    }

    fn check_alarm(&mut self) -> Result<(), Failure> {
        if termination::is_asked() {
            return Err(Failure { status: Status::Interrupted, text: String::new() });
        }
        if let Some(timeout) = self.options.timeout.filter(|_| self.alarm.is_overdue()) {
            return Err(self.stopped(Status::Limit, format!("stopped after {timeout:?} (--timeout)")));
        }
        if !self.alarm.is_interrupted() {
            return Ok(());
        }
        self.host.output.set_mid_line(self.alarm.was_echoed());
        self.host.output.finish_line();
        if !self.machine.interrupt() {
            return Err(self.stopped(Status::Interrupted, "interrupted".to_owned()));
        }
        self.alarm.clear_interrupt();
        self.host.output.resume();
        Ok(())
    }

    fn out_of_memory(&self) -> Failure {
        let limit = options::size_text(self.options.machine.limits().memory);
        let limiter = self.options.machine.memory_limiter();
        self.stopped(Status::Limit, format!("stopped for needing more than {limit} of memory ({limiter})"))
    }

    /// Says where the program was, in the form of a run-time error.
    fn stopped(&self, status: Status, message: String) -> Failure {
        // A frame with neither a name nor a place is a library's own.
        let shown = |index| {
            self.machine.frame(index).filter(|frame| !frame.name.is_empty() || frame.location.is_some())
        };
        let backtrace = Backtrace::new(self.machine.depth(), shown);
        failure(status, &Fault::new(message, backtrace))
    }
}

/// The words that a machine knows where it stands.
fn vocabulary(machine: &mut dyn Machine) -> Vocabulary {
    let keywords = machine.sources().first().map(|source| machine.syntax(source).keywords);
    let variables = machine.items(&Subject::Globals(0), &[], 0..usize::MAX).unwrap_or_default();
    Vocabulary {
        keywords: keywords.unwrap_or_default(),
        variables: variables.into_iter().map(|variable| variable.name).collect(),
    }
}

fn failure(status: Status, fault: &Fault) -> Failure {
    Failure { status, text: render_fault(fault, messages::colour()) }
}
