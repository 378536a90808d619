//! An assembled program. These types are part of the image format.

use std::fmt::Write;
use std::sync::Arc;

use coreloom_machine::{Location, Source, Span};
use serde::{Deserialize, Serialize};

use crate::mnemonics::instruction_text;
use crate::word::{ADDRESS_MASK, WORD_MASK};

/// The farthest that an address is shown from the label before it.
const MAX_LABEL_OFFSET: u32 = 63;

/// What a user's memory holds at the start, and what a debugger needs to know of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program {
    /// Addresses with their words, in rising order.
    pub words: Vec<(u16, u32)>,
    /// The first instruction.
    pub start: u16,
    /// The files that it came from.
    pub sources: Vec<Arc<Source>>,
    /// Where words came from, in rising order.
    pub lines: Vec<Line>,
    /// Labels in rising order, then other symbols.
    pub symbols: Vec<Symbol>,
    /// The names and words of its programmed operators.
    pub operators: Vec<(String, u32)>,
}

/// The origin of a word. For one that a macro made, it is the outermost call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    /// The word.
    pub address: u16,
    /// An index into [`Program::sources`].
    pub source: u32,
    /// Counted from 1.
    pub line: u32,
    /// The statement.
    pub span: Span,
    /// Whether it is that statement's first word, and an instruction.
    pub is_first: bool,
}

/// A name and its value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbol {
    /// In upper case.
    pub name: String,
    /// A word.
    pub value: u32,
    /// Whether it names a location.
    pub is_label: bool,
}

impl Program {
    /// What is wrong with a program from any origin.
    pub fn check(&self) -> Result<(), &'static str> {
        let addresses = self
            .words
            .iter()
            .map(|&(address, _)| address)
            .chain([self.start])
            .chain(self.lines.iter().map(|line| line.address));
        let mut words = self
            .words
            .iter()
            .map(|&(_, word)| word)
            .chain(self.symbols.iter().map(|symbol| symbol.value))
            .chain(self.operators.iter().map(|&(_, word)| word));
        if addresses.max() > Some(ADDRESS_MASK as u16) || words.any(|word| word > WORD_MASK) {
            return Err("an address or word has too many bits");
        }
        let is_sound = self.words.is_sorted_by_key(|&(address, _)| address)
            && self.lines.is_sorted_by_key(|line| line.address)
            && self.symbols.is_sorted_by_key(Symbol::order)
            && self.lines.iter().all(|line| self.is_placed(line));
        if is_sound { Ok(()) } else { Err("its tables are out of order or incomplete") }
    }

    /// Drops what running does not need. Lines stay, for errors.
    pub fn strip(&mut self) {
        self.sources.iter_mut().for_each(|source| *source = Source::new(source.name.clone(), ""));
        self.lines.iter_mut().for_each(|line| line.span = Span::default());
        (self.symbols, self.operators) = Default::default();
    }

    fn is_placed(&self, line: &Line) -> bool {
        (line.source as usize) < self.sources.len() && line.line > 0
    }

    /// Its source exists, even in a program that has not been checked.
    pub(crate) fn line(&self, address: u32) -> Option<&Line> {
        let index = self.lines.binary_search_by_key(&address, |line| line.address.into()).ok()?;
        Some(&self.lines[index]).filter(|line| self.is_placed(line))
    }

    pub(crate) fn location(&self, address: u32) -> Option<Location> {
        self.line(address).map(|line| Location {
            source: self.sources[line.source as usize].clone(),
            line: line.line,
            span: line.span,
        })
    }

    pub(crate) fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols.iter().find(|symbol| symbol.name.eq_ignore_ascii_case(name))
    }

    /// The first instruction of a routine. Its label may name a link word, or a recognizer's list of addresses.
    pub(crate) fn entry(&self, label: u32) -> u32 {
        let word = |address: u32| {
            let index = self.words.binary_search_by_key(&address, |&(own, _)| own.into()).ok()?;
            Some(self.words[index].1)
        };
        let is_address = |address: &u32| word(*address).is_some_and(|word| word <= ADDRESS_MASK);
        let addresses = (label..).take_while(is_address).count() as u32;
        let passed =
            if word(label + addresses) == Some(WORD_MASK) { addresses + 1 } else { addresses.min(1) };
        (label + passed) & ADDRESS_MASK
    }

    /// The last label at or before an address.
    fn label_before(&self, address: u32) -> Option<&Symbol> {
        self.symbols[..self.symbols.partition_point(|symbol| symbol.order() <= (false, address))].last()
    }

    /// An address by its label, if one is near.
    pub(crate) fn address_text(&self, address: u32) -> String {
        let is_own = self.line(address).is_some();
        match self.label_before(address).map(|label| (&label.name, address.wrapping_sub(label.value))) {
            Some((name, 0)) => name.clone(),
            Some((name, offset @ ..=MAX_LABEL_OFFSET)) if is_own => format!("{name}+{offset}"),
            _ => format!("{address:o}B"),
        }
    }

    /// A word in octal, and as an instruction. Opcode 0 is `HLT` where it `is_performed`, and otherwise `ZRO`.
    pub(crate) fn word_text(&self, word: u32, is_performed: bool) -> String {
        let text = instruction_text(word, &self.operators, |address| self.address_text(address));
        match text.strip_prefix("ZRO").filter(|_| is_performed) {
            Some(_) if word == 0 => format!("{word:08o}  HLT"),
            Some(operand) => format!("{word:08o}  HLT{operand}"),
            None => format!("{word:08o}  {text}"),
        }
    }

    /// Whether the word at an address begins a statement that was written as an instruction.
    pub(crate) fn is_instruction(&self, address: u32) -> bool {
        self.line(address).is_some_and(|line| line.is_first)
    }

    /// Each word beside its source line, then the symbols. It may hold any character of the source.
    pub fn listing(&self) -> String {
        let texts: Vec<Vec<&str>> = self.sources.iter().map(|source| source.text.lines().collect()).collect();
        let (mut listing, mut last) = (String::new(), None);
        for &(address, word) in &self.words {
            let line = self.line(address.into()).map(|line| (line.source as usize, line.line));
            if let Some((source, _)) =
                line.filter(|&(source, _)| last.is_none_or(|(before, _)| before != source))
            {
                let _ = writeln!(listing, "* {}", self.sources[source].name);
            }
            let shown = line.filter(|_| line != last).map(|(source, number)| {
                format!("{number:5}  {}", texts[source].get(number as usize - 1).unwrap_or(&""))
            });
            let text = self.word_text(word, self.is_instruction(address.into()));
            let row = format!("{address:05o}  {text:32}{}", shown.unwrap_or_default());
            let _ = writeln!(listing, "{}", row.trim_end());
            last = line.or(last);
        }
        let mut symbols: Vec<&Symbol> = self.symbols.iter().collect();
        symbols.sort_by_key(|symbol| &symbol.name);
        let _ = writeln!(listing, "\n* START {:05o}", self.start);
        for Symbol { name, value, is_label } in symbols {
            let _ = writeln!(listing, "{name:10} {value:0width$o}", width = if *is_label { 5 } else { 8 });
        }
        listing
    }
}

impl Symbol {
    /// Its place in [`Program::symbols`].
    pub fn order(&self) -> (bool, u32) {
        (!self.is_label, self.value)
    }
}
