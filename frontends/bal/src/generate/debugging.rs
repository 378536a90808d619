//! What a module tells the debugger: lines, the USINGs in force, and symbols with their types.

use coreloom_s360::{Line, Symbol, Using};

use super::Generator;
use crate::layout::Action;
use crate::object::{Address, SectionKind};
use crate::symbols;
use crate::values::Term;

impl Generator<'_, '_> {
    pub(super) fn add_line(&mut self, at: Address, length: usize, is_instruction: bool) {
        if !self.is_loaded(at) || length == 0 {
            return;
        }
        let card = &self.statement.origin.card;
        let line = Line {
            address: at.address,
            length: length as u32,
            source: card.source as u32,
            line: card.line,
            span: card.statement_span(),
            is_instruction,
            is_first: is_instruction && std::mem::take(&mut self.is_first),
        };
        self.module.lines.push((at.section, line));
        if is_instruction {
            self.cover(at, line.length);
        }
    }

    /// Records that the USINGs in force hold for an instruction.
    fn cover(&mut self, at: Address, length: u32) {
        let (records, to) = (&mut self.module.usings, at.address + length);
        let active = self.usings.active.iter().filter_map(|using| {
            let (section, base) = (using.section? as u32, using.base as u32);
            Some((at.section, Using { from: at.address, to, register: using.register, section, base }))
        });
        let follows =
            records.last().is_some_and(|(section, using)| *section == at.section && using.to <= at.address);
        if self.usings.is_recorded && follows {
            records.iter_mut().rev().take(active.count()).for_each(|(_, using)| using.to = to);
        } else {
            records.extend(active);
            self.usings.is_recorded = true;
        }
    }

    pub(super) fn add_symbols(&mut self) {
        let written = self.layout.symbols.list.iter().filter(|symbol| !symbol.is_generated());
        self.module.symbols = written.filter_map(|symbol| self.describe(symbol)).collect();
        self.module.sources = self.session.reporter.sources.clone();
    }

    fn describe(&self, symbol: &symbols::Symbol) -> Option<Symbol> {
        let (statement, attributes) = symbol.definition?;
        let (section, value) = self.simple(&Term::Cell(symbol.value).into()).ok()?;
        let known = |expression| self.value(&expression).map_or(1, |value| value.number as u32);
        let (kind, count) = match &self.layout.statements[statement].action {
            Action::Define(pieces) | Action::Reserve(pieces) if attributes.kind != 'W' => {
                let constant = pieces.first()?.constants.first()?;
                (constant.kind.letter(), known(constant.copies.clone()).wrapping_mul(constant.count() as u32))
            }
            _ => (attributes.kind, 1),
        };
        let home = section.map(|index| &self.module.sections[index]);
        let is_entry = self.module.labels.contains_key(&symbol.name)
            || home.is_some_and(|home| home.kind == SectionKind::Control && home.name == symbol.name);
        let (name, length) = (symbol.name.clone(), known(Term::Cell(symbol.length).into()));
        Some(Symbol {
            name,
            value: value as u32,
            section: section.map(|index| index as u32),
            kind,
            length,
            count,
            is_entry,
        })
    }
}
