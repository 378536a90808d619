//! `debug --batch`.

use std::fs;
use std::io::Write;

use crate::support::{ENDLESS, Ended, Folder, Watcher, interrupt, project};

const SUM: &str = "let x = 5\nWrite['x is ']\nx := x + 1\nPrint[x]\n";

#[test]
fn the_walk_through_is_true() {
    let page = fs::read_to_string(project("docs/debugger.md")).unwrap();
    let block = |kind: &str| page.split_once(&format!("```{kind}\n")).unwrap().1.split_once("```").unwrap().0;
    let (mut commands, mut answers) = (String::new(), String::new());
    for line in block("session").split_inclusive('\n') {
        match line.strip_prefix("(coreloom) ") {
            Some(command) => commands += command,
            None => answers += line,
        }
    }
    let folder = Folder::new();
    folder.write("demo.cpl", block("cpl"));
    folder.run("build demo.cpl").prints("");
    for file in ["demo.cpl", "demo.loom"] {
        folder.feed(&format!("debug --batch {file}"), &commands).prints(&answers);
    }
}

#[test]
fn every_command_is_in_the_manual() {
    let page = fs::read_to_string(project("docs/debugger.md")).unwrap();
    for command in coreloom_debugger::Debugger::commands() {
        assert!(page.contains(&format!("`{}", command.name)), "{}", command.name);
    }
}

#[test]
fn options_come_first_and_answers_start_a_line() {
    Folder::with_program(SUM).feed("debug a.cpl --batch -e next -e next", "print x\ncontinue").prints(
        "stopped at a.cpl:2 (step)\nx is \nstopped at a.cpl:3 (step)\nx = 5\n6\nexited with status 0\n",
    );
}

#[test]
fn a_wrong_command_is_reported_and_the_session_goes_on() {
    let ended =
        Folder::with_program(SUM).feed("debug a.cpl --batch", "fly\nprint Nothing\nprint 1\nquit\nprint 2\n");
    assert_eq!(ended.says(2, &["error: ", "fly", "`Nothing` is not defined"]).output, "1 = 1\n");
}

#[test]
fn going_back_repeats_no_output_or_input() {
    let folder = Folder::with_program("let x be real\nRead[x]\nPrint[2x]\n");
    folder.write("data", "21\n");
    folder.feed("debug a.cpl --batch --input data", "continue\ngoto 0\ncontinue\nrun\n").prints(
        "42\nexited with status 0\nstopped at a.cpl:1 (goto)\nexited with status 0\n42\nexited with status 0\n",
    );
    folder.run("debug a.cpl --batch --input missing").says(2, &["missing: "]);
}

#[test]
fn a_fault_can_be_mended() {
    let folder = Folder::with_program("let x = 0\nPrint[1 / x]\n");
    folder.feed("debug a.cpl --batch", "continue\nset x = 4\nreverse-step\nset x = 4\ncontinue\n").prints(
        "stopped at a.cpl:2 (fault: division by zero)\nstopped at a.cpl:2 (step)\n\
        the run takes a new course from here; files already written stay as they are\n0.25\nexited with status 0\n",
    );
}

#[test]
fn restart_compiles_the_file_as_it_now_is() {
    let folder = Folder::with_program("Print[1]");
    let mut child = folder.spawn("debug a.cpl --batch -e continue");
    let (mut commands, mut answers) =
        (child.stdin.take().unwrap(), Watcher::new(child.stdout.take().unwrap()));
    answers.expect("1\nexited");
    folder.write("a.cpl", "Print[y]");
    commands.write_all(b"restart\nprint 7\n").unwrap();
    answers.expect("7 = 7");
    folder.write("a.cpl", "Print[2]");
    commands.write_all(b"restart\ncontinue\n").unwrap();
    answers.expect("2\nexited");
    drop(commands);
    assert!(Ended::of(child).says(2, &["a.cpl:1"]).errors.starts_with("error: `y` is not defined\n"));
}

#[test]
fn an_interrupt_stops_the_command_and_not_the_session() {
    let folder = Folder::with_program(ENDLESS);
    let mut child = folder.spawn("debug a.cpl --batch -e continue");
    let mut answers = Watcher::new(child.stdout.take().unwrap());
    answers.expect("begun");
    interrupt(&child);
    answers.expect("\nstopped at a.cpl:2 (interrupted)\n");
    child.stdin.take().unwrap().write_all(b"print 1\n").unwrap();
    answers.expect("1 = 1\n");
    Ended::of(child).prints("");
}

#[test]
fn history_is_capped() {
    let folder = Folder::with_program("for i = 1 to 100000 do Print[i]");
    let ended = folder.run("debug a.cpl --batch --max-history 64K -e continue");
    assert!(ended.says(0, &[]).output.contains("history is full at 64 KiB"));
}

#[test]
fn clear_deletes_only_the_breakpoints_at_a_place() {
    let folder = Folder::new();
    folder.write("a.cpl", SUM);
    let commands =
        "break 2\nlog 2 x\nbreak 3\nbreak 4\nclear 2\ncontinue\nclear\ninfo breakpoints\nclear 2\n";
    let ended = folder.feed("debug --batch a.cpl", commands);
    assert!(ended.output.contains("deleted breakpoint 1\ndeleted breakpoint 2\n"), "{}", ended.output);
    assert!(ended.output.ends_with("deleted breakpoint 3\nbreakpoint 4 at a.cpl:4\n"), "{}", ended.output);
    assert!(ended.errors.contains("no breakpoint there"));
}
