//! The debugger's screen at a pseudo-terminal.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};
use vt100::{MouseProtocolMode, Parser};

use crate::lcc;
use crate::support::{CORELOOM, ENDLESS, Folder, Watcher};
use crate::terminal::spawn_at_terminal;

const COUNT: &str = "let a = 1\na := a + 1\na := a + 1\nPrint[a * 111]\n";

struct Screen {
    child: Child,
    keyboard: File,
    output: Watcher,
    parser: Parser,
}

impl Screen {
    /// `setsid` makes the terminal the command's own, as a shell's is.
    fn open(folder: &Folder, words: &str) -> Self {
        let mut command = Command::new("setsid");
        command.args(["--ctty", CORELOOM, "debug"]).args(words.split_whitespace());
        command.current_dir(folder.path("")).env("HOME", folder.path("")).env_remove("XDG_STATE_HOME");
        let (child, keyboard) = spawn_at_terminal(command);
        let output = Watcher::new(keyboard.try_clone().unwrap());
        let mut screen = Self { child, keyboard, output, parser: Parser::default() };
        screen.resize(80, 24).shows("? help");
        screen
    }

    fn resize(&mut self, ws_col: u16, ws_row: u16) -> &mut Self {
        self.parser.screen_mut().set_size(ws_row.try_into().unwrap(), ws_col.try_into().unwrap());
        tcsetwinsize(&self.keyboard, Winsize { ws_row, ws_col, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        self
    }

    fn keys(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn wait_until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        while !holds(self.parser.screen()) {
            let Some(piece) = self.output.next_piece() else { panic!("{}", self.parser.screen().contents()) };
            self.parser.process(&piece);
        }
        self
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        self.wait_until(|screen| screen.contents().contains(text))
    }

    #[track_caller]
    fn ends_restored(&mut self) {
        self.wait_until(|screen| !screen.alternate_screen() && !screen.hide_cursor());
        assert_eq!(self.child.wait().unwrap().code(), Some(0));
        let screen = self.parser.screen();
        assert!(screen.mouse_protocol_mode() == MouseProtocolMode::None && !screen.bracketed_paste());
        assert!(
            tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO)
        );
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn breakpoints_are_remembered_for_the_next_session() {
    let folder = Folder::with_program(COUNT);
    Screen::open(&folder, "a.cpl").keys(":break 3\rc").shows("●▶  3").keys("q").ends_restored();
    let mut second = Screen::open(&folder, "a.cpl -e continue");
    second.shows("●▶  3").shows("a = 2").keys("c").shows("333").keys("C").shows("●▶  3");
    second.resize(120, 36).shows("Instructions").keys("q").ends_restored();
}

#[test]
fn an_altered_step_is_shown_with_its_bindings() {
    let folder = lcc::folder_with(lcc::EDITING);
    let mut screen = Screen::open(&folder, "a.lcc");
    screen.keys(":break 1.4\rc").shows("●▶  1").shows("1.4: TYPE ‘FRESH’, T").shows("T = 265");
    screen.keys("S").shows("1.4: TYPE ‘OLD’, T").keys("q").ends_restored();
}

#[test]
fn the_cursor_rests_where_a_restart_may_show_progress() {
    let folder = Folder::with_program(COUNT);
    let mut screen = Screen::open(&folder, "a.cpl");
    screen.keys("n").shows("(step)").wait_until(|screen| screen.cursor_position() == (22, 0));
    screen.keys("q").ends_restored();
}

#[test]
fn a_damaged_state_file_is_reported_and_kept() {
    let folder = Folder::with_program(COUNT);
    Screen::open(&folder, "a.cpl").keys(":break 3\rq").ends_restored();
    let file = fs::read_dir(folder.path(".local/state/coreloom/debugger")).unwrap().next().unwrap().unwrap();
    fs::write(file.path(), "{").unwrap();
    Screen::open(&folder, "a.cpl").shows("removed").keys(":break 2\rq").ends_restored();
    assert_eq!(fs::read(file.path()).unwrap(), b"{");
}

#[test]
fn control_c_ends_a_loop_and_a_read() {
    let folder = Folder::with_program(ENDLESS);
    let mut screen = Screen::open(&folder, "a.cpl");
    screen.keys("c").shows("running").keys("\x03").shows("(interrupted)").keys("q").ends_restored();
    folder.write("b.cpl", "let a = 0\nRead[a]\nPrint[a * 111]\n");
    let mut screen = Screen::open(&folder, "b.cpl");
    screen.keys("c").shows("waiting for input").keys("\x03").shows("(interrupted)");
    screen.keys("c").shows("waiting for input").keys("7\r").shows("777").shows("exited 0");
}

#[test]
fn signals_restore_the_terminal() {
    let folder = Folder::with_program(ENDLESS);
    for signal in [Signal::TERM, Signal::HUP] {
        let mut screen = Screen::open(&folder, "a.cpl");
        screen.keys("c").shows("running");
        kill_process(Pid::from_child(&screen.child), signal).unwrap();
        screen.ends_restored();
    }
}

#[test]
fn a_stripped_image_shows_instructions() {
    let folder = Folder::with_program(COUNT);
    folder.run("build --strip a.cpl").prints("");
    let mut screen = Screen::open(&folder, "a.loom");
    screen.shows("Instructions").keys("jjbc").shows("●▶");
    assert!(!screen.parser.screen().contents().contains("Source"));
}

#[test]
fn without_a_terminal_batch_mode_is_suggested() {
    Folder::with_program(COUNT).run("debug a.cpl").says(2, &["needs a terminal", "--batch"]);
}
