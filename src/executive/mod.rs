//! The time-sharing executive: what is at the other end of CCP's teletype unless `--tty` says otherwise.
//!
//! Its programs are machines of this process. Each poll gives one the same amount of fuel, so runs repeat exactly.

mod commands;
mod console;
mod subsystem;

use std::time::Duration;

use coreloom_machine::{Heard, Until};

use self::commands::{Answer, Question};
use self::console::{finish_line, print};
use self::subsystem::{Progress, Subsystem};
use crate::host::{Alarm, Key, Line, RealHost, Station};
use crate::system;

/// The most bytes of a command that are kept: above the longest path name, twice.
const LONGEST_COMMAND: usize = 64 << 10;

/// How many CCP programs may run one inside another. Each is polled from the native stack of the one before.
const MOST_NESTING: usize = 16;

enum State {
    /// It has not yet printed its first prompt.
    New,
    Reading(Reading),
    Running(Box<Subsystem>),
}

/// An answer, as far as it has been typed.
struct Reading {
    question: Question,
    text: Vec<u8>,
    is_quoted: bool,
    /// How many brackets are open.
    depth: usize,
}

pub struct Executive {
    state: State,
    options: coreloom_engine::Options,
    /// How many executives this one runs inside.
    nesting: usize,
    is_busy: bool,
}

impl Reading {
    /// Takes a character, and says whether it ends the answer.
    fn take(&mut self, byte: u8) -> bool {
        match byte {
            b'\'' => self.is_quoted = !self.is_quoted,
            _ if self.is_quoted => {}
            _ if byte == self.question.terminator() && self.depth == 0 => return true,
            b'(' if matches!(self.question, Question::CcpArguments) => self.depth += 1,
            b')' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let is_leading = self.text.is_empty() && byte.is_ascii_whitespace();
        if !is_leading && self.text.len() <= LONGEST_COMMAND {
            self.text.push(byte);
        }
        false
    }

    /// The character may be a quote or a bracket, whose effect is undone too.
    fn erase(&mut self, line: &mut Line) {
        let last = self.text.last().copied();
        console::erase(line, &mut self.text);
        match last {
            Some(b'\'') => self.is_quoted = !self.is_quoted,
            _ if self.is_quoted || !matches!(self.question, Question::CcpArguments) => {}
            Some(b'(') => self.depth = self.depth.saturating_sub(1),
            Some(b')') => self.depth += 1,
            _ => {}
        }
    }
}

impl Executive {
    /// Its programs' machines are made with these options.
    pub fn new(options: coreloom_engine::Options) -> Self {
        Self { state: State::New, options, nesting: 0, is_busy: false }
    }

    /// The executive of a CCP program that runs on this one.
    fn inner(&self) -> Option<Self> {
        (self.nesting < MOST_NESTING).then(|| Self { nesting: self.nesting + 1, ..Self::new(self.options) })
    }

    fn ask(&mut self, question: Question, line: &mut Line) {
        line.output.extend_from_slice(question.prompt().as_bytes());
        self.state = State::Reading(Reading { question, text: Vec::new(), is_quoted: false, depth: 0 });
    }

    fn conclude(&mut self, result: Result<(), String>, line: &mut Line) {
        match result {
            Ok(()) => line.output.push(b'\n'),
            Err(reason) => {
                finish_line(line);
                print(line, format!("? {reason}\n").as_bytes());
            }
        }
        self.ask(Question::Command, line);
    }

    fn rub_out(&mut self, line: &mut Line) {
        print(line, b"\n");
        self.ask(Question::Command, line);
    }

    fn obey(&mut self, Reading { question, text, .. }: Reading, line: &mut Line, world: &mut RealHost<'_>) {
        let answer = match str::from_utf8(&text) {
            Ok(text) if text.len() <= LONGEST_COMMAND => commands::obey(question, text, self, line, world),
            Ok(_) => Err(format!("a command may hold at most {} KiB", LONGEST_COMMAND >> 10)),
            Err(_) => Err("a command must be UTF-8 text".to_owned()),
        };
        match answer {
            Ok(Answer::Ask(question)) => self.ask(question, line),
            Ok(Answer::Run(machine)) => {
                self.state = State::Running(Box::new(Subsystem::new(machine, self.inner())))
            }
            done => self.conclude(done.map(drop), line),
        }
    }

    /// Takes keys until an answer is complete, or there are no more.
    fn read(&mut self, mut reading: Reading, line: &mut Line, world: &mut RealHost<'_>) {
        while let Some(key) = line.keys.pop_front() {
            let Key::Character(byte) = key else { return self.rub_out(line) };
            if byte == console::BACKSPACE {
                reading.erase(line);
                continue;
            }
            console::echo(line, byte);
            if reading.take(byte) {
                if byte == b'.' {
                    print(line, b"\n");
                }
                return self.obey(reading, line, world);
            }
        }
        self.state = State::Reading(reading);
    }

    /// Goes on until it waits for keys, which is true, or a program has had its fuel.
    fn advance(&mut self, line: &mut Line, world: &mut RealHost<'_>) -> bool {
        loop {
            match std::mem::replace(&mut self.state, State::New) {
                State::New => self.ask(Question::Command, line),
                State::Reading(reading) if line.keys.is_empty() => {
                    self.state = State::Reading(reading);
                    return true;
                }
                State::Reading(reading) => self.read(reading, line, world),
                State::Running(mut subsystem) => match subsystem.run(line, world) {
                    Progress::Ended(result) => self.conclude(result, line),
                    Progress::RubbedOut => self.rub_out(line),
                    progress => {
                        self.state = State::Running(subsystem);
                        return matches!(progress, Progress::Waiting);
                    }
                },
            }
        }
    }
}

impl Station for Executive {
    fn poll(&mut self, line: &mut Line, until: Until, world: &mut RealHost<'_>) -> Result<bool, Heard> {
        self.is_busy = !self.advance(line, world);
        // What is typed ahead waits in the queue, so it counts as sent.
        Ok(until != Until::Waiting || !self.is_busy)
    }

    fn wait_with_input(&self) -> bool {
        let patience = if self.is_busy { Duration::ZERO } else { Alarm::PATIENCE };
        system::readable([Some(&std::io::stdin())], patience).is_ok_and(|[is_ready]| is_ready)
    }
}
