//! The program being debugged, with the options that `debug` and an editor share.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::slice;

use clap::Args;
use coreloom_debugger::{Debugger, Program, Settings};
use coreloom_machine::{Host, Machine};

use crate::driver::{MachineOptions, Runner, catch_alarm, parse_size};
use crate::failure::{Failure, Status};
use crate::host::{Alarm, RealHost};
use crate::loader::s360::Ipl;
use crate::loader::{Loader, Purpose};
use crate::overwriting::{Files, Input};
use crate::system::termination;
use crate::{messages, progress};

/// A program, and how it is to be run under the debugger.
#[derive(Args)]
pub struct Debuggee {
    /// The program: source or an image
    pub file: PathBuf,
    /// Words for the program; put `--` before them
    #[arg(value_name = "ARGS")]
    arguments: Vec<String>,
    /// What the program reads
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Keep at most this much of the past: bytes, or a size such as 64M [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_history: Option<usize>,
    #[command(flatten)]
    loader: Loader,
    #[command(flatten)]
    machine: MachineOptions,
    #[command(flatten)]
    ipl: Ipl,
}

/// A debugger that stands at the start of its program.
pub struct Opened {
    pub debugger: Debugger,
    /// The debugger owns its program, which must reach the alarm for as long as the process lives.
    pub alarm: &'static Alarm,
    /// The text of the compiler's warnings.
    pub warnings: String,
}

impl Debuggee {
    pub fn open(mut self) -> Result<Opened, Failure> {
        self.machine.arguments = std::mem::take(&mut self.arguments);
        if self.file.as_os_str() == "-" {
            let failure =
                Failure::new(Status::Refused, "the debugger reads its commands from standard input");
            return Err(failure.help("put the program in a file"));
        }
        self.check_files()?;
        let input =
            self.input.as_deref().map(|path| read_input(path, self.machine.limits().memory)).transpose()?;
        let settings =
            self.max_history.map_or_else(Settings::default, |history_cap| Settings { history_cap });
        let (first, warnings) = self.start()?;
        let alarm = Box::leak(Box::new(catch_alarm(None)?));
        let program =
            ProgramFile { host: self.machine.host(alarm, None), debuggee: self, first: Some(first), alarm };
        let mut debugger = Debugger::new(Box::new(program), settings)
            .map_err(|error| Failure::new(Status::Refused, error))?;
        if let Some(input) = input {
            debugger.give_input(coreloom_source::decode_data(&input).as_bytes());
            debugger.end_input();
        }
        Ok(Opened { debugger, alarm, warnings })
    }

    fn check_files(&self) -> Result<(), Failure> {
        let mut files = Files::default();
        self.loader.add_file(&self.file, &mut files);
        files.reads(Input::Data, self.input.as_deref());
        self.ipl.add_files(&mut files);
        self.machine.add_files(&mut files);
        files.check()
    }

    /// A machine for the file as it is now, and the text of the warnings.
    fn start(&self) -> Result<(Box<dyn Machine>, String), Failure> {
        if self.ipl.is_wanted {
            return Ok((
                self.ipl.start(&self.file, &self.loader, &self.machine, Runner::Debugger)?,
                String::new(),
            ));
        }
        let (program, warnings) = self.loader.load_quietly(Purpose::Running, &self.file)?;
        Ok((self.machine.start(program, &self.file, Runner::Debugger)?, warnings))
    }
}

/// It is held whole, so an endless file is refused once it is more than the program could hold.
fn read_input(path: &Path, most: usize) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take((most as u64).saturating_add(1)).read_to_end(&mut bytes));
    match read {
        Ok(count) if count <= most => Ok(bytes),
        Ok(_) => Err(Failure::file(path, "the input is larger than the memory allowed (--max-memory)")),
        Err(error) => Err(Failure::file(path, messages::reason(&error))),
    }
}

/// What the debugger holds. Each restart reads the file again.
struct ProgramFile {
    debuggee: Debuggee,
    /// The first machine is made beforehand, so that its errors and warnings are reported as `run` does.
    first: Option<Box<dyn Machine>>,
    host: RealHost<'static>,
    alarm: &'static Alarm,
}

impl Program for ProgramFile {
    fn start(&mut self) -> Result<Box<dyn Machine>, String> {
        match self.first.take() {
            Some(first) => Ok(first),
            None => {
                progress::during("loading", slice::from_ref(&self.debuggee.file), || self.debuggee.start())
                    .map(|(machine, _)| machine)
                    .map_err(|failure| super::plain_error(failure.text))
            }
        }
    }

    fn host(&mut self) -> &mut dyn Host {
        &mut self.host
    }

    fn take_interrupt(&mut self) -> bool {
        let pressed = self.alarm.is_interrupted();
        if pressed {
            self.alarm.clear_interrupt();
        }
        pressed
    }

    fn is_terminated(&self) -> bool {
        termination::is_asked()
    }
}
