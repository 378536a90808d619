//! The user's machine as a debugger sees it.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_machine::{
    Change, Disassembled, Expression, Frame, Inspect, Item, Location, MemoryRow, Site, Source, Subject,
    Syntax, Traps,
};

use super::UserMachine;
use super::expression::{Formula, Operand, REGISTERS, Register, Sum};
use crate::memory::MEMORY_WORDS;
use crate::text::{ascii_of, characters};
use crate::word::{ADDRESS_MASK, signed};

const WORDS_PER_ROW: u64 = 4;

const DIRECTIVES: &[&str] = &[
    "ASC", "BES", "BSS", "DATA", "ELSE", "ELSF", "END", "ENDF", "ENDM", "ENDR", "EQU", "EXT", "IDENT", "IF",
    "MACRO", "OPD", "POPD", "RPT", "TEXT",
];

/// A word in octal, and as a signed number.
pub fn value_text(word: u32) -> String {
    format!("{word:08o} ({})", signed(word))
}

fn item(name: &str, value: String) -> Item {
    Item { name: name.to_owned(), value, ..Item::default() }
}

fn formula(expression: &Expression) -> Result<&Formula, String> {
    expression.code.downcast_ref().ok_or_else(|| "the expression is another machine's".into())
}

impl UserMachine {
    /// Whether a word comes from a line, and the word before it does not.
    fn starts_line(&self, address: u32, file: &str, line: u32) -> bool {
        let is_of_line = |address| {
            let own = self.program.line(address);
            own.is_some_and(|own| own.line == line && self.program.sources[own.source as usize].name == file)
        };
        is_of_line(address) && !address.checked_sub(1).is_some_and(is_of_line)
    }

    /// The addresses that a site means.
    fn addresses(&self, site: &Site) -> Vec<u32> {
        match site {
            Site::Line { file, line } => {
                let words = self.program.lines.iter().filter(|own| own.line == *line);
                words
                    .map(|own| own.address.into())
                    .filter(|&word| self.starts_line(word, file, *line))
                    .collect()
            }
            Site::Name(name) => {
                let Some(address) =
                    self.program.symbol(name).filter(|symbol| symbol.is_label).map(|label| label.value)
                else {
                    return Vec::new();
                };
                vec![self.program.entry(address)]
            }
            &Site::Address(address) => {
                u32::try_from(address).into_iter().filter(|&address| address <= ADDRESS_MASK).collect()
            }
        }
    }

    /// The labelled words that were assembled as data, or not at all. A library's come after the program's.
    fn variables(&self) -> impl Iterator<Item = Item> {
        let is_variable =
            |label: &&crate::Symbol| label.is_label && !self.program.is_instruction(label.value);
        let source = self.program.line(self.program.start.into()).map(|line| line.source);
        let is_earlier = |line: &&crate::Line| Some(line.source) < source;
        let end = self.program.lines.iter().rfind(is_earlier).map(|line| u32::from(line.address));
        let symbols = &self.program.symbols;
        let (earlier, own) =
            symbols.split_at(symbols.partition_point(|it| it.is_label && Some(it.value) <= end));
        own.iter()
            .chain(earlier)
            .filter(is_variable)
            .map(|label| item(&label.name, value_text(self.word(label.value))))
    }
}

impl Inspect for UserMachine {
    fn depth(&self) -> usize {
        self.calls.open.len() + 1
    }

    fn frame(&self, index: usize) -> Option<Frame> {
        let outer = self.calls.open.len().checked_sub(index)?;
        let address = self.calls.open.get(outer).map_or(self.cpu.p, |call| call.site);
        let name = match outer.checked_sub(1).map(|call| self.calls.open[call]) {
            None => "program".into(),
            Some(call) if call.link != 0 => self.program.address_text(call.link),
            Some(call) => {
                let word = crate::word::POP | (call.entry & 0o77) << 15;
                let own = self.program.operators.iter().find(|&&(_, base)| base == word);
                own.map_or_else(|| format!("POP {:o}", call.entry), |(name, _)| name.clone())
            }
        };
        Some(Frame { name, location: self.program.location(address), address: address.into() })
    }

    fn address(&self) -> u64 {
        self.cpu.p.into()
    }

    fn at_statement(&self) -> bool {
        self.program.is_instruction(self.cpu.p)
    }

    fn trace_line(&self) -> String {
        let crate::Cpu { a, b, x, p, overflow, .. } = self.cpu;
        let (line, text) =
            (self.program.line(p).map_or(0, |line| line.line), self.program.word_text(self.word(p), true));
        format!(
            "{:>7}  line {line:<4} {p:05o}  {text:32} A {a:08o} B {b:08o} X {x:08o} OV {}",
            self.position,
            u8::from(overflow)
        )
    }

    fn sources(&self) -> Vec<Arc<Source>> {
        let mut sources = self.program.sources.clone();
        let first = self.program.line(self.program.start.into()).map_or(0, |line| line.source as usize);
        sources.rotate_left(first);
        sources
    }

    fn syntax(&self, _: &Arc<Source>) -> Syntax {
        Syntax {
            keywords: DIRECTIVES,
            any_case: true,
            line_comments: &["*"],
            quotes: &[('\'', '\'')],
            ..Syntax::default()
        }
    }

    fn items(&mut self, subject: &Subject, path: &[usize], range: Range<usize>) -> Result<Vec<Item>, String> {
        let register = |&(name, register): &(&str, Register)| match register {
            Register::P => item(name, format!("{:05o}", self.cpu.p)),
            Register::Overflow => item(name, register.value(&self.cpu).to_string()),
            _ => item(name, value_text(register.value(&self.cpu))),
        };
        let all = match subject {
            _ if !path.is_empty() => Vec::new(),
            Subject::Locals(_) => Vec::new(),
            Subject::Globals(_) => self.variables().collect(),
            Subject::Machine => REGISTERS.iter().map(register).collect(),
            Subject::Expression(_, expression) => formula(expression)
                .map(|formula| vec![item(&formula.text, value_text(formula.value(self)))])?,
        };
        Ok(all.into_iter().skip(range.start).take(range.len()).collect())
    }

    fn compile(&mut self, _: usize, text: &str) -> Result<Expression, String> {
        Ok(Expression { is_local: false, code: Rc::new(Formula::parse(&self.program, text)?) })
    }

    fn holds(&mut self, _: usize, condition: &Expression) -> Result<bool, String> {
        Ok(formula(condition)?.value(self) != 0)
    }

    fn assign(&mut self, _: usize, target: &str, value: &str) -> Result<(), String> {
        let value = Formula::parse(&self.program, value)?.value(self);
        Operand::parse(&self.program, target)?.set(self, value).map(|()| self.check_watches())
    }

    fn disassemble(&self, address: u64, before: usize, after: usize) -> Vec<Disassembled> {
        let line = |address: u64| Disassembled {
            address,
            address_text: format!("{address:05o}"),
            text: self.program.word_text(
                self.word(address as u32),
                address == self.address() || self.program.is_instruction(address as u32),
            ),
            location: self.program.location(address as u32),
        };
        (address.saturating_sub(before as u64)
            ..=address.saturating_add(after as u64).min(ADDRESS_MASK.into()))
            .map(line)
            .collect()
    }

    /// Addresses are shown in octal, so a plain number is read so.
    fn parse_address(&self, text: &str) -> Result<u64, String> {
        let radix = if text.trim().bytes().all(|byte| byte.is_ascii_digit()) { 8 } else { 10 };
        let address = Sum::parse(&self.program, text, radix)?.address(&self.cpu);
        address.map(u64::from).ok_or_else(|| "an address is at most 37777".into())
    }

    fn memory(&self, address: u64, count: usize) -> Option<Vec<MemoryRow>> {
        let end = address.saturating_add(count as u64).min(u64::from(ADDRESS_MASK) + 1);
        let row = |first: u64| {
            let words: Vec<u32> =
                (first..end.min(first + WORDS_PER_ROW)).map(|address| self.word(address as u32)).collect();
            let shown =
                |code| ascii_of(code).filter(|ascii| !ascii.is_ascii_control()).map_or('·', char::from);
            let text = words.iter().flat_map(|&word| characters(word)).map(shown).collect();
            MemoryRow {
                address: first,
                address_text: format!("{first:05o}"),
                words: words.iter().map(|word| format!("{word:08o}")).collect(),
                text,
            }
        };
        Some((address..end).step_by(WORDS_PER_ROW as usize).map(row).collect())
    }

    fn locate(&self, site: &Site) -> Result<Option<Location>, String> {
        let (address, problem) = match site {
            Site::Line { file, line } => {
                let is_after = |own: &&crate::Line| {
                    own.is_first
                        && own.line >= *line
                        && self.program.sources[own.source as usize].name == *file
                };
                let next = self.program.lines.iter().filter(is_after).min_by_key(|own| own.line);
                (
                    next.map(|own| own.address.into()),
                    format!("{file} has no instruction at or after line {line}"),
                )
            }
            Site::Name(name) => (self.addresses(site).pop(), format!("there is no label `{name}`")),
            Site::Address(_) => (self.addresses(site).pop(), "there is no such address".into()),
        };
        address.map(|address| self.program.location(address)).ok_or(problem)
    }

    fn is_at(&self, site: &Site) -> bool {
        match site {
            Site::Line { file, line } => self.starts_line(self.cpu.p, file, *line),
            _ => self.addresses(site).contains(&self.cpu.p),
        }
    }

    fn set_traps(&mut self, traps: &Traps) {
        let mut breakpoints = [false; _];
        traps
            .sites
            .iter()
            .flat_map(|site| self.addresses(site))
            .for_each(|address| breakpoints[(address & ADDRESS_MASK) as usize] = true);
        (self.breakpoints, self.calls.trap_depth) = (Rc::new(breakpoints), traps.depth);
        let formulas = traps.watches.iter().filter_map(|watch| formula(&watch.expression).ok());
        self.watches = formulas.map(|formula| (formula.clone(), formula.value(self))).collect();
        self.changes.clear();
    }

    fn changes(&self) -> &[Change] {
        &self.changes
    }

    fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize)) {
        block(None, size_of::<Self>() + MEMORY_WORDS * size_of::<u32>());
        self.files.inputs().for_each(|(identity, bytes)| block(Some(identity), bytes));
    }
}
