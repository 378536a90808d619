//! Instructions, addressing, sections, literals and forward references.

use coreloom_s360::{Format, INSTRUCTIONS};

use crate::{assembly, check, linked, modules};

#[test]
fn every_instruction_is_assembled_in_its_format() {
    for instruction in INSTRUCTIONS.iter().filter(|instruction| instruction.mnemonic != "XDUMPR") {
        let (operands, second, rest) = match instruction.format {
            Format::Rr => ("2,4", 0x24, ""),
            Format::R => ("2", 0x20, ""),
            Format::I => ("35", 0x23, ""),
            Format::Rx => ("2,1(3,4)", 0x23, "4001"),
            Format::Rs => ("2,6,1(4)", 0x26, "4001"),
            Format::Shift => ("2,1(4)", 0x20, "4001"),
            Format::Si => ("1(4),C'A'", 0xC1, "4001"),
            Format::S => ("1(4)", 0, "4001"),
            Format::Ss => ("1(256,4),4095(5)", 0xFF, "40015FFF"),
            Format::Ss2 => ("1(16,4),2(3,5)", 0xF2, "40015002"),
            Format::Srp => ("1(8,4),62,5", 0x75, "4001003E"),
            Format::Xio => ("1(3,4),(5)", 0x03, "40015000"),
        };
        check(
            &format!(" {} {operands}", instruction.mnemonic),
            &format!("{:04X}{rest}", instruction.code | second),
        );
    }
}

#[test]
fn extended_mnemonics_have_their_masks() {
    check(
        " B 4; BNE 4(1); BR 14; BNMR 1; NOP 0; NOPR 0; XDUMP ,",
        "47F00004 47710004 07FE 07B1 47000000 0700 E16000000000",
    );
}

#[test]
fn lengths_are_implied_by_the_leftmost_term() {
    check(
        " USING *,1; MVC A+1,B; AP B,A; MVC A(0),B;A DS CL3;B DS H",
        "D20210131016 FA1210161012 D20010121016 000000000000",
    );
    check(
        "A DS CL5;B EQU A+1;C EQU A,2; MVC B-A(,2),0(3); DC AL1(L'B,L'C)",
        "000000000000 D20420013000 0502",
    );
}

#[test]
fn the_nearest_and_then_the_highest_register_is_the_base() {
    check(
        "S CSECT; USING S,3; USING S,2; L 0,X; USING X,1; L 0,X; DROP 1,3; L 0,X;X DS 0H",
        "5800300C 58001000 5800200C",
    );
    check(" USING *,3,4; L 0,*+4100", "58004004");
    check(" USING *,3; PUSH USING; DROP; POP USING; B *", "47F03000");
    check("U USING *,3; B U; B D;D DROP 3", "47F03000 47F03008");
    check(" USING 5000,7; L 0,5001; L 0,72(15)", "58007001 580F0048");
    check("D DSECT; DS H;F DS H;M CSECT; USING M,5; USING D,X; LH 0,F;X DS 0H", "48005006");
}

#[test]
fn any_control_section_begins_a_further_program_and_has_type_j() {
    for operation in ["START", "CSECT", "RSECT"] {
        check(&format!("A CSECT; DC X'1'; END ,;B {operation}; DC X'2'; END"), "0100000000000000 02");
        check(&format!("&T SETC T'B;B {operation}; DC C'&T'"), "D1");
    }
}

#[test]
fn sections_are_resumed_and_start_on_doublewords() {
    check(
        "A CSECT; DC X'1';B CSECT; DC X'2';A CSECT; DC X'3';C COM; DS X",
        "0103000000000000 0200000000000000 00",
    );
    let program = linked(&modules("R EQU 1;A START X'400'; DC A(*)"), 0x400);
    assert_eq!(program.bytes, [0, 0, 4, 0]);
}

#[test]
fn org_goes_back_and_then_to_the_highest_place() {
    check("T DC 4X'FF'; ORG T+1; DC X'1'; ORG ,; DC X'2'; ORG *+2; DC X'3'", "FF01FFFF 02 0000 03");
    check("T DS (N)X; ORG T+M; DC X'1'; ORG; DC X'2';N EQU 3;M EQU 1", "000100 02");
}

#[test]
fn cnop_and_ccw_align() {
    check(" DC X'1'; CNOP 6,8; DC X'2'; CCW 9,*,X'20',5", "0100 0700 0700 0200 0900000820000005");
}

#[test]
fn lengths_counts_and_equates_refer_forward() {
    check(" DC (N)X'1',CL(L'Z)'A',F'2';N EQU M+1;M EQU 2;Z DS 0CL2", "010101 C140 000000 00000002");
    // The distance is known before the place of either end is.
    check(" DC (E-T)X'FF';T DC H'1,2';E EQU *; CNOP 2,4; DC A(T)", "FFFFFFFF 00010002 0700 0000 00000004");
}

#[test]
fn a_pool_is_ordered_by_length_and_shared() {
    check(
        " USING *,1; IC 0,=C'A'(2); LH 0,=H'1'; L 0,=2F'2'; LH 0,=h'1'; LTORG; L 0,=A(*); L 0,=A(*)",
        "4302101A 48001018 58001010 48001018 0000000200000002 0001 C100 58001028 5800102C 00000000 0000001C 00000020",
    );
    check(
        "A CSECT; USING A,1;B CSECT; IC 0,=X'7';A CSECT; DC X'1'",
        "0100000000000000 0700000000000000 43001008",
    );
}

#[test]
fn expressions_follow_the_usual_rules() {
    check(" DC AL1(1+2*3,(1+2)*3,-7/2,5/0,--1,C'A'+B'1',X'FFFFFFFF')", "07 09 FD 00 01 C2 FF");
    check("X DC HS3'0'; DC AL1(S'X,I'X)", "0000 030C");
}

#[test]
fn typing_is_free_and_job_control_is_passed_over() {
    check("//JOB EXEC ASM;a_long_name$\tlr\t1,2 it's; ;c dc al1(c-A_LONG_NAME$); END ,;/*;1 2 3", "1812 02");
}

#[test]
fn the_listing_shows_code_errors_and_references() {
    let program = " MACRO; BACK; BR 14; MEND;M CSECT; USING M,15; MVC A,=C'XY'; BACK; PRINT NOGEN,DATA; BACK; L 1,Q;A DC 5CL2'Z'";
    assert_eq!(assembly(program).listing, include_str!("listing.txt"));
}
