//! The files in `tests/programs`, which are run, and in `tests/conversations`, which
//! are typed. To the language, each of these lines is a comment:
//!
//! - `#> text` is a line of output;
//! - `#! text` starts a line of standard error, or the exit status and report of a program that fails;
//! - `#< text` is a line of a program's input;
//! - `#& text` is an argument;
//! - `#: name text` is a line of a file at the start, and `#= name text` of one that has changed by the end;
//! - `# ---` parts one program from the next.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use coreloom_machine::Stop;

use crate::harness::{Setup, text};

fn marked<'a>(transcript: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    transcript.lines().filter_map(move |line| Some(line.strip_prefix(mark)?.get(1..).unwrap_or_default()))
}

fn files(transcript: &str, mark: &str) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::<_, Vec<u8>>::new();
    for (name, line) in marked(transcript, mark).map(|line| line.split_once(' ').unwrap()) {
        files.entry(name.to_owned()).or_default().extend(line.bytes().chain(*b"\n"));
    }
    files
}

/// What is wrong with the run of a transcript.
fn fault(transcript: &str, mut setup: Setup) -> Option<String> {
    setup.host.files = files(transcript, "#:");
    setup.host.input.extend(marked(transcript, "#<").flat_map(|line| line.bytes().chain(*b"\n")));
    setup.arguments = marked(transcript, "#&").map(String::from).collect();
    let (host, stop) = setup.run_every_way();
    let errors = text(&host.errors).to_owned()
        + &match &stop {
            Stop::Exited(0) => String::new(),
            Stop::Fault(fault) if let Some(report) = &fault.report => {
                format!("{} {}\n", report.status, report.text)
            }
            other => format!("{other:?}"),
        };
    let output: String = marked(transcript, "#>").flat_map(|line| [line, "\n"]).collect();
    let starts: Vec<&str> = marked(transcript, "#!").collect();
    setup.host.files.extend(files(transcript, "#="));
    let is_right = text(&host.output) == output
        && errors.lines().count() == starts.len()
        && errors.lines().zip(&starts).all(|(line, start)| line.starts_with(start))
        && host.files == setup.host.files;
    (!is_right).then(|| format!("expected\n{output}{starts:#?}\nfound\n{}{errors}", text(&host.output)))
}

fn check_folder(folder: &str, setup: fn(&str) -> Setup) {
    let (mut checked, mut failures) = (0, Vec::new());
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
        let path = entry.unwrap().path();
        for transcript in fs::read_to_string(&path).unwrap().split("# ---\n") {
            let fault = fault(transcript, setup(transcript));
            failures.extend(fault.map(|fault| format!("{}: {fault}", path.display())));
            checked += 1;
        }
    }
    assert!(checked > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn programs() {
    check_folder("tests/programs", Setup::program);
}

#[test]
fn conversations() {
    check_folder("tests/conversations", Setup::conversation);
}
