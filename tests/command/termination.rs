//! SIGTERM and SIGHUP: no process is left, the terminal is restored, and the command dies of the signal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use rustix::fs::{CWD, FileType, Mode, mknodat};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};
use serde_json::json;

use crate::support::{Ended, Folder, Watcher};
use crate::terminal::Terminal;

/// It and its child hold the pipe `alive` open for as long as they live. It notes a signal, which the child ignores.
const PROGRAM: &str = "exec 3>alive; trap 'echo tidied >&3; exit 1' TERM HUP
    (trap '' TERM HUP; echo begun >&3; sleep 100) & wait";

/// A folder in which `a.mcl` runs a `script`, and would then go on.
fn folder_with(script: &str) -> Folder {
    let folder = Folder::new();
    folder.write("script", script);
    folder.write("a.mcl", ".on \"command_error\" do .print 1\nsh \"script\"\ntouch \"after\"");
    folder.write("a.ccp", "A: JUMP(A)");
    mknodat(CWD, folder.path("alive"), FileType::Fifo, Mode::RWXU, 0).unwrap();
    folder
}

/// A named pipe, which is opened by its first read since that waits for a writer.
struct Pipe(std::path::PathBuf, Option<File>);

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let file = self.1.take().map_or_else(|| File::open(&self.0), Ok)?;
        self.1.insert(file).read(buffer)
    }
}

fn begun(folder: &Folder) -> Watcher {
    let mut alive = Watcher::new(Pipe(folder.path("alive"), None));
    alive.expect("begun");
    alive
}

#[track_caller]
fn terminate(child: &mut Child, signal: Signal) {
    // A wait would close it, and so end a conversation in another way.
    let _input = child.stdin.take();
    kill_process(Pid::from_child(child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[track_caller]
fn assert_restored(terminal: &Terminal) {
    assert!(
        tcgetattr(&terminal.keyboard).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO)
    );
}

#[test]
fn a_host_program_hears_the_signal_and_nothing_of_it_is_left() {
    let request = |command: &str| {
        let body =
            json!({ "seq": 1, "type": "request", "command": command, "arguments": { "program": "a.mcl" } });
        format!("Content-Length: {}\r\n\r\n{body}", body.to_string().len())
    };
    for (words, input, signal) in [
        ("a.mcl", String::new(), Signal::TERM),
        ("a.mcl", String::new(), Signal::HUP),
        ("repl mcl", "a\n".into(), Signal::TERM),
        ("debug --batch a.mcl", "continue\n".into(), Signal::TERM),
        ("dap", request("launch") + &request("configurationDone"), Signal::TERM),
    ] {
        let folder = folder_with(PROGRAM);
        let mut child = folder.spawn(words);
        child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
        let mut alive = begun(&folder);
        terminate(&mut child, signal);
        alive.expect("tidied");
        alive.expect_end();
        assert!(!folder.path("after").exists(), "{words}");
    }
}

#[test]
fn a_host_program_that_ignores_the_signal_is_killed_and_its_modes_are_undone() {
    let folder = folder_with("trap '' TERM; stty raw -echo; exec 3>alive; echo begun >&3; sleep 100");
    let mut terminal = Terminal::new(folder.command("a.mcl"));
    let alive = begun(&folder);
    terminate(&mut terminal.child, Signal::TERM);
    alive.expect_end();
    assert_restored(&terminal);
}

#[test]
fn the_debugger_leaves_nothing_of_a_program_at_the_teletype() {
    let folder = folder_with(PROGRAM);
    let mut command = folder.command("debug --batch a.ccp");
    command.args(["--tty", "sh script", "-e", "stepi 1000"]);
    let mut terminal = Terminal::new(command);
    let alive = begun(&folder);
    terminal.screen.expect("(coreloom) ");
    terminate(&mut terminal.child, Signal::TERM);
    alive.expect_end();
    assert_restored(&terminal);
}

#[test]
fn a_wait_at_the_prompt_ends_with_the_terminal_restored() {
    for kind in ["xterm", "dumb"] {
        let folder = Folder::new();
        let mut command = folder.command("repl mcl");
        command.env("TERM", kind);
        let mut terminal = Terminal::new(command);
        terminal.screen.expect("mcl> ");
        terminal.press("expr 40 + 2\r").expect("42\r\n");
        terminal.screen.expect("mcl> ");
        terminate(&mut terminal.child, Signal::TERM);
        assert_restored(&terminal);
    }
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let folder = folder_with("kill -HUP $PPID $$");
    Ended::of(folder.wrapped("trap '' HUP; exec", "a.mcl").spawn().unwrap()).prints("");
    assert!(folder.path("after").exists());
}
