//! What the debugger costs: `cargo bench --bench debugger`.
//!
//! It drives the real command in batch mode, and checks each answer that it times.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use tempfile::NamedTempFile;

const CORELOOM: &str = env!("CARGO_BIN_EXE_coreloom");

/// Calls, a large array, allocation, and arithmetic.
const KERNELS: [&str; 4] = ["fib", "sieve", "bintrees", "nbody"];

/// Loops and calls on the SDS 940 and the System/360, each with what it prints and a label `UNREACHED`.
const ASSEMBLED: [(&str, &str); 4] = [
    ("insertion.arpas", "526890\n"),
    ("recursion.arpas", "2178309\n"),
    ("insertion.bal", "521011\n"),
    ("recursion.bal", "2178309\n"),
];

/// The best of this many is little disturbed by other work, and the whole takes under a minute.
const RUNS: usize = 3;

const LONG_RUN: u64 = 1_000_000_000;

/// Loops, calls and stores, beside a variable and an element that never change.
const WATCHED: &str = "let Quiet, A = 0, Newarray[real, (0, 1000)]
let Next[x] = x + 1
for j = 1 to 2000 do for i = 1 to 1000 do A[i] := Next[A[i]]
Print[A[1]]";

fn main() {
    // `cargo test --all-targets` runs this too, unoptimized and without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        continuing();
        stepping_back();
        watching();
    }
}

fn continuing() {
    println!("\n`continue` past a breakpoint that is never reached: elapsed seconds, best of {RUNS}");
    println!("{:16}{:>12}{:>12}{:>12}", "", "run", "debug", "ratio");
    for name in KERNELS {
        let program = source(&(kernel(name, "cpl") + "\nlet Unreached[x] = x"));
        continue_row(name, program.path(), &kernel(name, "out"));
    }
    for (file, output) in ASSEMBLED {
        continue_row(file, &folder().join(file), output);
    }
}

fn continue_row(name: &str, program: &Path, output: &str) {
    let debug = ["debug", "--batch", "-e", "break Unreached", "-e", "continue"];
    let ending = format!("{output}exited with status 0\n");
    let (mut plain, mut debugged) = (f64::MAX, f64::MAX);
    for _ in 0..RUNS {
        plain = plain.min(time_process(&["run"], program, output));
        debugged = debugged.min(time_process(&debug, program, &ending));
    }
    println!("{name:16}{plain:>12.3}{debugged:>12.3}{:>12.2}", debugged / plain);
}

fn stepping_back() {
    const STEPS: [&str; 3] = ["reverse-stepi", "reverse-step", "reverse-next"];
    println!("\nA step back after {LONG_RUN} instructions of a repeated kernel: elapsed milliseconds");
    println!("{:16}{}", "", STEPS.map(|step| format!("{step:>16}")).concat());
    for name in KERNELS {
        let program = source(&format!("while true do §\n{}\n§|", kernel(name, "cpl")));
        let mut session = Session::open(program.path());
        session.time(&format!("stepi {LONG_RUN}"), "stopped at");
        let times = STEPS.map(|step| format!("{:>16.1}", 1000.0 * session.time(step, "stopped at")));
        println!("{name:16}{}", times.concat());
    }
}

fn watching() {
    println!("\n`continue` with a watch that never changes: elapsed seconds (times a plain `continue`)");
    let program = source(WATCHED);
    let time = |command: &str| {
        let mut session = Session::open(program.path());
        session.time("until 3", "stopped at");
        writeln!(session.child.stdin.as_ref().unwrap(), "{command}").unwrap();
        session.time("continue", "exited with status 0")
    };
    let plain = (0..RUNS).map(|_| time("")).fold(f64::MAX, f64::min);
    for command in ["watch Quiet", "watch A[0]"] {
        let watched = time(command);
        println!("{command:16}{watched:>12.3} ({:.0})", watched / plain);
    }
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/kernels")
}

fn kernel(name: &str, extension: &str) -> String {
    fs::read_to_string(folder().join(name).with_extension(extension)).unwrap()
}

fn source(text: &str) -> NamedTempFile {
    let file = NamedTempFile::with_suffix(".cpl").unwrap();
    fs::write(&file, text).unwrap();
    file
}

fn time_process(words: &[&str], program: &Path, ending: &str) -> f64 {
    let start = Instant::now();
    let ended = Command::new(CORELOOM).args(words).arg(program).output().unwrap();
    let seconds = start.elapsed().as_secs_f64();
    assert!(ended.status.success() && ended.stdout.ends_with(ending.as_bytes()), "{ended:?}");
    seconds
}

/// A debugger that takes commands one at a time.
struct Session {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Session {
    fn open(program: &Path) -> Self {
        let mut command = Command::new(CORELOOM);
        command.args(["debug", "--batch"]).arg(program).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    /// The seconds until the whole answer has come, which must hold `expected`.
    fn time(&mut self, command: &str, expected: &str) -> f64 {
        let (start, mut answer) = (Instant::now(), String::new());
        writeln!(self.child.stdin.as_ref().unwrap(), "{command}\nprint 'done'").unwrap();
        while !answer.ends_with("= 'done'\n") && !answer.contains("exited with") {
            assert!(self.answers.read_line(&mut answer).unwrap() > 0, "{answer}");
        }
        assert!(answer.contains(expected), "{command}: {answer}");
        start.elapsed().as_secs_f64()
    }
}

impl Drop for Session {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}
