//! `--sandbox`. The working folder is `work`, and its parent stands for the world outside.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::{Ended, Folder};

const REFUSAL: &str = "--sandbox allows no file outside";

/// Each file, with content that is good in its language.
const FILES: [(&str, &str); 4] = [
    ("f.mcl", ".print 42\n"),
    ("f.cpl", "let F[x] = x\n"),
    ("f.lcc", "TYPE 42\n"),
    ("f.table", "\"a\" ::= \"b\"\n"),
];

fn world() -> Folder {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("work/inner")).unwrap();
    symlink("..", folder.path("work/up")).unwrap();
    symlink("../new", folder.path("work/dangling")).unwrap();
    for (name, content) in FILES {
        folder.write(name, content);
        folder.write(format!("work/{name}"), content);
        symlink(format!("../{name}"), folder.path(format!("work/link-{name}"))).unwrap();
    }
    folder
}

fn run(folder: &Folder, language: &str, program: &str, option: &str) -> Ended {
    folder.write(format!("work/a.{language}"), program);
    let mut command = folder.command(&format!("run a.{language} {option}"));
    Ended::of(command.current_dir(folder.path("work")).spawn().unwrap())
}

/// Each way for MCL to read one of the files whose names follow `prefix`.
fn readers(prefix: &str) -> [String; 4] {
    [
        format!("\"{prefix}f.mcl\""),
        format!("cp \"{prefix}f.mcl\""),
        format!("\"{prefix}f$F\" 1"),
        format!(".use \"{prefix}f.table\""),
    ]
}

#[track_caller]
fn assert_refused(ended: &Ended) {
    let is_explained = ended.errors.to_lowercase().contains(REFUSAL);
    assert!(ended.status == Some(1) && ended.output.is_empty() && is_explained, "{ended:?}");
}

#[test]
fn no_host_program_runs() {
    let folder = world();
    for program in ["touch made", "/usr/bin/env touch made", ".print touch(\"made\")"] {
        run(&folder, "mcl", program, "--sandbox").says(1, &["linkage_error", "--sandbox allows no"]);
    }
    folder.feed("repl mcl --sandbox", "touch work/made").says(0, &["no host programs"]);
    folder.write("a.mcl", "touch work/made");
    assert!(folder.feed("debug --batch --sandbox a.mcl", "continue").output.contains("no host programs"));
    assert!(!folder.path("work/made").exists());
}

#[test]
fn no_file_outside_is_read() {
    let folder = world();
    for prefix in ["../", "inner/../../", "up/", "link-", &folder.path("").to_string_lossy()] {
        for program in readers(prefix) {
            run(&folder, "mcl", &program, "").says(0, &[]);
            assert_refused(&run(&folder, "mcl", &program, "--sandbox"));
        }
    }
}

#[test]
fn no_file_outside_is_written() {
    let folder = world();
    for path in ["../new", "up/new", "dangling", "link-f.table", &folder.path("new").to_string_lossy()] {
        let define = format!(".use \"{path}\"; .define \"x\" ::= \"y\"");
        assert_refused(&run(&folder, "mcl", &define, "--sandbox"));
    }
    assert!(!folder.path("new").exists());
    assert_eq!(folder.read("f.table"), folder.read("work/f.table"));
}

#[test]
fn files_inside_are_used_by_any_path() {
    let folder = world();
    for prefix in ["", "inner/../", "up/work/", &folder.path("work/").to_string_lossy()] {
        for program in readers(prefix) {
            run(&folder, "mcl", &program, "--sandbox").says(0, &[]);
        }
    }
    run(&folder, "mcl", ".use \"inner/new\"; .define \"x\" ::= \"y\"", "--sandbox").prints("");
    assert_eq!(folder.read("work/inner/new"), b"\"x\" ::= \"y\"\n");
}

/// Its file names cannot spell a path, so only a link could lead outside.
#[test]
fn lcc_follows_no_link_outside() {
    let folder = world();
    for (target, name) in [("../f.lcc", "OUT"), ("../new", "DANGLING"), ("f.lcc", "INSIDE")] {
        symlink(target, folder.path("work").join(name)).unwrap();
    }
    for statement in ["LOAD 'OUT'", "SAVE PART 1 AS 'OUT'", "SAVE PART 1 AS 'DANGLING'"] {
        assert_refused(&run(&folder, "lcc", &format!("1.1: TYPE 1\n{statement}"), "--sandbox"));
    }
    run(&folder, "lcc", "LOAD '../f.lcc'", "--sandbox").says(1, &["FI01"]);
    run(&folder, "lcc", "LOAD 'INSIDE'", "--sandbox").prints("42\n");
    run(&folder, "lcc", "LOAD 'OUT'", "").prints("42\n");
    assert!(!folder.path("new").exists());
    assert_eq!(folder.read("f.lcc"), b"TYPE 42\n");
}

#[test]
fn ccp_and_both_processors_reach_no_file_outside() {
    let folder = world();
    let opening = |calls: &str| format!(" CLA; {calls}; BRU NO; TCO ='Y'; BRS 10\nNO TCO ='N'; BRS 10");
    for (calls, path) in [("BRS 15; HLT; BRS 16", "../f.lcc"), ("BRS 18; HLT; BRS 19", "../new")] {
        folder.write("work/a.arpas", opening(calls));
        folder.write("name", format!("'{path}'."));
        for (option, answer) in [("--sandbox", "N"), ("", "Y")] {
            assert!(!folder.path("new").exists());
            let mut command = folder.command(&format!("a.arpas {option}"));
            command.current_dir(folder.path("work")).stdin(fs::File::open(folder.path("name")).unwrap());
            Ended::of(command.spawn().unwrap()).prints(answer);
        }
    }
    let punching = " USING *,15\n XPNCH T,1\n SR 15,15\n BR 14\nT DC C'1'\n END";
    assert_refused(&run(&folder, "bal", punching, "--sandbox --punch ../cards"));
    for program in ["OUTFILE('link-f.lcc')", "MATCH('link-f.lcc', '4')"] {
        run(&folder, "ccp", program, "--sandbox").says(1, &[REFUSAL]);
    }
    let copied = run(&folder, "ccp", "TTYON(1) >COPY FILE 'f.cpl' TO 'link-f.lcc'.!", "--sandbox");
    assert!(copied.output.contains(REFUSAL), "{copied:?}");
    assert!(!folder.path("cards").exists() && folder.read("f.lcc") == b"TYPE 42\n");
}
