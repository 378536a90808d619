//! The examples, the kernels and the manual say what the product does.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use coreloom_bytecode::Opcode;

use crate::support::{Folder, project};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let all = fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let found: Vec<_> = all.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!found.is_empty());
    found
}

const LANGUAGES: [&str; 6] = ["cpl", "lcc", "mcl", "ccp", "arpas", "bal"];

/// Each program of a folder, with a working folder that holds a copy, and the copy's name.
fn programs(
    folder: &'static str,
    languages: &'static [&str],
) -> impl Iterator<Item = (PathBuf, Folder, String)> {
    languages.iter().flat_map(move |language| {
        files(folder, language).into_iter().map(move |program| {
            let (folder, name) = (Folder::new(), format!("a.{language}"));
            folder.write(&name, fs::read(&program).unwrap());
            (program, folder, name)
        })
    })
}

/// A CCP program that needs a shell says so in a comment.
fn tty_option(program: &str) -> &'static str {
    if program.contains("--tty sh") { "--tty sh" } else { "" }
}

#[test]
fn examples_print_their_expected_output_however_they_are_run() {
    for (example, folder, name) in programs("examples", &LANGUAGES) {
        let expected = fs::read_to_string(example.with_extension("out")).unwrap();
        folder.run(&format!("build --strip {name}")).prints("");
        let tty = tty_option(&fs::read_to_string(&example).unwrap());
        let input = fs::read(example.with_extension("in")).unwrap_or_default();
        // A CCP example runs this one.
        folder.write("algebra.arpas", fs::read(project("examples/algebra.arpas")).unwrap());
        for option in ["", "--exact", "--collect-always"] {
            folder.feed(&format!("{name} {tty} {option}"), &input).prints(&expected);
        }
        folder.feed(&format!("a.loom {tty}"), &input).prints(&expected);
    }
}

/// They take too long to run here; the peer benchmark checks their output.
#[test]
fn kernels_compile_without_warnings() {
    for (_, folder, name) in programs("benches/kernels", &["cpl", "lcc", "mcl", "ccp"]) {
        folder.run(&format!("check {name}")).prints("");
    }
}

/// A block fenced with a language's name is a program, and the block after it is what it prints:
/// its `output`, its `errors`, or its `listing`. An `lcc-conversation` is piped to `repl`.
/// A block fenced as `text NAME` is a file that the page's programs can use.
#[test]
fn programs_in_the_manual_print_what_is_shown() {
    let mut programs = 0;
    for page in files("docs", "md").into_iter().chain([project("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let mut blocks = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
        let is_program = |kind: &str| LANGUAGES.iter().any(|language| kind.starts_with(language));
        while let Some((kind, program)) = blocks.find(|&(kind, _)| is_program(kind)) {
            let (folder, name) = (Folder::new(), format!("demo.{kind}"));
            folder.write(&name, program);
            for (file, content) in text.split("```text ").skip(1).filter_map(|rest| rest.split_once('\n')) {
                folder.write(file, content.split_once("```").unwrap().0);
            }
            match (blocks.next(), kind.strip_suffix("-conversation")) {
                (Some(("output", shown)), Some(language)) => {
                    folder.feed(&format!("repl {language}"), program).prints(shown)
                }
                (Some(("output", shown)), None) => {
                    folder.run(&format!("{name} {}", tty_option(program))).prints(shown)
                }
                (Some(("listing", shown)), None) => folder.run(&format!("disasm {name}")).prints(shown),
                (Some(("errors", shown)), None) => assert_eq!(folder.run(&name).errors, shown),
                _ => panic!("{} does not show what this prints:\n{program}", page.display()),
            }
            programs += 1;
        }
    }
    assert!(programs > 0);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.chars().filter(|&next| next.is_alphanumeric() || " -".contains(next));
        kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
    };
    for page in files("docs", "md").into_iter().chain(["README.md", "ARCHITECTURE.md"].map(project)) {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            let is_good =
                link.starts_with("http") || target.exists() && (heading.is_empty() || has_heading());
            assert!(is_good, "{}: {link}", page.display());
        }
    }
}

fn opcode_reference() -> String {
    let mut table = "| Byte | Instruction | Stack | Meaning |\n|---|---|---|---|\n".to_owned();
    for &opcode in Opcode::ALL {
        let operands = opcode.operands().iter().map(|operand| format!(" {operand:?}").to_uppercase());
        let instruction = opcode.mnemonic().to_owned() + &operands.collect::<String>();
        let (stack, meaning) = opcode.description().trim()[1..].split_once('`').unwrap();
        writeln!(table, "| {:02X} | `{instruction}` | `{stack}` |{meaning} |", opcode as u8).unwrap();
    }
    table
}

#[test]
fn the_opcode_reference_is_current() {
    const MARK: &str = "<!-- The rest is generated: UPDATE_DOCS=1 cargo test opcode_reference -->\n\n";
    let path = project("docs/bytecode.md");
    let page = fs::read_to_string(&path).unwrap();
    let current = format!("{}{MARK}{}", page.split_once(MARK).unwrap().0, opcode_reference());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(path, current).unwrap();
    }
    assert!(page == current, "docs/bytecode.md is stale: UPDATE_DOCS=1 cargo test opcode_reference");
}
