//! A library: files that are assembled before a program's, and call back into it.
//!
//! The two keep their symbols apart. The program sees only the library's exports, and the library sees
//! only the program's parameters. So neither can break the other by its choice of names.

use std::collections::HashMap;
use std::sync::Arc;

use coreloom_machine::Source;

use crate::assembler::{self, Surroundings};
use crate::link::FIRST_LOCATION;
use crate::unit::{Unit, external};

/// What a program may be assembled with.
pub struct Library {
    /// They are laid in order, and the program after them.
    /// Each has the opcodes and macros of the one before it. The program has those of the first.
    pub files: &'static [LibraryFile],
    /// The external symbols that the program may use.
    pub exports: &'static [&'static str],
    /// The symbols that the program supplies. One that the library defines too has that as its default.
    pub parameters: &'static [Parameter],
    /// The external label of a word that the link sets to the first address after everything loaded.
    pub free_address: Option<&'static str>,
    /// Symbols that every file may use while it is assembled, chosen to suit the program.
    pub switches: fn(&Declared<'_>) -> HashMap<String, u32>,
}

/// One file of a [`Library`].
pub struct LibraryFile {
    /// What errors and the debugger call it.
    pub name: &'static str,
    /// Its statements.
    pub text: &'static str,
}

/// A symbol that a library takes from the program, external or not.
pub struct Parameter {
    /// Its spellings, the library's own first.
    pub names: &'static [&'static str],
    /// What it is for, as a noun phrase.
    pub purpose: &'static str,
    /// Another parameter, with which this one's default is of no use.
    pub partner: Option<&'static str>,
}

/// What a program's files define.
pub struct Declared<'a>(pub(crate) &'a [Unit]);

impl Declared<'_> {
    /// The value of a symbol: the external one, or else the first file's that has it.
    pub fn value(&self, name: &str) -> Option<u32> {
        external(self.0, name).or_else(|| self.0.iter().find_map(|unit| Some(unit.symbols.get(name)?.value)))
    }

    /// The words of its programmed operators.
    pub fn operators(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|unit| &unit.operators).map(|&(_, word)| word)
    }
}

impl Library {
    pub(crate) const NONE: Self =
        Self { files: &[], exports: &[], parameters: &[], free_address: None, switches: |_| HashMap::new() };

    pub(crate) fn sources(&self) -> impl Iterator<Item = Arc<Source>> {
        self.files.iter().map(|file| Source::new(file.name, file.text))
    }

    pub(crate) fn assemble(&self, switches: &HashMap<String, u32>) -> Vec<Unit> {
        let mut units: Vec<Unit> = Vec::new();
        for (source, file) in self.files.iter().enumerate() {
            let last = units.last();
            let surroundings = Surroundings {
                source,
                location: last.map_or(FIRST_LOCATION, |unit| unit.location),
                earlier: &units,
                outer: switches,
                operations: last.map(|unit| unit.operations.clone()).unwrap_or_default(),
            };
            units.push(assembler::assemble(file.text, surroundings));
        }
        units
    }

    /// The parameters that a program supplies, by the library's names for them.
    pub(crate) fn arguments(&self, program: &Declared<'_>) -> HashMap<String, u32> {
        let given = |Parameter { names, .. }: &Parameter| {
            Some((names[0].to_owned(), names.iter().find_map(|name| program.value(name))?))
        };
        self.parameters.iter().filter_map(given).collect()
    }

    /// The exports and parameters under all their spellings, given their values by the library's own.
    pub(crate) fn public(&self, value: impl Fn(&str) -> Option<u32>) -> HashMap<String, u32> {
        let all = self
            .exports
            .iter()
            .map(std::slice::from_ref)
            .chain(self.parameters.iter().map(|parameter| parameter.names));
        all.filter_map(|names| Some((names, value(names[0])?)))
            .flat_map(|(names, value)| names.iter().map(move |&name| (name.to_owned(), value)))
            .collect()
    }
}
