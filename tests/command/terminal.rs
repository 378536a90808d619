//! The command at a pseudo-terminal.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::{Child, Command};

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::support::{Folder, Watcher, interrupt};

/// The editor asks for bracketed paste once it is ready for keys.
const READY: &str = "\x1B[?2004h";
const UP: &str = "\x1B[A";
const LEFT: &str = "\x1B[D";

/// Starts a command with all its streams on a new terminal, and gives the other end of that.
pub fn spawn_at_terminal(mut command: Command) -> (Child, File) {
    let near = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    fcntl_setfd(&near, FdFlags::CLOEXEC).and(grantpt(&near)).and(unlockpt(&near)).unwrap();
    // Before the command starts, since it could miss a change made while it does.
    tcsetwinsize(&near, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    let name = ptsname(&near, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let far = || rustix::fs::open(OsStr::from_bytes(name.as_bytes()), flags, Mode::empty()).unwrap();
    let child = command.stdin(far()).stdout(far()).stderr(far()).spawn().unwrap();
    (child, File::from(near))
}

pub struct Terminal {
    pub child: Child,
    pub keyboard: File,
    pub screen: Watcher,
}

impl Terminal {
    pub fn new(command: Command) -> Self {
        let (child, keyboard) = spawn_at_terminal(command);
        Self { child, screen: Watcher::new(keyboard.try_clone().unwrap()), keyboard }
    }

    pub fn type_at_prompt(&mut self, keys: &str) -> &mut Watcher {
        self.screen.expect(READY);
        self.press(keys)
    }

    pub fn press(&mut self, keys: &str) -> &mut Watcher {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        &mut self.screen
    }

    pub fn leave(mut self) {
        self.type_at_prompt("\x04");
        assert_eq!(self.child.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn lines_can_be_edited_and_recalled_in_a_later_conversation() {
    let folder = Folder::new();
    let mut first = Terminal::new(folder.command("repl cpl"));
    first.type_at_prompt(&format!("100 + 3{LEFT}2\r")).expect("123\r\n");
    first.leave();
    assert!(folder.read(".local/state/coreloom/cpl-history").ends_with(b"100 + 23\n"));
    let mut second = Terminal::new(folder.command("repl cpl"));
    second.type_at_prompt(&format!("{UP}4\r")).expect("334\r\n");
    second.leave();
}

#[test]
fn control_c_stops_the_line_and_not_the_conversation() {
    let folder = Folder::new();
    let mut terminal = Terminal::new(folder.command("repl cpl"));
    terminal.type_at_prompt("let a = 40\r");
    terminal.type_at_prompt("half a line\x03");
    terminal.type_at_prompt("Print[a + 1]; while true do a := a\r").expect("41\r\n");
    interrupt(&terminal.child);
    terminal.type_at_prompt("a + 2\r").expect("42\r\n");
    terminal.leave();
}

#[test]
fn time_stops_a_wait_at_the_prompt() {
    let folder = Folder::new();
    let mut terminal = Terminal::new(folder.command("repl cpl --timeout 50ms"));
    terminal.screen.expect("--timeout");
    assert_eq!(terminal.child.wait().unwrap().code(), Some(3));
}

#[test]
fn messages_have_colour_unless_it_is_declined() {
    let folder = Folder::with_program("Print[1/0]");
    for (words, no_color) in [("a.cpl", ""), ("a.cpl", "1"), ("absent.cpl", ""), ("absent.cpl", "1")] {
        let mut command = folder.command(words);
        command.env("NO_COLOR", no_color);
        let first_line = Terminal::new(command).screen.expect("\n");
        assert_eq!(first_line.contains('\x1B'), no_color.is_empty(), "{first_line:?}");
    }
}

#[test]
fn a_lack_of_memory_stops_the_line_and_not_the_conversation() {
    for (language, [definition, greed, question]) in [
        ("cpl", ["let a = 40", "let s = 'ab'; while true do s := s <=> s", "a + 2"]),
        ("cpl", ["let a = 40", "let rec f[n] = 1 + f[n]; Print[f[1]]", "a + 2"]),
        ("lcc", ["A := 40", "S := 'AB'; WHILE TRUE DO S := S & S", "A + 2"]),
        ("lcc", ["A := 40; !'1.1: S := ''AB''; WHILE TRUE DO S := S & S'", "PART 1", "A + 2"]),
    ] {
        let folder = Folder::new();
        let mut terminal = Terminal::new(folder.command(&format!("repl {language} --max-memory 4M")));
        terminal.type_at_prompt(&format!("{definition}\r"));
        for _ in 0..2 {
            terminal.type_at_prompt(&format!("{greed}\r")).expect("(--max-memory)");
            terminal.type_at_prompt(&format!("{question}\r")).expect("42\r\n");
        }
        terminal.leave();
        let piped =
            folder.feed(&format!("repl {language} --max-memory 4M"), format!("{definition}\n{greed}\n"));
        piped.says(3, &["--max-memory"]);
    }
}
