//! A linked program. These types are part of the image format.
//!
//! Every method works on a program that has not been [checked](Program::check), and finds less in it.

use std::fmt::Write;
use std::sync::Arc;

use coreloom_machine::{Location, Source, Span};
use serde::{Deserialize, Serialize};

use crate::fields::{Based, Fields, hexadecimal};
use crate::{STORAGE_BYTES, ebcdic};

/// The bytes of data in a row of a listing.
const DATA_ROW: usize = 8;

/// What storage holds at the start, and what a debugger needs to know of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program {
    /// The address of the first byte.
    pub origin: u32,
    /// Relocated, with zeros for DS areas and gaps. Free storage starts behind them.
    pub bytes: Vec<u8>,
    /// The first instruction.
    pub entry: u32,
    /// The files that it came from. A program made of object decks has none.
    pub sources: Vec<Arc<Source>>,
    /// Where bytes came from, in rising order of address.
    pub lines: Vec<Line>,
    /// Control sections and dummy sections, in any order.
    pub sections: Vec<Section>,
    /// In any order. Separate assemblies may each define the same name.
    pub symbols: Vec<Symbol>,
    /// In any order.
    pub usings: Vec<Using>,
}

/// The origin of an instruction or constant. For one that a macro made, it is the outermost call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    /// Its first byte.
    pub address: u32,
    /// In bytes.
    pub length: u32,
    /// An index into [`Program::sources`].
    pub source: u32,
    /// Counted from 1.
    pub line: u32,
    /// The statement.
    pub span: Span,
    /// Whether it is a machine instruction.
    pub is_instruction: bool,
    /// Whether it is the first instruction that its statement made.
    pub is_first: bool,
}

/// A CSECT, a common area or a DSECT.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Section {
    /// In upper case; empty if it has none.
    pub name: String,
    /// Where it is loaded; 0 for a DSECT.
    pub address: u32,
    /// In bytes.
    pub length: u32,
    /// Whether it is a DSECT.
    pub is_dummy: bool,
}

/// A name and its attributes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbol {
    /// In upper case.
    pub name: String,
    /// An address; in a DSECT an offset; outside any section a number.
    pub value: u32,
    /// An index into [`Program::sections`]; none if it is absolute.
    pub section: Option<u32>,
    /// The letter of its DC or DS (`F`, `P`, `C`...), `I` for an instruction, `J` for a section, else `U`.
    pub kind: char,
    /// Its length attribute.
    pub length: u32,
    /// The values in its first operand: 10 for `10F`, 3 for `F'1,2,3'`, 0 for `0F`; otherwise 1.
    pub count: u32,
    /// Whether other programs may call it: a control section's name or an ENTRY.
    pub is_entry: bool,
}

/// What a register is promised to hold while the instructions at `from..to` run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Using {
    /// The first address.
    pub from: u32,
    /// One past the last.
    pub to: u32,
    /// 0 to 15.
    pub register: u8,
    /// An index into [`Program::sections`].
    pub section: u32,
    /// An address in that section; in a DSECT an offset.
    pub base: u32,
}

impl Program {
    /// What is wrong with a program from any origin.
    pub fn check(&self) -> Result<(), &'static str> {
        let fits = |address: u32, length: u64| u64::from(address) + length <= STORAGE_BYTES.into();
        let is_inside = fits(self.origin, self.bytes.len() as u64)
            && fits(self.entry, 1)
            && self.lines.iter().all(|line| fits(line.address, line.length.into()))
            && self.sections.iter().all(|section| fits(section.address, section.length.into()));
        if !is_inside {
            return Err("it does not fit into storage");
        }
        let is_section = |index: u32| (index as usize) < self.sections.len();
        let is_sound = self.lines.is_sorted_by_key(|line| line.address)
            && self.lines.iter().all(|line| (line.source as usize) < self.sources.len() && line.line > 0)
            && self.symbols.iter().all(|symbol| symbol.section.is_none_or(is_section))
            && self.usings.iter().all(|using| using.register < 16 && is_section(using.section));
        if is_sound { Ok(()) } else { Err("its tables are out of order or incomplete") }
    }

    /// Drops what running does not need. Lines stay, for errors, and so do entry points.
    pub fn strip(&mut self) {
        self.sources.iter_mut().for_each(|source| *source = Source::new(source.name.clone(), ""));
        self.lines.iter_mut().for_each(|line| line.span = Span::default());
        self.symbols.retain(|symbol| symbol.is_entry);
        self.usings.clear();
    }

    /// The statement that made the byte at an address.
    pub(crate) fn line(&self, address: u32) -> Option<&Line> {
        let before = &self.lines[..self.lines.partition_point(|line| line.address <= address)];
        let start = before.last()?.address;
        let mut candidates = before.iter().rev().take_while(|line| line.address == start);
        candidates.find(|line| address.wrapping_sub(start) < line.length)
    }

    pub(crate) fn location(&self, address: u32) -> Option<Location> {
        let line = self.line(address)?;
        let source = self.sources.get(line.source as usize)?.clone();
        Some(Location { source, line: line.line, span: line.span })
    }

    pub(crate) fn section_of(&self, symbol: &Symbol) -> Option<&Section> {
        self.sections.get(symbol.section? as usize)
    }

    /// The name that the USINGs in force at an address give a storage operand.
    fn operand_name(&self, address: u32, operand: Based) -> Option<String> {
        let is_in_force = |using: &&Using| (using.from..using.to).contains(&address);
        let using = self.usings.iter().filter(is_in_force).find(|using| using.register == operand.base)?;
        self.name_in(using.section, using.base.wrapping_add(operand.displacement.into()))
    }

    /// An address by the field or instruction that holds it, or else by its section.
    pub(crate) fn address_name(&self, address: u32) -> Option<String> {
        let holds =
            |section: &Section| !section.is_dummy && address.wrapping_sub(section.address) < section.length;
        let index = self.sections.iter().position(holds)?;
        let section = &self.sections[index];
        let in_section =
            || (!section.name.is_empty()).then(|| plus(&section.name, address - section.address));
        self.name_in(index as u32, address).or_else(in_section)
    }

    fn name_in(&self, section: u32, value: u32) -> Option<String> {
        let covers = |symbol: &&Symbol| {
            symbol.section == Some(section) && value.wrapping_sub(symbol.value) < symbol.size().max(1)
        };
        let rank = |symbol: &&Symbol| {
            (symbol.value, symbol.is_entry || symbol.kind != 'J', symbol.is_entry, symbol.count > 0)
        };
        let symbol = self.symbols.iter().filter(covers).max_by_key(rank)?;
        Some(plus(&symbol.name, value.wrapping_sub(symbol.value)))
    }

    /// Whether a symbol is an address in storage, and not a number or an offset in a DSECT.
    pub(crate) fn is_loaded(&self, symbol: &Symbol) -> bool {
        self.section_of(symbol).is_some_and(|section| !section.is_dummy)
    }

    /// An instruction as it would be written at an address.
    pub(crate) fn assembly(&self, address: u32, fields: Fields) -> String {
        fields.text(|operand| self.operand_name(address, operand)).trim_end().to_owned()
    }

    /// The same, behind its hexadecimal.
    pub(crate) fn instruction_text(&self, address: u32, fields: Fields) -> String {
        format!("{:14}  {}", fields.hexadecimal(), self.assembly(address, fields))
    }

    /// The bytes beside their source lines, then the symbols. It may hold any character of the source.
    pub fn listing(&self) -> String {
        let texts: Vec<Vec<&str>> = self.sources.iter().map(|source| source.text.lines().collect()).collect();
        let (mut listing, mut last, mut offset) = (String::new(), None, 0);
        while offset < self.bytes.len() {
            let address = self.origin.wrapping_add(offset as u32);
            let line = self.line(address).filter(|line| (line.source as usize) < texts.len());
            let place = line.map(|line| (line.source as usize, line.line));
            let mut shown = String::new();
            if let Some((source, number)) = place.filter(|_| place != last) {
                if last.is_none_or(|(before, _)| before != source) {
                    let _ = writeln!(listing, "* {}", self.sources[source].name);
                }
                let text = texts[source].get((number as usize).wrapping_sub(1));
                (shown, last) = (format!("{number:5}  {}", text.unwrap_or(&"")), place);
            }
            let (length, text) = self.listed(address, &self.bytes[offset..]);
            let _ = writeln!(listing, "{}", format!("{address:06X}  {text:48}{shown}").trim_end());
            offset += length;
        }
        let _ = writeln!(listing, "\n* ENTRY {:06X}", self.entry);
        let mut symbols: Vec<&Symbol> = self.symbols.iter().collect();
        symbols.sort_by_key(|symbol| &symbol.name);
        for symbol @ Symbol { name, value, kind, length, .. } in symbols {
            let section = self.section_of(symbol).map_or("", |section| &section.name);
            let row = format!("{name:10} {value:06X} {kind} {length:5}  {section}");
            let _ = writeln!(listing, "{}", row.trim_end());
        }
        listing
    }

    /// How many of the bytes at an address make one row, and its text. Without lines, all may be code.
    fn listed(&self, address: u32, rest: &[u8]) -> (usize, String) {
        let (line, fields) = (self.line(address), Fields::of(rest));
        let may_be_code =
            self.lines.is_empty() && address.is_multiple_of(2) && fields.instruction().is_some();
        if line.map_or(may_be_code, |line| line.is_instruction) {
            return (fields.length() as usize, self.instruction_text(address, fields));
        }
        let next = self.lines.get(self.lines.partition_point(|line| line.address <= address));
        let room = next.map_or(rest.len(), |next| next.address.wrapping_sub(address) as usize);
        let rest = &rest[..room.clamp(1, rest.len())];
        let same = rest.iter().take_while(|&&byte| byte == rest[0]).count();
        if same > 2 * DATA_ROW {
            return (same & !1, format!("{}X'{:02X}'", same & !1, rest[0]));
        }
        let row = &rest[..rest.len().min(if self.lines.is_empty() { 2 } else { DATA_ROW })];
        (row.len(), format!("{:16}  *{}*", hexadecimal(row), ebcdic::printable(row, '.')))
    }
}

impl Symbol {
    /// The bytes that it names. `DS 0CL80` names those of the fields that follow it.
    pub(crate) fn size(&self) -> u32 {
        self.length.saturating_mul(self.count.max(1)).min(STORAGE_BYTES)
    }
}

fn plus(name: &str, offset: u32) -> String {
    if offset == 0 { name.to_owned() } else { format!("{name}+{offset}") }
}
