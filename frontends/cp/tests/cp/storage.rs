//! Section 2, and the initialization of section 3.

use coreloom_machine::{MemoryHost, Stop};

use crate::{answers, check, compiler, converse, printed, run_on};

const SIZES: &str = " DV $BFS,10000,$TOP,16000,$NOSYMS,20,$LSS,50,$ILCFS,100,$LPROG,200\n";

#[test]
fn gin_lays_out_storage() {
    let text = format!(
        " SBRM GIN
 DECL BST; DECL EST; DECL BSS; DECL ESS; DECL SSP; DECL ESSP; DECL CSS; DECL BPROG; DECL EPROG; DECL RSFS
 BRS 10
$APS ZRO LINK; LDA EST; ADD =5+7-1; SBRR APS
LINK ZRO 0
{SIZES}"
    );
    check(&text, "", "10000 10010 10022 10072 30065 30215 30065 15400 15600 15995 ");
}

#[test]
fn storage_begins_above_what_is_loaded() {
    check(" SBRM GIN; LDA BST; SKG =LAST; HLT; TCO ='Y'; BRS 10\n$BFS DATA LAST\nLAST ZRO 0", "", "Y");
}

#[test]
fn sizes_that_do_not_fit_are_serious_trouble() {
    for size in ["LPROG,16000", "NOSYMS,8000000", "LSS,8000000", "TOP,100", "ILCFS,8000000"] {
        let text = format!(" SBRM GIN; HLT\n DV ${size}\n$RERR ZRO *+1; ZRO 0");
        let (stop, output) = run_on(compiler(&text), &mut MemoryHost::default());
        assert!(matches!(stop, Stop::Fault(_)) && output.contains("NO ROOM"), "{size}: {output}");
    }
    check(
        " SBRM GIN\n DV $TOP,0\n$RERR ZRO 0; TCO ='R'; BRS 10",
        "",
        "GIN HAS NOT RUN, OR HAS NO ROOM BETWEEN BFS AND TOP\nR",
    );
}

/// Checks each move against what was announced, and counts the moves.
const WATCHERS: &str = "$MSPACE ZRO LINK; STA ASKED; SBRR MSPACE
$RPROG ZRO LINK; SKE BPROG; HLT; SKE WAS; HLT; CBA; ADM WAS; ADD ASKED; SKE =0; HLT; MIN MOVES; SBRR RPROG
 DEF LINK,ASKED,WAS,MOVES
";

#[test]
fn each_area_grows_and_the_compiler_is_told() {
    let deep = " LDA =500; STA N; RST DEEP; HLT; DECL N; BRU DONE
DEEP DATA N,-1; SKR N; BRU *+2; BRU T; RBF DEEP,F; BRU T";
    let cells =
        " LDA =500; STA N\nL CPL MCL; SKR N; BRU L; LDA ICL; CLB; SBRM COUNT; STA N; DECL N; BRU DONE";
    let symbols = " LDA =200; STA N\nL LDA =3*LBUF; LDB N; XAB; ADD =3*LBUF+1; XAB; SBRM LKUPN; SBRM INSN
 SKR N; BRU L; DECL =0; BRU DONE";
    for (work, result) in [(deep, "500"), (cells, "502"), (symbols, "0")] {
        let text = format!(
            " SBRM GIN; LDA BPROG; STA WAS\n{work}
DONE LDA BPROG; SKE WAS; HLT; LDA MOVES; SKG =0; HLT; BRS 10\nN ZRO 0\n{WATCHERS}{SIZES}"
        );
        check(&text, "", &format!("{result} "));
    }
    let text = format!(" SBRM GIN; LDA BPROG; STA WAS; BRU RUBOUT\n{WATCHERS}{SIZES}");
    let lines: String = (0..200).map(|number| format!("{number} + {number}\n")).collect();
    let output = printed(compiler(&text), &mut MemoryHost::with_input(format!("A.{lines}\x04/")));
    assert_eq!(answers(&output)[1..], answers(&lines));
}

#[test]
fn a_recognizer_may_insert_symbols_without_harming_its_lists() {
    let text = " SBRM GIN; LDA =7; CPL MCL; LDA =50; STA N
L LDA =3*LBUF; LDB N; XAB; ADD =3*LBUF+1; XAB; SBRM LKUPN; SBRM INSN; SKR N; BRU L
 LDA =8; CPL MCL
M LVDI ICL; BRS 10; STA N; DECL N; BRU M
N ZRO 0\n DV $NOSYMS,2";
    check(text, "", "7 8 ");
}

#[test]
fn full_memory_refuses_a_line_and_keeps_the_rest() {
    let lines: Vec<String> = (0..100).map(|number| format!("{number} + {number}")).collect();
    let program = compiler(" SBRM GIN; BRU RUBOUT\n DV $BFS,14500,$TOP,16000,$LSS,10,$LPROG,10,$NOSYMS,100");
    let long = "1+".repeat(150);
    let input = format!("QUICK.A.{}\n\x04$M.\x06\x041,9CH.{long}\n\x04/1,5D.A.1\n\x04$/", lines.join("\n"));
    let output = printed(program, &mut MemoryHost::with_input(input));
    let (refused, kept): (Vec<_>, Vec<_>) =
        answers(&output).into_iter().partition(|&line| line == "MEMORY IS FULL");
    assert!((1..90).contains(&refused.len()));
    assert_eq!(kept[1..kept.len() - 1], lines[..101 - refused.len()]);
    assert_eq!(kept.last(), Some(&"1"));
}

#[test]
fn full_string_storage_calls_gc_and_then_ovflow() {
    let write =
        " SBRM GIN; LDX =-7; LDA ='A'\nL WC; BRX L; LDA SSP; LDB CSS; STRG; BRS 10\n DV $LSS,2\nLINK ZRO 0\n";
    let ovflow = "\n$OVFLOW ZRO LINK; TCO ='O'; BRS 10";
    let collect = "$GC ZRO LINK; LDA SSP; STA CSS; LDA ='G'; WC; CLEAR; MIN LINK; SBRR GC";
    check(&format!("{write}{collect}{ovflow}"), "", "GA!");
    check(&format!("{write}$GC ZRO LINK; SBRR GC{ovflow}"), "", "O");
    check(&format!("{write}$GC ZRO LINK; MIN LINK; SBRR GC{ovflow}"), "", "O");
    converse(
        " DV $LSS,2",
        "A.ABCDEF\nG\nABCDEF ABCDEF\n\x04/",
        &["STRING STORAGE IS FULL", "ABCDEF", "ABCDEF ABCDEF"],
    );
}

#[test]
fn gin_rewrites_the_pop_vector_that_fstart_transcribed() {
    let text = " LDA =FORK; BRS 9; CLA; STA 100B+77B; SBRM GIN; RST R; HLT; TCO ='Y'; BRS 10
R DATA -1; BRU T\nFORK DATA FSTART; BSS 6";
    check(text, "", "Y");
}
