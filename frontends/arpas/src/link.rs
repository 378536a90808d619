//! Joining files: external and later symbols, literals, and the start.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use coreloom_machine::Source;
use coreloom_sds940::{ADDRESS_MASK, Program, Symbol};
use coreloom_source::{Diagnostic, did_you_mean};

use crate::assembler::{self, Unit, Word, external};
use crate::expression::{Expression, Result, Setting};
use crate::macros::is_generated;

/// Where a program is laid, above the words that the hardware and the POPs use.
const FIRST_LOCATION: u32 = 0o240;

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
    /// For each file.
    pub diagnostics: Vec<Vec<Diagnostic>>,
}

/// Assembles and links some files.
///
/// # Errors
/// What is wrong with the options.
pub fn assemble(sources: &[Arc<Source>], options: &Options) -> std::result::Result<Assembly, String> {
    if options.origins.len() > sources.len() {
        return Err("there are more origins than files".into());
    }
    let mut units: Vec<Unit> = Vec::new();
    let mut first = FIRST_LOCATION;
    for (index, source) in sources.iter().enumerate() {
        let origin = options.origins.get(index).map(|origin| address(origin, &units)).transpose()?;
        let location = origin.unwrap_or(units.last().map_or(FIRST_LOCATION, |unit| unit.location));
        first = if index == 0 { location } else { first };
        units.push(assembler::assemble(&source.text, location, &units));
    }
    let mut linker = Linker {
        units: &units,
        words: BTreeMap::new(),
        literals: HashMap::new(),
        program: Program::default(),
    };
    linker.program.start = (first & ADDRESS_MASK) as u16;
    let diagnostics: Vec<_> = units.iter().map(|unit| linker.link(unit)).collect();
    let mut program = linker.finish(sources);
    let is_sound = diagnostics.iter().all(Vec::is_empty);
    if let Some(start) = options.start.as_ref().filter(|_| is_sound) {
        program.start = address(start, &units)? as u16;
    }
    Ok(Assembly { program: is_sound.then_some(program), diagnostics })
}

/// The value of an option.
fn address(text: &str, units: &[Unit]) -> Result<u32> {
    let symbol = |name: &str| {
        external(units, name).or_else(|| units.iter().find_map(|unit| Some(unit.symbols.get(name)?.value)))
    };
    let value = Expression::parse(text, &Setting { location: 0, radix: 10, symbol: &symbol })?
        .value(|name| Err(format!("`{name}` is not defined")))?;
    Some(value)
        .filter(|&value| value <= ADDRESS_MASK)
        .ok_or_else(|| format!("`{text}` is past address 37777B"))
}

struct Linker<'a> {
    units: &'a [Unit],
    words: BTreeMap<u16, u32>,
    /// The address of each value.
    literals: HashMap<u32, u32>,
    program: Program,
}

impl Linker<'_> {
    fn value(&self, unit: &Unit, expression: &Expression) -> Result<u32> {
        expression.value(|name| {
            unit.symbols
                .get(name)
                .map(|symbol| symbol.value)
                .or_else(|| external(self.units, name))
                .ok_or_else(|| {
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
    fn literal(&mut self, value: u32) -> Result<u32> {
        let next =
            self.units.iter().map(|unit| unit.location).max().unwrap_or(0) + self.literals.len() as u32;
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
        let Self { units, words, mut program, .. } = self;
        let symbols = units.iter().flat_map(|unit| &unit.symbols).filter(|(name, _)| !is_generated(name));
        program.symbols = symbols
            .map(|(name, symbol)| Symbol {
                name: name.clone(),
                value: symbol.value,
                is_label: symbol.is_label,
            })
            .collect();
        program.symbols.sort_by(|left, right| (left.order(), &left.name).cmp(&(right.order(), &right.name)));
        program.lines.sort_by_key(|line| line.address);
        program.operators = units.iter().flat_map(|unit| unit.operators.clone()).collect();
        Program { words: words.into_iter().collect(), sources: sources.to_vec(), ..program }
    }
}
