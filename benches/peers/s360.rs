//! The System/360's processor beside Hercules's.
//!
//! Its kernels are kept outside the project, in the folder that `S360_KERNELS` names. `NAME.json` is a
//! request for `probe` with the `final` state added. The script `on-hercules` there runs one on Hercules,
//! with no terminal device, checks that state, and prints the seconds between its first and last instructions.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::group::{Contender, Group, Peer};
use crate::measure::is_installed;
use crate::probe::Kernels;

const KERNELS: Kernels = Kernels { machine: "s360", variable: "S360_KERNELS" };

const HERCULES: Contender = Contender {
    name: "hercules",
    command: hercules,
    is_right: |_, output| seconds(output).is_some(),
    own_time: seconds,
};

const GROUP: Group = Group {
    name: KERNELS.machine,
    kernels: &["decimal", "matmul", "sieve", "strings"],
    start_up: None,
    is_elapsed: false,
    ours: Contender {
        name: "coreloom",
        command: |kernel| KERNELS.probe(kernel),
        is_right: |kernel, output| KERNELS.is_answer_right(kernel, output, &["gpr", "interruption"]),
        own_time: |_| None,
    },
    peers: &[Peer { contender: HERCULES, package: "hercules" }],
};

/// The group, if its kernels are there.
pub fn group() -> Option<Group> {
    KERNELS.if_present(GROUP)
}

/// Where Hercules is missing, the command is its own, so that it is found to be.
fn hercules(kernel: &str) -> Command {
    let (itself, request) = (Command::new("hercules"), KERNELS.file(kernel, "json"));
    let script: PathBuf = request.with_file_name("on-hercules");
    let mut command = if is_installed(&itself) { Command::new(script) } else { itself };
    command.arg(request).stdin(Stdio::null());
    command
}

fn seconds(output: &str) -> Option<Duration> {
    Duration::try_from_secs_f64(output.lines().last()?.parse().ok()?).ok()
}
