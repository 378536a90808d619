//! The processes that descend from a terminal session, as Linux's `/proc` shows them.
//!
//! Where `/proc` is missing or will not tell, what they do is [`Activity::Unknown`].
//!
//! They wait for input if no thread of the foreground group can run, one sleeps in a call that
//! input would end, and a second look finds that none has run since the first.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::os::fd::BorrowedFd;
use std::os::unix::fs::FileExt;
use std::string::FromUtf8Error;
use std::time::Duration;

use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};

use super::Activity;
use super::descendants::{KILLING_ROUNDS, adopt_orphans, tasks_of, threads_of};
use super::sleep::Sleeper;

/// Opening a thread's files costs more than reading them, so those of this many are kept open.
const KEPT_THREADS: usize = 64;

/// A process and one of its threads.
type Id = (i32, i32);

struct Thread {
    status: File,
    children: File,
    /// Only who may trace a thread can read this.
    syscall: Option<File>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Status {
    state: u8,
    group: i32,
    threads: usize,
    /// How often it has stopped running.
    switches: u64,
}

pub struct Family {
    /// The device number of the terminal.
    terminal: u64,
    own: Id,
    /// Children that this process had before, which are none of the session's.
    strangers: Vec<i32>,
    threads: HashMap<Id, Thread>,
}

fn text_of(file: &File) -> Option<String> {
    let (mut bytes, mut buffer) = (Vec::new(), [0; 4096]);
    loop {
        let count = file.read_at(&mut buffer, bytes.len() as u64).ok()?;
        bytes.extend_from_slice(&buffer[..count]);
        // The kernel fills a page at a time, short of one entry.
        if count < buffer.len() - 64 {
            // Only a program's name may be other than ASCII, and the lossy conversion is slow.
            let lossy = |error: FromUtf8Error| String::from_utf8_lossy(error.as_bytes()).into_owned();
            return Some(String::from_utf8(bytes).unwrap_or_else(lossy));
        }
    }
}

impl Thread {
    fn open((process, thread): Id) -> Option<Self> {
        let tasks = tasks_of(process)?;
        let open = |name| File::open(format!("{tasks}/{thread}/{name}")).ok();
        Some(Self { status: open("status")?, children: open("children")?, syscall: open("syscall") })
    }

    fn status(&self) -> Option<Status> {
        let text = text_of(&self.status)?;
        // The fields are asked for in the kernel's order, so the text is passed once.
        let mut lines = text.lines();
        let mut field =
            |name| lines.find_map(|line| line.strip_prefix(name))?.split_ascii_whitespace().next();
        Some(Status {
            state: field("State:")?.as_bytes()[0],
            group: field("NSpgid:")?.parse().ok()?,
            threads: field("Threads:")?.parse().ok()?,
            switches: field("voluntary_ctxt_switches:")?.parse::<u64>().ok()?
                + field("nonvoluntary_ctxt_switches:")?.parse::<u64>().ok()?,
        })
    }

    fn children(&self) -> Option<Vec<i32>> {
        Some(text_of(&self.children)?.split_ascii_whitespace().filter_map(|word| word.parse().ok()).collect())
    }
}

impl Family {
    /// The family of the session that is started next, with its orphans.
    pub fn adopt(terminal: BorrowedFd<'_>) -> io::Result<Self> {
        let process = rustix::process::getpid();
        adopt_orphans();
        let own = (process.as_raw_pid(), process.as_raw_pid());
        let terminal =
            std::os::unix::fs::MetadataExt::rdev(&File::from(terminal.try_clone_to_owned()?).metadata()?);
        let mut family = Self { terminal, own, strangers: Vec::new(), threads: HashMap::new() };
        family.strangers = family.roots().unwrap_or_default();
        Ok(family)
    }

    /// Reads from a thread's files. Kept ones may be those of a dead thread of the same number.
    fn look<T>(&mut self, id: Id, read: impl Fn(&Thread) -> Option<T>) -> Option<T> {
        if let Some(found) = self.threads.get(&id).and_then(&read) {
            return Some(found);
        }
        if self.threads.len() >= KEPT_THREADS {
            self.threads.clear();
        }
        read(self.threads.entry(id).insert_entry(Thread::open(id)?).get())
    }

    fn roots(&mut self) -> Option<Vec<i32>> {
        let mut children = self.look(self.own, Thread::children)?;
        children.retain(|child| !self.strangers.contains(child));
        Some(children)
    }

    /// Shows each thread that descends from `processes`. `None` if `visit` gives that, or one has vanished.
    fn walk(
        &mut self,
        mut processes: Vec<i32>,
        mut visit: impl FnMut(Id, Status) -> Option<()>,
    ) -> Option<()> {
        while let Some(process) = processes.pop() {
            let first = self.look((process, process), Thread::status)?;
            for thread in if first.threads > 1 { threads_of(process) } else { vec![process] } {
                let id = (process, thread);
                visit(id, if thread == process { first } else { self.look(id, Thread::status)? })?;
                processes.extend(self.look(id, Thread::children)?);
            }
        }
        Some(())
    }

    /// What a process group is doing, given that the terminal has no input for it.
    pub fn activity(&mut self, leader: Pid, group: Pid) -> Activity {
        let Some(roots) = self.roots() else { return Activity::Unknown };
        for orphan in roots.iter().filter_map(|&root| Pid::from_raw(root)).filter(|&root| root != leader) {
            let _ = waitpid(Some(orphan), WaitOptions::NOHANG);
        }
        let (mut members, mut is_running) = (Vec::new(), false);
        let walked = self.walk(roots.clone(), |id, status| {
            if status.group == group.as_raw_pid() {
                is_running = matches!(status.state, b'R' | b'D');
                members.push((id, status));
            }
            (!is_running).then_some(())
        });
        if walked.is_none() {
            // One has just ended, or is hidden from us. Only in the second case does this answer last.
            return if is_running { Activity::Busy } else { Activity::Unknown };
        }
        let mut activity = Activity::Busy;
        for &(id, _) in members.iter().filter(|(_, status)| status.state == b'S') {
            let call = self.look(id, |thread| text_of(thread.syscall.as_ref()?));
            match call.and_then(|call| Sleeper { id, terminal: self.terminal }.wants_input(&call)) {
                Some(true) => activity = Activity::Waiting,
                None if activity == Activity::Busy => activity = Activity::Unknown,
                _ => {}
            }
        }
        let mut is_still = |&(id, before): &(Id, Status)| self.look(id, Thread::status) == Some(before);
        match activity == Activity::Busy || members.iter().all(&mut is_still) && self.roots() == Some(roots) {
            true => activity,
            false => Activity::Busy,
        }
    }

    /// Each round kills our children, and so makes theirs ours.
    pub fn kill_all(&mut self) {
        for _ in 0..KILLING_ROUNDS {
            let mut children: Vec<Pid> =
                self.roots().into_iter().flatten().filter_map(Pid::from_raw).collect();
            children.retain(|&child| kill_process(child, Signal::KILL).is_ok());
            if children.is_empty() {
                return;
            }
            children.retain(|&child| matches!(waitpid(Some(child), WaitOptions::NOHANG), Ok(None)));
            if !children.is_empty() {
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    }
}
