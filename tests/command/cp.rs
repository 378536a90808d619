//! The Compiler Package through the command: `--with`, a terminal and the debugger.

use std::fs;
use std::io::Write;

use crate::support::{Folder, Watcher, project};
use crate::terminal::spawn_at_terminal;

/// Holds the example compiler as `a.arpas`, without its line that asks for the package.
fn folder() -> Folder {
    let (folder, text) = (Folder::new(), fs::read_to_string(project("examples/algebra.arpas")).unwrap());
    folder.write("a.arpas", text.replace("* WITH CP", "*"));
    folder
}

const LOOP: &str = "A.L: N = N + 1\nGOTO L\n\x04G.";

#[test]
fn each_subcommand_takes_the_option_and_misses_it() {
    let folder = folder();
    for subcommand in ["run", "check", "build", "debug --batch"] {
        folder.run(&format!("{subcommand} a.arpas")).says(2, &["add `--with cp`"]);
    }
    folder.run("check --with cp a.arpas").prints("");
    folder.run("build --with CP a.arpas").prints("");
    for arguments in ["run --with cp a.arpas", "a.loom"] {
        assert!(folder.feed(arguments, " PRINT 6*7\n").output.contains("\n42\n"));
    }
    folder.write("b.cpl", "Print[1]\n");
    folder.run("--with cp b.cpl").says(2, &["b.cpl", "no library `cp`"]);
}

#[test]
fn a_compiler_may_be_in_several_files() {
    let folder = Folder::new();
    folder.write("a.arpas", " SBRM GIN\n BRU RUBOUT\n");
    folder.write("b.arpas", "$STAT DATA -1\n CERRX M\nM ASC 'NO/'\n");
    folder.run("build --with cp a.arpas").says(2, &["`STAT`, the recognizer", "a.arpas"]);
    folder.run("build --with cp a.arpas b.arpas").prints("");
    assert!(folder.feed("a.loom", " X\n").output.contains("\nNO\n"));
}

#[test]
fn a_piped_escape_stops_a_loop() {
    assert!(folder().feed("--with cp a.arpas", format!("{LOOP}\n\x1b")).output.contains("INTERRUPTED"));
}

#[test]
fn on_ccps_executive_a_rubout_reaches_a_busy_fork() {
    let folder = folder();
    folder.run("build --with cp a.arpas -o A").prints("");
    folder.write("a.ccp", "TTYON(1) >GO TO A.A.L: GOTO L$^M$^DG.% >1D.$_! >/!");
    let output = folder.run("a.ccp").says(0, &[]).output.replace('\r', "");
    assert!(output.ends_with("*GO.\nINTERRUPTED\n*/\nL: GOTO L\n*"), "{output}");
}

#[test]
fn at_a_terminal_escape_stops_a_loop_and_drops_what_was_typed_ahead() {
    let folder = folder();
    let (mut child, mut keyboard) = spawn_at_terminal(folder.command("--with cp a.arpas"));
    let mut screen = Watcher::new(keyboard.try_clone().unwrap());
    screen.expect("TO LEAVE");
    // The prompt is shown only once the terminal is raw.
    screen.expect("*");
    let program = LOOP.replace('\n', "\r");
    for (keys, shown) in
        [(&*program, "*GO."), ("1D.\x1b", "INTERRUPTED"), ("1/", "L: N = N + 1"), ("\x04y", "?")]
    {
        keyboard.write_all(keys.as_bytes()).unwrap();
        screen.expect(shown);
    }
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn the_debugger_shows_the_packages_source_and_replays_a_rubout() {
    let folder = folder();
    folder.write("keys", format!("{LOOP}\n\x1b PRINT N\n"));
    let commands = "break LKUPN\ncontinue\nlist\nbacktrace\ndelete\nbreak STAT\ncontinue\nbacktrace\ndelete\nbreak SHOW\ncontinue\nprint A\n\
                    break GO\nreverse-continue\ncontinue\nprint A\n";
    let output = folder.feed("debug --batch --with cp --input keys a.arpas", commands).output;
    for part in [
        "cp/symbols.arpas:",
        "STP     SOUGHT",
        "GIN at cp/initialize.arpas",
        "#0 RST at a.arpas",
        "INTERRUPTED",
    ] {
        assert!(output.contains(part), "no {part} in\n{output}");
    }
    let counts: Vec<&str> = output.lines().filter(|line| line.contains("A = ")).collect();
    assert!(counts.len() == 2 && counts[0] == counts[1], "{output}");
}
