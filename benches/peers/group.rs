//! What a file must say to add a comparison.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// Kernels, and the programs that run them all.
pub struct Group {
    /// The language or machine.
    pub name: &'static str,
    pub kernels: &'static [&'static str],
    /// A kernel that does almost nothing, to time starting and ending.
    pub start_up: Option<&'static str>,
    /// Whether the kernels are judged by elapsed time, and not the processor's.
    pub is_elapsed: bool,
    pub ours: Contender,
    pub peers: &'static [Peer],
}

/// One way to run the kernels.
pub struct Contender {
    pub name: &'static str,
    /// The command that runs a kernel.
    pub command: fn(kernel: &str) -> Command,
    /// Whether this is the right standard output for a kernel.
    pub is_right: fn(kernel: &str, output: &str) -> bool,
    /// The time that it reports for itself, if that leaves out a long start.
    pub own_time: fn(output: &str) -> Option<Duration>,
}

/// A contender that is not ours.
pub struct Peer {
    pub contender: Contender,
    /// The Debian package that has it.
    pub package: &'static str,
}

/// The command that was built with this benchmark.
pub const CORELOOM: &str = env!("CARGO_BIN_EXE_coreloom");

/// A contender whose output must be the kernel's `.out` file.
pub const fn contender(name: &'static str, command: fn(&str) -> Command) -> Contender {
    Contender { name, command, is_right: matches_out_file, own_time: |_| None }
}

/// `program` with `options` and then a kernel's file.
pub fn command(program: &str, options: &[&str], kernel: &str, extension: &str) -> Command {
    let mut command = Command::new(program);
    command.args(options).arg(kernel_file(kernel, extension));
    command
}

/// Whether `output` is what the kernel's `.out` file holds.
pub fn matches_out_file(kernel: &str, output: &str) -> bool {
    std::fs::read_to_string(kernel_file(kernel, "out")).is_ok_and(|expected| expected == output)
}

pub fn kernel_file(kernel: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/kernels").join(kernel).with_extension(extension)
}
