//! The files in `tests/programs`. To the language, each of these lines is a comment:
//!
//! - `#> text` is a line of output;
//! - `#! text` is a line of standard error, and last of all an exit status other than 0;
//! - `#< text` is input, `#& text` an argument, and `#: name text` a file; in these `\e` is ESC;
//! - `# ---` parts one program from the next.

use std::fs;
use std::path::Path;

use coreloom_machine::Stop;

use crate::harness::Setup;

fn marked<'a>(transcript: &'a str, mark: &'a str) -> impl Iterator<Item = String> {
    let texts = transcript.lines().filter_map(move |line| line.strip_prefix(mark));
    texts.map(|text| text.get(1..).unwrap_or_default().replace("\\e", "\x1B"))
}

fn fault(transcript: &str) -> Option<String> {
    let mut setup = Setup::new(transcript);
    for file in marked(transcript, "#:") {
        let (name, text) = file.split_once(' ').unwrap();
        setup.host.memory.files.insert(name.into(), text.into());
    }
    setup.host.memory.input.extend(marked(transcript, "#<").collect::<String>().bytes());
    setup.arguments = marked(transcript, "#&").collect();
    let (host, stop) = setup.run_every_way();
    let ending = match &stop {
        Stop::Exited(0) => String::new(),
        Stop::Exited(status) => status.to_string(),
        Stop::Fault(fault) if let Some(report) = &fault.report => {
            format!("{}\n{}", report.text, report.status)
        }
        other => format!("{other:?}"),
    };
    let lines = |text: &str| text.lines().map(String::from).collect::<Vec<_>>();
    let errors = String::from_utf8_lossy(&host.memory.errors).replace('\x07', "") + &ending;
    let found = (lines(&String::from_utf8_lossy(&host.memory.output)), lines(&errors));
    let expected = (marked(transcript, "#>").collect(), marked(transcript, "#!").collect());
    (found != expected).then(|| format!("{transcript}found {found:#?}"))
}

#[test]
fn programs() {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap();
    let texts: Vec<String> = files.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    let faults: Vec<String> = texts.iter().flat_map(|text| text.split("# ---\n")).filter_map(fault).collect();
    assert!(!texts.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}
