//! Naming programs, and mistakes in doing so.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

use crate::support::{CORELOOM, Ended, Folder};

#[test]
fn a_program_can_be_named_in_every_way() {
    let folder = Folder::with_program("Print[6 * 7]");
    folder.write("B.CPL", folder.read("a.cpl"));
    folder.write("plain", folder.read("a.cpl"));
    for words in ["run a.cpl", "a.cpl", "B.CPL", "--max-steps 1000 a.cpl", "plain --language CPL"] {
        folder.run(words).prints("42\n");
    }
    folder.feed("run --language cpl -", "Print[1]").prints("1\n");
    folder.feed("- --language cpl", "Print[x]").says(2, &["<stdin>:1"]);
}

#[test]
fn a_script_runs_by_its_first_line() {
    let folder = Folder::with_program(&format!("#!{CORELOOM}\nPrint['script']\n"));
    // A copy made by this process could still be open in another test's child, and so refuse to run.
    let mut shell = Command::new("sh");
    shell.args(["-c", "cp a.cpl b.cpl && chmod +x b.cpl && ./b.cpl"]).current_dir(folder.path(""));
    Ended::of(shell.stdout(Stdio::piped()).spawn().unwrap()).prints("script\n");
}

#[test]
fn arguments_are_not_taken_for_options() {
    let ended = Folder::with_program("Print[1]").run("run a.cpl -- --trace x");
    assert_eq!(ended.says(0, &["warning", "`--trace`"]).output, "1\n");
}

#[test]
fn mistakes_get_advice() {
    let folder = Folder::new();
    folder.write("queens.cpl", "Print[1]");
    folder.write("notes.clp", "Print[1]");
    folder.run("").says(2, &["Usage", "Examples"]);
    folder.run("biuld queens.cpl").says(2, &["'biuld'", "'build'"]);
    folder.run("quens.cpl").says(2, &["quens.cpl: cannot read it", "did you mean `queens.cpl`?"]);
    folder.run("queens").says(2, &["did you mean `queens.cpl`?"]);
    folder.run("run notes.clp").says(2, &["extension `.clp`", "`.cpl`", "--language cpl"]);
    folder.feed("run -", "Print[1]").says(2, &["<stdin>", "--language cpl"]);
    folder.run("--trace run queens.cpl").says(2, &["`coreloom run ...`"]);
    folder.run("run .").says(2, &["directory"]);
    folder.run("repl cobol").says(2, &["'cobol'", "cpl"]);
    folder.run("run --max-memory lots queens.cpl").says(2, &["64M"]);
}

#[test]
fn an_endless_file_is_refused() {
    Folder::new().run("run --language cpl /dev/zero").says(2, &["at most 256 MiB"]);
}

#[test]
fn errors_are_located_and_have_their_statuses() {
    let refused = Folder::with_program("Print[1]\nPrint[Missing]").run("a.cpl");
    assert_eq!(refused.says(2, &["a.cpl:2", "Missing"]).output, "");
    let failed = Folder::with_program("Print[1]\nlet Invert[x] = 1/x\nPrint[Invert[0]]").run("a.cpl");
    assert_eq!(failed.says(1, &["a.cpl:2", "in Invert", "a.cpl:3"]).output, "1\n");
}

#[test]
fn check_reports_every_file_and_runs_none() {
    let folder = Folder::with_program("Print[1/0]");
    folder.write("b.cpl", "Print[Missing]");
    folder.write("c.cpl", b"\n\xFF");
    folder.run("check a.cpl").prints("");
    folder.run("check b.cpl absent.cpl c.cpl a.cpl").says(2, &["b.cpl:1", "absent.cpl", "c.cpl:2"]);
}

#[test]
fn a_listing_shows_source_and_instructions() {
    let listing = Folder::with_program("let f[x] = x + 1\nPrint[f[2]]").run("disasm a.cpl");
    let listing = &listing.says(0, &[]).output;
    assert!(listing.contains("; 1: let f[x] = x + 1") && listing.contains("  add"), "{listing}");
}

#[test]
fn strange_names_work_and_never_reach_the_terminal_raw() {
    let folder = Folder::new();
    let name = OsStr::from_bytes(b"a\x1B[2J\x07\xFF.cpl");
    let check = |words, name: &OsStr, status| {
        let ended = Ended::of(folder.command(words).arg(name).spawn().unwrap());
        let shown = format!("{}{}", ended.says(status, &[]).output, ended.errors);
        assert!(!shown.contains(['\x1B', '\x07']), "{words}: {shown:?}");
    };
    check("run", name, 2);
    folder.write(name, "Print[1/0]");
    for (words, status) in
        [("", 1), ("--trace", 1), ("disasm", 0), ("build", 0), ("repl", 2), ("disasm x", 2)]
    {
        check(words, name, status);
    }
    check("run", OsStr::from_bytes(b"a\x1B[2J\x07\xFF.loom"), 1);
    check("run", OsStr::from_bytes(b"a\x1B[2J\x07\xFF"), 2);
    check("", OsStr::from_bytes(b"\x1B[2J\x07"), 2);
}
