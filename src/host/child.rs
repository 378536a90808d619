//! Host programs. Each is started directly, never through a shell.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::process::{self, Command, Stdio};
use std::time::{Duration, Instant};

use coreloom_machine::{Child, Ended, Reply};

use super::Alarm;
use crate::failure::Status;
use crate::system::{self, Handle, Orphans, TerminalModes, termination};

/// How long one request waits. Between requests the caller sees to Ctrl-C and the clock.
const PATIENCE: Duration = Duration::from_millis(20);

/// The one program that may be running. It is killed, with all that it started, if the host goes first.
#[derive(Default)]
pub struct Children(Option<Running>);

struct Running {
    program: String,
    arguments: Vec<String>,
    process: process::Child,
    /// Becomes readable when it ends, where the system has such a thing.
    ending: Option<Handle>,
    /// Its standard output and standard error.
    pipes: [Pipe; 2],
    /// As they were before it began.
    modes: Option<TerminalModes>,
    orphans: Orphans,
    /// Whether it has run to its end, so that what it left running is meant to stay.
    is_complete: bool,
}

struct Pipe {
    /// `None` if the stream is not collected, or has ended.
    file: Option<File>,
    kept: Vec<u8>,
    most: usize,
}

impl Pipe {
    fn new(file: Option<impl Into<Handle>>, most: Option<usize>) -> Self {
        Self { file: file.map(|file| file.into().into()), kept: Vec::new(), most: most.unwrap_or(0) }
    }

    /// Reads once, from a pipe that is ready.
    fn drain(&mut self) -> io::Result<()> {
        let mut buffer = [0; 1 << 14];
        match self.file.as_mut().map_or(Ok(0), |file| file.read(&mut buffer))? {
            0 => self.file = None,
            count => self.kept.extend_from_slice(&buffer[..count.min(self.most - self.kept.len())]),
        }
        Ok(())
    }
}

impl Running {
    fn start(child: Child<'_>, alarm: &Alarm) -> io::Result<Self> {
        let stream = |kept: Option<usize>| if kept.is_some() { Stdio::piped() } else { Stdio::inherit() };
        termination::defer();
        let (modes, orphans) = (TerminalModes::current(), Orphans::from_now());
        let mut process = Command::new(child.program)
            .args(child.arguments)
            .stdin(if child.reads_input { Stdio::inherit() } else { Stdio::null() })
            .stdout(stream(child.keep_output))
            .stderr(stream(child.keep_errors))
            .spawn()?;
        // A Ctrl-C that came a moment before it began is meant for it too.
        if alarm.is_interrupted() {
            system::interrupt(&process);
        }
        let pipes = [
            Pipe::new(process.stdout.take(), child.keep_output),
            Pipe::new(process.stderr.take(), child.keep_errors),
        ];
        Ok(Self {
            program: child.program.into(),
            arguments: child.arguments.into(),
            ending: system::ending_of(&process),
            process,
            pipes,
            modes,
            orphans,
            is_complete: false,
        })
    }

    /// As in a shell, collected output is read to its end, which may come after the program's.
    fn wait(&mut self, alarm: &Alarm) -> io::Result<Option<Ended>> {
        let start = Instant::now();
        while let Some(patience) = PATIENCE.checked_sub(start.elapsed()) {
            if self.pipes.iter().any(|pipe| pipe.file.is_some()) {
                let ready = system::readable(self.pipes.each_ref().map(|pipe| pipe.file.as_ref()), patience)?;
                self.pipes
                    .iter_mut()
                    .zip(ready)
                    .filter(|(_, is_ready)| *is_ready)
                    .try_for_each(|(pipe, _)| pipe.drain())?;
                continue;
            }
            system::readable(
                [self.ending.as_ref()],
                if self.ending.is_some() { patience } else { PATIENCE / 20 },
            )?;
            if let Some(status) = self.status(alarm)? {
                // What stopped the program must stop the machine first, or it would take this end for a failure.
                if status == Status::Interrupted as u8 && alarm.is_interrupted() || termination::is_asked() {
                    break;
                }
                let [output, errors] = self.pipes.each_mut().map(|pipe| std::mem::take(&mut pipe.kept));
                self.is_complete = true;
                return Ok(Some(Ended { status, output, errors }));
            }
        }
        self.orphans.reap(&self.process);
        // The orphans of one that has been stopped may be what holds its pipes open.
        self.status(alarm).map(|_| None)
    }

    /// How it ended, if it has. If that was by Ctrl-C or the alarm, its orphans go with it.
    fn status(&mut self, alarm: &Alarm) -> io::Result<Option<u8>> {
        let status = self.process.try_wait()?.map(system::shell_status);
        if status.is_some_and(|status| status == Status::Interrupted as u8 || alarm.is_raised()) {
            self.orphans.kill();
        }
        Ok(status)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        termination::pass_on(&mut self.process);
        if matches!(self.process.try_wait(), Ok(None)) {
            system::kill_with_descendants(&self.process);
        }
        // Neither does anything to a program that has been waited for.
        let status = self.process.kill().and_then(|()| self.process.wait());
        if !self.is_complete {
            self.orphans.kill();
        }
        if let (Ok(status), Some(modes)) = (status, &self.modes) {
            modes.restore_after(status);
        }
    }
}

impl Children {
    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// Starts a program, unless it is running, and waits a little for its end.
    pub fn run(&mut self, child: Child<'_>, alarm: &Alarm) -> io::Result<Reply> {
        if termination::is_asked() {
            return Ok(Reply::Pending);
        }
        // The debugger may have left a program unfinished and taken another path.
        let running = self
            .0
            .take()
            .filter(|running| running.program == child.program && running.arguments == child.arguments);
        let mut running = match running.map_or_else(|| Running::start(child, alarm), Ok) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Reply::End),
            started => started?,
        };
        let ended = running.wait(alarm)?;
        self.0 = ended.is_none().then_some(running);
        Ok(ended.map_or(Reply::Pending, |ended| Reply::Ended(Box::new(ended))))
    }
}
