//! MCL beside two shells. Each twin is one POSIX script that both run.

use crate::group::{CORELOOM, Group, Peer, command, contender};

pub const GROUP: Group = Group {
    name: "mcl",
    kernels: &["integer-loop", "string-loop", "programs"],
    start_up: Some("one-line"),
    is_elapsed: false,
    ours: contender("coreloom", |kernel| command(CORELOOM, &["run"], kernel, "mcl")),
    peers: &[
        Peer { contender: contender("bash", |kernel| command("bash", &[], kernel, "sh")), package: "bash" },
        Peer { contender: contender("dash", |kernel| command("dash", &[], kernel, "sh")), package: "dash" },
    ],
};
