//! The files in `tests/programs`, which are run, and in `tests/conversations`, which
//! are typed. These lines are taken out of them first:
//!
//! - `#> text` is a line of output;
//! - `#< text` is a line of a program's input;
//! - `#! status text` is the exit status and report of a program that fails;
//! - `# ---` parts one program from the next.

use std::fs;
use std::path::Path;

use coreloom_machine::{Source, Stop};

use crate::harness::Setup;

/// The lines that are none of those, and the lines of output, input and failure.
fn streams(transcript: &str) -> [String; 4] {
    let mut streams: [String; 4] = Default::default();
    for line in transcript.lines() {
        let marked = (1..).zip(["#>", "#<", "#!"]).find(|(_, mark)| line.starts_with(mark));
        let (index, text) = marked.map_or((0, line), |(index, _)| (index, line.get(3..).unwrap_or_default()));
        streams[index].extend([text, "\n"]);
    }
    streams
}

fn check_folder(folder: &str, setup: fn(&str, String) -> Setup) {
    let (mut checked, mut failures) = (0, Vec::new());
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
        let path = entry.unwrap().path();
        for transcript in fs::read_to_string(&path).unwrap().split("# ---\n") {
            let [text, output, input, failure] = streams(transcript);
            let (found, stop, _) = setup(&text, input).run_every_way();
            let ending = match &stop {
                Stop::Exited(0) => String::new(),
                Stop::Fault(fault) if let Some(report) = &fault.report => {
                    format!("{} {}\n", report.status, report.text)
                }
                other => format!("{other:?}"),
            };
            if (&found, &ending) != (&output, &failure) {
                failures
                    .push(format!("{}: expected\n{output}{failure}found\n{found}{ending}", path.display()));
            }
            checked += 1;
        }
    }
    assert!(checked > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn programs() {
    check_folder("tests/programs", |text, input| Setup {
        module: coreloom_lcc::compile(&Source::new("test.lcc", text)).0,
        ..Setup::conversation(&input)
    });
}

#[test]
fn conversations() {
    check_folder("tests/conversations", |text, _| Setup::conversation(text));
}
