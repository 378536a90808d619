//! The macro language, in macros and in open code.

use coreloom_s360::ebcdic;

use crate::{check, check_messages, linked, modules};

/// The program's bytes are this text.
#[track_caller]
fn check_text(program: &str, expected: &str) {
    assert_eq!(ebcdic::printable(&linked(&modules(program), 0).bytes, '?'), expected);
}

#[test]
fn parameters_are_positional_or_keywords() {
    check_text(" MACRO;&L M &A,&B,&K=k; DC C'&L:&A.x&B&K&&'; MEND;N M 1,K=2; m ,b", "N:1x2&:xbk&");
}

#[test]
fn sublists_and_syslist_are_counted_and_indexed() {
    let body =
        "&N SETA N'&A;&M SETA N'&SYSLIST;&K SETA K'&A; DC C'&N/&M/&K/&A(2)/&SYSLIST(1,3,1)/&SYSLIST(2) '";
    check_text(
        &format!(" MACRO; M &A;{body}; MEND; M (A,B,(C,D)),E; M X; M"),
        "3/2/11/B/C/E 1/1/1/// 0/0/0/// ",
    );
}

#[test]
fn a_substituted_comma_does_not_part_operands() {
    check_text(" MACRO; M &A,&B; DC C'&A|&B'; MEND;&C SETC '1,2'; M &C,3", "1,2|3");
}

#[test]
fn set_symbols_are_local_unless_global() {
    let count = " MACRO; M; GBLA &G;&G SETA &G+1;&L SETA &L+1; DC C'&G&L&SYSNDX&SYSECT '; MEND";
    check_text(&format!("{count};S CSECT; M; M"), "110001S 210002S ");
    check_text(" LCLA &A(5);&A(2) SETA 7,-8;&N SETA N'&A; DC C'&A(1)&A(2)&A(1+2)&N'", "0783");
}

#[test]
fn strings_are_cut_joined_and_repeated() {
    check_text("&A SETC 'ABCD'(2,2).'X'.(2)'Y';&B SETC '&A'(4,9)'Z'(2,1).'Q'''''; DC C'&A &B'", "BCXYY YYQ'");
}

#[test]
fn conditions_compare_numbers_and_strings() {
    let holds = |condition: &str| format!("&B SETB ({condition}); DC C'&B'");
    let conditions =
        ["1+2*3 EQ 7", "'Z' LT 'AA'", "'a' LT 'A'", "'A' LT '1'", "NOT 1 GT 2 AND (0 OR 1)", "C'A' EQ X'C1'"];
    check_text(&conditions.map(holds).join(";"), "111111");
    check_text(&["1 XOR 1", "1 AND 0 OR 0", "'' EQ ' '"].map(holds).join(";"), "000");
}

#[test]
fn open_code_loops_and_branches() {
    check_text(".L ANOP;&I SETA &I+1; DC C'&I'; AIF (&I LT 3).L; AGO (2).A,.B;.A FROB;.B DC C'.'", "123.");
    check_text("N EQU 2; AIF (N EQ 1).A,(N EQ 2).B;.A COPY NONE;.B DC C'B'", "B");
}

#[test]
fn attributes_look_ahead() {
    let show = " MACRO; M &A;&T SETC T'&A; DC C'&T'; MEND; MACRO; LEN &A;&L SETA L'&A; DC C'&L'; MEND";
    let later = "D DSECT;C DS CL7;F DS F;G DS FL3;I LR 1,2;E EQU 1";
    check_text(
        &format!("{show}; M C; M F; M G; M I; M E; M D; M 5; M; M NONE; M =P'1'; LEN C;{later}"),
        "CFGIUJNOUP7",
    );
}

#[test]
fn macros_recurse_define_macros_and_replace_instructions() {
    check_text(" MACRO; R &N; AIF (&N EQ 0).X;&M SETA &N-1; R &M; DC C'&N';.X MEND; R 3", "123");
    check_text(" MACRO; OUTER; MACRO; XPRNT &A; DC C'&A'; MEXIT; FROB; MEND; MEND; OUTER; XPRNT HI", "HI");
    check("LOAD OPSYN LR;&OP SETC 'LOAD'; &OP 1,2", "1812");
}

#[test]
fn members_are_copied_and_define_macros() {
    check(" COPY one; TWO; TWO", "01 0102 0102");
    check_messages(" COPY FAULTY; COPY NONE", &["2: there is no member `NONE`", "2: `FROB` is not"]);
}

#[test]
fn mnote_is_an_error_from_severity_8() {
    let program = " MACRO; M &S; MNOTE &S,'it''s &S'; MEND; M 0; M 4; M 8; MNOTE *,'remark'";
    check_messages(program, &["6: MNOTE 4: it's 4", "7: MNOTE 8: it's 8"]);
}

#[test]
fn faults_are_reported_at_the_call() {
    check_messages(
        " MACRO; M &K=; L 1,&K; MEND; M K=X; M K=1,J=2",
        &["5: `X` is not defined", "6: `M` has no keyword `J`"],
    );
    check_messages(
        " DC C'AT&T'; AGO .X; MEND;&A SETA 'Z';&A SETC 'Z'; MACRO; M",
        &[
            "1: `&T` is not declared",
            "2: there is no `.X`",
            "3: MEND is outside",
            "4: `Z` is not a number",
            "5: `&A` is a SET symbol of another kind",
            "6: this MACRO has no MEND",
        ],
    );
}
