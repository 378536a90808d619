//! What reaches the terminal.

use coreloom_machine::{Backtrace, Fault, Frame, Location, Source, Span};
use coreloom_source::{Diagnostic, MAX_SHOWN, render, render_fault};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn fault(text: &str, line: u32, span: Span, depth: usize) -> Fault {
    let location = Location { source: Source::new("a.cpl", text), line, span };
    let frame = |index| {
        Some(Frame { name: format!("F{index}"), location: (index > 0).then(|| location.clone()), address: 0 })
    };
    Fault::new("division by zero".to_owned(), Backtrace::new(depth, frame))
}

#[test]
fn every_part_of_a_diagnostic_is_shown() {
    let diagnostic = Diagnostic::error(Span::new(11, 14), "unknown word")
        .label("here")
        .secondary(Span::new(0, 3), "on another line")
        .secondary(Span::new(9, 10), "on this line")
        .note("a note")
        .help("advice")
        .suggest("try this", Span::new(11, 14), "three");
    insta::assert_snapshot!(render(&Source::new("a.cpl", "one\n\n§\t x two\n"), &[diagnostic], false));
}

#[test]
fn faults_are_located_with_or_without_text() {
    let text = "one\n  1 / 0\n";
    let faults = [
        fault(text, 2, Span::new(8, 9), 99),
        fault(text, 2, Span::default(), 2),
        fault("", 2, Span::new(8, 9), 2),
    ];
    insta::assert_snapshot!(faults.map(|fault| render_fault(&fault, false)).join("\n"));
}

#[test]
fn a_huge_line_is_cut_but_its_column_is_true() {
    let source = Source::new("a.cpl", "×".repeat(500_000));
    insta::assert_snapshot!(render(
        &source,
        &[Diagnostic::error(Span::new(600_000, 600_002), "here")],
        false
    ));
}

#[test]
fn no_cut_line_has_an_empty_heading() {
    let source = Source::new("a.cpl", "x".repeat(9000));
    for (primary, secondary) in [(0, 5000), (5000, 0), (4000, 8000)] {
        let error = Diagnostic::error(Span::new(primary, primary + 1), "wrong")
            .secondary(Span::new(secondary, secondary + 1), "because");
        let report = render(&source, &[error], false);
        assert!(report.contains(&format!("--> a.cpl:1:{}\n", primary + 1)), "{report}");
        assert!(report.contains("because") && report.lines().all(|row| row.trim() != ":::"), "{report}");
    }
}

#[test]
fn warnings_do_not_crowd_out_errors() {
    let mut diagnostics = vec![Diagnostic::warning(Span::new(0, 1), "odd"); MAX_SHOWN + 3];
    diagnostics.push(Diagnostic::error(Span::new(0, 1), "wrong"));
    let report = render(&Source::new("a.cpl", "x"), &diagnostics, false);
    assert_eq!(report.matches("warning: odd").count(), MAX_SHOWN);
    assert!(report.contains("error: wrong") && report.ends_with("3 more not shown\n"), "{report}");
}

#[test]
fn colour_keeps_the_place_in_one_piece() {
    let report = render(&Source::new("a.cpl", "x"), &[Diagnostic::error(Span::new(0, 1), "wrong")], true);
    assert!(report.contains("\x1b[") && report.contains("a.cpl:1:1"), "{report}");
}

fn any_text() -> impl Strategy<Value = String> {
    let character =
        prop::sample::select(&['a', ' ', '\t', '\n', '\r', '\x1b', '\u{9b}', '§', '\u{332}', '漢', '😀']);
    let run = (character, prop_oneof![4 => 1..3usize, 1 => 1..1200usize]);
    prop::collection::vec(run, 0..12)
        .prop_map(|runs| runs.iter().map(|(character, count)| character.to_string().repeat(*count)).collect())
}

fn any_span() -> impl Strategy<Value = Span> {
    let offset = || prop_oneof![0..30u32, 0..3000u32, Just(u32::MAX)];
    (offset(), offset()).prop_map(|(start, end)| Span::new(start, end))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1965), ..ProptestConfig::default() })]

    #[test]
    fn any_span_in_any_text_is_shown_safely(
        text in any_text(), words in any_text(), first in any_span(), second in any_span(), line in 0..4u32,
    ) {
        let diagnostic = Diagnostic::error(first, &words).label(&words).secondary(second, &words).suggest(&words, second, &words);
        let reports = [
            render(&Source::new(format!("{words}a.cpl"), &text), &[diagnostic], false),
            render_fault(&fault(&text, line, first, 2), false),
        ];
        for report in reports {
            prop_assert!(report.contains("a.cpl:"));
            prop_assert!(report.chars().all(|character| character == '\n' || !character.is_control()));
        }
    }
}
