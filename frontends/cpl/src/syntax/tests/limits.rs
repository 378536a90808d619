//! No text, however deep, long or senseless, harms the parser.

use bumpalo::Bump;
use coreloom_machine::Source;
use coreloom_source::render;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::syntax::token::Keyword;
use crate::syntax::{MAX_NESTING, Symbols, parse_entry, parse_program};

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let diagnostics = parse_program(text, &mut Symbols::default(), &Bump::new()).diagnostics;
    let messages: Vec<_> = diagnostics.iter().map(|diagnostic| &diagnostic.message).collect();
    assert_eq!(messages, expected, "{text:.60}");
}

const TOO_DEEP: &[&str] = &["the program is nested too deeply"];

#[test]
fn a_thousand_levels_of_anything_work() {
    for (head, before, middle, after) in [
        ("x := ", "(a ≢ b ≡ c ∨ d ∧ ~e < f <=> g + h", "1", ")"),
        ("x := ", "f[", "1", "]"),
        ("x := ", "", "f", "[]"),
        ("x := ", "~ ", "b", ""),
        ("x := ", "b → ", "1", ", 2"),
        ("x := ", "f[result of § L: result is ", "1", " §|]"),
        ("x := ", "(a where a = ", "1", ")"),
        ("", "§ ", "", " §|"),
        ("", "if b do § routine R[] ", "P[]", " §|"),
        ("", "test b then ", "P[]", " or Q[]"),
        ("", "for i = 1 do ", "P[]", ""),
        ("", "", "P[]", " repeat while b"),
        ("let ", "rec § ", "f[] = 1", " §|"),
    ] {
        let nest = |levels| format!("{head}{}{middle}{}", before.repeat(levels), after.repeat(levels));
        check(&nest(1000), &[]);
        check(&nest(MAX_NESTING + 1), TOO_DEEP);
    }
}

#[test]
fn the_limit_is_exact() {
    let sections = |levels| "§ ".repeat(levels) + &" §|".repeat(levels);
    check(&sections(MAX_NESTING), &[]);
    check(&sections(MAX_NESTING + 1), TOO_DEEP);
}

#[test]
fn chains_may_be_of_any_length() {
    for (head, link, tail) in [
        ("x := ", "a + ", "a"),
        ("x := ", "a × -", "a"),
        ("x := ", "a", ""),
        ("x := ", "a ∧ ", "a"),
        ("x := ", "a <=> ", "a"),
        ("x := ", "a < ", "a"),
        ("x := ", "a → f[1], ", "2"),
        ("P[]", " where a = 1", ""),
        ("let a = 1", " and a = 1", ""),
        ("", "L: ", ""),
        ("", "test a then P[] or ", "Q[]"),
        ("", "let a = 1\n", ""),
    ] {
        check(&format!("{head}{}{tail}", link.repeat(100_000)), &[]);
    }
}

#[test]
fn errors_are_limited_in_number() {
    for line in ["@\n", "a = 1\n", "§|\n"] {
        assert_eq!(
            parse_program(&line.repeat(10_000), &mut Symbols::default(), &Bump::new()).diagnostics.len(),
            100
        );
    }
}

#[test]
fn the_last_error_allowed_may_be_of_any_kind() {
    for last in
        ["§a §|b", "§a §b §|c §|a", "§|", "§a", "let a = (1", "if a then §a §|b or", "f[result of §a §|b]"]
    {
        for before in 97..=100 {
            let text = "a = 1;\n".repeat(before) + last + "\na = 1\na = 1\na = 1\n";
            let count = parse_program(&text, &mut Symbols::default(), &Bump::new()).diagnostics.len();
            assert!((before + 1).min(100) <= count && count <= 100, "{last}, after {before}: {count}");
        }
    }
}

fn any_text() -> impl Strategy<Value = String> {
    const FRAGMENTS: &str = "§ §| §1 §|1 $( $) ( ) [ ] , ; : := = ≡ ≃ → + - * / ↑ ~ ∧ < <=> \\ \n ' | || \" . .. \
        #o #b # 1 8 2.5 a else Name Let \u{332} c\u{332} i\u{332}f\u{332} 8\u{332}";
    let fragment = prop_oneof![
        8 => prop::sample::select(FRAGMENTS.split(' ').collect::<Vec<_>>()).prop_map(str::to_owned),
        4 => prop::sample::select(Keyword::ALL).prop_map(|keyword| format!(" {} ", keyword.text())),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(fragment, 0..30).prop_map(|fragments| fragments.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1965), ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_located_diagnostics(text in any_text()) {
        let (mut symbols, arena) = (Symbols::default(), Bump::new());
        parse_entry(&text, &mut symbols, &arena);
        let parsed = parse_program(&text, &mut symbols, &arena);
        for diagnostic in &parsed.diagnostics {
            let span = diagnostic.primary.span;
            prop_assert!(text.get(span.start as usize..span.end as usize).is_some());
        }
        let has_error_node = super::Outline(&symbols).section(&parsed.tree).contains("Error");
        prop_assert!(parsed.has_errors() || !has_error_node);
        let report = render(&Source::new("a.cpl", text), &parsed.diagnostics, false);
        prop_assert_eq!(report.contains("a.cpl:"), !parsed.diagnostics.is_empty());
    }
}
