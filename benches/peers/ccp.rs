//! CCP beside Expect, and its searches beside themselves at ten times the size.

use std::process::Command;

use crate::group::{CORELOOM, Group, Peer, command, contender};

const EXPECT: Peer = Peer {
    contender: contender("expect", |kernel| command("expect", &[], kernel, "exp")),
    package: "expect",
};

/// The kernels write a log in the working folder.
fn ours(other_end: &str, kernel: &str) -> Command {
    let mut command = command(CORELOOM, &["run", "--tty", other_end], kernel, "ccp");
    command.current_dir(env!("CARGO_TARGET_TMPDIR"));
    command
}

/// Either side could hide a sleep from the processor's clock.
pub const EXCHANGES: Group = Group {
    name: "ccp-tty",
    kernels: &["exchanges"],
    start_up: None,
    is_elapsed: true,
    ours: contender("coreloom", |kernel| ours("cat", kernel)),
    peers: &[EXPECT],
};

pub const GROUP: Group = Group {
    name: "ccp",
    kernels: &["calls"],
    is_elapsed: false,
    ours: contender("coreloom", |kernel| command(CORELOOM, &["run"], kernel, "ccp")),
    ..EXCHANGES
};

pub const SEARCHES: Group = Group {
    name: "ccp-searches",
    kernels: &["search-1x", "search-10x"],
    ours: contender("coreloom", |kernel| ours("sh", kernel)),
    peers: &[],
    ..GROUP
};
