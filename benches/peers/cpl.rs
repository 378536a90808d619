//! CPL beside Lua, and beside C to show how far off the limit is.

use std::path::Path;
use std::process::Command;

use crate::group::{CORELOOM, Group, Peer, command, contender, kernel_file};
use crate::lua;

pub const GROUP: Group = Group {
    name: "cpl",
    kernels: &[
        "bintrees",
        "checksum",
        "closures",
        "collatz",
        "distance",
        "euclid",
        "fannkuch",
        "fib",
        "mandelbrot",
        "matmul",
        "mergesort",
        "nbody",
        "queens",
        "quicksort",
        "sieve",
        "spectralnorm",
        "strings",
        "walk",
    ],
    start_up: Some("one-line"),
    is_elapsed: false,
    ours: contender("coreloom", |kernel| command(CORELOOM, &["run"], kernel, "cpl")),
    peers: lua::PEERS,
};

pub const NATIVE: Group = Group {
    name: "native",
    kernels: &["fib", "mandelbrot", "sieve"],
    start_up: None,
    peers: &[Peer { contender: contender("gcc -O2", compiled), package: "gcc" }],
    ..GROUP
};

/// Where gcc is missing, the command is its own, so that it is found to be.
fn compiled(kernel: &str) -> Command {
    let (program, mut gcc) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join(kernel), Command::new("gcc"));
    gcc.args(["-O2", "-o"]).arg(&program).arg(kernel_file(kernel, "c"));
    if gcc.status().is_ok_and(|status| status.success()) { Command::new(program) } else { gcc }
}
