//! The assembler from outside: source in; bytes, messages, decks and printed lines out.

mod constants;
mod decks;
mod errors;
mod library;
mod limits;
mod macros;
mod statements;

use std::sync::Arc;

use coreloom_bal::{Assembly, Member, Module, assemble, link};
use coreloom_machine::{Machine, MemoryHost, Source, Stop};
use coreloom_s360::services::LOAD_ADDRESS;
use coreloom_s360::{Options, Program, System360, hexadecimal};
use coreloom_source::LineIndex;

/// What COPY and unknown operations find.
const MEMBERS: [(&str, Member, &str); 4] = [
    ("ONE", Member::Copy, " DC X'01'\n"),
    ("FAULTY", Member::Copy, "*\n FROB\n"),
    ("ITSELF", Member::Copy, " COPY ITSELF\n"),
    ("TWO", Member::Macro, " MACRO\n TWO\n COPY ONE\n DC X'02'\n MEND\n"),
];

fn member(name: &str, kind: Member) -> Result<Option<Arc<Source>>, String> {
    let found = MEMBERS.iter().find(|member| (member.0, member.1) == (name, kind));
    Ok(found.map(|&(name, _, text)| Source::new(name, text)))
}

/// Statements are parted by `;`, and END is added if there is none.
fn assembly(program: &str) -> Assembly {
    let end = if program.contains(" END ") || program.ends_with(" END") { "\n" } else { "\n END\n" };
    assemble(&Source::new("a.bal", program.replace(';', "\n") + end), &member, true)
}

/// Each as `LINE: message`.
fn messages(assembly: &Assembly) -> Vec<String> {
    let mut messages = Vec::new();
    for report in &assembly.reports {
        let lines = LineIndex::new(&report.source.text);
        let all = report.diagnostics.iter();
        messages
            .extend(all.map(|found| format!("{}: {}", lines.line(found.primary.span.start), found.message)));
    }
    messages
}

#[track_caller]
fn modules(program: &str) -> Vec<Module> {
    let assembly = assembly(program);
    assert_eq!(messages(&assembly), [""; 0], "{}", assembly.listing);
    assembly.modules.unwrap()
}

#[track_caller]
fn linked(modules: &[Module], origin: u32) -> Program {
    let linked = link(modules, origin).unwrap();
    assert!(linked.undefined.is_empty(), "{:?}", linked.undefined);
    linked.program
}

/// The program, linked at 0, is these bytes.
#[track_caller]
fn check(program: &str, bytes: &str) {
    assert_eq!(hexadecimal(&linked(&modules(program), 0).bytes), bytes.replace(' ', ""), "{program}");
}

/// The program draws messages that start with these texts, and no others.
#[track_caller]
fn check_messages(program: &str, expected: &[&str]) {
    let messages = messages(&assembly(program));
    let agree = messages.len() == expected.len()
        && messages.iter().zip(expected).all(|(all, start)| all.starts_with(start));
    assert!(agree, "{messages:#?}");
}

/// What a machine prints, and how it stops.
fn finish(mut machine: System360, input: &str) -> (String, Stop) {
    let mut host = MemoryHost::with_input(input);
    let mut stops = std::iter::repeat_with(|| machine.run(&mut host, 100_000)).take(100);
    let stop = stops.find(|stop| *stop != Stop::Paused).unwrap_or(Stop::Paused);
    (String::from_utf8(host.output).unwrap(), stop)
}

#[track_caller]
fn run(program: &str, input: &str) -> (String, Stop) {
    let options = Options { is_strict: true, ..Options::default() };
    finish(System360::hosted(linked(&modules(program), LOAD_ADDRESS), options).unwrap(), input)
}
