//! Section 7.

use coreloom_machine::MemoryHost;

use crate::{COPYING_STAT, assembly, check, printed};

#[test]
fn messages_and_characters_end_lines_and_keep_the_registers() {
    let text = " LDA ='A'; LDB =2; LDX =M; SBRM TMSG; SBRM CRLF; SBRM TMSG; SBRM CHOUT; STB N; DECL N
 LDA =155B; SBRM CHOUT; LDA =152B; SBRM CHOUT; BRS 10\nM ASC 'UP$ON/NOT'\nN ZRO 0";
    check(text, "", "UP\nON\nUP\nONA2 \n\n");
}

#[test]
fn a_page_has_a_heading_a_number_and_55_lines() {
    let text = format!(
        "PAGES EQU 1\n SBRM GIN; LDA LINCNT; SKE =55; HLT; LDX =-56
L TCO ='X'; SBRM CRLF; BRX L; LDA PAGENO; SKE =2; HLT; LDA HBUF; WIO =1; BRS 10\n{COPYING_STAT}"
    );
    let output = printed(assembly(&text).program.unwrap(), &mut MemoryHost::with_input("my notes\n"));
    let (lines, gap) = ("X\n".repeat(55), "\n".repeat(9));
    assert_eq!(output, format!("HEADING: \nMY NOTES   PAGE 1\n\n{lines}{gap}MY NOTES   PAGE 2\n\nX\nMY "));
}

#[test]
fn without_pages_lines_just_go_on() {
    check(" SBRM GIN; LDX =-60\nL SBRM CRLF; BRX L; BRS 10", "", &"\n".repeat(60));
}

#[test]
fn a_brief_beginning_asks_for_no_heading() {
    check("PAGES EQU 1\n SBRM GIN; SBRM CRLF; DECL LINCNT; BRS 10", "", "\n54 ");
}
