//! What a new user meets: the examples, the man pages and completions, and signs of progress.

use std::fs;

use crate::support::{Folder, interrupt, project};
use crate::terminal::Terminal;

#[test]
fn every_example_runs_and_is_debugged_as_it_says() {
    let list = Folder::new().run("example").output;
    assert!(list.lines().any(|line| line.starts_with("queens.cpl ") && line.ends_with("by backtracking")));
    for file in list.lines().filter_map(|line| Some(line.split_once("  ")?.0)) {
        let folder = Folder::new();
        let advice = folder.run(&format!("example {file}")).output;
        let mut commands: Vec<_> =
            advice.lines().filter_map(|line| line.strip_prefix("  coreloom ")).collect();
        let debug = commands.pop().unwrap().replacen("debug", "debug --batch -e continue", 1);
        let run = |command: &str| match command.split_once(" < ") {
            Some((command, input)) => folder.feed(command, folder.read(input)),
            None => folder.run(command),
        };
        let printed: String =
            commands.into_iter().map(|command| run(command).says(0, &[]).output.clone()).collect();
        match fs::read_to_string(project("examples").join(file).with_extension("out")) {
            Ok(expected) => assert_eq!(printed, expected, "{file}"),
            Err(_) => assert_ne!(printed, "", "{file}"),
        }
        assert!(folder.run(&debug).output.ends_with("exited with status 0\n"), "{debug}");
    }
}

#[test]
fn an_example_replaces_nothing_and_a_mistyped_one_is_suggested() {
    let folder = Folder::new();
    folder.run("queens.cpl").says(2, &["`coreloom example queens.cpl`"]);
    folder.run("example quens").says(2, &["did you mean `queens`?"]);
    assert!(folder.run("example QUEENS").output.starts_with("Wrote queens.cpl"));
    assert!(folder.run("example queens").output.starts_with("queens.cpl is here already"));
    folder.write("queens.cpl", "mine");
    folder.run("example queens").says(2, &["differs"]);
    assert_eq!(folder.read("queens.cpl"), b"mine");
}

#[test]
fn man_pages_and_completions_know_the_options() {
    let folder = Folder::new();
    folder.run("man pages").prints("");
    assert!(String::from_utf8(folder.read("pages/coreloom-debug.1")).unwrap().contains(r"max\-history"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).output.contains("max-history"));
    }
}

#[test]
fn a_long_motion_shows_progress_which_is_then_erased() {
    let folder = Folder::with_program("L: go to L\n");
    let mut terminal = Terminal::new(folder.command("debug --batch -e continue a.cpl"));
    terminal.screen.expect("running, at position");
    interrupt(&terminal.child);
    terminal.screen.expect("\r\x1B[Kstopped at a.cpl:1 (interrupted)");
    terminal.leave();
}
