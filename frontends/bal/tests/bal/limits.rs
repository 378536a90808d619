//! No source takes unbounded time, memory or stack, and none panics.

use coreloom_bal::{link, read_deck, write_deck, write_ipl_deck};

use crate::{assembly, check, check_messages, linked, messages, modules};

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
fn an_expression_has_250_terms() {
    let sum = |first: &str, terms: usize| continued(&format!(" DC AL1({first}{})", "+1".repeat(terms - 1)));
    check(&sum("1", 250), "FA");
    check(&sum("-1", 249), "F7");
    for program in [sum("1", 251), sum("-1", 250)] {
        check_messages(&program, &["1: an expression has more than 250 terms"]);
    }
}

#[test]
fn the_parts_of_a_constant_are_limited() {
    let relocatable = |terms: usize| format!("A DC A(A{})", "+A".repeat(terms - 1));
    check(&relocatable(16), "00000000");
    check_messages(&relocatable(17), &["1: a value has more than 16 relocatable terms"]);
    let bits = |operands: usize| continued(&format!(" DC {}", vec!["BL.1'1'"; operands].join(",")));
    check(&bits(256), &"FF".repeat(32));
    check_messages(&bits(257), &["1: more than 256 lengths in bits"]);
    let number = |digits: usize| continued(&format!(" DC H'{:0>digits$}'", 7));
    check(&number(400), "0007");
    check_messages(&number(401), &["1: a number has more than 400 digits"]);
}

#[test]
fn a_program_may_fill_the_storage() {
    assert_eq!(linked(&modules(" DS 16777215X; DC X'7'"), 0).bytes.last(), Some(&7));
    check_messages(" DS 16777216X; DC X'7'", &["2: this goes past the 16 MiB"]);
    let halves =
        |second: u32| link(&[modules(" DS 8388608X"), modules(&format!(" DS {second}X"))].concat(), 0);
    assert_eq!(halves(8 << 20).unwrap().program.bytes.len(), 16 << 20);
    assert!(halves((8 << 20) + 1).unwrap_err().message.contains("16 MiB"));
}

#[test]
fn an_assembly_generates_64_mib_or_150_000_statements() {
    const STOPPED: &str = "the assembly has generated more than 64 MiB";
    let is_stopped = |program: String| match &messages(&assembly(&program))[..] {
        [] => false,
        [message] if message.contains(STOPPED) => true,
        others => panic!("{others:?}"),
    };
    let bytes = |mebibytes: usize| {
        format!("{} DC {}XL1048576'0'", " DC 15XL1048576'0'; ORG 0;".repeat(4), mebibytes - 60)
    };
    assert!(!is_stopped(bytes(64)) && is_stopped(bytes(65)));
    let statements = |count: usize| {
        format!(" MACRO; M;{} MEND;.A M;&I SETA &I+100; AIF (&I LT {count}).A", " LR 1,2;".repeat(100))
    };
    assert!(!is_stopped(statements(150_000)) && is_stopped(statements(200_000)));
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
