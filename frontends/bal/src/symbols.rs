//! The tables that operands refer to: symbols, sections, and the literals that wait for a pool.
//!
//! A symbol gets its cells when it is first named, and their contents when it is defined.

use std::collections::HashMap;

use coreloom_source::did_you_mean;

use crate::constants::Constant;
use crate::object::SectionKind;
use crate::report::{Problem, Result};
use crate::text;
use crate::values::{CellId, Cells, Expression, Formula, Here, Obstacle, Place, Term, Value};

/// The names that built-in macros make start with this.
const GENERATED: &str = "@@";

/// The most names that are compared with a misspelt one, so that errors take no longer in a large program.
const MAX_COMPARED: usize = 2000;

/// What conditional assembly can ask of a symbol.
#[derive(Clone, Copy)]
pub struct Attributes {
    pub kind: char,
    /// None if it refers forward.
    pub length: Option<i32>,
    pub scale: i32,
    pub integer: i32,
}

impl Attributes {
    pub fn of(kind: char, length: u32) -> Self {
        Self { kind, length: Some(length as i32), scale: 0, integer: 0 }
    }
}

pub struct Symbol {
    pub name: String,
    pub value: CellId,
    pub length: CellId,
    /// The statement that defines it.
    pub definition: Option<(usize, Attributes)>,
    /// The statements that name it, in order.
    pub references: Vec<usize>,
}

impl Symbol {
    pub fn is_generated(&self) -> bool {
        self.name.starts_with(GENERATED)
    }
}

pub struct Section {
    pub name: String,
    pub kind: SectionKind,
    pub start: CellId,
    /// Its location counter.
    pub location: Place,
    /// Locations that it has been at, among which or `location` is the highest.
    pub peaks: Vec<Place>,
    /// The statement that first named it.
    pub statement: usize,
}

impl Section {
    /// Whether its location counter has moved.
    pub fn is_used(&self) -> bool {
        self.location.offset > 0 || self.location.base != self.start || !self.peaks.is_empty()
    }
}

pub struct Literal {
    pub text: String,
    pub constant: Constant,
    pub address: CellId,
    /// Of the statement that first used it.
    pub here: Option<Here>,
    pub statement: usize,
}

#[derive(Default)]
pub struct Symbols {
    pub cells: Cells,
    pub list: Vec<Symbol>,
    indices: HashMap<String, usize>,
    /// The symbol that each cell of one belongs to.
    owners: HashMap<CellId, usize>,
    pub sections: Vec<Section>,
    section_indices: HashMap<(String, SectionKind), usize>,
    pool: Vec<Literal>,
    /// The address of each literal in the pool that others may share.
    shared: HashMap<String, CellId>,
    /// The index of the statement in hand.
    pub statement: usize,
}

impl Symbols {
    /// `name` is in upper case, here and below.
    fn index(&mut self, name: &str) -> usize {
        if let Some(&index) = self.indices.get(name) {
            return index;
        }
        let (index, value, length) = (self.list.len(), self.cells.add_unset(), self.cells.add_unset());
        self.list.push(Symbol {
            name: name.to_owned(),
            value,
            length,
            definition: None,
            references: Vec::new(),
        });
        self.indices.insert(name.to_owned(), index);
        self.owners.extend([(value, index), (length, index)]);
        index
    }

    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.indices.get(name).map(|&index| &self.list[index])
    }

    /// Notes that the statement in hand names a symbol.
    pub fn refer(&mut self, name: &str) -> &Symbol {
        let index = self.index(name);
        let symbol = &mut self.list[index];
        if symbol.references.last() != Some(&self.statement) {
            symbol.references.push(self.statement);
        }
        symbol
    }

    /// Defines a symbol that is not defined yet.
    pub fn define(
        &mut self,
        name: &str,
        value: Expression,
        length: Expression,
        here: Option<Here>,
        attributes: Attributes,
    ) {
        let (index, statement) = (self.index(name), self.statement);
        let symbol = &mut self.list[index];
        symbol.definition = Some((statement, attributes));
        for (cell, expression) in [(symbol.value, value), (symbol.length, length)] {
            self.cells.set(cell, Formula { expression, here, statement, section: None });
        }
    }

    /// A cell without a name.
    pub fn cell(&mut self, expression: Expression, here: Option<Here>) -> CellId {
        let cell = self.cells.add_unset();
        self.cells.set(cell, Formula { expression, here, statement: self.statement, section: None });
        cell
    }

    /// Keeps the name of a faulty statement from being reported as undefined too.
    pub fn excuse(&mut self, name: &str) {
        let index = self.index(name);
        let symbol = &mut self.list[index];
        if symbol.definition.is_none() {
            symbol.definition = Some((self.statement, Attributes::of('U', 1)));
            self.cells.fail(symbol.value);
            self.cells.fail(symbol.length);
        }
    }

    /// The value of a symbol, if it is a number and is known by now.
    pub fn absolute(&self, name: &str) -> Option<i32> {
        self.cells.known(&Term::Cell(self.get(name)?.value).into(), None).map(|number| number as i32)
    }

    /// Those of a symbol that is defined by now.
    pub fn attributes(&self, name: &str) -> Option<Attributes> {
        let symbol = self.get(name)?;
        let length = self.cells.known(&Term::Cell(symbol.length).into(), None).map(|length| length as i32);
        Some(Attributes { length, ..symbol.definition?.1 })
    }

    pub fn find_section(&self, name: &str, kind: SectionKind) -> Option<usize> {
        self.section_indices.get(&(name.to_owned(), kind)).copied()
    }

    /// The index of a section, which is made if there is none.
    pub fn section(&mut self, name: &str, kind: SectionKind) -> usize {
        self.find_section(name, kind).unwrap_or_else(|| {
            let (index, statement) = (self.sections.len(), self.statement);
            let start = self.cells.add_section(index);
            let location = Place { base: start, offset: 0 };
            self.sections.push(Section {
                name: name.to_owned(),
                kind,
                start,
                location,
                peaks: Vec::new(),
                statement,
            });
            self.section_indices.insert((name.to_owned(), kind), index);
            index
        })
    }

    /// The address of a name that another assembly may define.
    pub fn external(&mut self, name: &str) -> Expression {
        let index = self
            .find_section(name, SectionKind::Weak)
            .unwrap_or_else(|| self.section(name, SectionKind::External));
        Term::Cell(self.sections[index].start).into()
    }

    /// The address of a literal in the next pool. One that depends on `*` is never shared.
    pub fn literal(
        &mut self,
        written: &str,
        constant: Constant,
        here: Option<Here>,
        uses_here: bool,
    ) -> CellId {
        let text = text::folded(written);
        if let Some(&address) = self.shared.get(&text) {
            return address;
        }
        let address = self.cells.add_unset();
        if !uses_here {
            self.shared.insert(text.clone(), address);
        }
        self.pool.push(Literal { text, constant, address, here, statement: self.statement });
        address
    }

    pub fn take_pool(&mut self) -> Vec<Literal> {
        self.shared = HashMap::new();
        std::mem::take(&mut self.pool)
    }

    /// The value of an expression in terms of sections, once the whole program is laid out.
    pub fn value(&self, expression: &Expression, here: Option<Here>) -> Result<Value> {
        let value = self.cells.evaluate(expression, here).and_then(|value| self.cells.settle(value));
        value.map_err(|obstacle| self.problem(obstacle))
    }

    pub fn problem(&self, obstacle: Obstacle) -> Problem {
        match obstacle {
            Obstacle::Wrong(problem) => problem,
            Obstacle::Unknown(cell) => match self.owners.get(&cell) {
                Some(&index) => self.undefined(&self.list[index].name),
                None => "a literal stands where its address is not known".into(),
            },
        }
    }

    fn undefined(&self, name: &str) -> Problem {
        // A structured macro names each label after the macro that will define it.
        if let Some((closer, _)) = name.strip_prefix(GENERATED).and_then(|rest| rest.split_once('#')) {
            return format!("this has no {closer}").into();
        }
        let problem = Problem::new(format!("`{name}` is not defined")).at(name);
        if name
            .strip_prefix('R')
            .and_then(|number| number.parse::<u8>().ok())
            .is_some_and(|number| number < 16)
        {
            return problem.help("the macro `YREGS` defines R0 to R15");
        }
        let defined = self.list.iter().take(MAX_COMPARED).filter(|symbol| symbol.definition.is_some());
        problem.perhaps(did_you_mean(name, defined.map(|symbol| symbol.name.as_str())))
    }
}
