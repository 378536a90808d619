//! LCC through the command: images, files and the debugger.

use std::fs;

use crate::support::{Ended, Folder, project};

/// Part 1 hides N, calls a procedure that hides it again, alters one of its steps and makes another.
pub const EDITING: &str = "\
SQ ← ∇(N) N * N ∇
1.1: NEW N ← 3, T ← 0
1.2: FOR I TO 2 DO T ← T + SQ(I + 10)
1.3: ALTER 1.4 : ‘OLD’ ← ‘FRESH’
1.4: TYPE ‘OLD’, T
1.5: ! ‘1.6: TYPE N + 1’; ! ‘T ← 7’
N ← 1
PART 1
TYPE SQRT(N)
";

const BAD_SECOND_LINE: &str = "TYPE 1\nTYPE 2 +\nTYPE 3\n";

pub fn folder_with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.lcc", program);
    folder
}

/// Checks a debugging session, in which each command follows `> `, on the source and on its image.
#[track_caller]
#[test]
fn check_reports_bad_syntax_and_runs_nothing() {
    assert_eq!(folder_with(BAD_SECOND_LINE).run("check a.lcc").says(2, &["a.lcc:2", "SX03"]).output, "");
}

#[test]
fn build_warns_of_bad_syntax_and_the_image_fails_at_that_line() {
    let folder = folder_with(BAD_SECOND_LINE);
    folder.run("build a.lcc").says(0, &["warning", "a.lcc:2", "SX03"]);
    assert_eq!(folder.run("a.loom").says(2, &["a.lcc:2: ERROR SX03"]).output, "1\n");
}

#[test]
fn a_stripped_image_still_edits_its_steps_and_locates_errors() {
    let folder =
        folder_with("1.1: TYPE 1 / 2\n2.1: TYPE Q\nALTER 1.1 : 2 ← 4; DISPLAY 1.1; PART 1\nPART 2\n");
    folder.run("build --strip a.lcc").prints("");
    let ended = folder.run("a.loom");
    assert_eq!(ended.says(1, &["a.lcc:2: ERROR UN01 AT 2.1 Q"]).output, "1.1: TYPE 1 / 4\n.25\n");
}

#[test]
fn the_spelling_is_chosen_when_an_image_is_run() {
    let folder = folder_with("TYPE 6.2E12, ₁₆F0; P ← ⊃X; DISPLAY P\n");
    folder.run("build a.lcc").prints("");
    folder.run("a.loom").prints(".62₁₀+13\n₁₆000000F0\nP ⊃X\n");
    folder.run("a.loom --ascii").prints(".62E+13\n0x000000F0\nP @X\n");
}

/// A limit on the size of files stands in for a full disk: part of the text is written before the failure.
#[test]
fn a_save_that_fails_leaves_the_file_as_it_was() {
    for (name, before) in [("OLD", Some("1.1: TYPE 1\n")), ("ABSENT", None)] {
        let folder = folder_with(&format!("ARRAY A[999]; FOR I TO 999 DO A[I] ← I\nSAVE A AS '{name}'\n"));
        before.inspect(|text| folder.write(name, text));
        Ended::of(folder.limited("-f 1", "a.lcc").spawn().unwrap()).says(1, &["a.lcc:2: ERROR FI03"]);
        assert_eq!(fs::read_to_string(folder.path(name)).ok().as_deref(), before);
    }
}

#[test]
fn an_image_of_version_1_runs() {
    let folder = Folder::new();
    fs::copy(project("tests/fixtures/lcc-1.loom"), folder.path("a.loom")).unwrap();
    folder.run("a.loom").prints(&fs::read_to_string(project("tests/fixtures/lcc-1.out")).unwrap());
}

#[test]
fn a_saved_file_of_version_1_loads() {
    let folder = folder_with("LOAD 'SAVED'; PART 1; TYPE A[2,0], P, BITS\n");
    fs::copy(project("tests/fixtures/lcc-1.saved"), folder.path("SAVED")).unwrap();
    folder.run("a.lcc").prints("1\n2\nIT’S\n.62₁₀+13\n₁₆000000F0\n");
}

#[test]
fn stepping_shows_only_the_program_and_follows_its_edits() {
    let session = "
        > next
        stopped at a.lcc:1 (step)
        > next 2
        stopped at a.lcc:8 (step)
        > step 3
        stopped at a.lcc:1 (step)
        > backtrace
        #0 SQ at a.lcc:1
        #1 1.2 at a.lcc:3
        #2 *** at a.lcc:8
        > finish
        stopped at a.lcc:3 (finish)
        > until 4
        stopped at a.lcc:4 (until)
        > step
        stopped at step 1.4:1 (step)
        > list
        =>   1  1.4: TYPE ‘FRESH’, T
        > next
        FRESH
        265
        stopped at a.lcc:6 (step)
        > step
        stopped at string:1 (step)
        > step
        stopped at step 1.6:1 (step)
        > reverse-next 3
        stopped at a.lcc:4 (step)
        > print \"1.4\"
        \"1.4\" = ‘TYPE ‘‘OLD’’, T’
        > reverse-finish
        stopped at a.lcc:8 (finish)
        > next
        4
        stopped at a.lcc:9 (step)
        > step
        1
        exited with status 0
        > reverse-continue
        stopped at a.lcc (start)";
    folder_with(EDITING).check_session("lcc", session);
}

#[test]
fn breakpoints_find_steps_that_are_altered_or_made_later() {
    let session = "
        > break 1.4
        breakpoint 1 at a.lcc:5
        > break 1.6 if T = 7
        breakpoint 2 at 1.6 if T = 7
        > continue
        stopped at step 1.4:1 (breakpoint 1)
        > break 9
        breakpoint 3 at a.lcc:9
        > list 1.4
        =>   1  1.4: TYPE ‘FRESH’, T
        > continue
        FRESH
        265
        stopped at step 1.6:1 (breakpoint 2)
        > why T
        stopped at string:1 (why)
        T changed from 265 to 7
        > continue
        stopped at step 1.6:1 (breakpoint 2)
        > continue
        4
        stopped at a.lcc:9 (breakpoint 3)";
    folder_with(EDITING).check_session("lcc", session);
}

#[test]
fn steps_numbered_automatically_keep_their_lines() {
    let program = "NUMBER AS 2 BY .1\nK ← 1\nAGAIN: K ← K + 1\nIF K < 3 THEN GO TO AGAIN\n\nPART 2\n";
    let session = "
        > break 3 if K = 2
        breakpoint 1 at a.lcc:3 if K = 2
        > continue
        stopped at a.lcc:3 (breakpoint 1)
        > backtrace
        #0 2.2 at a.lcc:3
        #1 *** at a.lcc:6";
    folder_with(program).check_session("lcc", session);
}

#[test]
fn a_line_gets_the_number_in_force_and_not_the_one_foreseen() {
    folder_with("EXIT ALL; NUMBER AS 2\nTYPE 7\nDISPLAY STEPS\n").run("a.lcc").prints("7\n");
    folder_with("NUMBER AS 2; ! 'NUMBER AS 3'\nTYPE 7\n\nDISPLAY STEPS; PART 3\n")
        .run("a.lcc")
        .prints("3.01: TYPE 7\n7\n");
}

#[test]
fn names_mean_what_they_mean_in_the_selected_frame() {
    let session = "
        > break 1.2
        breakpoint 1 at a.lcc:3
        > continue
        stopped at a.lcc:3 (breakpoint 1)
        > step
        stopped at a.lcc:1 (step)
        > info locals
        N = 11
        > up
        #1 1.2 at a.lcc:3
        > info locals
        N = 3
        T = 0
        > set N ← N + 2
        > up
        #2 *** at a.lcc:8
        > info locals
        no locals
        > print N & SQ(4)
        N & SQ(4) = ‘116’
        > frame 0
        #0 SQ at a.lcc:1
        > print N
        N = 11
        > print SQ
        SQ = PROCEDURE
        > delete
        > continue
        FRESH
        265
        6
        1
        exited with status 0";
    folder_with(EDITING).check_session("lcc", session);
}

#[test]
fn a_watch_keeps_to_its_binding_while_others_hide_it() {
    let program = "1.1: NEW N ← 5; N ← 6\n1.2: P ← 2\nN ← 1; P ← ⊃N\nPART 1\nPART 1 { NEW P }\n";
    let session = "
        > step 2
        stopped at a.lcc:4 (step)
        > watch N
        watchpoint 1: N
        > continue
        stopped at a.lcc:2 (watchpoint 1)
        N changed from 1 to 2
        > continue
        exited with status 0";
    folder_with(program).check_session("lcc", session);
}

#[test]
fn why_goes_back_to_the_declaration_of_a_name() {
    let session = "
        > break 1.3
        breakpoint 1 at a.lcc:4
        > continue
        stopped at a.lcc:4 (breakpoint 1)
        > why N
        stopped at a.lcc:2 (why)
        N got its first value, 3";
    folder_with(EDITING).check_session("lcc", session);
}

#[test]
fn going_back_and_forth_writes_a_file_once() {
    let folder = folder_with("WRITE 'ONCE' AS 'LOG'\n");
    folder.feed("debug --batch a.lcc", "continue\nreverse-continue\ncontinue\n").says(0, &[]);
    assert_eq!(folder.read("LOG"), b"ONCE\n");
}

#[test]
fn a_while_loop_is_stepped_a_turn_at_a_time() {
    let session = "
        > break 2
        breakpoint 1 at a.lcc:2
        > continue
        stopped at a.lcc:2 (breakpoint 1)
        > step
        stopped at a.lcc:2 (step)
        > print I
        I = 1";
    folder_with("1.1: I ← 0\n1.2: WHILE I < 2 DO I ← I + 1\nPART 1\n").check_session("lcc", session);
}
