//! Lua's two interpreters, and LuaJIT's compiler for scale.

use crate::group::{Peer, command, contender};

pub const PEERS: &[Peer] = &[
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
];
