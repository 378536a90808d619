//! The words that sound programs make.

use coreloom_arpas::Options;
use coreloom_sds940::{WORD_MASK, instruction_text};

use crate::{link, program};

#[track_caller]
fn check(text: &str, expected: &[u32]) {
    let words: Vec<u32> = program(text).words.iter().map(|&(_, word)| word).collect();
    assert_eq!(words, expected, "{text}");
}

#[test]
fn any_word_assembles_from_its_disassembly() {
    let mut random = fastrand::Rng::with_seed(940);
    for high in 0..1 << 10 {
        for mask in [0, 3, 0o777, 0o30777, 0o37777] {
            let word = high << 14 | random.u32(..) & mask;
            check(&format!(" {}", instruction_text(word, &[], |address| format!("{address:o}B"))), &[word]);
        }
    }
}

#[test]
fn expressions_group_by_strength_then_from_the_left() {
    check(" DATA 2+3*4,[2+3]*4,9-3-2,-7/2,(NOT)0", &[14, 20, 4, WORD_MASK - 2, WORD_MASK]);
    check(" DATA 5*-1(LSS)0,2(EQU)2,2(GRT)2,1(OR)6(AND)3,5(EOR)1", &[5, 1, 0, 3, 4]);
    check(" DATA 17B,2B3,'AB',*,**2; OCT; DATA 10,10D", &[15, 0o2000, 0o4142, 0o243, 0o510, 8, 10]);
    check(&format!(" DATA {}7{}", "[-".repeat(100_000), "]".repeat(100_000)), &[7]);
}

#[test]
fn operands_are_cut_and_equal_literals_share_a_word() {
    check(" lda* -1,2; LSH 1001B; CLA a; remark", &[0o2767_7777, 0o670_0001, 0o460_0001]);
    check(" LDA =5; LDB =6; LDX =V\nV EQU 5", &[0o760_0243, 0o750_0244, 0o710_0243, 5, 6]);
}

#[test]
fn carriage_returns_end_lines() {
    check("A DATA A\r\n\r\n CLA\r\n END\r\n", &[0o240, 0o460_0001]);
}

#[test]
fn directives_lay_out_words() {
    check("A BSS 2\nB BES 3\n DATA A,B", &[0o240, 0o245]);
    check(" ASC /A; B/; TEXT 'ABCDE'", &[0x21_1b00, 0x22_0000, 0o4142_4344, 0o4500_0000]);
    check(" DATA V\nV EQU 1\n DATA V\nV EQU 2\n END\n nonsense", &[2, 1]);
    check(" COPY AB,BA\nP POPD 102B5,1\n P 7", &[0o10_0241, 0o460_0014, 0o1020_0007]);
    check(" IF -1; IF 1; DATA 1; ENDF; ELSF 1; DATA 2; ELSE; DATA 3; ENDF", &[2]);
    check(" RPT (I=3,-2,0); RPT I; DATA I; ENDR; ENDR; RPT 0; DATA 9; ENDR", &[3, 3, 3, 1]);
}

#[test]
fn macros_rewrite_their_bodies() {
    check("M MACRO D\nN NARG\nC NCHR D(2)\n DATA N,C,D(1)\n ENDM\n M (4,5),XYZ", &[2, 3, 4, 5]);
    check("M MACRO D,G,1\nG(1) DATA G(1)\n ENDM\n M; M", &[0o240, 0o241]);
    check("M MACRO D\nZ.D(1).($2*3) EQU 8\n ENDM\n M Q; DATA ZQ6", &[8]);
}

#[test]
fn a_replaced_opcode_takes_an_operand() {
    check("CLA MACRO D\n DATA D(1)\n ENDM\n CLA 5; CLA 6 remark", &[5, 6]);
    check("XAB OPD 76B5\n XAB 3", &[0o760_0003]);
}

#[test]
fn calls_nest_two_hundred_deep_even_through_arguments() {
    check("M MACRO D\n IF D(1)-1\n D(2) ($D(1)-1),(D(2))\n ENDF\n ENDM\n M 200,(LIST 0; M)\n DATA 1", &[1]);
}

#[test]
fn files_share_external_symbols() {
    let files = ["$ONE DATA TWO,OWN\nOWN EQU 1", "$TWO LDA =ONE\n$OWN EQU 2\n END TWO"];
    let joined = link(&files, &Options::default()).unwrap().program.unwrap();
    assert_eq!(joined.words, [(0o240, 0o242), (0o241, 1), (0o242, 0o760_0243), (0o243, 0o240)]);
    assert_eq!(joined.start, 0o242);

    let at =
        |second: &str| Options { origins: vec!["1000B".into(), second.into()], start: Some("ONE+1".into()) };
    let placed = link(&files, &at("2000B")).unwrap().program.unwrap();
    assert_eq!((placed.words[0], placed.start), ((0o1000, 0o2000), 0o1001));
    assert!(link(&files, &at("1001B")).unwrap().diagnostics[1][0].message.contains("already in use"));
    assert!(link(&files, &at("40000B")).unwrap_err().contains("past address"));
}

#[test]
fn two_files_cannot_have_one_external_symbol() {
    let ways = ["$X NOP", "$X EQU 1", "X EXT 1", "X EXT", "X NOP\nX EXT"];
    for files in ways.into_iter().flat_map(|first| ways.map(|second| [first, second])) {
        let diagnostics = link(&files, &Options::default()).unwrap().diagnostics;
        assert!(diagnostics[1].iter().any(|error| error.message.contains("in two files")), "{files:?}");
    }
}
