//! Section 10.

use coreloom_machine::MemoryHost;

use crate::{check, converse, converse_on};

const PROGRAM: &str = "A.ONE 1\n 2 ON\nONES 3\nON+4\n 5\n\x04";

#[track_caller]
fn after_program(text: &str, commands: &str, expected: &[&str]) {
    converse(text, &format!("{PROGRAM}{commands}"), expected);
}

#[test]
fn addresses_name_lines() {
    for (address, line) in [
        (".", "5"),
        ("2", "2 ON"),
        ("$-1", "ON+4"),
        ("-2", "ONES 3"),
        ("1 2", "ONES 3"),
        (".-4+3 - 1", "ONES 3"),
        (":ON:", "ON+4"),
        (":ONE:", "ONE 1"),
        (":ONE:+1", "2 ON"),
        ("[ON]", "ONE 1"),
        ("1[ON]", "2 ON"),
        ("[S 3]", "ONES 3"),
        ("[5]", "5"),
    ] {
        after_program("", &format!("{address}/./"), &[line, line]);
    }
    after_program("", "2,3P.^", &["2 ON", "ONES 3", "2 ON"]);
}

#[test]
fn a_bad_address_or_command_gives_a_question_mark_and_changes_nothing() {
    let wrong = "0/ 6D. $+1/ :O:D. [NONE]CH. 3,2D. 3,2/ 1,2,3D. 1,D. .-D. 99999999999999D. 16777217D. D. I. 1,2E. \
                 1A. 1CO. 1^ Z. CX\n 1DX. X1D. HELP\n 1\n [\n 1. 9W. R. 9Wf. Rnone.";
    for command in wrong.split(' ') {
        after_program("", &format!("{command}1,$/"), &["?", "ONE 1", "2 ON", "ONES 3", "ON+4", "5"]);
    }
    converse("", "/1/./$/[]/^", &["?"; 5]);
}

#[test]
fn commands_are_completed_unless_quick_and_may_be_typed_in_full() {
    let text = " SBRM GIN; BRU RUBOUT";
    check(text, "N.CO.NOCODE.\nQ.N.V.P.", "*OCODE\n*DE\n*OCODE\n*UICK\n*\n*\n*RINT\n*\n");
}

#[test]
fn lines_are_inserted_changed_edited_and_deleted() {
    for (commands, expected) in [
        ("2,4D../", &["ONE 1", "ONE 1", "5"][..]),
        ("1,4D.1I.A\nB\n\x04./", &["B", "A", "B", "5"]),
        ("2,5CH.C\n?\n\x04", &["SYNTAX ERROR", "ONE 1", "C"]),
        ("3,5D.1E.X\x06Y\n\x04", &["ONE 1", "XNE 1", "Y", "2 ON"]),
        ("3,5D.1M.X\x06\x04", &["XNE 1", "2 ON"]),
        ("1,$D.A.Z\n\x04", &["Z"]),
    ] {
        after_program("", &format!("{commands}/"), expected);
    }
}

#[test]
fn a_change_that_comes_to_nothing_leaves_text_and_code_as_they_were() {
    let long = format!("2M.{}\n\x04", "9".repeat(301));
    for (commands, message) in [
        ("2,3CH.?\n\x04", Some("SYNTAX ERROR")),
        ("1,$CH.?\n\x1b", Some("SYNTAX ERROR")),
        ("CO.$M.1.5\n\x04", Some("BAD NUMBER")),
        (&long, Some("LINE TOO LONG")),
        ("1M.9\x1b", None),
    ] {
        let expected: Vec<_> = message.into_iter().chain(["1 2 3 4 5 6 7 1 234 5 67!"]).collect();
        converse(LISTER, &format!("A.1 2\n3\n4 5 6\n7\n\x04{commands}L."), &expected);
    }
}

#[test]
fn old_lines_go_when_one_is_admitted_or_none_is_offered() {
    converse(LISTER, "A.1\n2\n3\n\x041,2CH.?\n4\n?\n\x04L.", &["SYNTAX ERROR", "SYNTAX ERROR", "4 3 43!"]);
    converse(LISTER, "A.1\n2\n3\n?\n\x042CH.\x04L.", &["SYNTAX ERROR", "1 3 13!"]);
}

#[test]
fn an_old_line_that_no_longer_compiles_keeps_its_text() {
    let stat = "$STAT DATA -1; CBT ='?',F; LDA* LBLOC; ETR =7; CPL MCL; SKE =2; BRU T; SKR ONCE; BRU T; BRU F
ONCE DATA 1";
    converse(
        &format!("{LISTER}{stat}"),
        "A.1\n2\n3\n\x041,3CH.?\n\x04L.2D.L.",
        &["SYNTAX ERROR", "SYNTAX ERROR", "1 3 123!", "1 3 13!"],
    );
}

#[test]
fn a_program_is_written_and_read_back() {
    let mut host =
        MemoryHost::with_input(format!("{PROGRAM}W all.4,5WRITE 'a.b'.\n2,5D.READ FROM 'a.b'\n1R'a.b'./"));
    converse_on("", &mut host, &["ON+4", "5", "ONE 1", "ON+4", "5"]);
    assert_eq!(host.files["all"], b"ONE 1\n 2 ON\nONES 3\nON+4\n 5\n");
}

#[test]
fn a_compiler_adds_and_replaces_commands() {
    let text = "$BCT CD DO,C1; CD DOUBLE,C2; CD QUICK,C3; CD RUN,C4\n$ECT EQU *
C1 LDA ='1'; BRU SAY\nC2 LDA ='2'; BRU SAY\nC3 LDA ='3'; BRU SAY\nC4 LDA ='4'
SAY STA N; SBRM OKTOGO; TCO N; BRU EXEC\nN ZRO 0";
    converse(text, "DO.DOU.DOUBLE.Q.RU.9RUN.DE.", &["1", "2", "2", "3", "4", "?", "?"]);
}

#[test]
fn argbuf_has_the_text_the_label_and_the_distance() {
    let text = "$BCT CD SHOW\n$ECT EQU *
SHOW SBRM OKTOGO; SBRM FTARG; LDX =-10
L LDP ARGBUF+10,2; STRG; LDP ARGBUF+12,2; STRG; DECL (ARGBUF+14,2); EAX 4,2; BRX L; BRU EXEC";
    after_program(
        text,
        "2,4S.5S.S.1D.1S.",
        &["2 ON!ONE!1 ON+4!ON!0", "5!ON!1  5!ON!1", "?", "2 ON!!1  2 ON!!1"],
    );
}

/// The command LIST types the code and the source text.
const LISTER: &str = "$BCT CD KILL; CD LIST\n$ECT EQU *
KILL SBRM OKTOGO; SBRM DEL; BRU EXEC
LIST SBRM OKTOGO; LDX BPROG
L CXA; SKE CEPROG; BRU *+2; BRU M; DECL (0,2); EAX 1,2; BRU L
M LDA BSTS; LDB ESTS; STRG; BRU EXEC\n";

/// RPROG types its arguments.
const RELOCATOR: &str = "$RPROG ZRO LINK; SUB BPROG; STA N; DECL N; CBA; ADD =100; STA N; DECL N; SBRR RPROG
 DEF LINK,N\n";

#[test]
fn code_moves_with_the_text_and_rprog_hears_of_it() {
    converse(
        &format!("{LISTER}{RELOCATOR}"),
        "A.1 2\n3\n4 5 6\n\x042I.7 8\n\x041K.L.",
        &["2 132 34 70 *", "2 98", "7 8 3 4 5 6 7 834 5 6!"],
    );
}

/// `:` labels a line by PLOC, and `>` compiles that address. RPROG relocates the label and the code.
#[test]
fn a_new_line_may_define_or_use_an_absolute_address() {
    let text = "$STAT DATA -1; CBT ='?',F
S CBT IEOS,T; CLA; CBF ='>',*+2; LDA LABEL; CPL MCL; LDA PLOC; CBF =':',*+2; STA LABEL; MIN LBLOC; BRU S
$RPROG ZRO LINK; STP FROM; LDX =LABEL; BRM FIX; LDX BPROG
R CXA; SKE CEPROG; BRU *+2; SBRR RPROG; BRM FIX; EAX 1,2; BRU R
FIX ZRO 0; LDA 0,2; ADD =1; SKG FROM; BRR FIX; LDA BY; ADM 0,2; BRR FIX
$BCT CD WHERE\n$ECT EQU *
WHERE SBRM OKTOGO; LDA LABEL; BRM SAY; LDA* BPROG; BRM SAY; BRU EXEC
SAY ZRO 0; SUB BPROG; STA BY; DECL BY; BRR SAY
 DEF LINK,LABEL,FROM,BY";
    let long = format!("2I.{}\n", "+".repeat(40));
    for (commands, places) in
        [("1CH.>++\n", "4 4"), ("2I.:+\n", "1 4"), ("2I.?\n++\n", "4 4"), (&long, "42 42")]
    {
        let input = format!("A.+\n:\n\x041I.>\n\x04{commands}\x04WH.");
        let expected = if commands.contains('?') { &["SYNTAX ERROR", places][..] } else { &[places] };
        converse(text, &input, expected);
    }
}

/// `:` labels its own word, unless there is a label, and `>` compiles the label's address. RPROG forgets a
/// label that is deleted. A direct statement and WHERE type the label's place, and how many words name it.
const LABELLER: &str = "$STAT DATA -1; LDA PLOC; STA HERE
S CBT IEOS,T; CLA; CBF ='>',*+2; LDA LABEL; CPL MCL; CBF =':',S1
 LDA LABEL; SKG PLOC; SKG =0; BRU *+2; BRU F; LDA HERE; STA LABEL
S1 MIN HERE; MIN LBLOC; BRU S
$RPROG ZRO LINK; STP FROM; SKE BPROG; BRU R0; SKB =4B7; BRU R1
R0 LDA LABEL; SKG FROM; SKE FROM; BRU *+2; BRU R1; SUB BY; ADD =1; SKG FROM; BRU R1
 LDA FROM; SKG LABEL; BRU R1; CLA; STA LABEL
R1 LDX =LABEL; BRM FIX; LDX =HERE; BRM FIX; LDX BPROG
R CXA; SKE CEPROG; BRU *+2; SBRR RPROG; BRM FIX; EAX 1,2; BRU R
FIX ZRO 0; LDA 0,2; ADD =1; SKG FROM; BRR FIX; LDA BY; ADM 0,2; BRR FIX
$BCT CD WHERE\n$ECT EQU *
$XDS LDX =LBUF; LDA PLOC; BRU W0
WHERE SBRM OKTOGO; LDX BPROG; LDA CEPROG
W0 STA FROM; LDA LABEL; SUB BPROG; STA BY; DECL BY; CLA; STA BY
W1 LDA 0,2; SKE LABEL; BRU *+2; MIN BY; EAX 1,2; CXA; ETR =37777B; SKE FROM; BRU W1; DECL BY; BRU EXEC
 DEF LINK,LABEL,HERE,FROM,BY";

#[test]
fn a_long_statement_keeps_no_stale_address() {
    for length in [31, 32, 33, 90, 290] {
        let (uses, filler) = (">".repeat(length), "+".repeat(length - 1));
        for (input, place, count) in [
            (format!("A.+\n:\n\x042I.{uses}\n\x04WH."), length + 1, length),
            (format!("A.+\n:\n\x041CH.{uses}\n\x04WH."), length, length),
            (format!("A.+\n+\n\x042I.{filler}:>\n\x04WH."), length, 1),
            (format!("A.+\n:\n{uses}\n{uses}\n{uses}\n\x04WH."), 1, 3 * length),
            (format!("A.+\n:{uses}\n\x04WH."), 1, length),
            (format!("A.+\n:\n\x04 {uses}\n"), 1, length),
        ] {
            converse(LABELLER, &input, &[&format!("{place} {count}")]);
        }
    }
}

#[test]
fn fstat_is_asked_and_believed_within_the_statement() {
    let fstat = |first: i32, last: i32| {
        format!(
            "{LISTER}{RELOCATOR}$FSTAT ZRO LINK; STRG; STX N; DECL N; LDA BPROG; ADD ={last}; CAB; LDA BPROG; ADD ={first}; SBRR FSTAT"
        )
    };
    let input = "A.1\n 2 3 4\n5\n\x042D.L.2D.L.";
    converse(&fstat(2, 2), input, &["1!1 1!1 3 99", "1 2 4 5 15!", "5!0 5!0 4 99", "1 2 4 1!"]);
    converse(&fstat(0, 9), input, &["1!1 1!1 4 97", "1 5 15!", "5!0 5!0 2 99", "1 1!"]);
}

#[test]
fn a_direct_statement_is_compiled_into_lbuf_and_not_kept() {
    converse("$XDS DECL LBUF; DECL LBUF+1; BRU CS", " 7 8\n \n/", &["7 8"]);
    converse("$STAT DATA -1; LDA W; CPL MCL; BRU T\nW TCO ='X'", " A\n A\n", &["X", "X"]);
    converse("$STAT DATA -1; LDX =-500\nL CPL MCL; BRX L; BRU T", " A\n", &["LINE TOO LONG"]);
}
