//! `coreloom probe`: a bare processor, driven by lines of JSON.

use std::io::{self, BufRead, Read, Write};

use clap::{Args, ValueEnum};
use coreloom_sds940::{ADDRESS_MASK, Cpu, Maps, Memory, Mode, Stop, WORD_MASK};
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Outcome, Status};
use crate::messages;

/// Several times a request that lists every word of memory.
const MAX_REQUEST_BYTES: u64 = 16 << 20;

/// Monitor addresses are physical. The user's page 6 is read-only, and page 7 has no access.
const MAPS: Maps = Maps { rl1: 0o10131211, rl2: 0o14155640, rl4: 0o0607 };

/// Run a bare processor from given states: a line of JSON in, a line out
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom probe sds940 < requests.jsonl")]
pub struct Probe {
    /// The processor
    machine: Processor,
}

#[derive(Clone, Copy, ValueEnum)]
enum Processor {
    Sds940,
}

#[derive(Deserialize)]
struct Request {
    initial: State,
    steps: u64,
}

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    state: State,
    stop: Option<&'static str>,
}

#[derive(Deserialize, Serialize)]
struct State {
    a: u32,
    b: u32,
    x: u32,
    p: u32,
    ov: u8,
    #[serde(with = "ModeName")]
    mode: Mode,
    mem: Vec<(u16, u32)>,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Mode", rename_all = "lowercase")]
enum ModeName {
    Normal,
    Monitor,
    User,
}

impl Probe {
    pub fn execute(self) -> Outcome {
        let Processor::Sds940 = self.machine;
        let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
        for number in 1u64.. {
            let refusal =
                |problem: String| Failure::new(Status::Refused, format_args!("line {number}: {problem}"));
            let mut line = String::new();
            let read = input.by_ref().take(MAX_REQUEST_BYTES).read_line(&mut line);
            if read.map_err(|error| refusal(messages::reason(&error).to_string()))? == 0 {
                break;
            }
            if !line.trim().is_empty() {
                let answer = answer(line.trim_end()).map_err(refusal)?;
                writeln!(output, "{answer}").map_err(|error| Failure::output(&error))?;
            }
        }
        Ok(0)
    }
}

fn answer(line: &str) -> Result<String, String> {
    let Request { initial: State { a, b, x, p, ov, mode, mem }, mut steps } = serde_json::from_str(line)
        .map_err(|error| {
            format!("not a request: {}", error.to_string().replace(" line 1 column", " column"))
        })?;
    let mut words = mem.iter().map(|&(_, word)| word).chain([a, b, x]);
    if words.any(|word| word > WORD_MASK) || p > ADDRESS_MASK || ov > 1 {
        return Err("a word has 24 bits, `p` has 14 and `ov` has 1".into());
    }
    let mut memory = Memory::default();
    mem.into_iter().for_each(|(address, word)| memory.set(address, word));
    let mut cpu = Cpu { a, b, x, p, overflow: ov == 1, mode, maps: MAPS, alert: 0 };
    let stop = cpu.run(&mut memory, &mut steps).map(|stop| match stop {
        Stop::Halt => "halt",
        Stop::Illegal => "illegal",
    });
    let mem = (0..=u16::MAX).map(|address| (address, memory.get(address))).filter(|&(_, word)| word != 0);
    let Cpu { a, b, x, p, overflow, mode, .. } = cpu;
    let state = State { a, b, x, p, ov: overflow.into(), mode, mem: mem.collect() };
    serde_json::to_string(&Answer { state, stop }).map_err(|error| error.to_string())
}
