//! MCL's conversation at a pseudo-terminal.

use std::fs;

use rustix::process::{Signal, kill_process};

use crate::mcl::{SLEEPER, process};
use crate::support::{Folder, interrupt};
use crate::terminal::Terminal;

fn converse(folder: &Folder) -> Terminal {
    Terminal::new(folder.command("repl mcl"))
}

#[test]
fn tab_completes_commands_variables_and_files() {
    let folder = Folder::new();
    fs::create_dir(folder.path("my folder")).unwrap();
    folder.write("my folder/a \"b\"; &1", "content\n");
    folder.write(".hidden", "secret\n");
    let mut terminal = converse(&folder);
    terminal.type_at_prompt(".let counter be 144\r");
    for (keys, shown) in [
        (".pri\t 1+cou\t\r", "145\r\n"),
        ("sqr\t .cou\t\r", "12.0\r\n"),
        ("basenam\t x/one.two .counter\r", "\none.two\r\n"),
        ("cat my\t\t\r", "content\r\n"),
        ("cat .hid\t\r", "secret\r\n"),
    ] {
        terminal.type_at_prompt(keys).expect(shown);
    }
    terminal.leave();
}

#[test]
fn a_group_continues_until_it_closes_or_is_abandoned() {
    let folder = Folder::new();
    let mut terminal = converse(&folder);
    terminal.type_at_prompt(".if (true) (\r");
    terminal.type_at_prompt("\x03").expect("...> ");
    terminal.type_at_prompt(".for n = 6 do (\r");
    terminal.type_at_prompt(".print n * 7)\r").expect("42\r\n");
    terminal.leave();
}

#[test]
fn control_c_stops_a_loop_of_host_programs_despite_an_on_unit() {
    let folder = Folder::new();
    let mut terminal = converse(&folder);
    terminal.type_at_prompt(".on \"any_other\" do touch unit\r");
    let screen = terminal.type_at_prompt(&format!(".print 6 * 7; .while (true) {SLEEPER}\r"));
    screen.expect("42\r\n");
    let child = process(&screen.expect("\n"));
    interrupt(&terminal.child);
    kill_process(child, Signal::INT).unwrap();
    terminal.leave();
    assert!(!folder.path("unit").exists());
}

#[test]
fn control_c_gives_the_prompt_though_an_orphan_holds_a_programs_output_open() {
    let folder = Folder::new();
    let mut terminal = converse(&folder);
    let screen = terminal.type_at_prompt(
        ".print sh(\"-c\", \"sleep 1000 & echo $((6 * 7)). $$ >/dev/stderr; exec sleep 1000\")\r",
    );
    screen.expect("42.");
    let child = process(&screen.expect("\n"));
    interrupt(&terminal.child);
    kill_process(child, Signal::INT).unwrap();
    terminal.leave();
}

#[test]
fn a_host_program_has_the_terminal_and_may_outlive_control_c() {
    let folder = Folder::new();
    let mut terminal = converse(&folder);
    terminal
        .type_at_prompt("sh -c \"trap '' INT; echo $((6 * 7)); read n; echo $((n + 1))\"\r")
        .expect("42\r\n");
    interrupt(&terminal.child);
    terminal.press("98\r").expect("99\r\n");
    terminal.leave();
}

#[test]
fn the_terminal_is_mended_after_a_program_is_killed() {
    let folder = Folder::new();
    let mut terminal = converse(&folder);
    terminal.type_at_prompt("sh -c \"stty raw; kill -9 $$\"\r").expect("status 137");
    terminal.type_at_prompt("stty -a\r").expect(" icanon");
    terminal.leave();
}
