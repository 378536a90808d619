//! What happens at ten times the size: compiling beside `luac`, and three kernels beside themselves.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::group::{CORELOOM, Contender, Group, Peer, contender, kernel_file};

pub const COMPILING: Group = Group {
    name: "compile",
    kernels: &["10000-lines", "100000-lines", "1000000-lines"],
    start_up: None,
    is_elapsed: false,
    ours: compiler("coreloom", |kernel| compile(CORELOOM, &["build"], kernel, "cpl", CPL)),
    peers: &[Peer {
        contender: compiler("luac5.4", |kernel| compile("luac5.4", &[], kernel, "lua", LUA)),
        package: "lua5.4",
    }],
};

pub const GROWTH: Group = Group {
    name: "growth",
    kernels: &["bintrees", "bintrees-10x", "strings", "strings-10x", "sieve", "sieve-10x"],
    ours: contender("coreloom", grown),
    peers: &[],
    ..COMPILING
};

/// What makes each kernel's data about ten times as large: trees 8 times, the others 10.
const ENLARGEMENTS: [(&str, &str); 3] = [
    ("MaxDepth = 14", "MaxDepth = 17"),
    ("Words = 30000, 12", "Words = 30000, 120"),
    ("Rounds = 50000,", "Rounds = 500000,"),
];

/// Ten lines, in which `#` stands for a number of their own.
const CPL: &str = "let F#[a, b] = result of
$( let s = 0
   for k = 1 to a do
      test Rem[k, 3] = 0 then s := s + k * b
      or s := s - 1
   while s > 100 do s := s/2
   result is s + # $)
if F#[3, 2] < 0 then
   Print['negative']
";

const LUA: &str = "function f#(a, b)
  local s = 0
  for k = 1, a do
    if k % 3 == 0 then s = s + k * b
    else s = s - 1 end end
  while s > 100 do s = s / 2 end
  return s + # end
if f#(3, 2) < 0 then
  print('negative') end
";

const fn compiler(name: &'static str, command: fn(&str) -> Command) -> Contender {
    Contender { is_right: |_, output| output.is_empty(), ..contender(name, command) }
}

fn scratch(kernel: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(kernel).with_extension(extension)
}

fn compile(program: &str, options: &[&str], kernel: &str, extension: &str, unit: &str) -> Command {
    let lines: usize = kernel.trim_end_matches("-lines").parse().expect("the kernel is named by its size");
    // A piece at a time, since this process's own memory is a floor under every later measurement.
    let written = File::create(scratch(kernel, extension)).map(BufWriter::new).and_then(|mut file| {
        (0..lines / 10)
            .try_for_each(|number| writeln!(file, "{}", unit.replace('#', &number.to_string())))?;
        file.flush()
    });
    written.expect("the source can be written");
    let mut command = Command::new(program);
    command.args(options).arg("-o").arg(scratch(kernel, "loom")).arg(scratch(kernel, extension));
    command
}

fn grown(kernel: &str) -> Command {
    let usual = kernel.trim_end_matches("-10x");
    let mut text = fs::read_to_string(kernel_file(usual, "cpl")).expect("the kernel exists");
    if usual != kernel {
        text = ENLARGEMENTS.iter().fold(text, |text, (before, after)| text.replace(before, after));
    }
    fs::write(scratch(kernel, "cpl"), text).expect("the source can be written");
    let mut command = Command::new(CORELOOM);
    command.arg(scratch(kernel, "cpl"));
    command
}
