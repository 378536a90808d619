//! The SDS 940's processor beside SIMH's.
//!
//! Its kernels are kept outside the project, in the folder that `SDS940_KERNELS` names. `NAME.json` is a
//! request for `probe` with the `final` state added, and `NAME.simh` is the same program as a SIMH script.

use std::process::{Command, Stdio};

use crate::group::{Contender, Group, Peer};
use crate::probe::Kernels;

const KERNELS: Kernels = Kernels { machine: "sds940", variable: "SDS940_KERNELS" };

const GROUP: Group = Group {
    name: "sds940",
    kernels: &["matmul", "pops", "sieve"],
    start_up: None,
    is_elapsed: false,
    ours: Contender {
        name: "coreloom",
        command: |kernel| KERNELS.probe(kernel),
        is_right: |kernel, output| KERNELS.is_answer_right(kernel, output, &["a", "p", "stop"]),
        own_time: |_| None,
    },
    peers: &[Peer {
        contender: Contender { name: "simh", command: simh, is_right: is_simh_right, own_time: |_| None },
        package: "simh",
    }],
};

/// The group, if its kernels are there.
pub fn group() -> Option<Group> {
    KERNELS.if_present(GROUP)
}

fn simh(kernel: &str) -> Command {
    let mut command = Command::new("sds");
    command.arg(KERNELS.file(kernel, "simh")).stdin(Stdio::null());
    command
}

fn is_simh_right(kernel: &str, output: &str) -> bool {
    let expected = KERNELS.expected(kernel);
    let register = |name: &str| {
        output.lines().find_map(|line| u64::from_str_radix(line.strip_prefix(name)?.trim(), 8).ok())
    };
    output.contains("HALT instruction")
        && register("A:") == expected["a"].as_u64()
        && register("P:") == expected["p"].as_u64()
}
