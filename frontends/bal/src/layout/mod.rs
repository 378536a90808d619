//! The first pass: it reads each statement's operands, gives it a place and defines its name.
//!
//! Nothing here fails for referring forward. What is not known yet becomes a formula.

mod directives;
mod locations;

use std::collections::HashMap;
use std::sync::LazyLock;

use coreloom_s360::{BRANCH_CONDITIONS, Format, INSTRUCTIONS, Instruction};

use self::directives::DIRECTIVES;
use self::locations::Fragment;
use crate::constants::Constant;
use crate::expression::{Operand, Parser};
use crate::report::{Origin, Problem, Result};
use crate::symbols::{Attributes, Symbols};
use crate::text;
use crate::values::{CellId, Expression, Here, Place, Term};

/// The fields of a statement after substitution.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub name: &'a str,
    pub operation: &'a str,
    pub operands: &'a str,
}

/// One operand of DC or DS, or a run of them with lengths in bits.
pub struct Piece {
    pub place: Place,
    pub constants: Vec<Constant>,
    /// What `*` is, if not the place of each value.
    pub here: Option<Here>,
}

/// What a statement leaves for the second pass.
pub enum Action {
    Nothing,
    Instruction(&'static Instruction, Vec<Operand>),
    /// DC.
    Define(Vec<Piece>),
    /// DS.
    Reserve(Vec<Piece>),
    /// CNOP, which fills up to this place.
    Pad(Place),
    /// EQU and ORG, whose value is listed.
    Show(Expression),
    /// The base, then the registers.
    Using(Vec<Expression>),
    Drop(Vec<Expression>),
    Entry(Vec<String>),
    End(Option<Expression>),
    /// An operation and its operands: PUSH, POP, or one that controls the listing.
    Control(&'static str, String),
}

/// A line of the listing, and what it does.
pub struct Statement {
    pub origin: Origin,
    pub here: Option<Here>,
    pub action: Action,
}

#[derive(Clone, Copy)]
enum Operation {
    /// An extended mnemonic has a mask.
    Machine(&'static Instruction, Option<u8>),
    Directive(directives::Directive),
}

static OPERATIONS: LazyLock<HashMap<String, Operation>> = LazyLock::new(|| {
    let machine = INSTRUCTIONS.iter().map(|row| (row.mnemonic.to_owned(), Operation::Machine(row, None)));
    let directives =
        DIRECTIVES.iter().map(|&(name, directive)| (name.to_owned(), Operation::Directive(directive)));
    let mut operations: HashMap<_, _> = machine.chain(directives).collect();
    let branches = BRANCH_CONDITIONS.iter().map(|&(condition, mask)| (format!("B{condition}"), mask));
    for (name, mask) in branches.chain([("NOP".to_owned(), 0)]) {
        for suffix in ["", "R"] {
            let branch = Instruction::named(&format!("BC{suffix}"));
            operations.extend(
                branch.map(|branch| (format!("{name}{suffix}"), Operation::Machine(branch, Some(mask)))),
            );
        }
    }
    operations
});

pub fn is_operation(name: &str) -> bool {
    OPERATIONS.contains_key(name)
}

/// Whether an operation begins or resumes a control section.
pub fn is_control_section(name: &str) -> bool {
    matches!(name, "START" | "CSECT" | "RSECT")
}

pub fn operations() -> impl Iterator<Item = &'static str> {
    OPERATIONS.keys().map(String::as_str)
}

#[derive(Default)]
pub struct Layout {
    pub symbols: Symbols,
    pub statements: Vec<Statement>,
    /// The operand of START.
    pub origin: u32,
    /// Whether END has been read.
    pub is_ended: bool,
    /// The section in hand.
    section: Option<usize>,
    fragments: HashMap<CellId, Fragment>,
}

impl Layout {
    /// Begins a statement, which does nothing unless it is then [assembled](Self::assemble).
    pub fn list(&mut self, origin: Origin) {
        self.symbols.statement = self.statements.len();
        self.statements.push(Statement { origin, here: None, action: Action::Nothing });
    }

    /// Lays out the statement that was listed last.
    pub fn assemble(&mut self, fields: Fields<'_>) -> Result<()> {
        let index = self.symbols.statement;
        let action = match OPERATIONS[fields.operation] {
            Operation::Machine(instruction, mask) => self.instruction(instruction, mask, fields),
            Operation::Directive(directive) => directive(self, fields),
        };
        self.statements[index].action = action.inspect_err(|_| self.excuse(fields.name))?;
        Ok(())
    }

    /// Takes note of the name on a faulty statement.
    pub fn excuse(&mut self, name: &str) {
        if let Ok(name) = text::name(name) {
            self.symbols.excuse(&name);
        }
    }

    pub fn section_name(&self) -> &str {
        self.section.map_or("", |index| &self.symbols.sections[index].name)
    }

    /// The attributes that a statement's name will have.
    pub fn foresee(&mut self, operation: &str, operands: &str) -> Option<Attributes> {
        Some(match (operation, OPERATIONS.get(operation)) {
            (_, Some(Operation::Machine(instruction, _))) => Attributes::of('I', instruction.length()),
            ("DC" | "DS" | "DXD", _) => {
                Constant::parse(&mut self.parser(operands)).ok()?.attributes(&self.symbols.cells)
            }
            _ if is_control_section(operation) || matches!(operation, "DSECT" | "COM") => {
                Attributes::of('J', 1)
            }
            ("CCW", _) => Attributes::of('W', 8),
            (_, Some(_)) => Attributes::of('U', 1),
            (_, None) => Attributes::of('M', 1),
        })
    }

    fn parser<'a>(&mut self, text: &'a str) -> Parser<'a, '_> {
        Parser::new(text, &mut self.symbols)
    }

    /// Gives the statement in hand the place that the location counter is at.
    fn mark(&mut self, length: u32) -> Here {
        let here = Here { place: self.location(), length };
        self.statements[self.symbols.statement].here = Some(here);
        here
    }

    /// Defines the name of the statement in hand, if it has one.
    fn define(
        &mut self,
        name: &str,
        value: Expression,
        length: Expression,
        attributes: Attributes,
    ) -> Result<()> {
        if name.is_empty() {
            return Ok(());
        }
        let name = text::name(name)?;
        if let Some((earlier, _)) = self.symbols.get(&name).and_then(|symbol| symbol.definition) {
            let line = self.statements[earlier].origin.card.line;
            return Err(Problem::new(format!("`{name}` is already defined, in line {line}")).at(name));
        }
        let here = self.statements[self.symbols.statement].here;
        self.symbols.define(&name, value, length, here, attributes);
        Ok(())
    }

    /// Marks the statement in hand, and gives its name that place.
    fn label(&mut self, name: &str, kind: char, length: u32) -> Result<Here> {
        let here = self.mark(length);
        self.define(name, here.place.into(), i64::from(length).into(), Attributes::of(kind, length))
            .map(|()| here)
    }

    fn instruction(
        &mut self,
        instruction: &'static Instruction,
        mask: Option<u8>,
        fields: Fields<'_>,
    ) -> Result<Action> {
        self.align(2, 0);
        let here = self.label(fields.name, 'I', instruction.length());
        self.advance(i64::from(instruction.length()).into())?;
        if let Some(registers) = Instruction::named("XDUMPR")
            .filter(|_| fields.operands.is_empty() && instruction.mnemonic == "XDUMP")
        {
            return here.map(|_| Action::Instruction(registers, Vec::new()));
        }
        let mut parser = self.parser(fields.operands);
        parser.instruction = Some(here?);
        let mut operands = match fields.operands {
            "" if mask == Some(0) => vec![Operand::number(0)],
            "" => Vec::new(),
            _ => parser.whole(|parser| parser.list(Parser::operand))?,
        };
        let shape = shape(instruction.format);
        let shape =
            if mask.is_some() { shape.split_once(',').map_or(shape, |(_, rest)| rest) } else { shape };
        let wanted = text::split(shape).len();
        if operands.len() != wanted && (instruction.format, operands.len()) != (Format::Xio, 1) {
            let (operation, plural) = (fields.operation, if wanted == 1 { "" } else { "s" });
            return Err(Problem::new(format!(
                "{operation} takes {wanted} operand{plural}, not {}",
                operands.len()
            ))
            .help(format!("its form is `{operation} {shape}`, without blanks between the operands")));
        }
        if instruction.format == Format::Xio {
            // ASSIST's `(r)` names a register that holds the address or the length.
            for operand in operands.iter_mut().filter(|operand| text::unwrapped(&operand.text).is_some()) {
                operand.first = Some(std::mem::replace(&mut operand.main, Term::Number(0).into()));
            }
        }
        operands.splice(..0, mask.map(Operand::number));
        Ok(Action::Instruction(instruction, operands))
    }
}

/// The operands of a format, as the manuals write them.
fn shape(format: Format) -> &'static str {
    match format {
        Format::Rr => "R1,R2",
        Format::R => "R1",
        Format::I => "I",
        Format::Rx => "R1,D2(X2,B2)",
        Format::Rs => "R1,R3,D2(B2)",
        Format::Shift => "R1,D2(B2)",
        Format::Si => "D1(B1),I2",
        Format::S => "D1(B1)",
        Format::Ss => "D1(L,B1),D2(B2)",
        Format::Ss2 => "D1(L1,B1),D2(L2,B2)",
        Format::Srp => "D1(L1,B1),D2(B2),I3",
        Format::Xio => "AREA,LENGTH",
    }
}
