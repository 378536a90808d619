//! The machine as a debugger sees it.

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

use self::formula::{Formula, Register, View};
use self::items::SAVED_REGISTERS;
use self::parser::Parser;
pub use self::value::{Kind, Value, doubleword_text};
pub use self::watches::Watches;
use crate::hosted::EXIT_ADDRESS;
use crate::machine::{System, System360};
use crate::processor::{Processor, Stops};
use crate::psw::Psw;
use crate::storage::{Field, wrap};
use crate::{Line, STORAGE_BYTES, ebcdic, hexadecimal};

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

/// The general registers in hexadecimal, and the floating-point ones if any is in use.
pub fn register_rows(processor: &Processor) -> Vec<String> {
    let general = |first: u8| {
        let words: Vec<_> =
            (first..first + 8).map(|number| format!("{:08X}", processor.register(number))).collect();
        format!("{:6} {}", format!("R{first}-{}", first + 7), words.join(" "))
    };
    let floating = [0, 2, 4, 6].map(|number| processor.cpu.floating[number]);
    let floating =
        (floating != [0; 4]).then(|| format!("F0-6   {}", floating.map(doubleword_text).join(" ")));
    [general(0), general(8)].into_iter().chain(floating).collect()
}

/// Storage in hexadecimal words, and in EBCDIC.
pub fn storage_row(processor: &Processor, field: Field) -> MemoryRow {
    let bytes = processor.storage.field(field);
    MemoryRow {
        address: field.address.into(),
        address_text: format!("{:06X}", field.address),
        words: bytes.chunks(4).map(hexadecimal).collect(),
        text: ebcdic::printable(&bytes, '.'),
    }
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

    fn instructions_of<'a>(&'a self, file: &'a str) -> impl Iterator<Item = &'a Line> {
        let is_in_file =
            move |line: &&Line| line.is_first && self.program.sources[line.source as usize].name == file;
        self.program.lines.iter().filter(is_in_file)
    }

    fn addresses(&self, site: &Site) -> Vec<u32> {
        match site {
            Site::Line { file, line } => {
                self.instructions_of(file).filter(|own| own.line == *line).map(|own| own.address).collect()
            }
            Site::Name(name) => {
                let labels =
                    self.program.symbols.iter().filter(|symbol| symbol.name.eq_ignore_ascii_case(name));
                let is_code = |symbol: &&crate::Symbol| {
                    self.program.is_loaded(symbol) && parser::shape_of(&self.program, symbol).is_none()
                };
                labels.filter(is_code).map(|label| label.value).collect()
            }
            &Site::Address(address) => {
                u32::try_from(address).into_iter().filter(|&address| address < STORAGE_BYTES).collect()
            }
        }
    }

    /// The length and text of what lies at an address: an instruction, or part of a constant.
    /// The hexadecimal comes last, since a narrow pane cuts the row.
    fn disassembled(&self, address: u32) -> (u32, String) {
        let fields = self.core.fetch(address);
        let data = self
            .program
            .line(address)
            .filter(|line| !line.is_instruction && address != self.core.cpu.psw.address);
        let Some(line) = data else {
            let next = self.program.line(address + 2).filter(|line| line.address == address + 2);
            let length = if next.is_some() || fields.instruction().is_none() {
                2 - address % 2
            } else {
                fields.length()
            };
            return (
                length,
                format!("{:26} {}", self.program.assembly(address, fields), fields.hexadecimal()),
            );
        };
        let bytes = &fields.0[..(line.address + line.length - address).min(4) as usize];
        (bytes.len() as u32, format!("DC    X'{}'", hexadecimal(bytes)))
    }

    /// Instructions differ in length, so this is the earliest start that leads to an address.
    fn start_before(&self, address: u32, rows: usize) -> Vec<u32> {
        let walk = |start: u32| {
            let mut starts: Vec<u32> = std::iter::successors(Some(start), |&at| {
                (at < address).then(|| at + self.disassembled(at).0)
            })
            .collect();
            (starts.pop() == Some(address)).then(|| starts.split_off(starts.len().saturating_sub(rows)))
        };
        let earliest = address.saturating_sub(rows.saturating_mul(6).min(STORAGE_BYTES as usize) as u32);
        let known = self.program.line(earliest).filter(|line| line.is_instruction).map(|line| line.address);
        known.into_iter().chain((earliest..address).step_by(2).take(8)).find_map(walk).unwrap_or_default()
    }

    fn set(&mut self, frame: usize, target: &Formula, value: &Value) -> Result<(), String> {
        let bits = |kind: Kind, length: usize| {
            value
                .encode(kind, length)
                .map(|bytes| bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
        };
        let below = |limit: i128| match value.number()? {
            number if (0..limit).contains(&number) => Ok(number as u8),
            _ => Err(format!("it takes 0 to {}", limit - 1)),
        };
        match *target {
            Formula::Stored(ref address, shape) => {
                let field = shape.field(address.address(&self.view(frame))?);
                let is_whole = shape.count == 1
                    || matches!(value, Value::Stored(_, bytes) if bytes.len() == field.length as usize);
                if !is_whole {
                    return Err("set one element, as in `TABLE[0]`".into());
                }
                let bytes = value.encode(shape.kind, field.length as usize)?;
                self.core
                    .write_with_key(field.address, &bytes, 0)
                    .map_err(|_| "it needs more than --max-memory")?;
            }
            Formula::Register(_) if frame > 0 => {
                return Err("a register is set in the innermost frame".into());
            }
            Formula::Register(Register::General(number)) => {
                self.core.set_register(number, bits(Kind::Signed, 4)? as u32)
            }
            Formula::Register(Register::Floating(number)) => {
                self.core.cpu.floating[usize::from(number)] = bits(Kind::Float, 8)?
            }
            Formula::Register(Register::Psw) => {
                self.core.load_psw(Psw::from_bits(bits(Kind::Hexadecimal, 8)?))
            }
            Formula::Register(Register::Address) => {
                self.core.cpu.psw.address = wrap(bits(Kind::Hexadecimal, 4)? as u32)
            }
            Formula::Register(Register::Condition) => self.core.cpu.psw.condition = below(4)?,
            Formula::Register(Register::Mask) => self.core.cpu.psw.program_mask = below(16)?,
            _ => return Err("only a field or a register can be set".into()),
        }
        Ok(())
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
