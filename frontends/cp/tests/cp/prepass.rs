//! Section 8.

use coreloom_machine::MemoryHost;

use crate::{answers, compiler, converse, printed};

/// What the pre-pass makes of a line: names, and other identifiers in octal. `entries` are arguments of CT.
fn elements(entries: &[(char, &str)], rest: &str, line: &str) -> String {
    let entry = |code: u8| {
        let mark = char::from(code + b' ');
        let usual = match mark {
            'A'..='Z' => "GNE11".into(),
            '0'..='9' => "GNE12".into(),
            _ => code.to_string(),
        };
        format!(
            " CT {}\n",
            entries.iter().find(|entry| entry.0 == mark).map_or(usual, |entry| entry.1.into())
        )
    };
    let text = format!(
        " SBRM GIN; SBRM RDL; SBRM GNE; LDA =LBUF; STA P
L LDA* P; SKG EPROG; BRU MARK; CAX; LDP -2,2; STRG; BRU ON
MARK STA LINK; OCTL LINK
ON LDA P; MIN P; SKE LBLOC; BRU L; BRS 10
 DEF P,LINK\n$IEOS DATA 777B\n$CHTAB EQU *\n{}{rest}",
        (0..64).map(entry).collect::<String>()
    );
    answers(&printed(compiler(&text), &mut MemoryHost::with_input(format!("{line}\n")))).join("|")
}

#[test]
fn characters_become_identifiers_names_or_nothing() {
    assert_eq!(elements(&[('#', "/"), ('+', "3999")], "", "AB.1+#(AB.1 C"), "AB.1!7637 10 AB.1!C!777");
}

#[test]
fn blanks_are_kept_as_their_neighbours_ask() {
    let entries = [(' ', "100B"), ('(', "1,KN"), (')', "2,NK"), ('<', "3,CN"), ('>', "4,NC"), ('+', "5")];
    for (line, expected) in [
        ("+  (  +", "5 100 1 5 777"),
        ("+ ) +", "5 2 100 5 777"),
        (">   <", "4 100 3 777"),
        ("< >", "3 4 777"),
        ("> + <", "4 5 3 777"),
        (" ( ) ", "100 1 2 100 777"),
    ] {
        assert_eq!(elements(&entries, "", line), expected, "{line}");
    }
}

#[test]
fn a_number_goes_to_ppnl_and_its_storage_is_recovered() {
    let ppnl = "$PPNL ZRO LINK; STRG; SUB SSP; SBRR PPNL";
    let found = elements(&[('.', "GNE12")], ppnl, "12 1.5.25 2E-3 4.E5+6E+");
    assert_eq!(found, "12!1.5!.25!2E-3!4.E5!6E+!0 0 0 0 0 13 0 777");
    let interning = "$PPNL ZRO LINK; SBRM LKUPN; SBRM INSN; CXA; SBRR PPNL";
    assert_eq!(elements(&[], interning, "12 AB 12"), "12!AB!12!777");
}

#[test]
fn the_default_ppnl_takes_whole_numbers_that_fit() {
    assert_eq!(elements(&[], "", "8 8388607"), "40000010 77777777 777");
    converse("", "A.8388608\n99999999999\n1.5\n", &["BAD NUMBER"; 3]);
}

#[test]
fn an_illegal_character_goes_to_ilchar() {
    for line in ["A#", "A\x16\x07"] {
        assert_eq!(elements(&[('#', "*")], "$ILCHAR TCO ='I'; BRS 10", line), "I");
    }
    converse("", "A.\x16\x07\n", &["ILLEGAL CHARACTER"]);
}

#[test]
fn a_compilers_routine_comes_back_in_at_each_entry() {
    let entries = [('<', "LESS"), ('#', "SKIP"), ('@', "GNE11"), ('%', "NUM"), (';', "GNE1")];
    let rest = "LESS SBRM CHAR; SKE ='='; BRU GNE3; LDA =70B; BRU GNE7
SKIP SBRM CHAR; LDA CC; SKE ='#'; HLT; BRU GNE8
NUM SBRM CHAR; BRU GNE12
$PPSET ZRO LINK; TCO ='P'; SBRR PPSET";
    assert_eq!(elements(&entries, rest, "GONE;<=<A#B@C%7"), "PP70 A!@C!40000007 777");
}

#[test]
fn only_an_initial_character_goes_through_ictab() {
    for table in ["$ICTAB HLT; HLT; BRU H", "$ICTAB DATA 0,0,H"] {
        let rest = format!("{table}\nH LDA =70B; BRU GNE7");
        assert_eq!(elements(&[('+', "5,NN,2")], &rest, "++"), "70 5 777");
    }
}

#[test]
fn a_compiler_may_bring_its_own_pre_pass() {
    let text = "PREPAS EQU 0\n$GNE ZRO LINK; LDA =7; LDB IEOS; STP LBUF; SBRR GNE\nLINK ZRO 0\n$XDS EQU EXEC";
    converse(text, "CO. X\n", &["ZRO 7"]);
}
