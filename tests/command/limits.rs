//! What stops a run: the limits and Ctrl-C. Each says where, and loses no output.

use std::fs::File;
use std::io::Read;
use std::process::Child;

use crate::support::{ENDLESS, Ended, FLOOD, Folder, Watcher, interrupt};

const ASKING: &str = "Write['begun']\nPrint[Read[]]\n";

/// Waits for the end with standard input still open, and standard output unread.
pub fn unattended(mut child: Child) -> Ended {
    let _pipes = (child.stdin.take(), child.stdout.take());
    Ended::of(child)
}

#[test]
fn steps_and_time_stop_a_loop() {
    let folder = Folder::with_program(ENDLESS);
    for (words, cause) in [("--max-steps 3000000", "3000000 steps"), ("--timeout 0.05", "50ms (--timeout)")] {
        assert_eq!(folder.run(&format!("run {words} a.cpl")).says(3, &[cause, "a.cpl:2"]).output, "begun");
    }
}

#[test]
fn a_trace_has_one_line_for_each_step() {
    let folder = Folder::with_program("let n = Read[]\nfor i = 1 to 3 do n := n + i\nPrint[n]");
    let traced = folder.feed("run --trace a.cpl", "4");
    assert_eq!(traced.says(0, &["add"]).output, "10\n");
    let steps = traced.errors.lines().count();
    for form in ["", "--exact"] {
        folder.feed(&format!("run {form} --max-steps {steps} a.cpl"), "4").prints("10\n");
        folder.feed(&format!("run {form} --max-steps {} a.cpl", steps - 1), "4").says(3, &["--max-steps"]);
    }
}

#[test]
fn memory_is_limited() {
    let folder = Folder::with_program("let s = 'ab'\nwhile true do s := s <=> s");
    folder.run("run --max-memory 8M a.cpl").says(3, &["8 MiB", "--max-memory", "a.cpl:2"]);
    folder.run("run --max-memory 1 a.cpl").says(3, &["--max-memory"]);
}

#[test]
fn an_endless_line_of_input_counts_as_memory() {
    let folder = Folder::with_program(ASKING);
    let mut command = folder.command("run --max-memory 8M a.cpl");
    let child = command.stdin(File::open("/dev/zero").unwrap()).spawn().unwrap();
    Ended::of(child).says(3, &["--max-memory", "a.cpl:2"]);
}

#[test]
fn time_stops_a_wait_for_input_or_for_a_reader() {
    for (program, place) in [(ASKING, "a.cpl:2"), (FLOOD, "a.cpl:1")] {
        let folder = Folder::with_program(program);
        unattended(folder.spawn("run --timeout 100ms a.cpl")).says(3, &["--timeout", place]);
    }
}

#[test]
fn control_c_stops_a_loop_or_a_wait_for_input() {
    for program in [ENDLESS, ASKING] {
        let folder = Folder::with_program(program);
        let mut child = folder.spawn("a.cpl");
        Watcher::new(child.stdout.take().unwrap()).expect("begun");
        interrupt(&child);
        unattended(child).says(130, &["interrupted", "a.cpl:2"]);
    }
}

#[test]
fn control_c_stops_a_wait_for_a_reader() {
    let folder = Folder::with_program(FLOOD);
    let mut child = folder.spawn("a.cpl");
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    interrupt(&child);
    unattended(child).says(130, &["interrupted", "a.cpl:1"]);
}
