//! LCC's conversation at a pseudo-terminal: Appendices C to E and G of its manual.

use std::fs;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, interrupt, project};
use crate::terminal::Terminal;

const QUESTION: &str = "AUTOMATIC RELOAD? Y OR N";
const RELOAD_FOLDER: &str = ".local/state/coreloom/reload";

fn log_on(folder: &Folder) -> Terminal {
    let mut terminal = Terminal::new(folder.command("repl lcc"));
    terminal.screen.expect("LCC: GOOD ");
    terminal
}

/// Types lines, and waits until they have been obeyed.
fn enter(terminal: &mut Terminal, lines: &[&str]) {
    for line in lines {
        terminal.type_at_prompt(&format!("{line}\r"));
    }
    terminal.type_at_prompt("'OBE' & 'YED'\r").expect("OBEYED\r\n");
}

fn answer(terminal: &mut Terminal, reply: &str) {
    terminal.type_at_prompt(&format!("{reply}\r")).expect(QUESTION);
}

/// What DISPLAY STEPS prints.
fn steps(terminal: &mut Terminal) -> String {
    let screen = terminal.type_at_prompt("2^10; DISPLAY STEPS; 2^11\r");
    screen.expect("1024\r\n");
    screen.expect("2048\r\n").replace("2048\r\n", "").replace('\r', "")
}

fn kill(mut terminal: Terminal) {
    terminal.child.kill().unwrap();
    terminal.child.wait().unwrap();
}

fn reload_files(folder: &Folder) -> usize {
    fs::read_dir(folder.path(RELOAD_FOLDER)).unwrap().count()
}

#[test]
fn attn_opens_a_user_state_and_go_leaves_it() {
    let folder = Folder::new();
    let mut terminal = log_on(&folder);
    enter(&mut terminal, &["1.1: NEW N := 1; TYPE 6 * 7; WHILE N = 1 DO ;", "1.2: TYPE N * 111"]);
    terminal.type_at_prompt("PART 1\r").expect("42\r\n");
    interrupt(&terminal.child);
    terminal.screen.expect("ATTN AT 1.1\r\n");
    terminal.type_at_prompt("N := 2\r").expect(&" ".repeat(7));
    terminal.type_at_prompt("GO\r").expect("222\r\n");
    terminal.leave();
}

#[test]
fn number_and_requests_prompt_and_a_syntax_error_is_marked() {
    let folder = Folder::new();
    let mut terminal = log_on(&folder);
    terminal.type_at_prompt("NUMBER AS 25 BY .1\r");
    let screen = terminal.type_at_prompt("TYPE 1 + * 2\r");
    screen.expect("    25.1: ");
    screen.expect(&format!("{:1$}| ", "ERROR SX03", "    25.1: TYPE 1 + ".len()));
    terminal.type_at_prompt("? N; TYPE N * N\r").expect("    25.1: ");
    terminal.type_at_prompt("\r").expect("    25.2: ");
    terminal.type_at_prompt("PART 25\r");
    terminal.type_at_prompt("12\r").expect("AT 25.1 N ← ");
    terminal.screen.expect("144\r\n");
    // Each of these characters is two columns wide.
    terminal.type_at_prompt("'漢字漢字' + *\r").expect(&format!("{:17}| ", "ERROR SX03"));
    terminal.leave();
}

#[test]
fn every_step_is_reloaded_however_often_the_conversation_is_killed() {
    let folder = Folder::new();
    let mut terminal = log_on(&folder);
    enter(&mut terminal, &["1.1: TYPE 1", "1.2: TYPE 2", "2.1: TYPE 3", "DELETE 1.2", "ALTER 2.1 : 3 := 4"]);
    for reply in ["Y", ""] {
        kill(terminal);
        terminal = log_on(&folder);
        answer(&mut terminal, reply);
        assert_eq!(steps(&mut terminal), "1.1: TYPE 1\n2.1: TYPE 4\n");
    }
    terminal.leave();
    assert_eq!(reload_files(&folder), 0);
}

#[test]
fn a_signal_to_end_keeps_the_reload_file() {
    let folder = Folder::new();
    let mut first = log_on(&folder);
    enter(&mut first, &["1.1: TYPE 1"]);
    kill_process(Pid::from_child(&first.child), Signal::HUP).unwrap();
    assert_eq!((first.child.wait().unwrap().code(), reload_files(&folder)), (None, 1));
}

#[test]
fn two_conversations_keep_their_own_reload_files() {
    let folder = Folder::new();
    let mut first = log_on(&folder);
    enter(&mut first, &["1.1: TYPE 'FIRST'"]);
    let mut second = log_on(&folder);
    enter(&mut second, &["2.1: TYPE 'SECOND'"]);
    assert_eq!(steps(&mut second), "2.1: TYPE 'SECOND'\n");
    second.leave();
    kill(first);
    let mut third = log_on(&folder);
    answer(&mut third, "Y");
    assert_eq!(steps(&mut third), "1.1: TYPE 'FIRST'\n");
}

#[test]
fn off_save_keeps_the_reload_file_until_it_is_declined() {
    let folder = Folder::new();
    let mut first = log_on(&folder);
    enter(&mut first, &["1.1: TYPE 1"]);
    first.type_at_prompt("OFF SAVE\r").expect("CPU TIME USED: ");
    assert_eq!(first.child.wait().unwrap().code(), Some(0));
    let mut second = log_on(&folder);
    for reply in ["PERHAPS", "N"] {
        answer(&mut second, reply);
    }
    assert_eq!((steps(&mut second).as_str(), reload_files(&folder)), ("", 0));
}

/// Its last line was cut short.
#[test]
fn a_reload_file_of_version_1_is_restored() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path(RELOAD_FOLDER)).unwrap();
    fs::copy(project("tests/fixtures/lcc-1.reload"), folder.path(RELOAD_FOLDER).join("1-1.lcc")).unwrap();
    let mut terminal = log_on(&folder);
    answer(&mut terminal, "Y");
    assert_eq!(steps(&mut terminal), "1.1: TYPE ‘NEW’\n2.1: X ← 1 Δ AND/ \n");
}

#[test]
fn the_steps_outlast_a_conversation_that_has_no_room_for_another() {
    let folder = Folder::new();
    let mut first = Terminal::new(folder.command("repl lcc --max-memory 500K"));
    enter(&mut first, &["1.1: TYPE 1"]);
    first.type_at_prompt(&format!("1.2: X := 0{}\r", "+X".repeat(6000))).expect("(--max-memory)");
    assert_eq!(first.child.wait().unwrap().code(), Some(3));
    let mut second = log_on(&folder);
    answer(&mut second, "Y");
    assert_eq!(steps(&mut second), "1.1: TYPE 1\n");
}
