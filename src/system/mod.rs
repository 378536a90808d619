//! Everything that only Unix has. A port to another system replaces this module.
//!
//! Nothing here starts a thread, since that would slow every start.

mod allocator;
mod descendants;
mod family;
mod keyboard;
mod limits;
mod session;
mod sleep;
pub mod termination;

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use coreloom_machine::Stream;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::stdio;
use rustix::termios::{self, OptionalActions, Termios};

pub use self::descendants::{Orphans, kill_with_descendants};
pub use self::keyboard::RawKeyboard;
pub use self::limits::{affordable_memory, within_limits};
pub use self::session::{Activity, Discipline, Effect, Session};

/// What the system knows an open file by.
pub type Handle = OwnedFd;

/// What tells a file from every other, whatever its names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub fn of(file: &Metadata) -> Self {
        Self { device: file.dev(), inode: file.ino() }
    }

    pub fn of_standard_input() -> Option<Self> {
        Some(Self::of(&File::from(stdio::stdin().try_clone_to_owned().ok()?).metadata().ok()?))
    }
}

/// A stream that is ready takes this much without blocking: Linux's `PIPE_BUF`.
pub const SURE_WRITE_BYTES: usize = 4096;

/// Makes Ctrl-C set `flag` in place of ending the process.
pub fn catch_interrupt(flag: Arc<AtomicBool>) -> io::Result<()> {
    signal_hook::flag::register(signal_hook::consts::SIGINT, flag).map(drop)
}

/// Gives this process the signal of Ctrl-C, which its first thread takes.
pub fn interrupt_self() {
    let _ = rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::INT);
}

/// Reads standard input. `None` if nothing came within `patience`, or a signal came first.
pub fn read(buffer: &mut [u8], patience: Duration) -> io::Result<Option<usize>> {
    when_ready(stdio::stdin(), PollFlags::IN, patience, |file| rustix::io::read(file, buffer))
}

/// Writes some of `bytes`. `None` if the stream stayed full for `patience`, or a signal came first.
pub fn write(stream: Stream, bytes: &[u8], patience: Duration) -> io::Result<Option<usize>> {
    let file = match stream {
        Stream::Output => stdio::stdout(),
        Stream::Error => stdio::stderr(),
    };
    when_ready(file, PollFlags::OUT, patience, |file| rustix::io::write(file, bytes))
}

/// Gives standard input and output to the caller alone. Whatever else reads them from now on, a
/// host program too, finds nothing, and whatever else writes reaches standard error.
pub fn take_standard_streams() -> io::Result<(File, File)> {
    let taken = (stdio::stdin().try_clone_to_owned()?.into(), stdio::stdout().try_clone_to_owned()?.into());
    stdio::dup2_stdin(File::open("/dev/null")?)?;
    stdio::dup2_stdout(stdio::stderr())?;
    Ok(taken)
}

/// Whether standard output is a pipe that nothing reads any more.
pub fn is_output_closed() -> bool {
    let mut polled = [PollFd::from_borrowed_fd(stdio::stdout(), PollFlags::OUT)];
    poll(&mut polled, Some(&Timespec::default())).is_ok() && polled[0].revents().contains(PollFlags::ERR)
}

/// Whether the system would run a file by its `#!` line.
pub fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    path.metadata().is_ok_and(|file| file.is_file() && file.mode() & 0o111 != 0)
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"#!"
}

fn when_ready(
    file: BorrowedFd<'_>,
    event: PollFlags,
    patience: Duration,
    transfer: impl FnOnce(BorrowedFd<'_>) -> Result<usize, Errno>,
) -> io::Result<Option<usize>> {
    let timeout = Timespec::try_from(patience).ok();
    let result = match poll(&mut [PollFd::new(&file, event)], timeout.as_ref()) {
        Ok(0) => return Ok(None),
        Ok(_) => transfer(file),
        Err(error) => Err(error),
    };
    match result {
        Ok(count) => Ok(Some(count)),
        Err(Errno::INTR | Errno::AGAIN) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// Waits until one of some files can be read, and says which can. None can if a signal came first.
pub fn readable<const COUNT: usize>(
    files: [Option<&impl AsFd>; COUNT],
    patience: Duration,
) -> io::Result<[bool; COUNT]> {
    let mut polled: Vec<PollFd<'_>> =
        files.iter().flatten().map(|file| PollFd::new(file, PollFlags::IN)).collect();
    match poll(&mut polled, Timespec::try_from(patience).ok().as_ref()) {
        Ok(_) | Err(Errno::INTR) => {}
        Err(error) => return Err(error.into()),
    }
    let mut events = polled.iter().map(|file| !file.revents().is_empty());
    Ok(files.map(|file| file.and_then(|_| events.next()) == Some(true)))
}

/// A file that becomes readable when a child ends. Only Linux has one.
#[cfg(target_os = "linux")]
pub fn ending_of(child: &Child) -> Option<OwnedFd> {
    use rustix::process::{Pid, PidfdFlags, pidfd_open};
    pidfd_open(Pid::from_child(child), PidfdFlags::empty()).ok()
}

/// A file that becomes readable when a child ends. Only Linux has one.
#[cfg(not(target_os = "linux"))]
pub fn ending_of(_: &Child) -> Option<OwnedFd> {
    None
}

/// Gives a child the signal of Ctrl-C.
pub fn interrupt(child: &Child) {
    let _ =
        rustix::process::kill_process(rustix::process::Pid::from_child(child), rustix::process::Signal::INT);
}

/// The settings of the terminal that is standard input.
pub struct TerminalModes(Termios);

impl TerminalModes {
    /// `None` if it is no terminal.
    pub fn current() -> Option<Self> {
        termios::tcgetattr(stdio::stdin()).ok().map(Self)
    }

    /// Undoes what a killed child left. Setting them from the background would stop this process.
    pub fn restore_after(&self, status: ExitStatus) {
        use nix::unistd::{getpgrp, tcgetpgrp};
        let is_behind = || tcgetpgrp(stdio::stdin()).is_ok_and(|front| front != getpgrp());
        if status.signal().is_some() && !is_behind() {
            let _ = termios::tcsetattr(stdio::stdin(), OptionalActions::Now, &self.0);
        }
    }
}

/// The width of the terminal that is standard error, if it is one and knows.
pub fn terminal_columns() -> Option<usize> {
    termios::tcgetwinsize(stdio::stderr()).ok().map(|size| size.ws_col.into()).filter(|&columns| columns > 0)
}

/// A child's exit status, or 128 and the number of the signal that killed it.
pub fn shell_status(status: ExitStatus) -> u8 {
    status.code().or(status.signal().map(|signal| 128 + signal)).map_or(u8::MAX, |code| code as u8)
}

/// The processor time that this process has used.
pub fn processor_time() -> Duration {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

/// Where coreloom keeps what should outlast a run, by the XDG Base Directory Specification.
pub fn state_folder() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = absolute("XDG_STATE_HOME").or_else(|| Some(absolute("HOME")?.join(".local/state")))?;
    Some(base.join("coreloom"))
}
