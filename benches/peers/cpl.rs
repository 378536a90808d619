//! CPL beside Lua's two interpreters, and LuaJIT's compiler for scale.

use std::process::Command;

use crate::group::{CORELOOM, Contender, Group, Peer, command, matches_out_file};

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
    ours: contender("coreloom", |kernel| command(CORELOOM, &["run"], kernel, "cpl")),
    peers: &[
        Peer {
            contender: contender("lua5.4", |kernel| command("lua5.4", &[], kernel, "lua")),
            package: "lua5.4",
        },
        Peer {
            contender: contender("luajit -joff", |kernel| command("luajit", &["-joff"], kernel, "lua")),
            package: "luajit",
        },
        Peer {
            contender: contender("luajit", |kernel| command("luajit", &[], kernel, "lua")),
            package: "luajit",
        },
    ],
};

const fn contender(name: &'static str, command: fn(&str) -> Command) -> Contender {
    Contender { name, command, is_right: matches_out_file }
}
