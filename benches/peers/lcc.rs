//! LCC beside Lua, and its memory when it compiles while running.

use crate::group::{CORELOOM, Contender, Group, command, contender};
use crate::lua;

const OURS: Contender = contender("coreloom", |kernel| command(CORELOOM, &["run"], kernel, "lcc"));

pub const GROUP: Group = Group {
    name: "lcc",
    kernels: &["collatz", "distance", "fib", "mandelbrot", "matmul", "queens", "quicksort", "sieve", "walk"],
    start_up: Some("one-line"),
    is_elapsed: false,
    ours: OURS,
    peers: lua::PEERS,
};

/// Ten times as many different `!` strings should need no more memory.
pub const TEXTS: Group = Group {
    name: "lcc-texts",
    kernels: &["texts-100k", "texts-1m"],
    start_up: None,
    is_elapsed: false,
    ours: OURS,
    peers: &[],
};
