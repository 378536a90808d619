//! A hostile world: full disks, wrong paths, kills, `ulimit`, and text that a terminal would obey.

use std::fs::{self, File};
use std::process::Stdio;

use crate::support::{Ended, Folder, Watcher, interrupt};

/// A program in each language that prints for ever.
const FLOODS: [(&str, &str); 6] = [
    ("cpl", "while true do Print[1]"),
    ("lcc", "WHILE TRUE DO TYPE 1"),
    ("mcl", ".while (true) .print 1"),
    ("ccp", "A: COMMENT('1') JUMP(A)"),
    ("arpas", "A TCO ='1'\n BRU A"),
    ("bal", " USING *,15\nA XPRNT T,1\n B A\nT DC C'1'\n END"),
];

/// Each way for the command to write a file, `out`, of more than one block.
const WRITERS: [&str; 6] = [
    "build a.cpl -o out",
    "build a.cpl -o /dev/null --listing out",
    "build a.bal -o /dev/null --listing out",
    "build a.bal -o /dev/null --deck out",
    "build a.bal -o /dev/null --ipl-deck out",
    "run a.cpl --profile-folded out",
];

fn folder_for_writers() -> Folder {
    let name = "F".repeat(2000);
    let folder = Folder::with_program(&format!("let {name}[x] = x\nlet y = {name}[1]"));
    folder.write("a.bal", format!(" START 4096\n{} END", " DC 20F'1'\n".repeat(50)));
    folder
}

#[test]
fn every_language_reports_a_full_disk_and_is_quiet_on_a_closed_pipe() {
    let folder = Folder::new();
    for (language, program) in FLOODS {
        let name = format!("a.{language}");
        folder.write(&name, program);
        let file = File::create(folder.path("output")).unwrap();
        Ended::of(folder.limited("-f 1", &name).stdout(file).spawn().unwrap()).says(1, &["File too large"]);
        let mut child = folder.spawn(&name);
        drop(child.stdout.take());
        assert_eq!(Ended::of(child).says(141, &[]).errors, "", "{language}");
    }
}

#[test]
fn a_write_that_fails_leaves_the_older_file_and_nothing_else() {
    let folder = folder_for_writers();
    folder.write("out", "older");
    for words in WRITERS {
        let ended = Ended::of(folder.limited("-f 1", words).spawn().unwrap());
        assert!(matches!(ended.status, Some(1 | 2)) && ended.errors.contains("File too large"), "{ended:?}");
        assert_eq!(folder.read("out"), b"older", "{words}");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3, "{words}");
    }
}

/// No one, however privileged, can make a file in `/proc`.
#[test]
fn a_folder_for_a_file_and_a_read_only_folder_are_reported() {
    let folder = folder_for_writers();
    for name in ["out", "in.cpl", "in.bal", "in.arpas", "in.loom", "IN"] {
        fs::create_dir(folder.path(name)).unwrap();
    }
    for words in WRITERS {
        folder.run(words).says(2, &["out: ", "Is a directory"]);
        folder.run(&words.replace("out", "/proc/out")).says(2, &["/proc/out: "]);
    }
    for words in ["in.cpl", "check in.bal", "build in.arpas", "disasm in.loom", "debug a.cpl --input in.cpl"]
    {
        folder.run(words).says(2, &["in.", "Is a directory"]);
    }
    for statement in ["LOAD 'IN'", "SAVE PART 1 AS 'IN'"] {
        folder.write("a.lcc", format!("1.1: TYPE 1\n{statement}"));
        folder.run("a.lcc").says(1, &["FILE IN: IT IS NOT A PLAIN FILE"]);
    }
}

/// The program does nothing but replace the file, so that is where a kill finds it.
#[test]
fn a_file_is_whole_at_every_moment_and_after_a_kill() {
    let (folder, table) =
        (Folder::new(), format!("\"a\" ::= \"b\"\n\"c\" ::= \"{}\"\n", "x".repeat(1 << 16)));
    folder.write("table", &table);
    folder.write("a.mcl", ".use \"table\"; .while (true) (\n.define \"a\" ::= \"b\"\n.print 1)");
    for rounds in 1..5 {
        let mut child = folder.spawn("a.mcl");
        let mut output = Watcher::new(child.stdout.take().unwrap());
        for _ in 0..rounds {
            output.expect("1\n");
            assert!(folder.read("table") == table.as_bytes());
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(folder.read("table") == table.as_bytes());
    }
}

#[test]
fn a_limit_on_address_space_is_a_limit_on_memory() {
    const REFUSAL: &str = "error: stopped for needing more memory than `ulimit` leaves it\n";
    let folder = Folder::new();
    for (language, program) in [
        ("cpl", "let s = 'ab'\nWrite['begun']\nwhile true do s := s <=> s"),
        ("cpl", "let l = Join[0, 0]\nWrite['begun']\nwhile true do l := Join[l, l]"),
        ("lcc", "S := 'AB'; TYPE 'begun'\nWHILE TRUE DO S := S & S"),
        ("ccp", "COMMENT('begun') S = 'ab',\nA: CONCAT(S, S, S) JUMP(A)"),
    ] {
        let name = format!("a.{language}");
        folder.write(&name, program);
        let ended = Ended::of(folder.limited("-v 150000", &name).spawn().unwrap());
        assert!(ended.says(3, &["`ulimit`", &name]).output.starts_with("begun"));
    }
    folder.write("a.cpl", format!("Print[{}", "(".repeat(20_000)));
    for kibibytes in (30_000..60_000).step_by(2_000) {
        let ended = Ended::of(folder.limited(&format!("-v {kibibytes}"), "a.cpl").spawn().unwrap());
        assert!(matches!(ended.status, Some(2 | 3)), "{kibibytes}: {ended:?}");
        assert!(!ended.errors.contains("panicked"), "{kibibytes}: {ended:?}");
    }
    let endless = folder.limited("-v 150000", "--language cpl /dev/zero").spawn().unwrap();
    assert_eq!(Ended::of(endless).says(3, &[]).errors, REFUSAL);
    folder.write("a.cpl", "a".repeat(20 << 20));
    assert_eq!(Ended::of(folder.limited("-v 150000", "a.cpl").spawn().unwrap()).says(3, &[]).errors, REFUSAL);
}

/// One that was left would hold the pipe open for as long as it sleeps.
#[test]
fn a_stopped_run_leaves_none_of_its_host_programs_children() {
    let folder = Folder::new();
    folder.write("a.mcl", "sh -c \"trap '' INT; (sleep 100 & echo begun; wait) & wait\"");
    let mut child = folder.command("a.mcl").stderr(Stdio::null()).spawn().unwrap();
    let mut output = Watcher::new(child.stdout.take().unwrap());
    output.expect("begun");
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    output.expect_end();
}

#[test]
fn escape_sequences_in_source_never_reach_a_message_or_a_listing() {
    const OBEYED: [char; 4] = ['\x1B', '\x07', '\u{9B}', '\u{202E}'];
    let folder = Folder::new();
    for (language, programs) in [
        ("cpl", ["Print[@]", "Print['@' + 1/0] || @"]),
        ("lcc", ["TYPE @", "LOAD '@' # @"]),
        ("mcl", [".print 1 @", "\"@\" @"]),
        ("ccp", ["X = @,", "X = '@', Y = X + 1, # @"]),
        ("arpas", [" @ @", " HLT @\n* @"]),
        ("bal", [" MNOTE 8,'@'\n @ @\n END", " TITLE '@'\n DC H'0',C'\x1B' @\n END"]),
    ] {
        for program in programs {
            let name = format!("a\x1B[2J.{language}");
            folder.write(&name, program.replace('@', "\x1B]0;\x07\u{9B}2J\u{202E}"));
            for words in ["run", "run --trace --profile", "check", "disasm", "debug --batch -e list -e step"]
            {
                let ended = folder.run(&format!("{words} {name}"));
                let shown = ended.output + &ended.errors;
                assert!(!shown.contains(OBEYED), "{language} {words}: {shown:?}");
            }
        }
    }
}
