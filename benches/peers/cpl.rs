//! CPL beside Lua.

use crate::group::{CORELOOM, Group, command, contender};
use crate::lua;

pub const GROUP: Group = Group {
    name: "cpl",
    kernels: &[
        "bintrees",
        "closures",
        "fannkuch",
        "fib",
        "mandelbrot",
        "matmul",
        "nbody",
        "queens",
        "sieve",
        "spectralnorm",
        "strings",
    ],
    start_up: Some("one-line"),
    is_elapsed: false,
    ours: contender("coreloom", |kernel| command(CORELOOM, &["run"], kernel, "cpl")),
    peers: lua::PEERS,
};
