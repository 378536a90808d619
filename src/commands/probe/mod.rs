//! `coreloom probe`: a bare processor, driven by lines of JSON.

mod s360;
mod sds940;

use std::io::{self, BufRead, Write};

use clap::{Args, ValueEnum};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::failure::{Failure, Outcome, Status};
use crate::messages;

/// Twice a request that lists every byte of a System/360.
const MAX_REQUEST_BYTES: usize = 64 << 20;

/// Run a bare processor from given states: a line of JSON in, a line out
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom probe sds940 < requests.jsonl
  coreloom probe s360 --strict < requests.jsonl")]
pub struct Probe {
    /// The processor
    machine: Processor,
    /// System/360: no System/370 instructions, and no unaligned operands
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Processor {
    Sds940,
    S360,
}

#[derive(Deserialize)]
struct Request<State> {
    initial: State,
    steps: u64,
}

impl<State: DeserializeOwned> Request<State> {
    fn read(line: &str) -> Result<Self, String> {
        serde_json::from_str(line).map_err(|error| {
            format!("not a request: {}", error.to_string().replace(" line 1 column", " column"))
        })
    }
}

impl Probe {
    pub fn execute(self) -> Outcome {
        match self.machine {
            Processor::Sds940 => serve(sds940::answer),
            Processor::S360 => {
                let mut probe = coreloom_s360::Probe::new(self.strict);
                serve(|line| s360::answer(&mut probe, line))
            }
        }
    }
}

fn serve(mut answer: impl FnMut(&str) -> Result<String, String>) -> Outcome {
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    for number in 1u64.. {
        let refusal =
            |problem: String| Failure::new(Status::Refused, format_args!("line {number}: {problem}"));
        let Some(line) = read_line(&mut input).map_err(refusal)? else { break };
        if !line.trim().is_empty() {
            let answer = answer(line.trim_end()).map_err(refusal)?;
            writeln!(output, "{answer}").map_err(|error| Failure::output(&error))?;
        }
    }
    Ok(0)
}

/// The next line, if there is one. Reading stops just past the limit, so an endless line is refused.
fn read_line(input: impl BufRead) -> Result<Option<String>, String> {
    let mut line = Vec::new();
    let read = input.take(MAX_REQUEST_BYTES as u64 + 1).read_until(b'\n', &mut line);
    if read.map_err(|error| messages::reason(&error))? == 0 {
        return Ok(None);
    }
    if line.strip_suffix(b"\n").unwrap_or(&line).len() > MAX_REQUEST_BYTES {
        return Err(format!("a request may hold at most {} MiB", MAX_REQUEST_BYTES >> 20));
    }
    String::from_utf8(line).map(Some).map_err(|_| "a request must be in UTF-8".into())
}
