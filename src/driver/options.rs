//! The options of every subcommand that runs a program.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use coreloom_image::Program;
use coreloom_machine::{Limits, Machine};

use crate::failure::Failure;
use crate::host::{Alarm, OtherEnd, RealHost};
use crate::languages::Setting;
use crate::loader::s360::S360Options;
use crate::overwriting::{Files, Input, Output};
use crate::{host, loader, messages, system};

/// How a program is run, and what stops it.
#[derive(Args)]
pub struct RunOptions {
    /// Stop after this many instructions
    #[arg(long, value_name = "COUNT")]
    pub(super) max_steps: Option<u64>,
    #[command(flatten)]
    pub machine: MachineOptions,
    /// Stop after this long: seconds, or a time such as 500ms or 2m
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    pub(super) timeout: Option<Duration>,
    /// Show each instruction on standard error before it runs
    #[arg(long)]
    pub(super) trace: bool,
    /// At the end, show on standard error how many instructions each function and line ran
    #[arg(long)]
    pub(super) profile: bool,
    /// Write the instructions of each call stack to a file, folded for flame-graph tools
    #[arg(long, value_name = "FILE")]
    pub(super) profile_folded: Option<PathBuf>,
    /// Whether this is a conversation in a command language, where Tab completes.
    #[arg(skip)]
    pub is_shell_conversation: bool,
}

impl RunOptions {
    /// Adds the files that the run reads and writes.
    pub fn add_files<'a>(&'a self, files: &mut Files<'a>) {
        self.machine.add_files(files);
        files.writes(Output::Profile, self.profile_folded.as_deref());
    }
}

/// What runs a machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runner {
    /// The command, with the process's own streams.
    Command,
    /// The debugger, which has a console of its own.
    Debugger,
}

/// How a machine is made.
#[derive(Args)]
pub struct MachineOptions {
    /// Stop if the program needs more memory: bytes, or a size such as 64M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Allow no host programs, and no files outside the working folder
    #[arg(long)]
    pub sandbox: bool,

    /// The words after the program's name.
    #[arg(skip)]
    pub arguments: Vec<String>,

    /// LCC: write numbers, logic values and prompts in ASCII
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    pub s360: S360Options,

    /// CCP: type at this program, on a pseudo-terminal, in place of the built-in executive
    #[arg(long, value_name = "COMMAND", value_parser = parse_command)]
    tty: Option<OtherEnd>,

    /// For tests: never use the engine's fast form
    #[arg(long, hide = true)]
    exact: bool,
    /// For tests: collect at every allocation
    #[arg(long, hide = true)]
    collect_always: bool,
}

impl MachineOptions {
    /// Adds the files that the machine reads and writes.
    pub fn add_files<'a>(&'a self, files: &mut Files<'a>) {
        files.reads(Input::Data, Path::new("-"));
        self.s360.add_files(files);
    }

    /// What the machine may use.
    pub fn limits(&self) -> Limits {
        Limits { memory: self.wanted_memory().min(system::affordable_memory().unwrap_or(usize::MAX)) }
    }

    fn wanted_memory(&self) -> usize {
        self.max_memory.unwrap_or(Limits::default().memory)
    }

    /// What sets the limit on memory.
    pub(super) fn memory_limiter(&self) -> &'static str {
        if self.limits().memory < self.wanted_memory() {
            "all that `ulimit` leaves it"
        } else {
            "--max-memory"
        }
    }

    fn engine(&self) -> coreloom_engine::Options {
        let (exact_only, collect_always) = (self.exact, self.collect_always);
        coreloom_engine::Options { limits: self.limits(), exact_only, collect_always }
    }

    /// The host for the machine. Lines typed at a prompt are kept in `history`.
    pub fn host<'a>(&self, alarm: &'a Alarm, history: Option<PathBuf>) -> RealHost<'a> {
        let other_end = self.tty.clone().unwrap_or(OtherEnd::Executive(self.engine()));
        RealHost::new(alarm, self.limits().memory, history).for_program(self.sandbox, other_end)
    }

    /// A machine before the first instruction of the program that came from `path`.
    pub fn start(&self, program: Program, path: &Path, runner: Runner) -> Result<Box<dyn Machine>, Failure> {
        loader::start(
            program,
            path,
            self.engine(),
            &Setting {
                colour: messages::colour(),
                interactive: runner == Runner::Command && host::is_interactive(),
                is_debugged: runner == Runner::Debugger,
                arguments: self.arguments.clone(),
                ascii: self.ascii,
                arithmetic: self.s360.arithmetic(),
                routines: self.s360.routines(self.limits(), runner)?,
                s360: self.s360.for_machine(path, self.limits()),
                ..Setting::default()
            },
        )
    }
}

/// Words are parted and quoted as in a shell, but nothing is expanded.
fn parse_command(text: &str) -> Result<OtherEnd, &'static str> {
    match shell_words::split(text) {
        Ok(words) if !words.is_empty() => Ok(OtherEnd::Program(words)),
        Ok(_) => Err("CANNOT START: expected a program and its arguments, as in 'python3 -q'"),
        Err(_) => Err("CANNOT START: a quote is never closed"),
    }
}

const SIZE_UNITS: [(&str, u64); 4] = [("T", 1 << 40), ("G", 1 << 30), ("M", 1 << 20), ("K", 1 << 10)];

/// A size in the largest unit that divides it.
pub(super) fn size_text(bytes: usize) -> String {
    let bytes = bytes as u64;
    match SIZE_UNITS.iter().find(|&&(_, unit)| bytes >= unit && bytes.is_multiple_of(unit)) {
        Some((letter, unit)) => format!("{} {letter}iB", bytes / unit),
        None => format!("{bytes} bytes"),
    }
}

/// An unsigned decimal number, and the unit after it in capitals.
fn quantity(text: &str) -> Option<(f64, String)> {
    let unit = text.trim_start_matches(|character: char| character.is_ascii_digit() || character == '.');
    Some((text[..text.len() - unit.len()].parse().ok()?, unit.trim_start().to_ascii_uppercase()))
}

/// A size beyond what can be addressed is no limit at all, so it saturates.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a number of bytes, or a size such as 512K, 64M or 2G";
    let (number, unit) = quantity(text).ok_or(EXPECTED)?;
    let names = |letter| matches!(unit.strip_prefix(letter), Some("" | "B" | "IB"));
    let scale = match unit.as_str() {
        "" | "B" => 1,
        _ => SIZE_UNITS.iter().find(|&&(letter, _)| names(letter)).ok_or(EXPECTED)?.1,
    };
    Ok((number * scale as f64) as usize)
}

fn parse_time(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a number of seconds, or a time such as 500ms, 2m or 1h";
    let (number, unit) = quantity(text).ok_or(EXPECTED)?;
    let seconds = match unit.as_str() {
        "MS" => number / 1000.0,
        "" | "S" => number,
        "M" => number * 60.0,
        "H" => number * 3600.0,
        _ => return Err(EXPECTED),
    };
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_written() {
        let good = [("1000", "1000 bytes"), ("64M", "64 MiB"), ("2gib", "2 GiB"), ("1.5 MB", "1536 KiB")];
        for (text, shown) in good {
            assert_eq!(parse_size(text).map(size_text).as_deref(), Ok(shown));
        }
        assert_eq!(parse_size("99999999999999T"), Ok(usize::MAX));
        for text in ["", "M", "-1", "1X", "1iB", "1.2.3", "inf", "1e3"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_read() {
        for (text, milliseconds) in [("2", 2000), (".5s", 500), ("250ms", 250), ("2m", 120_000)] {
            assert_eq!(parse_time(text), Ok(Duration::from_millis(milliseconds)));
        }
        assert_eq!(parse_time(&"9".repeat(400)), Ok(Duration::MAX));
        for text in ["", "-1", "nan", "1d"] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }
}
