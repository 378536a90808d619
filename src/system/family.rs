//! The processes that descend from a terminal session, as Linux's `/proc` shows them.
//!
//! Where `/proc` is missing or will not tell, what they do is [`Activity::Unknown`].
//!
//! They wait for input if no thread of the foreground group can run, one sleeps in a call that
//! input would end, and a second look finds that none has run since the first.
//!
//! The first look reads a thread's [`Progress`], its children and its state, in that order, and the
//! second ends with its progress. If that is the same, the thread has not run, so all that was read
//! between still stands. But another may have woken it since, so the second look also reads its state,
//! unless it is alone in the group. All first looks come before all second ones, so there was a
//! moment at which the whole group slept.
//!
//! A process with no controlling terminal, such as the command of `su -c`, may read from any group.
//! So if the group sleeps and does not read, the test is made again with its children of that kind.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::BorrowedFd;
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
    stat: File,
    meter: Meter,
    children: File,
    /// Only who may trace a thread can read this.
    syscall: Option<File>,
}

/// Two counts, of which one grows whenever a thread leaves a processor.
type Progress = [u64; 2];

/// The file that has a thread's [`Progress`].
enum Meter {
    /// Its nanoseconds on a processor, and its turns there.
    Schedstat(File),
    /// Its voluntary and other switches. Every kernel has these, but they take ten times as long to read.
    Status(File),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Status {
    state: u8,
    parent: i32,
    group: i32,
    /// It has no controlling terminal.
    is_detached: bool,
    threads: usize,
}

/// A first look at a thread.
struct Sighting {
    progress: Progress,
    children: Vec<i32>,
    status: Status,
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
    let (mut bytes, mut buffer) = (Vec::new(), [MaybeUninit::uninit(); 4096]);
    loop {
        let (read, room) = rustix::io::pread(file, &mut buffer, bytes.len() as u64).ok()?;
        bytes.extend_from_slice(read);
        // The kernel fills a page at a time, short of one entry.
        if room.len() > 64 {
            // Only a program's name may be other than ASCII, and the lossy conversion is slow.
            let lossy = |error: FromUtf8Error| String::from_utf8_lossy(error.as_bytes()).into_owned();
            return Some(String::from_utf8(bytes).unwrap_or_else(lossy));
        }
    }
}

impl Meter {
    /// `None` also from a kernel that keeps no `schedstat`, and gives zeros.
    fn read(&self) -> Option<Progress> {
        match self {
            Self::Schedstat(file) => {
                let text = text_of(file)?;
                let mut counts = text.split_ascii_whitespace();
                let (time, turns) = (counts.next()?.parse().ok()?, counts.nth(1)?.parse().ok()?);
                (turns > 0).then_some([time, turns])
            }
            Self::Status(file) => {
                let text = text_of(file)?;
                let field = |name| text.lines().find_map(|line| line.strip_prefix(name))?.trim().parse().ok();
                Some([field("voluntary_ctxt_switches:")?, field("nonvoluntary_ctxt_switches:")?])
            }
        }
    }
}

impl Thread {
    fn open((process, thread): Id) -> Option<Self> {
        let tasks = tasks_of(process)?;
        let open = |name| File::open(format!("{tasks}/{thread}/{name}")).ok();
        let meter = (open("schedstat").map(Meter::Schedstat).filter(|meter| meter.read().is_some()))
            .or_else(|| open("status").map(Meter::Status))?;
        Some(Self { stat: open("stat")?, meter, children: open("children")?, syscall: open("syscall") })
    }

    fn status(&self) -> Option<Status> {
        let text = text_of(&self.stat)?;
        // These are fields 3, 4, 5, 7 and 20. They follow the program's name, which may hold anything.
        let mut fields = text.rsplit_once(')')?.1.split_ascii_whitespace();
        Some(Status {
            state: fields.next()?.as_bytes()[0],
            parent: fields.next()?.parse().ok()?,
            group: fields.next()?.parse().ok()?,
            is_detached: fields.nth(1)? == "0",
            threads: fields.nth(12)?.parse().ok()?,
        })
    }

    fn sight(&self) -> Option<Sighting> {
        Some(Sighting { progress: self.meter.read()?, children: self.children()?, status: self.status()? })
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
        mut visit: impl FnMut(Id, &Sighting) -> Option<()>,
    ) -> Option<()> {
        while let Some(process) = processes.pop() {
            let mut see = |id| {
                let seen = self.look(id, Thread::sight)?;
                processes.extend(&seen.children);
                visit(id, &seen).map(|()| seen.status)
            };
            if see((process, process))?.threads > 1 {
                for thread in threads_of(process).into_iter().filter(|&thread| thread != process) {
                    see((process, thread))?;
                }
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
        self.test(&roots, group, false).unwrap_or_else(|| match self.test(&roots, group, true) {
            Some(Activity::Waiting) => Activity::Waiting,
            _ => Activity::Busy,
        })
    }

    /// `None` if all sleep, and none of them until there is input.
    fn test(&mut self, roots: &[i32], group: Pid, with_detached: bool) -> Option<Activity> {
        let (mut members, mut is_running) = (Vec::<(Id, Status, Progress)>::new(), false);
        let walked = self.walk(roots.to_vec(), |id, &Sighting { status, progress, .. }| {
            let has_member_as_parent = || members.iter().any(|((process, _), ..)| *process == status.parent);
            if status.group == group.as_raw_pid()
                || with_detached && status.is_detached && has_member_as_parent()
            {
                is_running = matches!(status.state, b'R' | b'D');
                members.push((id, status, progress));
            }
            (!is_running).then_some(())
        });
        if walked.is_none() {
            // One has just ended, or is hidden from us. Only in the second case does this answer last.
            return Some(if is_running { Activity::Busy } else { Activity::Unknown });
        }
        let mut activity = None;
        for &(id, ..) in members.iter().filter(|(_, status, _)| status.state == b'S') {
            let call = self.look(id, |thread| text_of(thread.syscall.as_ref()?));
            match call.and_then(|call| Sleeper { id, terminal: self.terminal }.wants_input(&call)) {
                Some(true) => activity = Some(Activity::Waiting),
                Some(false) => {}
                None => activity = activity.or(Some(Activity::Unknown)),
            }
        }
        let activity = activity?;
        let is_still = members.iter().all(|&(id, status, progress)| {
            (members.len() == 1 || self.look(id, Thread::status) == Some(status))
                && self.look(id, |thread| thread.meter.read()) == Some(progress)
        });
        Some(if is_still && self.roots().as_deref() == Some(roots) { activity } else { Activity::Busy })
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn either_meter_moves_when_its_thread_has_slept() {
        let open = |name| File::open(format!("/proc/thread-self/{name}"));
        let schedstat = open("schedstat").ok().map(Meter::Schedstat).filter(|meter| meter.read().is_some());
        for meter in schedstat.into_iter().chain([Meter::Status(open("status").unwrap())]) {
            let before = meter.read().unwrap();
            std::thread::sleep(Duration::from_millis(20));
            assert_ne!(meter.read().unwrap(), before);
        }
    }

    #[test]
    fn a_schedstat_of_zeros_is_no_meter() {
        let mut file = tempfile::tempfile().unwrap();
        io::Write::write_all(&mut file, b"0 0 0\n").unwrap();
        assert_eq!(Meter::Schedstat(file).read(), None);
    }
}
