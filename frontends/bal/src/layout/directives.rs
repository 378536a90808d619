//! The assembler's own operations, but for those of the macro language.

use coreloom_s360::{STORAGE_BYTES, ebcdic};

use super::{Action, Fields, Layout, Piece};
use crate::constants::{Constant, Nominal};
use crate::expression::Parser;
use crate::object::SectionKind;
use crate::report::{Problem, Result};
use crate::symbols::Attributes;
use crate::text::{self, split, unwrapped};
use crate::values::{Expression, Place, Term};

pub type Directive = fn(&mut Layout, Fields<'_>) -> Result<Action>;

pub const DIRECTIVES: &[(&str, Directive)] = &[
    ("START", Layout::start),
    ("CSECT", |layout, fields| layout.enter(fields.name, SectionKind::Control)),
    ("RSECT", |layout, fields| layout.enter(fields.name, SectionKind::Control)),
    ("DSECT", |layout, fields| layout.enter(fields.name, SectionKind::Dummy)),
    ("COM", |layout, fields| layout.enter(fields.name, SectionKind::Common)),
    ("DXD", Layout::pseudo_register),
    ("CXD", Layout::pseudo_register_total),
    ("ENTRY", |layout, fields| layout.entry(fields.operands)),
    ("EXTRN", |layout, fields| layout.external(fields.operands, SectionKind::External, 'T')),
    ("WXTRN", |layout, fields| layout.external(fields.operands, SectionKind::Weak, '$')),
    ("USING", Layout::using),
    ("DROP", Layout::drop),
    ("DC", |layout, fields| layout.constants(fields).map(Action::Define)),
    ("DS", |layout, fields| layout.constants(fields).map(Action::Reserve)),
    ("CCW", Layout::channel_command),
    ("EQU", Layout::equate),
    ("ORG", Layout::origin),
    ("CNOP", Layout::pad),
    ("LTORG", Layout::pool),
    ("END", Layout::end),
    ("PUSH", |_, fields| control("PUSH", fields)),
    ("POP", |_, fields| control("POP", fields)),
    ("PRINT", |_, fields| control("PRINT", fields)),
    ("TITLE", |_, fields| control("TITLE", fields)),
    ("EJECT", |_, fields| control("EJECT", fields)),
    ("SPACE", |_, fields| control("SPACE", fields)),
    // These are for the checking of sequence numbers, and for the loaders of later systems.
    ("ISEQ", |_, _| Ok(Action::Nothing)),
    ("AMODE", |_, _| Ok(Action::Nothing)),
    ("RMODE", |_, _| Ok(Action::Nothing)),
    ("PUNCH", |_, _| Ok(Action::Nothing)),
    ("ICTL", |_, fields| match fields.operands {
        "1" | "1,71" | "1,71,16" => Ok(Action::Nothing),
        _ => Err("only the standard columns, 1,71,16, can be read".into()),
    }),
];

fn control(operation: &'static str, fields: Fields<'_>) -> Result<Action> {
    Ok(Action::Control(operation, text::folded(fields.operands)))
}

impl Layout {
    /// Like the label of any other statement, one on USING or DROP names the next location.
    fn drop(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.label(fields.name, 'U', 1)?;
        if fields.operands.is_empty() {
            return Ok(Action::Drop(Vec::new()));
        }
        self.parser(fields.operands).whole(|parser| parser.list(Parser::expression)).map(Action::Drop)
    }

    fn optional(&mut self, operand: &str) -> Result<Option<Expression>> {
        (!operand.is_empty()).then(|| self.parser(operand).whole(Parser::expression)).transpose()
    }

    /// An operand that may not refer forward.
    fn known(&mut self, operand: &str) -> Result<i64> {
        let expression = self.parser(operand).whole(Parser::expression)?;
        let unknown = || Problem::new(format!("`{operand}` must be a number that is known here")).at(operand);
        self.symbols.cells.known(&expression, None).ok_or_else(unknown)
    }

    fn start(&mut self, fields: Fields<'_>) -> Result<Action> {
        let is_late = self
            .symbols
            .sections
            .iter()
            .any(|section| section.kind == SectionKind::Control && section.is_used());
        self.enter(fields.name, SectionKind::Control)?;
        if is_late {
            return Err(
                Problem::new("START must come before all code").help("begin a further section with CSECT")
            );
        }
        let origin = if fields.operands.is_empty() { 0 } else { self.known(fields.operands)? };
        let origin = u32::try_from(origin).ok().filter(|&origin| origin < STORAGE_BYTES);
        self.origin = origin.ok_or("the operand of START is not an address")?.next_multiple_of(8);
        Ok(Action::Nothing)
    }

    /// Begins a section, or resumes it.
    fn enter(&mut self, written: &str, kind: SectionKind) -> Result<Action> {
        let name = if written.is_empty() { String::new() } else { text::name(written)? };
        let is_new = self.symbols.find_section(&name, kind).is_none();
        self.section = Some(self.symbols.section(&name, kind));
        self.label(if is_new { &name } else { "" }, 'J', 1).map(|_| Action::Nothing)
    }

    /// DXD.
    fn pseudo_register(&mut self, fields: Fields<'_>) -> Result<Action> {
        let name = text::name(fields.name)?;
        let outer = self.section.replace(self.symbols.section(&name, SectionKind::PseudoRegister));
        let pieces = self.constants(fields);
        self.section = outer;
        pieces.map(Action::Reserve)
    }

    /// CXD.
    fn pseudo_register_total(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.align(4, 0);
        self.place_constants(fields.name, vec![Constant::address(Nominal::Offset(None), 4)])
            .map(Action::Define)
    }

    fn names(operands: &str) -> Result<Vec<String>> {
        operands.split(',').map(text::name).collect()
    }

    fn entry(&mut self, operands: &str) -> Result<Action> {
        let names = Self::names(operands)?;
        for name in &names {
            self.symbols.refer(name);
        }
        Ok(Action::Entry(names))
    }

    fn external(&mut self, operands: &str, kind: SectionKind, letter: char) -> Result<Action> {
        for name in Self::names(operands)? {
            let index = self.symbols.section(&name, kind);
            let start = Term::Cell(self.symbols.sections[index].start);
            self.define(&name, start.into(), 1.into(), Attributes::of(letter, 1))?;
        }
        Ok(Action::Nothing)
    }

    /// The end of a range `(base,end)` only narrows what later assemblers accept, and is passed over.
    fn using(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.label(fields.name, 'U', 1)?;
        let [base, registers @ ..] = &split(fields.operands)[..] else { return Err(USING_FORM.into()) };
        let base = unwrapped(base).and_then(|range| split(range).first().copied()).unwrap_or(base);
        if !(1..=16).contains(&registers.len()) {
            return Err(USING_FORM.into());
        }
        let operands = [&base]
            .into_iter()
            .chain(registers)
            .map(|operand| self.parser(operand).whole(Parser::expression));
        operands.collect::<Result<_>>().map(Action::Using)
    }

    fn constants(&mut self, fields: Fields<'_>) -> Result<Vec<Piece>> {
        let constants = self.parser(fields.operands).whole(|parser| parser.list(Constant::parse))?;
        self.place_constants(fields.name, constants)
    }

    /// CCW: a command, an address, flags and a count.
    fn channel_command(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.align(8, 0);
        let here = self.label(fields.name, 'W', 8)?;
        self.advance(8.into())?;
        let mut parser = self.parser(fields.operands);
        parser.instruction = Some(here);
        let operands = parser.whole(|parser| parser.list(Parser::expression))?;
        let [command, address, flags, count] =
            <[_; 4]>::try_from(operands).map_err(|_| "CCW takes a command, an address, flags and a count")?;
        let parts = [(0, 1, command), (1, 3, address), (4, 1, flags), (5, 1, 0.into()), (6, 2, count)];
        let piece = |(offset, length, value): (i64, i64, Expression)| Piece {
            place: Place { offset: here.place.offset + offset, ..here.place },
            constants: vec![Constant::address(Nominal::Address(value), length)],
            here: Some(here),
        };
        Ok(Action::Define(parts.map(piece).into()))
    }

    /// EQU: a value, and perhaps a length and a type.
    fn equate(&mut self, fields: Fields<'_>) -> Result<Action> {
        text::name(fields.name)?;
        let operands = split(fields.operands);
        let operand = |index: usize| operands.get(index).copied().unwrap_or_default();
        if operands.len() > 3 {
            return Err("EQU takes a value, and at most a length and a type".into());
        }
        self.mark(1);
        let value = self.parser(operand(0)).whole(Parser::expression)?;
        let length = self.optional(operand(1))?.unwrap_or(value.length.into());
        let kind = if operand(2).is_empty() { 'U' } else { ebcdic::decode(self.known(operand(2))? as u8) };
        self.define(fields.name, value.clone(), length, Attributes::of(kind, 1))?;
        Ok(Action::Show(value))
    }

    /// ORG.
    fn origin(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.label(fields.name, 'U', 1)?;
        match self.optional(fields.operands)? {
            Some(target) => self.move_to(target)?,
            None => self.move_to_highest(),
        }
        Ok(Action::Show(self.location().into()))
    }

    /// CNOP.
    fn pad(&mut self, fields: Fields<'_>) -> Result<Action> {
        let numbers: Vec<i64> =
            split(fields.operands).into_iter().map(|operand| self.known(operand)).collect::<Result<_>>()?;
        let ([byte @ (0 | 2), word @ 4] | [byte @ (0 | 2 | 4 | 6), word @ 8]) = numbers[..] else {
            return Err("CNOP takes 0,4 or 2,4 or one of 0,8 2,8 4,8 6,8".into());
        };
        self.align(2, 0);
        self.label(fields.name, 'I', 1)?;
        self.align(word as u32, byte as u32);
        Ok(Action::Pad(self.location()))
    }

    /// LTORG.
    fn pool(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.align(8, 0);
        self.label(fields.name, 'U', 1)?;
        self.place_pool().map(|()| Action::Nothing)
    }

    /// A second operand names the translator that wrote the program, and is passed over.
    fn end(&mut self, fields: Fields<'_>) -> Result<Action> {
        self.is_ended = true;
        self.optional(split(fields.operands).first().unwrap_or(&"")).map(Action::End)
    }
}

const USING_FORM: &str = "USING takes an address and one or more registers";
