//! Section 4, and the listing of section 3.1.

use coreloom_machine::MemoryHost;

use crate::{check, converse, converse_on};

#[test]
fn recognizers_skip_restore_locals_and_back_up() {
    for (call, exit, expected) in [
        ("RST", "T", "S1 2 9 11 "),
        ("RST", "F", "N1 2 9 10 "),
        ("RSF", "T", "N1 2 9 11 "),
        ("RSF", "F", "S1 2 9 10 "),
    ] {
        let text = format!(
            " SBRM GIN; LDA =10; STA LBLOC; LDX =1; {call} R-1,2; BRU NO; TCO ='S'; BRU *+2
NO TCO ='N'; DECL U; DECL V; DECL W; DECL LBLOC; BRS 10
R DATA U,V,-1; LDA =9; STA U; STA V; STA W; MIN LBLOC; BRU {exit}
 DV U,1,V,2,W,3"
        );
        check(&text, "", expected);
    }
}

#[test]
fn registers_pass_into_and_out_of_a_recognizer() {
    let text =
        " SBRM GIN; LDA =1; LDB =2; LDX =3; RST R; HLT; STP N; STX N+2; DECL N; DECL N+1; DECL N+2; BRS 10
R DATA -1; XAB; XXA; BRU T\nN BSS 3";
    check(text, "", "3 1 2 ");
}

#[test]
fn comparers_skip_and_leave_the_input_alone() {
    let text = " SBRM GIN; LDA =E; STA LBLOC; CST =5; HLT; CSF =6; HLT; CST =6; CSF =5; TCO ='Y'
 SKE LBLOC; HLT; BRS 10\nE DATA 5,6";
    check(text, "", "Y");
}

#[test]
fn lists_are_built_merged_and_walked() {
    let text = " SBRM GIN; LDA MCL; SKE ICL; HLT
 LDA =1; CPL MCL; LDA MCL; STA MARK; LDA =5; CPL MCL; LDA =2; CPL MARK
 INIT M; LDX M; STX FIRST; DECL (0,2); DECL (1,2); DECL (2,2); LDA =3; STA 1,2; LDA =4; CPL M
 LDA FIRST; MERGE MARK; LDA MARK; SKE M; HLT
 LDA IPCL; STA M; LDA =6; CPL M; LDA IPCL; MERGE MCL
 LDA ICL; LDB MCL; SBRM COUNT; STA M; DECL M
L LVDI ICL; BRS 10; STP M; OCTL M; BRU L
 DEF MARK,FIRST,M,M2";
    check(text, "", "0 0 0 6 1 2 3 4 5 77777777 6 ");
}

/// Lists the code that some statements compile for a line.
fn listing(statements: &str, expected: &[&str]) {
    let text = format!("$STAT DATA -1\n{statements}\n BRU T\n DPS BRU,NOP,LDA\n DEF J,K");
    converse(&text, "CO. X\n", expected);
}

#[test]
fn a_reference_to_a_cell_becomes_a_distance() {
    let jump = " C1 BRU\n LDA MCL; STA J; C1 LDA,=7\n LDA =-1; CPL MCL; C1 LDA,=7\n C1 NOP,J";
    let stop = "\n$XDS EQU EXEC\n";
    listing(&format!("{jump}{stop}"), &["BRU 3", "LDA 7", "LDA 7", "NOP 0"]);
    let behind = " LDA MCL; STA K; C1 LDA\n C1 BRU\n LDA ZNOP; MRG MCL; CPL K";
    listing(&format!("{behind}{stop}"), &["NOP 0", "LDA 0", "BRU 37776"]);
}

#[test]
fn a_cell_from_init_is_an_instruction_only_once_it_is_filled() {
    let list = " INIT J; STA K; CLA; CPL K; LDA ZLDA; CPL K; LDA J; MERGE MCL
 INIT J; LDX J; LDA ZNOP; STA 1,2; CXA; MERGE MCL\n$XDS EQU EXEC";
    listing(list, &["ZRO 0", "LDA 0", "NOP 0"]);
}

#[test]
fn rrtab_exempts_an_opcode_by_its_bit() {
    for opcode in [0, 1, 23, 24, 0o76, 0o100, 0o177] {
        let mut table = [0; 6];
        table[opcode / 24] = 1 << (23 - opcode % 24);
        let table = table.map(|word: u32| word.to_string()).join(",");
        let text = format!(
            " SBRM GIN; LDA =-1-37777B; CPL MCL; LDA MCL; MRG ={opcode}*1B5; CPL MCL; LDX MCL; SKE 1,2; HLT
 LDA MCL; MRG =5B5; CPL MCL; LDX MCL; OCTL (1,2); BRS 10\n$RRTAB DATA {table}"
        );
        check(&text, "", "500000 ");
    }
}

#[test]
fn the_listing_shows_opcode_bits_and_address() {
    let words = " LDX =-5\nL LDA W+5,2; CPL MCL; BRX L; BRU T\nW LDA 12B; STA 12B,2; ADD* 1; BRS 10; DATA 30140003B\n$XDS EQU EXEC";
    listing(words, &["LDA 12", "STA 10 12", "ADD 01 1", "BRS 12", "101 11 3"]);
    let own =
        " LDA =1B5; CPL MCL; LDA =1B7; CPL MCL; BRU T\n$OPTAB ASC 'NULONE'\n$POPTAB ASC 'POP'\n$XDS EQU EXEC";
    listing(own, &["ONE 0", "POP 0"]);
}

#[test]
fn the_loop_calls_the_compiler_in_order_and_stores_at_ploc() {
    let text = " SBRM GIN; BRU CSA
$SETUP ZRO LINK; TCO ='S'; LDA PLOC; SUB BPROG; STA N; DECL N; SBRR SETUP
$PPSET ZRO LINK; TCO ='P'; SBRR PPSET
$STAT DATA -1; LDA LBLOC; SKE =LBUF; HLT; TCO ='T'; CPL MCL; CPL MCL; BRU T
 DEF LINK,N";
    check(text, "A\nB\n", "\n*\nS0 PT*\nS2 PT*\n*\n");
}

const ERRORS: &str = "$STAT DATA -1; CBT ='<',1; CBT ='>',2; CBT ='?',F; BRU T
CERR1 ASC 'X<Y/'\n$TCFIM ASC 'WRITE /'\nCERR2 ASC 'NO$/'\n";

#[test]
fn an_error_has_its_message_and_changes_nothing() {
    converse(ERRORS, "A.A\n<\n>\n?\nB\n\x04 >\n/", &["WRITE X<Y", "NO", "SYNTAX ERROR", "NO", "A", "B"]);
    let text = " SBRM GIN; LDA =-1; STA DEBUG; BRU 10000\nM ASC 'AT/'; BSS 10000-*; CERRX M";
    check(text, "", "AT 23420\n*\n*\n");
}

#[test]
fn a_wrong_statement_from_a_file_is_listed() {
    let mut host = MemoryHost::with_input("R in./");
    host.files.insert("in".into(), b"A\n> B\nC".into());
    converse_on(ERRORS, &mut host, &["> B", "NO", "A", "C"]);
}
