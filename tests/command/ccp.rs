//! CCP with its built-in executive, as a script and in the debugger.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{CORELOOM, Folder, project};

/// Runs a program with TTYON, in a folder with some files. The dialogue is given without its carriage returns.
#[track_caller]
fn check(files: &[(&str, &str)], program: &str, dialogue: &str) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder.write("a.ccp", format!("TTYON(1) {program}"));
    assert_eq!(folder.run("a.ccp").says(0, &[]).output.replace('\r', ""), dialogue);
    folder
}

#[test]
fn a_program_is_assembled_and_run() {
    check(
        &[("SRC", " TCO ='A'\n BRS 10\n")],
        ">arpas./SRC/,/BIN/.  go to BIN.!",
        "@arpas.\nINPUT: /SRC/, BINARY: /BIN/.\n\n@  go to BIN.\nA\n@",
    );
}

#[test]
fn failures_start_a_line_and_change_no_file() {
    let folder = check(
        &[("B", "kept"), ("a b.cpl", "Write['part']; finish")],
        ">COPY FILE A TO B.COPY FILE B TO A/C.GO TO 'a b.cpl'.!",
        "@COPY FILE A TO B.\n? there is no file `A`\n@COPY FILE B TO A/C.\n? `A/C` names no file \
         of the working folder\n@GO TO 'a b.cpl'.\npart\n@",
    );
    assert_eq!(folder.read("B"), b"kept");
}

#[test]
fn a_rubout_waits_its_turn_unless_a_program_never_reaches_it() {
    let files = [("short.cpl", "for i = 1 to 10000 do i := i\nPrint[1]"), ("endless.cpl", "L: go to L")];
    check(
        &files,
        ">GO TO 'short.cpl'.X$_GO TO 'endless.cpl'.dropped$_kept!",
        "@GO TO 'short.cpl'.\n1\n\n@X\n@GO TO 'endless.cpl'.\n\n@kept",
    );
}

#[test]
fn time_leaves_a_program_running() {
    check(
        &[("endless.cpl", "L: go to L")],
        "TIME(0,LATE) >GO TO 'endless.cpl'.dropped! COMMENT('wrong') LATE: >$_!",
        "@GO TO 'endless.cpl'.\n\n@",
    );
}

#[test]
fn time_drops_nothing_that_an_earlier_statement_sent() {
    check(
        &[("slow.cpl", "for i = 1 to 1000000 do i := i")],
        ">GO TO 'slow.cpl'.kept% TIME(0,LATE) >dropped! COMMENT('wrong') LATE: >!",
        "@GO TO 'slow.cpl'.\n\n@kept",
    );
}

#[test]
fn the_limit_of_steps_stops_a_program_on_the_executive() {
    let folder = Folder::new();
    folder.write("endless.cpl", "L: go to L");
    folder.write("a.ccp", ">GO TO 'endless.cpl'.!");
    folder.run("a.ccp --max-steps 500000").says(3, &["--max-steps"]);
}

#[test]
fn backspace_erases_from_a_command_and_from_a_line() {
    check(
        &[("IN", "COMMENT($(1))")],
        ">$^?MCL'$^?.echo aé$^?b$^M$^DCCP.($^?'c')IN.!",
        &"@MCL'<.\nmcl> echo aé<b\nab\nmcl> \n@CCP.\nARGUMENTS: ((<'c')\nINPUT: IN.\nc\n\n@"
            .replace('<', "\x08 \x08"),
    );
}

#[test]
fn a_host_program_prints_on_the_teletype_and_a_rubout_kills_it() {
    check(
        &[],
        ">MCL.cat$^Mecho hello$^M! >sleep 600$^M$_MCL.$^D!",
        "@MCL.\nmcl> cat\nmcl> echo hello\nhello\nmcl> sleep 600\n\n@MCL.\nmcl> \n@",
    );
}

#[test]
fn a_program_that_runs_itself_is_stopped() {
    let folder = Folder::new();
    folder.write("a.ccp", "TTYON(1) >GO TO 'a.ccp'.!");
    let output = folder.run("a.ccp").says(0, &[]).output.clone();
    assert_eq!((output.matches("GO TO").count(), output.matches("CANNOT START").count()), (17, 1));
}

#[test]
fn an_inner_program_interacts_with_the_outer() {
    check(
        &[("IN", "COMMENT($(2)) INTERACT(>) COMMENT('over')")],
        ">CCP.(1+2), ')'^J'x')IN.! >AB$^[!",
        "@CCP.\nARGUMENTS: ((1+2), ')'^J'x')\nINPUT: IN.\n)\nx\n@\x07\x07\x07ABover\n\n@",
    );
}

#[test]
fn a_faulty_program_is_built_with_warnings_and_reports_when_run() {
    let folder = Folder::new();
    folder.write("a.ccp", "ERCOMP(L)\nCOMENT('x')\nL: COMMENT('ran')");
    folder.run("check a.ccp").says(2, &["IS NOT A CCP FUNCTION AT LINE 2", "did you mean COMMENT?"]);
    folder.run("build --strip a.ccp").says(0, &["warning"]);
    assert_eq!(folder.run("a.loom").says(2, &["*** COMPILED WITH 1 ERROR ***"]).output, "ran\n");
    assert!(folder.run("disasm a.ccp").says(0, &[]).output.contains("CompileError"));
}

#[test]
fn a_script_gets_words_that_look_like_options() {
    let folder = Folder::new();
    folder.write("script.ccp", format!("#!/usr/bin/env -S {CORELOOM} --tty /bin/cat\nTTYON(1) >$(1)%>!"));
    fs::set_permissions(folder.path("script.ccp"), fs::Permissions::from_mode(0o755)).unwrap();
    // Through a shell, since another test's child may still hold the new file open.
    let retry = "until \"$0\" --trace; do [ $? = 126 ] || exit; done";
    let output = Command::new("sh").args(["-c", retry]).arg(folder.path("script.ccp")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "--trace");
}

#[test]
fn the_debugger_shows_calls_dummies_and_predicacy() {
    let folder = Folder::new();
    folder.write(
        "a.ccp",
        "FUNCTION(DOWN,$D,A LONG COUNT)\nCALL(DOWN,2,'x'^M)\nDOWN: A LONG COUNT = $D(1),\n\
         GRTR(A LONG COUNT,0)\nSCALL(DOWN,A LONG COUNT-1)\n",
    );
    folder.check_session(
        "ccp",
        "> break 5 if EQUAL(ALONOUNT,1)
         breakpoint 1 at a.ccp:5 if EQUAL(ALONOUNT,1)
         > continue
         stopped at a.ccp:5 (breakpoint 1)
         > backtrace
         #0 DOWN at a.ccp:5
         #1 DOWN at a.ccp:5
         #2 program at a.ccp:2
         > up
         #1 DOWN at a.ccp:5
         > info locals
         $D(0) = 2
         $D(1) = 2
         $D(2) = 'x'^M
         ALONGCOUNT = 2
         > down
         #0 DOWN at a.ccp:5
         > set a long count = 6
         > step
         stopped at a.ccp:3 (step)
         > print $D(1)
         $D(1) = 5",
    );
}

#[test]
fn stepping_back_sends_nothing_twice() {
    let folder = Folder::new();
    folder.write("a.ccp", "N = 1,\n>echo once >>log$^M!\nN = 2,\nN = 3,\n");
    let commands = "break 4\ncontinue\nreverse-step\nreverse-step\nreverse-step\ncontinue\ncontinue";
    folder.feed("debug --batch --tty sh a.ccp", commands).says(0, &["echo once"]);
    assert_eq!(folder.read("log"), b"once\n");
}

#[test]
fn a_stored_image_of_version_1_still_runs() {
    let folder = Folder::new();
    fs::copy(project("tests/fixtures/ccp-1.loom"), folder.path("a.loom")).unwrap();
    folder.run("a.loom -- 21").prints(&fs::read_to_string(project("tests/fixtures/ccp-1.out")).unwrap());
}
