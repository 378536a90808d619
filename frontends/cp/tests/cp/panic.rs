//! Section 9.

use coreloom_machine::MemoryHost;

use crate::{COPYING_STAT, answers, assembly, check, converse, printed};

/// A compiler with the command GO.
fn going(statements: &str) -> String {
    format!("$BCT CD GO\n$ECT EQU *\nGO SBRM OKTOGO\n{statements}")
}

#[test]
fn the_user_is_told_once_how_to_leave_and_can() {
    let program = assembly(&format!(" SBRM GIN; BRU RUBOUT\n{COPYING_STAT}")).program.unwrap();
    let output = printed(program, &mut MemoryHost::with_input("\x1b\x04n\x04?\x04y?"));
    let asked = "LEAVE (Y OR N)?";
    let greeting = "ESCAPE IS THE RUBOUT. TO LEAVE, TYPE CONTROL-D AND THEN Y.";
    assert_eq!(answers(&output), [greeting, asked, asked, "?", asked]);
}

#[test]
fn a_rubout_abandons_what_is_being_typed() {
    converse("", &format!("A.1\n2{}1,\x1b[\x1bD\x1b/", "\x1b".repeat(20)), &["1"]);
}

#[test]
fn an_illegal_instruction_goes_to_iitrp_with_the_registers() {
    let trap = " LDA =1; LDB =2; LDX =3; BRU 10000\n$IITRP DECL FTA; DECL FTB; DECL FTX; DECL FTM; BRU EXEC
 BSS 10000-*; HLT";
    let told = ["ILLEGAL INSTRUCTION EXECUTED AT 23420", "1 2 3 1"];
    converse(&going(trap), "G.G.", &[told, told].concat());
}

#[test]
fn a_memory_trap_goes_to_memtrp() {
    // This 940 has none, so the fork is replaced by the status that it would leave.
    let text = " SBRM GIN; LDA J; STA RBOU3; BRU RUBOUT\nJ BRU *+1; LDA =2; STA FTM; BRU RBOU3+1
$MEMTRP TCO ='M'; BRS 10";
    check(text, "", "MEMORY TRAP\nM");
}

#[test]
fn brs_10_restarts_the_fork_with_echo_table_2() {
    converse(&going(" BRS 40; STA N; DECL N; LDA =3; BRS 12; BRS 10\nN ZRO 0"), "G.G.", &["2", "2"]);
}

#[test]
fn going_to_rubout_from_the_fork_does_not_nest_forks() {
    converse(&going(" TCO ='G'; BRU RUBOUT"), &"G.".repeat(10), &["G"; 10]);
}

#[test]
fn one_rubout_sets_panflg_and_the_program_goes_on_undisturbed() {
    for flag in ["-1", "1"] {
        let text = format!(
            " LDA ={flag}; STA RUNFLG; LDA =37777777B; ADD =1; LDB =2; LDX =3
L SKN PANFLG; BRU L; OVT; BRU *+2; HLT; STP N; STX N+2; OCTL N; OCTL N+1; OCTL N+2; OCTL RUNFLG; BRU EXEC\nN BSS 3"
        );
        converse(&going(&text), "G.\n\x1b?", &["40000000 2 3 77777776", "?"]);
    }
}

#[test]
fn two_rubouts_stop_a_program_that_never_looks() {
    converse(&going(" LDA =-1; STA RUNFLG; BRU *"), "A.1\n\x04G.\x1b\n\x1b/", &["1"]);
}

#[test]
fn a_running_program_that_is_reading_takes_two() {
    converse(&going(" LDA =-1; STA RUNFLG\nL TCI N; TCO N; BRU L\nN ZRO 0"), "G.A\x1bB\x1b?", &["AB", "?"]);
}

#[test]
fn a_rubout_further_on_in_a_script_waits_its_turn() {
    converse(&going("L SKR N; BRU L; TCO ='D'; BRU EXEC\nN DATA 2000000"), "G.\n?\x1b", &["D", "?"]);
}

#[test]
fn a_rubout_during_compilation_acts_after_the_statement() {
    converse("$STAT DATA -1\nL SKN PANFLG; BRU L; BRU T", "A.X\n\x1b/", &["X"]);
}

#[test]
fn dstrt_runs_without_the_fork() {
    let text = format!(" SBRM GIN; LDA J; STA RBOU3; BRU RUBOUT\nJ BRU DSTRT\n{}", going(" BRS 10"));
    check(&text, "G.?", "*O\n");
}
