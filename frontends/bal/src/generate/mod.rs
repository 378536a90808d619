//! The second pass: every value is known, and each statement becomes bytes of an object module.
//!
//! The module has the layout's sections, with the same indices.

mod constants;
mod debugging;
mod instructions;
mod usings;

use coreloom_s360::STORAGE_BYTES;

use self::usings::Usings;
use crate::layout::{Action, Layout, Statement};
use crate::listing::Code;
use crate::object::{Address, Entry, Module, Section, SectionKind, Text};
use crate::report::{Problem, Result};
use crate::session::Session;
use crate::values::{Expression, Here, Place, Term, Value};

/// `BCR 0,0`, with which CNOP fills.
const NO_OPERATION: [u8; 2] = [0x07, 0x00];

struct Generator<'a, 'b> {
    layout: &'a Layout,
    session: &'a mut Session<'b>,
    module: Module,
    usings: Usings,
    /// The statement in hand, and what the listing shows of it.
    statement: &'a Statement,
    code: Code,
    /// Whether the card in hand has yet to make an instruction.
    is_first: bool,
}

/// The module, which is sound unless an error has been reported, and the code of each statement.
pub fn generate(layout: &mut Layout, session: &mut Session<'_>) -> (Module, Vec<Code>) {
    for (statement, obstacle) in layout.symbols.cells.resolve() {
        if !session.is_stopped() {
            session.reporter.error(&layout.statements[statement].origin, layout.symbols.problem(obstacle));
        }
    }
    let Some(statement) = layout.statements.first() else { return Default::default() };
    let (module, usings, code) = Default::default();
    let mut generator = Generator { layout, session, module, usings, statement, code, is_first: true };
    generator.add_sections();
    let mut codes = Vec::with_capacity(layout.statements.len());
    for statement in &layout.statements {
        if generator.session.is_stopped() {
            break;
        }
        generator.is_first |= statement.origin.generated.is_none();
        generator.statement = statement;
        let outcome = generator.obey();
        generator.report(outcome);
        codes.push(std::mem::take(&mut generator.code));
    }
    generator.add_symbols();
    (generator.module, codes)
}

impl Generator<'_, '_> {
    /// Reports an error of the statement in hand, and goes on with a harmless value.
    fn report<T: Default>(&mut self, outcome: Result<T>) -> T {
        outcome
            .map_err(|problem| self.session.reporter.error(&self.statement.origin, problem))
            .unwrap_or_default()
    }

    fn warn(&mut self, problem: Problem) {
        self.session.reporter.warning(&self.statement.origin, problem);
    }

    /// Control sections follow each other from the address in START. The others are at 0.
    fn add_sections(&mut self) {
        let (layout, mut next) = (self.layout, self.layout.origin);
        for section in &layout.symbols.sections {
            self.statement = &layout.statements[section.statement];
            let address = if section.kind == SectionKind::Control { next } else { 0 };
            let length = layout.symbols.value(&section.location.into(), None).and_then(|end| {
                let length =
                    u32::try_from(end.number).ok().filter(|length| length + address <= STORAGE_BYTES);
                length.ok_or("this section goes past the 16 MiB that the machine can address".into())
            });
            let length = self.report(length);
            if section.kind == SectionKind::Control {
                next = (address + length).next_multiple_of(8);
            }
            let card = &self.statement.origin.card;
            let reporter = &self.session.reporter;
            let mention = Some((reporter.sources[card.source].clone(), reporter.span(card, &section.name)));
            self.module.sections.push(Section {
                name: section.name.clone(),
                kind: section.kind,
                address,
                length,
                mention,
            });
        }
    }

    fn value(&self, expression: &Expression) -> Result<Value> {
        self.layout.symbols.value(expression, self.statement.here)
    }

    /// The sections that a value is relative to, each with how often.
    fn sections(&self, value: &Value) -> Vec<(usize, i32)> {
        value.bases.iter().map(|&(base, count)| (self.layout.symbols.cells.section(base), count)).collect()
    }

    /// A value as it is assembled, with each section at its address.
    fn assembled(&self, value: &Value) -> i64 {
        let starts = self
            .sections(value)
            .into_iter()
            .map(|(index, count)| i64::from(self.module.sections[index].address) * i64::from(count));
        value.number + starts.sum::<i64>()
    }

    /// The section of an address, or none for a number; and its assembled value.
    fn simple(&self, expression: &Expression) -> Result<(Option<usize>, i64)> {
        let value = self.value(expression)?;
        match self.sections(&value)[..] {
            [] => Ok((None, value.number)),
            [(section, 1)] => Ok((Some(section), self.assembled(&value))),
            _ => Err("this is neither a number nor an address in one section".into()),
        }
    }

    /// A number up to `most`. `what` is a noun with its article.
    fn number(&self, expression: &Expression, what: &str, most: u32) -> Result<u32> {
        self.number_at(expression, self.statement.here, what, most)
    }

    fn number_at(&self, expression: &Expression, here: Option<Here>, what: &str, most: u32) -> Result<u32> {
        let Value { number, bases } = self.layout.symbols.value(expression, here)?;
        if !bases.is_empty() {
            return Err(format!("{what} must be a number, not an address").into());
        }
        let fitting = u32::try_from(number).ok().filter(|&number| number <= most);
        fitting.ok_or_else(|| format!("{what} is from 0 to {most}, not {number}").into())
    }

    /// An address within the bounds of a section.
    fn address(&self, expression: &Expression) -> Result<Address> {
        let (section, address) = self.simple(expression)?;
        let section = section.ok_or("this must be an address, not a number")?;
        let Section { address: start, length, .. } = self.module.sections[section];
        let inside = u32::try_from(address).ok().filter(|address| (start..=start + length).contains(address));
        let outside = || {
            if self.session.reporter.has_errors() {
                Problem::already_reported()
            } else {
                "this is outside its section".into()
            }
        };
        inside.map(|address| Address { section, address }).ok_or_else(outside)
    }

    fn locate(&self, place: Place) -> Result<Address> {
        self.address(&place.into())
    }

    fn is_loaded(&self, at: Address) -> bool {
        self.module.sections[at.section].kind == SectionKind::Control
    }

    /// Only a control section keeps its bytes.
    fn emit(&mut self, at: Address, bytes: &[u8]) {
        self.code.add(at.address, bytes);
        if !self.is_loaded(at) || bytes.is_empty() {
            return;
        }
        match self.module.texts.last_mut() {
            Some(last) if last.at.plus(last.bytes.len()) == at => last.bytes.extend(bytes),
            _ => self.module.texts.push(Text { at, bytes: bytes.to_vec() }),
        }
    }

    fn obey(&mut self) -> Result<()> {
        let statement = self.statement;
        let at = statement.here.and_then(|here| self.locate(here.place).ok());
        self.code.location = at.map(|at| at.address);
        match &statement.action {
            Action::Nothing => {}
            Action::Instruction(instruction, operands) => self.instruction(instruction, operands)?,
            Action::Define(pieces) => pieces.iter().try_for_each(|piece| self.piece(piece, true))?,
            Action::Reserve(pieces) => pieces.iter().try_for_each(|piece| self.piece(piece, false))?,
            Action::Pad(end) => {
                let (at, end) = (at.ok_or_else(Problem::already_reported)?, self.locate(*end)?);
                let filling = NO_OPERATION.repeat((end.address - at.address) as usize / 2);
                self.emit(at, &filling);
                self.add_line(at, filling.len(), true);
            }
            Action::Show(value) => {
                self.code.location = None;
                self.code.addresses[1] = self.value(value).ok().map(|value| self.assembled(&value) as u32);
            }
            Action::Using(operands) => self.using(operands)?,
            Action::Drop(registers) => self.drop(registers)?,
            Action::Entry(names) => {
                names.iter().try_for_each(|name| self.entry(name).map_err(|problem| problem.at(name)))?
            }
            Action::End(entry) => {
                self.module.entry = entry.as_ref().map(|entry| self.start(entry)).transpose()?
            }
            Action::Control(operation, operands) => self.control(operation, operands)?,
        }
        Ok(())
    }

    /// ENTRY.
    fn entry(&mut self, name: &str) -> Result<()> {
        let symbol = self.layout.symbols.get(name).ok_or_else(Problem::already_reported)?;
        let at = self.address(&Term::Cell(symbol.value).into())?;
        if !self.is_loaded(at) {
            return Err(format!("`{name}` is not in a control section").into());
        }
        if self.module.sections[at.section].name != name {
            self.module.labels.insert(name.to_owned(), at);
        }
        Ok(())
    }

    /// The operand of END.
    fn start(&self, entry: &Expression) -> Result<Entry> {
        let at = self.address(entry)?;
        match &self.module.sections[at.section] {
            Section { kind: SectionKind::Control, .. } => Ok(Entry::At(at)),
            Section { kind: SectionKind::External, name, .. } => Ok(Entry::Named(name.clone())),
            _ => Err("a program must start in a control section".into()),
        }
    }
}
