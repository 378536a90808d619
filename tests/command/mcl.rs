//! MCL's files, scripts, images and host programs, and the debugger on them.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use crate::support::{Ended, Folder, Watcher, interrupt, project};

/// Shows its process number, and then waits for longer than any test.
pub const SLEEPER: &str = "sh -c \"echo $$; exec sleep 1000\"";

fn folder_with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.mcl", program);
    folder
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(project("tests/fixtures").join(name)).unwrap()
}

/// The process whose number is the last word of `text`.
pub fn process(text: &str) -> Pid {
    Pid::from_raw(text.split_whitespace().last().unwrap().parse().unwrap()).unwrap()
}

#[test]
fn bad_syntax_fails_check_but_a_run_only_when_it_is_reached() {
    let folder = folder_with(".print 1\n.let x be\n");
    assert_eq!(folder.run("check a.mcl").says(2, &["a.mcl:2", "expected an expression"]).output, "");
    folder.run("build a.mcl").says(0, &["warning", "a.mcl:2"]);
    assert_eq!(folder.run("a.loom").says(2, &["syntax_error condition at a.mcl:2"]).output, "1\n");
}

#[test]
fn a_stripped_image_takes_arguments_and_names_its_lines() {
    let folder = folder_with(".print \"&1\"\n.print 1 / 0\n");
    folder.run("build --strip a.mcl").prints("");
    fs::remove_file(folder.path("a.mcl")).unwrap();
    assert_eq!(folder.run("a.loom -- -x").says(1, &["zerodivide condition at a.mcl:2"]).output, "-x\n");
}

/// The image must never be built again: it stands for those that users have kept.
#[test]
fn an_image_of_version_1_runs() {
    let folder = Folder::new();
    folder.write("a.loom", fixture("mcl-1.loom"));
    folder.run("a.loom -- ab").prints(&String::from_utf8(fixture("mcl-1.out")).unwrap());
}

#[test]
fn an_abbreviation_file_of_version_1_is_read_and_written_back() {
    let folder = folder_with(".use \"f\"\nsay motto\ntwo\n.define \"x\" ::= \"y\"\n.delete \"x\"\n");
    folder.write("f", fixture("mcl-1.abbreviations"));
    folder.run("a.mcl").prints("it's \"é\"\n1\n2\n");
    assert_eq!(folder.read("f"), fixture("mcl-1.abbreviations"));
}

#[test]
fn a_malformed_abbreviation_file_is_never_overwritten() {
    let folder = Folder::new();
    folder.write("bad", "notes\n");
    let commands =
        ".use \"bad\"\n.define \"a\" ::= \"b\"\n.use \"late\"\nln bad late\n.define \"a\" ::= \"b\"\n";
    folder.feed("repl mcl", commands).says(0, &["stdin:1: `bad` is not", "stdin:5: `late` is not"]);
    assert_eq!([folder.read("bad"), folder.read("late")], [b"notes\n"; 2]);
}

/// These are the words that the system passes for a `#!` line.
#[test]
fn a_script_gets_its_own_options_but_cannot_escape_the_sandbox() {
    let folder = folder_with("#!/usr/bin/env coreloom\n.print nargs(), \"&1\"\ntrue\n");
    fs::set_permissions(folder.path("a.mcl"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::copy(folder.path("a.mcl"), folder.path("tool")).unwrap();
    folder.run("./a.mcl -x --help").prints("2 -x\n");
    folder.run("./a.mcl -- --sandbox").prints("1 --sandbox\n");
    folder.run("--language mcl ./tool --timeout").prints("1 --timeout\n");
    folder.run("run a.mcl --timeout 60").prints("0 \n");
    folder.run("./a.mcl x --sandbox").says(1, &["--sandbox allows no host programs"]);
}

#[test]
fn control_c_ends_a_run_and_its_host_program() {
    for reaches_child in [false, true] {
        let folder = folder_with(&format!(".on \"any_other\" do touch unit\n{SLEEPER}\n"));
        let mut run = folder.spawn("a.mcl");
        let child = process(&Watcher::new(run.stdout.take().unwrap()).expect("\n"));
        interrupt(&run);
        if reaches_child {
            let _ = kill_process(child, Signal::INT);
        }
        let ended = Ended::of(run);
        assert!(!ended.says(130, &["interrupted", "a.mcl:2"]).errors.contains("in \n"));
        assert!(test_kill_process(child).is_err() && !folder.path("unit").exists());
    }
}

/// A program that was left behind would hold the pipes open.
#[test]
fn time_ends_a_run_and_its_host_program() {
    folder_with(SLEEPER).run("a.mcl --timeout 100ms").says(3, &["--timeout"]);
}

/// The inner shell ends at once, and leaves a child that ignores Ctrl-C.
const ORPHAN: &str = "sh -c 'sleep 1000 & echo $!'";

#[test]
fn a_stopped_run_leaves_no_orphans_of_its_host_program() {
    for reaches_child in [false, true] {
        let folder = folder_with(&format!("sh -c \"{ORPHAN}; echo $$; exec sleep 1000\""));
        let mut run = folder.command("a.mcl").stderr(Stdio::null()).spawn().unwrap();
        let mut output = Watcher::new(run.stdout.take().unwrap());
        let [_, child] = [(); 2].map(|()| process(&output.expect("\n")));
        interrupt(&run);
        if reaches_child {
            let _ = kill_process(child, Signal::INT);
        }
        assert_eq!(run.wait().unwrap().code(), Some(130));
        output.expect_end();
    }
}

#[test]
fn time_ends_an_orphan_that_holds_a_programs_output_open() {
    let folder = folder_with(".print sh(\"-c\", \"sleep 1000 &\")");
    let mut run = folder.spawn("a.mcl --timeout 200ms");
    Watcher::new(run.stderr.take().unwrap()).expect_end();
    assert_eq!(run.wait().unwrap().code(), Some(3));
}

/// There the session and group have the number 0, and `/proc` may still be the outer system's.
#[test]
fn host_programs_are_stopped_in_a_pid_namespace() {
    let folder = folder_with(".print sh(\"-c\", \"sleep 1000 &\")");
    for options in ["-Urpf --mount-proc", "-Urpf"] {
        let unshared =
            |words| Ended::of(folder.wrapped(&format!("unshare {options}"), words).spawn().unwrap());
        if unshared("--version").status != Some(0) {
            return eprintln!("not tested: this system lets no user make a namespace");
        }
        unshared("a.mcl --timeout 200ms").says(3, &["--timeout"]);
    }
}

#[test]
fn a_daemon_and_what_an_earlier_program_left_outlive_a_stopped_run() {
    let daemon = "setsid -f sh -c 'echo $$; exec sleep 1000'";
    let folder =
        folder_with(&format!("{}\nsh -c \"{daemon}; echo $$; exec sleep 1000\"", ORPHAN.replace('\'', "\"")));
    let mut run = folder.command("a.mcl").stderr(Stdio::null()).spawn().unwrap();
    let mut output = Watcher::new(run.stdout.take().unwrap());
    let started = [(); 3].map(|()| process(&output.expect("\n")));
    interrupt(&run);
    assert_eq!(run.wait().unwrap().code(), Some(130));
    let is_alive = |process: &Pid| {
        let status = fs::read_to_string(format!("/proc/{}/status", process.as_raw_pid()));
        status.is_ok_and(|status| !status.contains("(zombie)"))
    };
    let living: Vec<_> = started.into_iter().filter(is_alive).collect();
    living.iter().for_each(|&process| kill_process(process, Signal::KILL).unwrap());
    assert_eq!((living.len(), living.first()), (2, started.first()));
}

#[test]
fn an_orphan_that_ends_disappears() {
    let waiting = "p=$(sh -c 'true & echo $!'); while kill -0 $p 2>/dev/null; do sleep 0.01; done";
    folder_with(&format!("sh -c \"{waiting}\"")).run("a.mcl --timeout 60").prints("");
}

#[test]
fn a_pipe_that_closes_on_a_host_program_is_quiet() {
    for program in ["yes", ".on \"any_other\" do .let x be 1\n.while (true) echo y"] {
        let folder = folder_with(program);
        let mut run = folder.spawn("a.mcl");
        drop(run.stdout.take());
        assert_eq!(Ended::of(run).says(141, &[]).errors, "");
    }
}

#[test]
fn the_debugger_follows_calls_into_command_files_and_cpl() {
    let folder = folder_with(
        ".define \"go\" ::= \"inner\"\n.let n be 3\ngo .n\n.print lib$Twice(n)\n.let n be n + 1\n",
    );
    folder.write("inner.mcl", ".let n be &1 * 2\n.print n\n");
    folder.write("lib.cpl", "let Twice[x] = result of\n§ let y = 2 x\n  result is y §|\n");
    let session = "
        > break inner.mcl:2
        breakpoint 1 at inner.mcl:2
        > break lib.cpl:3
        breakpoint 2 at lib.cpl:3
        > continue
        stopped at inner.mcl:2 (breakpoint 1)
        > info globals
        n = 6
        > up
        #2 inner .n at a.mcl:3
        > print n
        n = 3
        > set n = 5
        > continue
        6
        stopped at lib.cpl:3 (breakpoint 2)
        > backtrace
        #0 Twice at lib.cpl:3
        #2 .print lib$Twice(n) at a.mcl:4
        > print y
        y = 10
        > up
        #2 .print lib$Twice(n) at a.mcl:4
        > watch n
        watchpoint 3: n
        > continue
        10.0
        stopped at a.mcl:5 (watchpoint 3)
        n changed from 5 to 6";
    folder.check_session("mcl", session);
}

#[test]
fn stepping_back_over_a_host_program_does_not_run_it_again() {
    let folder = folder_with(".print 1\nsh -c \"echo ran | tee -a log\"\n.print 2\n");
    let session = "
        > break 3
        breakpoint 1 at a.mcl:3
        > continue
        1
        ran
        stopped at a.mcl:3 (breakpoint 1)
        > reverse-step
        stopped at a.mcl:2 (step)
        > continue
        stopped at a.mcl:3 (breakpoint 1)";
    folder.check_session("mcl", session);
    // Once for the source and once for the image.
    assert_eq!(folder.read("log"), b"ran\nran\n");
}

#[test]
fn a_host_program_gets_the_input_that_cpl_has_not_read() {
    let folder = folder_with("lib$Twice\ncat\n");
    folder.write("lib.cpl", "let routine Twice[] be\n$( let x = 0\nRead[x]\nPrint[2 x] $)\n");
    folder.feed("a.mcl", "21\nsecond\nthird").prints("42\nsecond\nthird");
}
