//! A program in a terminal session of its own. Nothing that it starts outlives the session.

use std::io;
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::process::Child;
use std::time::{Duration, Instant};

use pty_process::Size;
use pty_process::blocking::{Command, Pts, Pty};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process_group};
use rustix::termios::{self, InputModes, LocalModes, SpecialCodeIndex, Termios};

use super::family::Family;

/// Wide enough that no program folds the lines that a script searches.
const SIZE: (u16, u16) = (24, 1000);

/// How long a program may take to tidy up after the hang-up.
const GRACE: Duration = Duration::from_millis(200);

/// What the programs in the foreground of a terminal are doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// All are asleep, one of them until there is input, and there is none.
    Waiting,
    Busy,
    /// There is no input, and the system will not tell more.
    Unknown,
}

/// Dropping it hangs up, kills what remains and reaps it.
pub struct Session {
    master: Pty,
    /// Kept to see whether input is unread.
    slave: Pts,
    /// It comes last so that it is dropped after the hang-up.
    processes: Processes,
}

struct Processes {
    leader: Child,
    family: Family,
}

impl Session {
    /// Starts the first word directly, with the others as its arguments.
    pub fn start(words: &[String]) -> io::Result<Self> {
        let plain = |error| match error {
            pty_process::Error::Io(error) => error,
            other => io::Error::other(other),
        };
        let (program, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let (master, slave) = pty_process::blocking::open().map_err(plain)?;
        master.resize(Size::new(SIZE.0, SIZE.1)).map_err(plain)?;
        rustix::io::ioctl_fionbio(&master, true)?;
        let family = Family::adopt(slave.as_fd())?;
        let command = Command::new(program).args(arguments).env("TERM", "dumb");
        // The size is the terminal's, not that of the one we were started from.
        let leader =
            command.env_remove("LINES").env_remove("COLUMNS").spawn_borrowed(&slave).map_err(plain)?;
        Ok(Self { master, slave, processes: Processes { leader, family } })
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.processes.leader.try_wait(), Ok(None))
    }

    /// How many of the bytes the terminal takes now.
    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        match rustix::io::write(&self.master, bytes) {
            Err(Errno::AGAIN | Errno::INTR) => Ok(0),
            written => Ok(written?),
        }
    }

    /// Adds the output that there is, or about `most` bytes of it, and says how much.
    pub fn read(&self, output: &mut Vec<u8>, most: usize) -> usize {
        let (mut buffer, start) = ([MaybeUninit::uninit(); 4096], output.len());
        while output.len() - start < most {
            match rustix::io::read(&self.master, &mut buffer) {
                Ok((read @ [_, ..], _)) => output.extend_from_slice(read),
                Err(Errno::INTR) => {}
                _ => break,
            }
        }
        output.len() - start
    }

    /// Waits for output, or if asked for room to write or for our own standard input. True for the last.
    pub fn wait(&self, for_room: bool, for_input: bool, patience: Duration) -> bool {
        let events = if for_room { PollFlags::IN | PollFlags::OUT } else { PollFlags::IN };
        let mut files = [
            PollFd::new(&self.master, events),
            PollFd::from_borrowed_fd(rustix::stdio::stdin(), PollFlags::IN),
        ];
        let polled =
            poll(&mut files[..1 + usize::from(for_input)], Timespec::try_from(patience).ok().as_ref());
        polled.is_ok() && !files[1].revents().is_empty()
    }

    /// Polling the slave, unlike asking for its count, also sees bytes that are still on their way.
    fn has_unread_input(&self) -> bool {
        let mut files = [PollFd::new(&self.slave, PollFlags::IN)];
        poll(&mut files, Some(&Timespec::default())).is_err() || files[0].revents() == PollFlags::IN
    }

    pub fn activity(&mut self) -> Activity {
        if self.has_unread_input() {
            return Activity::Busy;
        }
        let Ok(group) = termios::tcgetpgrp(&self.master) else { return Activity::Unknown };
        let leader = Pid::from_child(&self.processes.leader);
        match self.processes.family.activity(leader, group) {
            Activity::Waiting if termios::tcgetpgrp(&self.master) != Ok(group) => Activity::Busy,
            activity => activity,
        }
    }

    pub fn discipline(&self) -> Discipline {
        Discipline(termios::tcgetattr(&self.master).ok())
    }
}

impl Drop for Processes {
    fn drop(&mut self) {
        let (start, leader) = (Instant::now(), Pid::from_child(&self.leader));
        let ending = super::ending_of(&self.leader);
        while matches!(self.leader.try_wait(), Ok(None)) {
            let Some(left) = GRACE.checked_sub(start.elapsed()) else {
                let _ = kill_process_group(leader, Signal::KILL);
                // One that has become another user's cannot be killed, so it is not waited for.
                let _ = self.leader.kill().and_then(|()| self.leader.wait());
                break;
            };
            let _ = super::readable([ending.as_ref()], if ending.is_some() { left } else { GRACE / 100 });
        }
        self.family.kill_all();
    }
}

/// What a byte does to the line that a terminal is collecting.
pub enum Effect {
    Adds,
    Erases,
    /// The line is passed on or thrown away, or there is none.
    Ends,
}

/// A terminal's modes at one moment.
pub struct Discipline(Option<Termios>);

impl Discipline {
    /// The character that interrupts a program.
    pub fn interrupt(&self) -> u8 {
        let set = self.0.as_ref().map(|modes| modes.special_codes[SpecialCodeIndex::VINTR]);
        set.filter(|code| ![0, u8::MAX].contains(code)).unwrap_or(3)
    }

    pub fn effect(&self, byte: u8) -> Effect {
        use SpecialCodeIndex as Code;
        let Some(modes) = self.0.as_ref().filter(|modes| modes.local_modes.contains(LocalModes::ICANON))
        else {
            return Effect::Ends;
        };
        let is_any =
            |codes: &[Code]| byte != 0 && codes.iter().any(|&code| modes.special_codes[code] == byte);
        let ends = byte == b'\n'
            || byte == b'\r' && modes.input_modes.contains(InputModes::ICRNL)
            || is_any(&[Code::VEOF, Code::VEOL, Code::VEOL2, Code::VKILL])
            || modes.local_modes.contains(LocalModes::ISIG)
                && is_any(&[Code::VINTR, Code::VQUIT, Code::VSUSP]);
        match ends {
            true => Effect::Ends,
            false if is_any(&[Code::VERASE]) => Effect::Erases,
            false => Effect::Adds,
        }
    }
}
