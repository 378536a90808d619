//! The SDS 940's processor beside SIMH's.
//!
//! Its kernels are kept outside the project, in the folder that `SDS940_KERNELS` names. `NAME.json` is a
//! request for `probe` with the `final` state added, and `NAME.simh` is the same program as a SIMH script.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::group::{CORELOOM, Contender, Group, Peer};

const GROUP: Group = Group {
    name: "sds940",
    kernels: &["matmul", "pops", "sieve"],
    start_up: None,
    is_elapsed: false,
    ours: Contender { name: "coreloom", command: probe, is_right: is_probe_right },
    peers: &[Peer {
        contender: Contender { name: "simh", command: simh, is_right: is_simh_right },
        package: "simh",
    }],
};

/// The group, if its kernels are there.
pub fn group() -> Option<Group> {
    let is_present = GROUP.kernels.iter().all(|kernel| file(kernel, "json").is_file());
    if !is_present {
        println!("sds940 is left out: set SDS940_KERNELS to the folder of its kernels");
    }
    is_present.then_some(GROUP)
}

fn file(kernel: &str, extension: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/bench/sds940");
    env::var_os("SDS940_KERNELS").map_or_else(beside, PathBuf::from).join(kernel).with_extension(extension)
}

fn probe(kernel: &str) -> Command {
    let mut command = Command::new(CORELOOM);
    command
        .args(["probe", "sds940"])
        .stdin(File::open(file(kernel, "json")).expect("the kernel is readable"));
    command
}

fn simh(kernel: &str) -> Command {
    let mut command = Command::new("sds");
    command.arg(file(kernel, "simh")).stdin(Stdio::null());
    command
}

fn expected(kernel: &str) -> Value {
    let text = fs::read_to_string(file(kernel, "json")).expect("the kernel is readable");
    serde_json::from_str::<Value>(&text).expect("the kernel is JSON")["final"].take()
}

fn is_probe_right(kernel: &str, output: &str) -> bool {
    let (expected, answer) = (expected(kernel), serde_json::from_str::<Value>(output).unwrap_or_default());
    ["a", "p", "stop"].iter().all(|field| !answer[field].is_null() && answer[field] == expected[field])
}

fn is_simh_right(kernel: &str, output: &str) -> bool {
    let expected = expected(kernel);
    let register = |name: &str| {
        output.lines().find_map(|line| u64::from_str_radix(line.strip_prefix(name)?.trim(), 8).ok())
    };
    output.contains("HALT instruction")
        && register("A:") == expected["a"].as_u64()
        && register("P:") == expected["p"].as_u64()
}
