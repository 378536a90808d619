//! What the debugger needs of the world: the program's file, and a place for its breakpoints.

mod batch;

use std::path::{Path, PathBuf};

use clap::builder::StyledStr;
use coreloom_machine::{Host, Machine};

pub use self::batch::Batch;
use crate::driver::{MachineOptions, Runner};
use crate::host::{Alarm, RealHost};
use crate::loader::s360::Ipl;
use crate::loader::{Loader, Purpose};
use crate::system;

/// The program being debugged. Each restart reads its file again.
pub struct ProgramFile {
    path: PathBuf,
    loader: Loader,
    options: MachineOptions,
    ipl: Ipl,
    /// The command makes the first machine itself, to report its errors and warnings as `run` does.
    first: Option<Box<dyn Machine>>,
    host: RealHost<'static>,
    alarm: &'static Alarm,
}

impl ProgramFile {
    /// The program at `path`, of which `first` has been made already.
    pub fn new(
        path: PathBuf,
        loader: Loader,
        options: MachineOptions,
        ipl: Ipl,
        first: Box<dyn Machine>,
        alarm: &'static Alarm,
    ) -> Self {
        let host = options.host(alarm, None);
        Self { path, loader, options, ipl, first: Some(first), host, alarm }
    }
}

impl coreloom_debugger::Program for ProgramFile {
    fn start(&mut self) -> Result<Box<dyn Machine>, String> {
        if let Some(first) = self.first.take() {
            return Ok(first);
        }
        let machine = if self.ipl.is_wanted {
            self.ipl.start(&self.path, &self.loader, &self.options, Runner::Debugger)
        } else {
            let program = self.loader.load_quietly(Purpose::Running, &self.path);
            program.and_then(|(program, _)| self.options.start(program, &self.path, Runner::Debugger))
        };
        machine.map_err(|failure| {
            // The debugger's messages have no colour, and whoever shows one says that it is an error.
            let plain = StyledStr::from(failure.text).to_string();
            plain.strip_prefix("error: ").unwrap_or(&plain).trim_end().to_owned()
        })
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
}

/// Where the screen keeps a program's breakpoints and watches. Its folder may not exist yet.
pub fn state_file(program: &Path) -> Option<PathBuf> {
    let path = program.canonicalize().ok()?;
    let (name, check) =
        (path.file_name()?.to_string_lossy(), crc32fast::hash(path.as_os_str().as_encoded_bytes()));
    // The name is cut so that the whole fits any file system; the checksum tells programs apart.
    Some(system::state_folder()?.join("debugger").join(format!("{name:.40}-{check:08x}.json")))
}
