//! Every error is located, and none hides or causes another.

use crate::{assembly, check_messages};

#[test]
fn each_operand_is_checked() {
    check_messages(
        " USING *,15; LR 16,X; L 1; MVI X,256; MVC X,X; L 1,X(,2); LM 1,2,0(1,2); L 1,4096; L 1,X+X; L 1,F'1';X DS CL300",
        &[
            "2: a register or mask is from 0 to 15, not 16",
            "2: a register or mask must be a number",
            "3: L takes 2 operands, not 1",
            "4: an immediate byte is from 0 to 255",
            "5: a length is from 0 to 256, not 300",
            "6: with a base register",
            "7: this operand takes a base register, but no index",
            "8: a displacement is from 0 to 4095",
            "9: this is neither a number nor an address",
            "10: `F'1'` is not a term",
        ],
    );
}

#[test]
fn an_address_out_of_reach_says_why() {
    check_messages(
        "A B A; USING *,1; B A; B A+4099; B A+4100; EXTRN E; B E",
        &[
            "1: no USING reaches `A`",
            "3: `A` lies before",
            "5: `A+4100` is 4096 bytes past base register 1",
            "7: `E` is external",
        ],
    );
}

#[test]
fn a_faulty_statement_still_defines_its_name() {
    check_messages(
        " USING *,1;A FROB;B DC F'X';C EQU D; B A; B B; B C",
        &["2: `FROB`", "3: `X`", "4: `D` is not defined"],
    );
}

#[test]
fn a_name_is_defined_once_and_not_by_itself() {
    check_messages(
        "A DS F;A DS F;1B DS F",
        &["2: `A` is already defined, in line 1", "3: `1B` is not a name"],
    );
    check_messages("A EQU B;B EQU A", &["1: this depends on its own value"]);
    check_messages("A DS (N)X;N EQU *-A", &["1: this depends on its own value"]);
}

#[test]
fn a_counter_stays_in_its_section() {
    check_messages("A CSECT; ORG *-1; DS 16777217X", &["2: ORG leads out", "3: this goes past the 16 MiB"]);
    check_messages("A CSECT;B CSECT; ORG A", &["3: this leads to no place in its own section"]);
}

#[test]
fn doubtful_programs_draw_warnings_and_still_assemble() {
    let program = " MR 3,4; LE 1,0";
    check_messages(program, &["1: MR needs the even register", "2: LE needs floating-point register"]);
    assert!(assembly(program).modules.is_some());
}

#[test]
fn operands_are_not_cut_in_silence() {
    check_messages(&format!("{:>71},F'2'", "DC F'1'"), &["1: the operands go past column 71"]);
    check_messages(&format!("{:>71} remark;{:>71}k", "DC F'1'", "DC F'1' remar"), &[]);
}

#[test]
fn only_a_last_bracket_is_put_right() {
    let program = "N EQU (1+2)/3); USING *,1; IF (C,1,EQ,0(2); ENDIF";
    check_messages(program, &["1: the last `)` closes nothing", "3: a `)` is missing"]);
    assert!(assembly(program).modules.is_some());
    check_messages(
        " L 1,0(2; DC A((1); L 1,0)+(1",
        &["1: expected `)`", "2: expected `)`", "3: expected the end"],
    );
}

#[test]
fn what_a_call_leaves_open_is_one_error() {
    check_messages(
        " USING *,1; WTO 'A; SAVE (14,12; IF (CR,1,EQ,2; ELSE it's (odd; ENDIF; IF (Z)AND(P); ENDIF",
        &[
            "2: this string has no closing",
            "3: a `)` is missing",
            "4: a `)` is missing",
            "7: `(Z)AND(P)` is not a",
        ],
    );
}

#[test]
fn common_slips_get_advice() {
    let advice = |program: &str| assembly(program).reports[0].diagnostics[0].help[0].message.clone();
    assert_eq!(advice("LR 1,2"), "what starts in column 1 is a label: put a blank before `LR`");
    assert_eq!(advice(" LR R1,2"), "the macro `YREGS` defines R0 to R15");
    assert_eq!(advice("TOTAL DC A(TOTL)"), "did you mean `TOTAL`?");
    assert_eq!(advice(" XPRINT 0,1"), "did you mean `XPRNT`?");
    assert_eq!(advice(" LR 1, 2"), "a blank ends the operands, and what follows it is a remark");
}
