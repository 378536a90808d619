//! No source takes unbounded time, memory or stack, and none panics.

use coreloom_bal::{link, read_deck, write_deck, write_ipl_deck};

use crate::{assembly, check, check_messages, messages};

/// A statement of any length, on continuation lines.
fn continued(statement: &str) -> String {
    let (first, rest) = statement.split_at(statement.len().min(71));
    let lines =
        rest.as_bytes().chunks(56).map(|line| format!("X\n{:15}{}", "", str::from_utf8(line).unwrap()));
    first.to_owned() + &lines.collect::<String>()
}

#[test]
fn endless_macros_are_stopped() {
    check_messages(".A AGO .A", &["1: conditional assembly has used up its branches"]);
    check_messages(" MACRO; M; M; M; MEND; M", &["6: macro calls are nested more than 1000 deep"]);
    check_messages(" COPY ITSELF", &["1: COPY is nested more than 16 deep"]);
    check_messages(
        "&A SETC 'X';.A ANOP;&A SETC '&A&A';&I SETA &I+1; AIF (&I LT 17).A",
        &["3: a value is longer than 65536"],
    );
    let stopped = messages(&assembly("&A SETC (9000)'X';.A ACTR 9;&B SETC '&A'; AGO .A"));
    assert_eq!(stopped, ["3: the assembly has generated more than 64 MiB, and is stopped"]);
}

#[test]
fn actr_counts_the_branches() {
    let looping = |count: u32| format!(" ACTR {count};.A DC X'1';&I SETA &I+1; AIF (&I LT 3).A");
    check(&looping(2), "010101");
    check_messages(&looping(1), &["4: conditional assembly has used up"]);
}

#[test]
fn nesting_is_limited() {
    let nested = |depth: usize| format!("{}1{}", "(".repeat(depth - 1), ")".repeat(depth - 1));
    check(&continued(&format!(" DC AL1({})", nested(100))), "01");
    check_messages(
        &continued(&format!(" DC AL1({})", nested(101))),
        &["1: an expression is nested more than 100"],
    );
    check(&(continued(&format!("&A SETA {}", nested(100))) + "; DC X'&A'"), "01");
    check_messages(
        &continued(&format!("&A SETA {}", nested(101))),
        &["1: an expression is nested more than 100"],
    );
}

#[test]
fn long_chains_of_forward_references_use_no_stack() {
    let chain: String = (0..20_000).map(|index| format!("A{index} EQU A{}; DS (Z)X;", index + 1)).collect();
    check(&format!("{chain}A20000 EQU 7;Z EQU 0; DC AL1(A0)"), "07");
}

const WORDS: &str = "A B &A &B .A * ' ( ) , + - / = 0 1 4096 16777215 2147483647 L' T' N' C'é' F'1' 3 CL A( V( S( Q( L. E D'1E9' \
    &SYSLIST( EQ AND OR (1) X";
const OPERATIONS: &str = "DC DS EQU ORG USING DROP CSECT DSECT COM START LTORG CNOP CCW ENTRY EXTRN DXD CXD END L MVC AP XPRNT \
    MACRO MEND M AIF AGO SETA SETC LCLA GBLC MNOTE COPY OPSYN IF ELSE ENDIF DO ENDDO WTO CALL OPEN SAVE DCB POP TITLE";

#[test]
fn any_source_gives_a_program_or_a_message() {
    let mut random = fastrand::Rng::with_seed(360);
    let [words, operations] = [WORDS, OPERATIONS].map(|list| list.split_whitespace().collect::<Vec<_>>());
    for _ in 0..5000 {
        let mut program = " ACTR 20;".to_owned();
        for _ in 0..random.usize(1..6) {
            let name = ["", "", "A", "B", "&A", ".A"][random.usize(..6)];
            program += &format!("{name} {} ", operations[random.usize(..operations.len())]);
            (0..random.usize(..5)).for_each(|_| program += words[random.usize(..words.len())]);
            program += ";";
        }
        let assembly = assembly(&program);
        let Some(modules) = &assembly.modules else {
            assert!(!messages(&assembly).is_empty(), "{program}");
            continue;
        };
        let bytes = |modules: &[_]| link(modules, 8).map(|linked| linked.program.bytes).ok();
        let deck = write_deck(modules).unwrap();
        assert_eq!(bytes(&read_deck("a.obj", &deck).expect(&program)), bytes(modules), "{program}");
        assert_eq!(write_ipl_deck(modules).map_or(0, |deck| deck.len() % 80), 0);
    }
}
