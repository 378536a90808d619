//! The commands that show calls, source, instructions and memory.
//!
//! A frame's number is its index in the machine, so glue leaves gaps among the numbers.

use coreloom_machine::{Disassembled, Frame, Location, MemoryRow};

use super::{Done, count, number};
use crate::points::Place;
use crate::{Debugger, view};

/// Calls listed unless more are asked for, since a runaway recursion has millions.
const BACKTRACE_FRAMES: u64 = 50;

/// The most calls, or words of memory, that one command lists, so that it answers at once.
const MOST_ROWS: u64 = 10_000;

/// Source lines in one listing, as in gdb.
const LISTED_LINES: u32 = 10;

/// Instructions listed on each side of the one asked for.
const LISTED_INSTRUCTIONS: usize = 8;

/// Words shown unless more are asked for: a row or two.
const EXAMINED_WORDS: u64 = 8;

fn rows(text: &str, default: u64) -> Result<usize, String> {
    match count(text, default)? {
        count @ ..=MOST_ROWS => Ok(count as usize),
        _ => Err(format!("the count may be at most {MOST_ROWS}")),
    }
}

fn marker(is_present: bool) -> &'static str {
    if is_present { "=>" } else { "  " }
}

impl Debugger {
    fn frame_line(&self, index: usize) -> String {
        let place = view::place(self.machine(), index);
        match view::function_name(self.machine(), index).as_str() {
            "" => format!("#{index} at {place}"),
            name => format!("#{index} {name} at {place}"),
        }
    }

    pub(super) fn backtrace(&mut self, text: &str) -> Done {
        let mut frames = view::frames(self.machine(), 0).map(|(index, _)| index);
        let shown = frames.by_ref().take(rows(text, BACKTRACE_FRAMES)?);
        let mut lines: Vec<String> = shown.map(|index| self.frame_line(index)).collect();
        lines.extend(frames.next().map(|index| format!("... and {} more", self.machine().depth() - index)));
        drop(frames);
        self.say_lines(lines, "no calls are active")
    }

    fn show_frame(&mut self, found: Option<(usize, Frame)>, otherwise: &str) -> Done {
        let (index, _) = found.ok_or(otherwise)?;
        self.select_frame(index);
        self.say(self.frame_line(index));
        Ok(())
    }

    pub(super) fn frame(&mut self, text: &str) -> Done {
        let index = if text.is_empty() { self.selected } else { number(text)? };
        let found = self.machine().frame(index).map(|frame| (index, frame));
        self.show_frame(found, &format!("there is no frame {index}"))
    }

    pub(super) fn up(&mut self, text: &str) -> Done {
        let found = view::frames(self.machine(), self.selected + 1).take(rows(text, 1)?).last();
        self.show_frame(found, "this is the outermost frame")
    }

    pub(super) fn down(&mut self, text: &str) -> Done {
        let found = view::frames_among(self.machine(), 0..self.selected).rev().take(rows(text, 1)?).last();
        self.show_frame(found, "this is the innermost frame")
    }

    /// The source line that a place names, whether or not it has code.
    fn line_of(&self, text: &str) -> Result<Location, String> {
        let found = match self.place(text)? {
            Place::Line { file, line } => {
                let mut sources = self.machine().sources().into_iter();
                let source = sources.find(|source| file.as_ref().is_none_or(|file| source.name == *file));
                source.map(|source| Location { source, line, span: Default::default() })
            }
            place => place.resolve(self.machine())?.1,
        };
        found
            .filter(|location| !location.source.text.is_empty())
            .ok_or_else(|| "there is no source to list".into())
    }

    pub(super) fn list(&mut self, text: &str) -> Done {
        let first = match self.listed.clone() {
            Some(next) if text.is_empty() => next,
            _ => {
                let middle =
                    self.line_of(if text.is_empty() && self.location().is_none() { "1" } else { text })?;
                Location { line: middle.line.saturating_sub(LISTED_LINES / 2).max(1), ..middle }
            }
        };
        let here = self.location().filter(|here| here.source.name == first.source.name).map(|here| here.line);
        let numbered = first.source.text.lines().zip(1..).skip(first.line as usize - 1);
        let row = |(text, line): (&str, u32)| format!("{}{line:>4}  {text}", marker(here == Some(line)));
        let lines: Vec<String> = numbered.take(LISTED_LINES as usize).map(row).collect();
        if lines.is_empty() {
            return Err(format!(
                "{} has only {} lines",
                first.source.name,
                first.source.text.lines().count()
            ));
        }
        self.listed = Some(Location { line: first.line + LISTED_LINES, ..first });
        self.say_lines(lines, "")
    }

    fn read_address(&self, text: &str) -> Result<u64, String> {
        self.machine().parse_address(text.trim_start_matches('*'))
    }

    pub(super) fn disassemble(&mut self, text: &str) -> Done {
        let here = self.address();
        let address = if text.is_empty() { here } else { self.read_address(text)? };
        let listing = self.machine().disassemble(address, LISTED_INSTRUCTIONS, LISTED_INSTRUCTIONS);
        let width = listing.iter().map(|row| row.address_text.chars().count()).max().unwrap_or(0);
        let line = |row: Disassembled| {
            // `format!` refuses a width as great as a function's name can be.
            let padding = " ".repeat(width - row.address_text.chars().count());
            format!("{} {}{padding}  {}", marker(row.address == here), row.address_text, row.text)
        };
        self.say_lines(listing.into_iter().map(line), "there are no instructions there")
    }

    pub(super) fn examine(&mut self, text: &str) -> Done {
        const NO_MEMORY: &str = "this machine has no addressable memory; try `print` or `disassemble`";
        self.machine().memory(0, 0).ok_or(NO_MEMORY)?;
        let (address, words) = super::first_word(text);
        let memory = self
            .machine()
            .memory(self.read_address(address)?, rows(words, EXAMINED_WORDS)?)
            .ok_or(NO_MEMORY)?;
        let line = |row: MemoryRow| format!("{}  {}  {}", row.address_text, row.words.join(" "), row.text);
        self.say_lines(memory.into_iter().map(line), "there is no memory there")
    }
}
