//! Ending a host program with all that it started, as Linux's `/proc` shows them.
//!
//! A host program stays in this process's group, so that it has the terminal. The group therefore cannot be
//! killed as a whole, and its members are found one by one.

use std::fs;
use std::process::Child;
use std::sync::LazyLock;

use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, WaitOptions, getpid, kill_process, waitid, waitpid,
};

/// How often survivors are killed before they are given up: a process may fork as it dies.
pub(super) const KILLING_ROUNDS: usize = 500;

/// From now on an orphan becomes this process's child, so that none is lost sight of.
pub(super) fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_child_subreaper(Some(getpid()));
}

/// The folder of a process's threads. `None` if `/proc` is missing, or is that of another PID namespace,
/// where the same numbers mean other processes.
pub(super) fn tasks_of(process: i32) -> Option<String> {
    static IS_OURS: LazyLock<bool> =
        LazyLock::new(|| fs::read_link("/proc/self").is_ok_and(|own| own == *std::process::id().to_string()));
    IS_OURS.then(|| format!("/proc/{process}/task"))
}

pub(super) fn threads_of(process: i32) -> Vec<i32> {
    let entries = tasks_of(process).into_iter().flat_map(fs::read_dir).flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

fn children_of(process: Pid) -> Vec<Pid> {
    let process = process.as_raw_pid();
    let list = |thread| fs::read_to_string(format!("{}/{thread}/children", tasks_of(process)?)).ok();
    let lists: String = threads_of(process).into_iter().filter_map(list).collect();
    lists.split_ascii_whitespace().filter_map(|word| Pid::from_raw(word.parse().ok()?)).collect()
}

fn shares_our_session(process: Pid) -> bool {
    use nix::unistd::{self, getsid};
    getsid(Some(unistd::Pid::from_raw(process.as_raw_pid()))) == getsid(None)
}

/// Kills a child that has not been waited for, and all that descend from it.
pub fn kill_with_descendants(child: &Child) {
    kill_trees(vec![Pid::from_child(child)]);
}

/// Each is stopped before its children are listed, so that it starts no more and their numbers stay theirs.
fn kill_trees(mut found: Vec<Pid>) {
    let mut stopped = Vec::new();
    while let Some(process) = found.pop() {
        if kill_process(process, Signal::STOP).is_ok() {
            found.extend(children_of(process));
            stopped.push(process);
        }
    }
    for &process in stopped.iter().rev() {
        let _ = kill_process(process, Signal::KILL);
    }
}

/// Waits for those of this process's children that have ended, but for one, and gives the others.
fn reap(except: Option<Pid>) -> Vec<Pid> {
    // There is usually none, and asking is quicker than reading `/proc`.
    if waitid(WaitId::All, WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT).is_err() {
        return Vec::new();
    }
    let mut children = children_of(getpid());
    children.retain(|&child| {
        Some(child) != except && matches!(waitpid(Some(child), WaitOptions::NOHANG), Ok(None))
    });
    children
}

/// The processes that descend from one host program and have outlived their parents.
pub struct Orphans {
    /// Children that are not among them, such as those that earlier programs left running.
    spared: Vec<Pid>,
}

impl Orphans {
    /// Those of the program that is started next.
    pub fn from_now() -> Self {
        adopt_orphans();
        Self { spared: reap(None) }
    }

    /// Lets those that have ended disappear, since the program may be waiting for that.
    pub fn reap(&mut self, program: &Child) {
        let living = reap(Some(Pid::from_child(program)));
        self.spared.retain(|process| living.contains(process));
    }

    /// Kills them and their descendants. A daemon, which has a session of its own, means to stay.
    pub fn kill(&mut self) {
        for _ in 0..KILLING_ROUNDS {
            let mut found = reap(None);
            found.retain(|&child| !self.spared.contains(&child) && shares_our_session(child));
            if found.is_empty() {
                return;
            }
            self.spared.extend(&found);
            kill_trees(found);
        }
    }
}
