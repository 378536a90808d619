//! Joining files: external and later symbols, literals, and the start.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use coreloom_machine::Source;
use coreloom_sds940::{ADDRESS_MASK, Program, Symbol};
use coreloom_source::{Diagnostic, did_you_mean};

use crate::assembler::{self, Surroundings};
use crate::expression::{Expression, Result, Setting};
use crate::library::{Declared, Library, Parameter};
use crate::macros::is_generated;
use crate::unit::{Unit, Word, external};

/// Where a program is laid, above the words that the hardware and the POPs use.
pub const FIRST_LOCATION: u32 = 0o240;

/// Where files are laid and the program starts. Each is an expression of ARPAS.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// For the files in order. One that has none follows the file before it.
    pub origins: Vec<String>,
    /// It may name any file's symbols, and comes before the operand of END.
    pub start: Option<String>,
}

/// The outcome of assembling.
#[derive(Debug)]
pub struct Assembly {
    /// Unless there is an error.
    pub program: Option<Program>,
    /// The library's files, then the program's.
    pub sources: Vec<Arc<Source>>,
    /// For each of those.
    pub diagnostics: Vec<Vec<Diagnostic>>,
    /// The opcodes and symbols that were used and never defined.
    pub unknown_names: Vec<String>,
}

/// Assembles and links some files.
///
/// # Errors
/// What is wrong with the options.
pub fn assemble(sources: &[Arc<Source>], options: &Options) -> std::result::Result<Assembly, String> {
    assemble_with(&Library::NONE, sources, options)
}

/// Assembles some files after a library's, and links them all.
///
/// # Errors
/// What is wrong with the options.
pub fn assemble_with(
    library: &Library,
    sources: &[Arc<Source>],
    options: &Options,
) -> std::result::Result<Assembly, String> {
    if options.origins.len() > sources.len() {
        return Err("there are more origins than files".into());
    }
    // What the program asks of the library is known only once it has been assembled with it.
    let mut files = Files::assemble(library, (library.switches)(&Declared(&[])), sources, options)?;
    let switches = (library.switches)(&Declared(&files.program));
    if switches != files.switches {
        files = Files::assemble(library, switches, sources, options)?;
    }
    let mut linker = Linker::new(&files);
    let diagnostics = linker.link_all(library);
    let (sources, unknown_names) =
        (library.sources().chain(sources.iter().cloned()).collect::<Vec<_>>(), linker.unknown_names.take());
    let mut program = linker.finish(&sources);
    let is_sound = diagnostics.iter().all(Vec::is_empty);
    if let Some(start) = options.start.as_ref().filter(|_| is_sound) {
        program.start = address(start, &files.program, &files.public(library))? as u16;
    }
    Ok(Assembly { program: is_sound.then_some(program), sources, diagnostics, unknown_names })
}

/// The value of an option.
fn address(text: &str, units: &[Unit], outer: &HashMap<String, u32>) -> Result<u32> {
    let symbol = |name: &str| Declared(units).value(name).or_else(|| outer.get(name).copied());
    let value = Expression::parse(text, &Setting { location: 0, radix: 10, symbol: &symbol })?
        .value(|name| Err(format!("`{name}` is not defined")))?;
    Some(value)
        .filter(|&value| value <= ADDRESS_MASK)
        .ok_or_else(|| format!("`{text}` is past address 37777B"))
}

/// Every file, assembled and not yet linked.
struct Files {
    library: Vec<Unit>,
    program: Vec<Unit>,
    switches: HashMap<String, u32>,
    /// Where the program's first file is laid.
    first: u32,
}

impl Files {
    fn assemble(
        library: &Library,
        switches: HashMap<String, u32>,
        sources: &[Arc<Source>],
        options: &Options,
    ) -> Result<Self> {
        let units = library.assemble(&switches);
        let first = units.last().map_or(FIRST_LOCATION, |unit| unit.location);
        let mut files = Self { library: units, program: Vec::new(), switches, first };
        let outer = files.public(library);
        for (index, source) in sources.iter().enumerate() {
            let earlier = &files.program;
            let origin =
                options.origins.get(index).map(|origin| address(origin, earlier, &outer)).transpose()?;
            let location = origin.unwrap_or(earlier.last().map_or(first, |unit| unit.location));
            files.first = if index == 0 { location } else { files.first };
            let operations = files.library.first().map(|unit| unit.operations.clone()).unwrap_or_default();
            let surroundings = Surroundings {
                source: files.library.len() + index,
                location,
                earlier,
                outer: &outer,
                operations,
            };
            files.program.push(assembler::assemble(&source.text, surroundings));
        }
        Ok(files)
    }

    fn all(&self) -> impl Iterator<Item = &Unit> {
        self.library.iter().chain(&self.program)
    }

    /// What the library's files see besides their own symbols.
    fn private(&self, library: &Library) -> HashMap<String, u32> {
        let mut symbols = self.switches.clone();
        symbols.extend(externals(&self.library).chain(library.arguments(&Declared(&self.program))));
        symbols
    }

    /// What the program's files see besides their own symbols.
    fn public(&self, library: &Library) -> HashMap<String, u32> {
        let (mut symbols, private) = (self.switches.clone(), self.private(library));
        symbols.extend(
            library.public(|name| private.get(name).copied()).into_iter().chain(externals(&self.program)),
        );
        symbols
    }
}

fn externals(units: &[Unit]) -> impl Iterator<Item = (String, u32)> {
    let symbols = units.iter().flat_map(|unit| &unit.symbols);
    symbols.filter(|(_, symbol)| symbol.is_external).map(|(name, symbol)| (name.clone(), symbol.value))
}

struct Linker<'a> {
    files: &'a Files,
    /// What the file in hand sees besides its own symbols.
    outer: HashMap<String, u32>,
    words: BTreeMap<u16, u32>,
    /// The address of each value.
    literals: HashMap<u32, u32>,
    program: Program,
    unknown_names: RefCell<Vec<String>>,
}

impl<'a> Linker<'a> {
    fn new(files: &'a Files) -> Self {
        Self {
            files,
            outer: HashMap::new(),
            words: BTreeMap::new(),
            literals: HashMap::new(),
            program: Program { start: (files.first & ADDRESS_MASK) as u16, ..Program::default() },
            unknown_names: RefCell::new(files.all().flat_map(|unit| unit.unknown_opcodes.clone()).collect()),
        }
    }

    /// Gives each file's errors. A missing parameter is the program's error, not that of each use in the library.
    fn link_all(&mut self, library: &Library) -> Vec<Vec<Diagnostic>> {
        let files = self.files;
        self.outer = files.private(library);
        let end = files.program.first().and_then(|unit| unit.start.as_ref()).map(|(_, origin)| origin.span);
        let mut missing = Vec::new();
        let is_given = |name| Declared(&files.program).value(name).is_some();
        for Parameter { names, purpose, partner } in library.parameters {
            if partner.is_some_and(is_given) && !is_given(names[0]) {
                self.outer.remove(names[0]);
            }
            self.outer.entry(names[0].to_owned()).or_insert_with(|| {
                let message = format!("the program must define `{}`, {purpose}", names[0]);
                missing.push(Diagnostic::error(end.unwrap_or_default(), message));
                0
            });
        }
        let mut diagnostics: Vec<_> = files.library.iter().map(|unit| self.link(unit)).collect();
        self.outer = files.public(library);
        for unit in &files.program {
            diagnostics.push([self.link(unit), std::mem::take(&mut missing)].concat());
        }
        if let Some(address) = library.free_address.and_then(|name| external(&files.library, name)) {
            self.words.insert(address as u16, self.next_literal());
        }
        diagnostics
    }

    fn value(&self, unit: &Unit, expression: &Expression) -> Result<u32> {
        expression.value(|name| {
            let own = unit.symbols.get(name).map(|symbol| symbol.value);
            own.or_else(|| self.outer.get(name).copied()).ok_or_else(|| {
                self.unknown_names.borrow_mut().push(name.to_owned());
                let mut names: Vec<&str> =
                    unit.symbols.keys().map(String::as_str).take(ADDRESS_MASK as usize).collect();
                names.sort_unstable();
                let advice = did_you_mean(name, names)
                    .map_or_else(String::new, |near| format!("; there is a `{near}`"));
                format!("`{name}` is not defined{advice}")
            })
        })
    }

    fn put(&mut self, address: u32, word: u32) -> Result<()> {
        match self.words.insert(address as u16, word) {
            _ if address > ADDRESS_MASK => Err("the literals go past address 37777".into()),
            Some(_) => Err(format!("address {address:05o} is already in use")),
            None => Ok(()),
        }
    }

    /// Literals follow the highest file, one for each value.
    fn next_literal(&self) -> u32 {
        self.files.all().map(|unit| unit.location).max().unwrap_or(0) + self.literals.len() as u32
    }

    fn literal(&mut self, value: u32) -> Result<u32> {
        let next = self.next_literal();
        let address = *self.literals.entry(value).or_insert(next);
        if address == next { self.put(address, value).map(|()| address) } else { Ok(address) }
    }

    fn word(&mut self, unit: &Unit, word: &Word) -> Result<()> {
        let value = self.value(unit, &word.operand)?;
        let operand = if word.is_literal { self.literal(value)? } else { value };
        let tag = word.tag.as_ref().map_or(Ok(0), |tag| self.value(unit, tag))?;
        if tag > 7 {
            return Err("a tag is from 0 to 7".into());
        }
        self.program.lines.push(word.line);
        self.put(word.line.address.into(), word.base | tag << 21 | operand & word.mask)
    }

    /// Adds a file's words, and gives all its errors in the order of its text.
    fn link(&mut self, unit: &Unit) -> Vec<Diagnostic> {
        let mut errors = unit.errors.clone();
        let failures =
            unit.words.iter().filter_map(|word| Some(word.origin.error(self.word(unit, word).err()?)));
        errors.extend(failures.take(coreloom_source::MAX_SHOWN + 1));
        if let Some((start, origin)) = &unit.start {
            match self.value(unit, start) {
                Ok(address) => self.program.start = (address & ADDRESS_MASK) as u16,
                Err(message) => errors.push(origin.error(message)),
            }
        }
        errors.sort_by_key(|error| error.primary.span.start);
        errors.dedup_by(|later, earlier| {
            later.message == earlier.message && later.primary.span == earlier.primary.span
        });
        errors
    }

    fn finish(self, sources: &[Arc<Source>]) -> Program {
        let Self { files, words, mut program, .. } = self;
        // To the debugger, a name that both have is the program's.
        let is_hidden = |name: &str| Declared(&files.program).value(name).is_some();
        let library =
            files.library.iter().flat_map(|unit| &unit.symbols).filter(|(name, _)| !is_hidden(name));
        program.symbols = library
            .chain(files.program.iter().flat_map(|unit| &unit.symbols))
            .filter(|(name, _)| !is_generated(name))
            .map(|(name, symbol)| Symbol {
                name: name.clone(),
                value: symbol.value,
                is_label: symbol.is_label,
            })
            .collect();
        program.symbols.sort_by(|left, right| (left.order(), &left.name).cmp(&(right.order(), &right.name)));
        program.lines.sort_by_key(|line| line.address);
        program.operators = files.all().flat_map(|unit| unit.operators.clone()).collect();
        Program { words: words.into_iter().collect(), sources: sources.to_vec(), ..program }
    }
}
