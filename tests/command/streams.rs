//! Input and output through pipes and files.

use std::fs::File;
use std::io::Write;

use crate::support::{Ended, FLOOD, Folder, Watcher};

#[test]
fn a_question_is_shown_before_its_answer_is_awaited() {
    let folder = Folder::with_program("Write['Number? ']\nPrint[2 Read[]]");
    let mut child = folder.spawn("a.cpl");
    let mut output = Watcher::new(child.stdout.take().unwrap());
    output.expect("Number? ");
    child.stdin.as_mut().unwrap().write_all(b"21\n").unwrap();
    output.expect("42\n");
    Ended::of(child).says(0, &[]);
}

#[test]
fn much_input_and_output_pass_whole() {
    let numbers: String = (1..=50_000).map(|number| format!("{number}\n")).collect();
    let folder = Folder::with_program("for i = 1 to 50000 do Print[Read[]]");
    for words in ["a.cpl", "a.cpl --timeout 1h"] {
        folder.feed(words, numbers.trim_end()).prints(&numbers);
    }
}

#[test]
fn output_comes_before_the_message_that_follows_it() {
    let folder = Folder::with_program("Print['before']\nPrint[1/0]");
    let both = File::create(folder.path("both")).unwrap();
    folder.command("a.cpl").stdout(both.try_clone().unwrap()).stderr(both).status().unwrap();
    assert!(folder.read("both").starts_with(b"before\nerror: "));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    // The listing is more than a pipe holds, so it fails even if another test's child has the pipe open.
    let folder = Folder::with_program(&FLOOD.repeat(2000));
    for words in ["run a.cpl", "disasm a.cpl"] {
        let mut child = folder.spawn(words);
        drop(child.stdout.take());
        assert_eq!(Ended::of(child).says(141, &[]).errors, "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    for (program, words) in [("Print[1]", "a.cpl"), (FLOOD, "a.cpl"), ("Print[1]", "disasm a.cpl")] {
        let folder = Folder::with_program(program);
        let full = File::options().write(true).open("/dev/full").unwrap();
        let child = folder.command(words).stdout(full).spawn().unwrap();
        Ended::of(child).says(1, &["cannot write the output: No space left on device\n"]);
    }
}

#[test]
fn a_piped_conversation_has_no_prompt_and_outlives_errors() {
    let folder = Folder::new();
    let ended = folder.feed("repl cpl", "let a = 20\nMissing\n1/0\nlet f[x] = a + x\nf[22]\n");
    assert_eq!(ended.says(0, &["Missing"]).output, "42\n");
    assert!(!folder.path(".local").exists());
}
