//! The debugger's commands, on a program of any language.

use coreloom_debugger::{Debugger, Progress, Settings};
use coreloom_image::Program;
use coreloom_machine::{Host, Machine, MemoryHost};

use crate::choices::split;
use crate::languages::Language;
use crate::running::{Manner, start};

/// Each command may work for some tens of milliseconds, so more would pass for a hang.
const MOST_COMMANDS: usize = 24;

/// A motion is interrupted after one slice of work, and must have heard that after this many.
const MOST_SLICES: usize = 100;

struct Debuggee(Program, MemoryHost);

impl coreloom_debugger::Program for Debuggee {
    fn start(&mut self) -> Result<Box<dyn Machine>, String> {
        start(&self.0, Manner::default()).ok_or_else(|| "it does not load".to_owned())
    }

    fn host(&mut self) -> &mut dyn Host {
        &mut self.1
    }

    fn take_interrupt(&mut self) -> bool {
        false
    }
}

/// A small program for each of [`Language::ALL`], with calls, data, input and an end.
const PROGRAMS: [&str; 6] = [
    include_str!("../../tests/fixtures/debugged/program.cpl"),
    include_str!("../../tests/fixtures/debugged/program.lcc"),
    include_str!("../../tests/fixtures/debugged/program.mcl"),
    include_str!("../../tests/fixtures/debugged/program.ccp"),
    include_str!("../../tests/fixtures/debugged/program.arpas"),
    include_str!("../../tests/fixtures/debugged/program.bal"),
];

/// A digit that chooses the language, commands, and perhaps a line of `%%` and a program for them.
pub fn session(input: &[u8]) {
    thread_local!(static USUAL: [Program; 6] = std::array::from_fn(|index| {
        Language::ALL[index].translate(PROGRAMS[index].as_bytes()).expect("the program compiles")
    }));
    let Some((&digit, input)) = input.split_first() else { return };
    let (index, (commands, text)) = (usize::from(digit) % PROGRAMS.len(), split(input));
    let program = match text {
        [] => Some(USUAL.with(|programs| programs[index].clone())),
        _ => Language::ALL[index].translate(text),
    };
    if let Some(program) = program {
        debug(program, &String::from_utf8_lossy(commands));
    }
}

pub fn debug(program: Program, commands: &str) {
    let debuggee = Debuggee(program, MemoryHost::default());
    let Ok(mut debugger) = Debugger::new(Box::new(debuggee), Settings { history_cap: 16 << 20 }) else {
        return;
    };
    debugger.give_input(b"12\nline\n");
    debugger.end_input();
    settle(&mut debugger);
    for line in commands.lines().take(MOST_COMMANDS) {
        obey(&mut debugger, line);
        settle(&mut debugger);
        assert!((debugger.oldest()..=debugger.furthest()).contains(&debugger.position()));
    }
    let _panes = (debugger.frames(0, 8), debugger.watches(), debugger.displays(), debugger.transcript(99));
    let saved = debugger.export();
    debugger.import(&saved).expect("what was saved can be read");
}

fn obey(debugger: &mut Debugger, line: &str) {
    match line.strip_suffix('\t') {
        Some(start) => drop(debugger.complete(start)),
        None if line.is_empty() => debugger.repeat(),
        None if line.starts_with('{') => drop(debugger.import(line)),
        None => debugger.execute(line),
    }
}

fn settle(debugger: &mut Debugger) {
    for _ in 0..MOST_SLICES {
        let progress = debugger.advance();
        let _shown = (debugger.take_output(), debugger.take_messages());
        if progress == Progress::Idle {
            return;
        }
        debugger.interrupt();
    }
    panic!("the debugger does not hear Ctrl-C");
}
