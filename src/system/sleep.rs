//! Whether the system call in which a Linux thread sleeps is a wait for a terminal's input.
//!
//! `/proc/PID/task/TID/syscall` gives the call's number, its six arguments, the stack pointer and
//! the program counter. The sets of files that a call waits on are read from the thread's memory.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};

/// The device number of `/dev/tty`.
const OWN_TERMINAL: u64 = 5 << 8;

/// `POLLIN` and `POLLRDNORM`, which `epoll` shares.
const READABLE: u32 = 0x41;

/// The most files of one call that are looked at.
const MOST_FILES: u64 = 1 << 16;

/// How deep one `epoll` set is followed into another: the kernel's own limit.
const MOST_NESTING: u32 = 5;

#[derive(Clone, Copy)]
enum Call {
    /// Of the file that is this argument.
    Read(usize),
    Select,
    Poll,
    Epoll,
    /// Its arguments do not say what it waits for.
    Opaque,
}

/// read, readv, splice, sendfile; select, pselect6; poll, ppoll; the epoll waits; restart_syscall, io_uring_enter.
const CALLS: &[(&[u64], Call)] = if cfg!(target_arch = "x86_64") {
    &[
        (&[0, 19, 275], Call::Read(0)),
        (&[40], Call::Read(1)),
        (&[23, 270], Call::Select),
        (&[7, 271], Call::Poll),
        (&[232, 281, 441], Call::Epoll),
        (&[219, 426], Call::Opaque),
    ]
} else if cfg!(any(target_arch = "aarch64", target_arch = "riscv64")) {
    &[
        (&[63, 65, 76], Call::Read(0)),
        (&[71], Call::Read(1)),
        (&[72], Call::Select),
        (&[73], Call::Poll),
        (&[22, 441], Call::Epoll),
        (&[128, 426], Call::Opaque),
    ]
} else {
    &[]
};

pub struct Sleeper {
    /// The process and the thread.
    pub id: (i32, i32),
    /// The terminal's device number.
    pub terminal: u64,
}

impl Sleeper {
    /// `None` if that cannot be told.
    pub fn wants_input(&self, call: &str) -> Option<bool> {
        let mut words = call.split_ascii_whitespace();
        // It is running, or asleep outside any call.
        let Ok(number) = words.next()?.parse::<u64>() else { return Some(false) };
        let values: Vec<u64> =
            words.filter_map(|word| u64::from_str_radix(word.get(2..)?, 16).ok()).collect();
        let [arguments @ .., stack, _]: [u64; 8] = values.try_into().ok()?;
        // A 32-bit program numbers its calls differently.
        if CALLS.is_empty() || stack >> 32 == 0 {
            return None;
        }
        let Some(&(_, call)) = CALLS.iter().find(|(numbers, _)| numbers.contains(&number)) else {
            return Some(false);
        };
        let [first, second, ..] = arguments;
        let files = match call {
            Call::Read(index) => vec![arguments[index] as u32],
            Call::Epoll => vec![first as u32],
            Call::Select if second == 0 => Vec::new(),
            Call::Select => {
                let count = u64::from(first as u32).min(MOST_FILES);
                let bits = self.memory(second, count.div_ceil(8))?;
                (0..count as u32).filter(|&file| bits[file as usize / 8] >> (file % 8) & 1 == 1).collect()
            }
            Call::Poll => {
                let entries = self.memory(first, u64::from(second as u32).min(MOST_FILES) * 8)?;
                let entries = entries.as_chunks().0.iter().map(|&entry| u64::from_le_bytes(entry));
                entries
                    .filter(|entry| (entry >> 32) as u32 & READABLE != 0)
                    .map(|entry| entry as u32)
                    .collect()
            }
            Call::Opaque => return None,
        };
        Some(files.into_iter().any(|file| self.leads_to_terminal(file, MOST_NESTING)))
    }

    fn path(&self, name: std::fmt::Arguments<'_>) -> String {
        format!("/proc/{}/task/{}/{name}", self.id.0, self.id.1)
    }

    fn memory(&self, address: u64, length: u64) -> Option<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        File::open(self.path(format_args!("mem"))).ok()?.read_exact_at(&mut bytes, address).ok()?;
        Some(bytes)
    }

    /// Whether a file is the terminal, or an `epoll` set that waits to read it.
    fn leads_to_terminal(&self, file: u32, nesting: u32) -> bool {
        let Ok(facts) = fs::metadata(self.path(format_args!("fd/{file}"))) else { return false };
        if facts.file_type().is_char_device() {
            return [self.terminal, OWN_TERMINAL].contains(&facts.rdev());
        }
        let member = |line: &str| {
            let mut words = line.strip_prefix("tfd:")?.split_ascii_whitespace();
            let (file, events) = (words.next()?.parse().ok()?, u32::from_str_radix(words.nth(1)?, 16).ok()?);
            (events & READABLE != 0).then_some(file)
        };
        nesting > 0
            && fs::read_to_string(self.path(format_args!("fdinfo/{file}"))).is_ok_and(|text| {
                text.lines().filter_map(member).any(|file| self.leads_to_terminal(file, nesting - 1))
            })
    }
}
