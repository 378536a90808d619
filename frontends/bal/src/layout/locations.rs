//! The location counters, and the placing of constants and literal pools.
//!
//! A counter never leaves its section. A move that cannot be worked out yet starts a fragment.

use std::cmp::Reverse;

use coreloom_s360::STORAGE_BYTES;

use super::{Action, Layout, Piece};
use crate::constants::{self, Constant};
use crate::object::SectionKind;
use crate::report::{Origin, Problem, Result};
use crate::symbols::Section;
use crate::values::{Expression, Formula, Here, Operator, Place, Term};

/// Sections and literal pools start on a doubleword.
const DOUBLEWORD: u32 = 8;

/// The most operands with lengths in bits that may follow each other, whose sizes make one formula.
const MAX_BIT_FIELDS: usize = 256;

pub struct Fragment {
    section: usize,
    /// Its start is known to be a multiple of this.
    boundary: u32,
}

impl Layout {
    /// The section in hand. What comes before any CSECT is in one without a name.
    fn section_index(&mut self) -> usize {
        *self.section.get_or_insert_with(|| self.symbols.section("", SectionKind::Control))
    }

    fn current(&mut self) -> &mut Section {
        let index = self.section_index();
        &mut self.symbols.sections[index]
    }

    pub(super) fn location(&mut self) -> Place {
        self.current().location
    }

    fn start_fragment(&mut self, expression: Expression, boundary: u32) {
        let (statement, section) = (self.symbols.statement, Some(self.current().start));
        let formula = Formula { expression, here: self.statements[statement].here, statement, section };
        let (base, section) = (self.symbols.cells.add_fragment(formula), self.section_index());
        self.fragments.insert(base, Fragment { section, boundary });
        self.current().location = Place { base, offset: 0 };
    }

    /// Goes on to the next location that is `remainder` bytes past a multiple of `boundary`.
    pub(super) fn align(&mut self, boundary: u32, remainder: u32) {
        let (place, remainder) = (self.location(), i64::from(remainder));
        if self.fragments.get(&place.base).map_or(DOUBLEWORD, |fragment| fragment.boundary) < boundary {
            let before = Expression::from(place).join(Operator::Subtract, remainder);
            self.start_fragment(before.join(Operator::Align, i64::from(boundary)), boundary);
        }
        let offset = &mut self.current().location.offset;
        *offset += (remainder - *offset).rem_euclid(boundary.into());
    }

    pub(super) fn advance(&mut self, size: Expression) -> Result<()> {
        let (place, here) = (self.location(), self.statements[self.symbols.statement].here);
        match self.symbols.cells.known(&size, here) {
            Some(size) if place.offset + size > STORAGE_BYTES.into() => {
                return Err("this goes past the 16 MiB that the machine can address".into());
            }
            Some(size) => self.current().location.offset += size.max(0),
            None => self.start_fragment(Expression::from(place).join(Operator::Add, size), 1),
        }
        Ok(())
    }

    fn note_peak(&mut self) {
        let Section { location, peaks, .. } = self.current();
        match peaks.last_mut() {
            Some(peak) if peak.base == location.base => peak.offset = peak.offset.max(location.offset),
            _ => peaks.push(*location),
        }
    }

    /// ORG. A number is taken as an address in the first section.
    pub(super) fn move_to(&mut self, target: Expression) -> Result<()> {
        self.note_peak();
        let (section, here) = (self.section_index(), self.statements[self.symbols.statement].here);
        let start = self.current().start;
        let place = match self.symbols.cells.evaluate(&target, here).ok() {
            Some(value) if value.bases.is_empty() => {
                let origin = if self.current().kind == SectionKind::Control { self.origin } else { 0 };
                Some(Place { base: start, offset: value.number - i64::from(origin) })
            }
            value => value.and_then(|value| value.place()),
        };
        let is_own = |place: &Place| {
            place.base == start
                || self.fragments.get(&place.base).is_some_and(|fragment| fragment.section == section)
        };
        match place.filter(is_own) {
            Some(place) if place.base == start && !(0..=STORAGE_BYTES.into()).contains(&place.offset) => {
                return Err(Problem::new("ORG leads out of its section"));
            }
            Some(place) => self.current().location = place,
            None => self.start_fragment(target, 1),
        }
        Ok(())
    }

    /// ORG without an operand.
    pub(super) fn move_to_highest(&mut self) {
        self.note_peak();
        let mut peaks = std::mem::take(&mut self.current().peaks).into_iter();
        self.current().location = peaks.next().unwrap_or(self.location());
        for peak in peaks {
            let highest = Expression::from(self.location()).join(Operator::Highest, peak);
            self.start_fragment(highest, 1);
        }
    }

    /// Places the operands of DC or DS, and gives their name the attributes of the first.
    pub(super) fn place_constants(&mut self, name: &str, constants: Vec<Constant>) -> Result<Vec<Piece>> {
        let mut runs: Vec<Vec<Constant>> = Vec::new();
        for constant in constants {
            match runs.last_mut() {
                Some(run) if run.len() == MAX_BIT_FIELDS => {
                    return Err(
                        format!("more than {MAX_BIT_FIELDS} lengths in bits follow each other").into()
                    );
                }
                Some(run) if constant.is_in_bits() && run[0].is_in_bits() => run.push(constant),
                _ => runs.push(vec![constant]),
            }
        }
        let mut pieces = Vec::new();
        for constants in runs {
            let first = &constants[0];
            self.align(first.boundary(), 0);
            let place = self.location();
            if pieces.is_empty() {
                let attributes = first.attributes(&self.symbols.cells);
                self.mark(attributes.length.map_or(1, i32::unsigned_abs));
                self.define(name, place.into(), first.length_attribute(), attributes)?;
            }
            let here = Some(Here { place, length: 1 });
            let size = self.symbols.cell(constants::size(&constants), here);
            self.advance(Term::Cell(size).into())?;
            pieces.push(Piece { place, constants, here: None });
        }
        Ok(pieces)
    }

    /// Places the literals that wait: lengths divisible by 8, then by 4, then by 2, then the rest.
    /// Each is a statement of its own, which is blamed on its first use.
    pub(super) fn place_pool(&mut self) -> Result<()> {
        let mut pool = self.symbols.take_pool();
        pool.sort_by_cached_key(|literal| {
            let size = self
                .symbols
                .cells
                .known(&constants::size(std::slice::from_ref(&literal.constant)), literal.here);
            Reverse(size.map_or(0, |size| size.trailing_zeros().min(3)))
        });
        if !pool.is_empty() {
            self.align(DOUBLEWORD, 0);
        }
        let mut outcome = Ok(());
        for literal in pool {
            let generated = Some(format!("{:15}{}", "", literal.text).into());
            self.list(Origin { generated, ..self.statements[literal.statement].origin.clone() });
            let (statement, placed) =
                (self.symbols.statement, self.place_constants("", vec![literal.constant]));
            let Some(mut piece) =
                placed.map_err(|problem| outcome = Err(problem)).ok().and_then(|mut pieces| pieces.pop())
            else {
                self.symbols.cells.fail(literal.address);
                continue;
            };
            piece.here = literal.here;
            let formula = Formula { expression: piece.place.into(), here: None, statement, section: None };
            self.symbols.cells.set(literal.address, formula);
            self.statements[statement].action = Action::Define(vec![piece]);
        }
        outcome
    }

    /// Ends the first control section that holds anything with the last pool, and moves every counter to its section's end.
    pub fn finish(&mut self) -> Result<()> {
        let first = self
            .symbols
            .sections
            .iter()
            .position(|section| section.kind == SectionKind::Control && section.is_used());
        self.section = first;
        self.move_to_highest();
        let outcome = self.place_pool();
        for index in 0..self.symbols.sections.len() {
            self.section = Some(index);
            self.move_to_highest();
        }
        outcome
    }
}
