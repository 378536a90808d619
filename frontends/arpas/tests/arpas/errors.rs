//! Faulty and endless programs end in a located error.

use crate::assembly;

/// Checks the first error's words, and gives its line and those of the calls that it came from.
#[track_caller]
fn refused(text: &str, words: &str) -> Vec<usize> {
    let outcome = assembly(text);
    assert!(outcome.program.is_none(), "{text:.80}");
    let error = &outcome.diagnostics[0][0];
    assert!(error.message.contains(words), "{text:.80}: {}", error.message);
    let labels = std::iter::once(&error.primary).chain(&error.secondary);
    labels.map(|label| text[..label.span.start as usize].split('\n').count()).collect()
}

#[test]
fn mistakes_are_named_at_their_line() {
    for (statement, words) in [
        (" LDA LOST", "`LOST` is not defined"),
        ("A NOP", "`A` is defined twice"),
        (" FROB 1", "`FROB` is not an opcode"),
        (" LDA", "needs an operand"),
        (" LDA 1,8", "tag"),
        (" DATA 1/0", "division by zero"),
        (" DATA 8B", "not a number"),
        (" DATA [1", "not closed"),
        (" ASC 'é'", "no 8-bit character"),
        ("É NOP", "not a name"),
        (" BSS LATER", "must be defined before"),
        (" BSS 8000000", "past address"),
        (" RPT 2", "no ENDR"),
        (" ELSE", "no IF"),
    ] {
        assert_eq!(refused(&format!("A NOP\n{statement}\nLATER NOP"), words), [2]);
    }
}

#[test]
fn an_error_in_a_macro_shows_its_calls() {
    for (statement, words) in [(" LDA LOST", "LOST"), (" FROB", "FROB"), (" IF 1", "no ENDF")] {
        assert_eq!(
            refused(&format!("I MACRO\n{statement}\n ENDM\nO MACRO\n I\n ENDM\n O"), words),
            [2, 5, 7]
        );
    }
}

#[test]
fn endless_expansion_meets_a_limit() {
    refused("M MACRO\n M\n ENDM\n M", "200 deep");
    refused("M MACRO D\n M D(1)D(1)\n ENDM\n M X", "grows beyond");
    refused(" RPT 8000000; RPT 8000000; ENDR; ENDR", "goes on");
    refused(&format!("M MACRO D\n DATA {}1{}\n ENDM\n M 1", "D(".repeat(999), ")".repeat(999)), "nested");
}

#[test]
fn work_and_memory_within_a_statement_are_limited() {
    refused(&format!("M MACRO D\n DATA {}\n ENDM\n M", "D(".repeat(500_000)), "too much text");
    refused(&format!(" RPT 16000\n DATA {}1\n ENDR", "-".repeat(16_000)), "goes on");
}

#[test]
fn token_soup_gives_a_program_or_errors_within_the_text() {
    let tokens: Vec<&str> = "\n|\n |\n | | |;|,|(|)|[|]|'|*|=|$|.|-|/|é|\r|0|3|7B|A|M|D(1)|G(1)|($|(AND)|\n M |\n LDA |\
        \n DATA |\nM MACRO D,G,1\n|\n ENDM\n|\n RPT 2\n|\n ENDR\n|\n IF |\n ELSF |\n ENDF\n|\nA EQU |\n ASC |\nA POPD |END"
        .split('|')
        .collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..5000 {
        let text: String = (0..random.usize(..40)).map(|_| tokens[random.usize(..tokens.len())]).collect();
        let outcome = assembly(&text);
        assert_eq!(outcome.program.is_some(), outcome.diagnostics[0].is_empty(), "{text:?}");
        for span in outcome.diagnostics[0].iter().map(|error| error.primary.span) {
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text:?}");
        }
    }
}
