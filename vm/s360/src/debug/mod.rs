//! The machine as a debugger sees it.

mod assign;
mod code;
mod dump;
mod formula;
mod items;
mod parser;
mod value;
mod watches;

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_machine::{
    Change, Disassembled, Expression, Frame, Inspect, Item, Location, Machine, MemoryRow, Site, Source,
    Subject, Syntax, Traps,
};

pub use self::dump::{register_rows, storage_row};
use self::formula::{Formula, View};
use self::items::SAVED_REGISTERS;
use self::parser::Parser;
pub use self::value::{Kind, Value, doubleword_text};
pub use self::watches::Watches;
use crate::STORAGE_BYTES;
use crate::hosted::EXIT_ADDRESS;
use crate::machine::{System, System360};
use crate::processor::Stops;
use crate::psw::Psw;
use crate::storage::{Field, wrap};

/// So few that a narrow pane shows the characters too.
const ROW_BYTES: u32 = 8;

const DIRECTIVES: &[&str] = &[
    "AGO", "AIF", "ANOP", "CCW", "CNOP", "COPY", "CSECT", "DC", "DROP", "DS", "DSECT", "END", "ENTRY", "EQU",
    "EXTRN", "LTORG", "MACRO", "MEND", "MEXIT", "MNOTE", "ORG", "SETA", "SETB", "SETC", "START", "USING",
];

/// The machine's own form of an [`Expression`].
struct Compiled {
    text: String,
    formula: Formula,
}

fn compiled(expression: &Expression) -> Result<&Compiled, String> {
    expression.code.downcast_ref().ok_or_else(|| "the expression is another machine's".into())
}

impl System360 {
    /// Where a frame stands: at its next instruction, or at its call.
    fn place(&self, frame: usize) -> u32 {
        let calls = &self.core.cpu.calls.0;
        calls.get(calls.len().wrapping_sub(frame)).map_or(self.core.cpu.psw.address, |call| call.site)
    }

    /// A caller's registers are in the save area that it passed, if its callee has stored them there.
    fn view(&self, frame: usize) -> View<'_> {
        let mut view = View::innermost(&self.core);
        for call in self.core.cpu.calls.0.iter().rev().take(frame) {
            let saved = |index: usize| {
                self.core.storage.word(wrap(call.save_area) + SAVED_REGISTERS + 4 * index as u32)
            };
            if wrap(saved(0)) == call.link {
                (0..15).for_each(|index| view.general[(index + 14) % 16] = saved(index));
            }
            view.general[13] = call.save_area;
        }
        view
    }

    /// An address by its name, if it has one.
    fn address_text(&self, address: u32) -> String {
        self.program.address_name(address).unwrap_or_else(|| format!("{address:06X}"))
    }
}

impl Inspect for System360 {
    fn depth(&self) -> usize {
        self.core.cpu.calls.0.len() + 1
    }

    fn frame(&self, index: usize) -> Option<Frame> {
        let (calls, address) = (&self.core.cpu.calls.0, self.place(index));
        let entry = calls.len().checked_sub(index)?.checked_sub(1).map(|call| calls[call].entry);
        let name = match entry {
            _ if self.core.cpu.model.is_hosted && address == EXIT_ADDRESS => String::new(),
            Some(entry) => self.address_text(entry),
            None => self.program.address_name(self.program.entry).unwrap_or_else(|| "program".into()),
        };
        Some(Frame { name, location: self.program.location(address), address: address.into() })
    }

    fn address(&self) -> u64 {
        self.core.cpu.psw.address.into()
    }

    /// Where there is no source, each instruction is a statement.
    fn at_statement(&self) -> bool {
        let address = self.core.cpu.psw.address;
        self.program
            .line(address)
            .is_none_or(|line| !line.is_instruction || (line.is_first && line.address == address))
    }

    fn trace_line(&self) -> String {
        let Psw { address, condition, .. } = self.core.cpu.psw;
        let line = self.program.line(address).map(|line| format!("line {}", line.line)).unwrap_or_default();
        let (text, values) = (self.disassembled(address).1, self.operand_values().join("  "));
        format!("{:>7}  {line:9} {address:06X}  {text:42} CC {condition}  {values}", self.position())
            .trim_end()
            .to_owned()
    }

    fn sources(&self) -> Vec<Arc<Source>> {
        let mut sources = self.program.sources.clone();
        sources.rotate_left(self.program.line(self.program.entry).map_or(0, |line| line.source as usize));
        sources
    }

    fn syntax(&self, _: &Arc<Source>) -> Syntax {
        Syntax {
            keywords: DIRECTIVES,
            any_case: true,
            line_comments: &["*", ".*"],
            quotes: &[('\'', '\'')],
            ..Syntax::default()
        }
    }

    fn items(&mut self, subject: &Subject, path: &[usize], range: Range<usize>) -> Result<Vec<Item>, String> {
        self.list(subject, path, range)
    }

    fn compile(&mut self, frame: usize, text: &str) -> Result<Expression, String> {
        let formula = Parser::parse(&self.program, self.place(frame), text, false)?;
        Ok(Expression { is_local: false, code: Rc::new(Compiled { text: text.trim().to_owned(), formula }) })
    }

    fn holds(&mut self, frame: usize, condition: &Expression) -> Result<bool, String> {
        compiled(condition)?.formula.holds(&self.view(frame))
    }

    /// A bare machine also has EXTERNAL and CHECK, which make those interruptions pending.
    fn assign(&mut self, frame: usize, target: &str, value: &str) -> Result<(), String> {
        let parse = |text| Parser::parse(&self.program, self.place(frame), text, false);
        let (value, formula) = (parse(value)?.value(&self.view(frame))?, parse(target));
        match (&mut self.system, formula) {
            (System::Bare(bare), Err(_)) if target.eq_ignore_ascii_case("EXTERNAL") => {
                bare.external = value.encode(Kind::Hexadecimal, 1)?[0]
            }
            (System::Bare(bare), Err(_)) if target.eq_ignore_ascii_case("CHECK") => {
                bare.machine_check = value.number()? != 0
            }
            (_, formula) => self.set(frame, &formula?, &value)?,
        }
        self.settle();
        self.watches.check(&self.core);
        Ok(())
    }

    fn disassemble(&self, address: u64, before: usize, after: usize) -> Vec<Disassembled> {
        let Some(&address) = self.addresses(&Site::Address(address)).first() else { return Vec::new() };
        let onward = std::iter::successors(Some(address), |&at| {
            Some(at + self.disassembled(at).0).filter(|&next| next < STORAGE_BYTES)
        });
        let row = |at: u32| Disassembled {
            address: at.into(),
            address_text: format!("{at:06X}"),
            text: self.disassembled(at).1,
            location: self.program.location(at),
        };
        self.start_before(address, before)
            .into_iter()
            .chain(onward.take(after.saturating_add(1)))
            .map(row)
            .collect()
    }

    /// Addresses are shown in hexadecimal, so a plain number is read so. A name is its address.
    fn parse_address(&self, text: &str) -> Result<u64, String> {
        let (text, view) = (text.trim(), self.view(0));
        let named = Parser::parse(&self.program, self.place(0), text, true);
        let is_name = named.is_ok() && !text.starts_with(|character: char| character.is_ascii_digit());
        match u64::from_str_radix(text, 16) {
            Ok(address) if !is_name && address >= STORAGE_BYTES.into() => {
                Err("an address is at most FFFFFF".into())
            }
            Ok(address) if !is_name => Ok(address),
            _ => named?.address(&view).map(u64::from),
        }
    }

    fn memory(&self, address: u64, count: usize) -> Option<Vec<MemoryRow>> {
        let end = address.saturating_add((count as u64).saturating_mul(4)).min(STORAGE_BYTES.into());
        let row = |first: u64| {
            storage_row(&self.core, Field::new(first as u32, ROW_BYTES.min((end - first) as u32)))
        };
        Some((address..end).step_by(ROW_BYTES as usize).map(row).collect())
    }

    fn locate(&self, site: &Site) -> Result<Option<Location>, String> {
        let (address, problem) = match site {
            Site::Line { file, line } => {
                let next =
                    self.instructions_of(file).filter(|own| own.line >= *line).min_by_key(|own| own.line);
                (next.map(|own| own.address), format!("{file} has no instruction at or after line {line}"))
            }
            Site::Name(name) => {
                (self.addresses(site).pop(), format!("no instruction has the label `{name}`"))
            }
            Site::Address(_) => (self.addresses(site).pop(), "there is no such address".into()),
        };
        address.map(|address| self.program.location(address)).ok_or(problem)
    }

    fn is_at(&self, site: &Site) -> bool {
        let address = self.core.cpu.psw.address;
        match site {
            Site::Line { file, line } => self.program.line(address).is_some_and(|own| {
                own.is_first
                    && own.address == address
                    && own.line == *line
                    && self.program.sources[own.source as usize].name == *file
            }),
            _ => self.addresses(site).contains(&address),
        }
    }

    fn set_traps(&mut self, traps: &Traps) {
        let addresses = traps.sites.iter().flat_map(|site| self.addresses(site)).collect();
        let formulas =
            traps.watches.iter().filter_map(|watch| Some(compiled(&watch.expression).ok()?.formula.clone()));
        let (watches, fields) = Watches::new(formulas.collect(), &self.core);
        self.watches = watches;
        self.core.set_stops(&Stops { addresses, depth: traps.depth, fields });
    }

    fn changes(&self) -> &[Change] {
        &self.watches.changes
    }

    fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize)) {
        let system = if let System::Hosted(hosted) = &self.system { hosted.footprint() } else { 0 };
        block(None, size_of::<Self>() + system + self.watches.footprint());
        self.core.footprint(block);
    }
}
