//! The programs in `tests/programs`, which say in comments what they must do:
//!
//! - `||> text` is a line of output;
//! - `||< text` is a line of input;
//! - `||! text` says that the program fails on this line, with a message that holds the text;
//! - `||? text` says the same of a refusal;
//! - a line `|| ---` parts one program from the next.

use std::fs;
use std::path::Path;

use coreloom_machine::{Source, Stop};
use coreloom_source::LineIndex;

use crate::harness::{module, run_every_way};

/// More than any of them needs, so that one that loops is a failure and not a hang.
const FUEL: u64 = 100_000_000;

/// The line and the text of each comment that has this mark.
fn marked<'a>(program: &'a str, mark: &str) -> Vec<(u32, &'a str)> {
    let text = |line: &'a str| line.split_once(mark).map(|(_, text)| text.strip_prefix(' ').unwrap_or(text));
    (1..).zip(program.lines()).filter_map(|(number, line)| Some((number, text(line)?))).collect()
}

fn stream(program: &str, mark: &str) -> String {
    marked(program, mark).into_iter().flat_map(|(_, text)| [text, "\n"]).collect()
}

fn compare_errors(expected: &[(u32, &str)], found: &[(u32, String)]) -> Result<(), String> {
    let agree = |(expected, found): (&(u32, &str), &(u32, String))| {
        expected.0 == found.0 && found.1.contains(expected.1)
    };
    let all_agree = expected.len() == found.len() && expected.iter().zip(found).all(agree);
    if all_agree { Ok(()) } else { Err(format!("expected {expected:?}, found {found:?}")) }
}

fn check(program: &str) -> Result<(), String> {
    let (lines, compilation) =
        (LineIndex::new(program), coreloom_cpl::compile(&Source::new("test.cpl", program)));
    let errors = compilation.diagnostics.into_iter().filter(|diagnostic| diagnostic.is_error());
    let refusals: Vec<_> =
        errors.map(|error| (lines.line(error.primary.span.start), error.message)).collect();
    compare_errors(&marked(program, "||?"), &refusals)?;
    if !refusals.is_empty() {
        return Ok(());
    }
    let run = run_every_way(&module(program), &stream(program, "||<"), FUEL);
    let failures = match run.stop {
        Stop::Exited(0) => Vec::new(),
        Stop::Fault(fault) => vec![(fault.location().map_or(0, |place| place.line), fault.message)],
        other => return Err(format!("stopped with {other:?}")),
    };
    compare_errors(&marked(program, "||!"), &failures)?;
    let expected = stream(program, "||>");
    if run.output == expected { Ok(()) } else { Err(format!("expected\n{expected}found\n{}", run.output)) }
}

#[test]
fn every_program_does_what_its_comments_say() {
    let (mut checked, mut failures) = (0, Vec::new());
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap() {
        let path = entry.unwrap().path();
        let mut lines_before = 0;
        for part in fs::read_to_string(&path).unwrap().split_inclusive("|| ---\n") {
            if let Err(failure) = check(&("\n".repeat(lines_before) + part)) {
                failures.push(format!("{}:{}: {failure}", path.display(), lines_before + 1));
            }
            lines_before += part.lines().count();
            checked += 1;
        }
    }
    assert!(checked > 0 && failures.is_empty(), "{}", failures.join("\n\n"));
}
