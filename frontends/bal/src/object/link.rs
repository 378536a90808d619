//! Joining modules into a program.
//!
//! Control sections are laid in order, each on a doubleword, and the common areas behind them.
//! The program starts at the first END that names an entry, or else at its first byte.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use coreloom_machine::{Source, Span};
use coreloom_s360::{Line, Program, STORAGE_BYTES, Symbol, Using};
use coreloom_source::{MAX_SHOWN, did_you_mean};

use super::{Address, Entry, Module, RelocationKind, Section, SectionKind, number, put};

/// Why modules do not make a program.
#[derive(Clone, Debug)]
pub struct LinkError {
    /// The file of the module at fault.
    pub file: String,
    /// Where in the source, unless the module came from a deck.
    pub place: Option<(Arc<Source>, Span)>,
    /// One line.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

/// The outcome of linking.
#[derive(Debug)]
pub struct Linked {
    /// A name that is not defined counts as 0 in it.
    pub program: Program,
    /// One for each such name.
    pub undefined: Vec<LinkError>,
}

fn error(module: &Module, section: Option<&Section>, message: String) -> LinkError {
    let place = section.and_then(|section| section.mention.clone());
    LinkError { file: module.file.clone(), place, message, help: None }
}

struct Linker<'a> {
    modules: &'a [Module],
    /// For each module, where each of its sections is loaded.
    starts: Vec<Vec<u32>>,
    /// The address of each external name, and the file that defines it.
    names: HashMap<&'a str, (u32, &'a str)>,
    /// The bytes of all pseudo-registers.
    total: u32,
    undefined: Vec<LinkError>,
    /// The first name that is defined twice.
    clash: Option<LinkError>,
}

/// Links modules to run at `origin`.
///
/// # Errors
/// A name that is defined twice, or a program that is empty or too large.
pub fn link(modules: &[Module], origin: u32) -> Result<Linked, LinkError> {
    let starts = modules.iter().map(|module| vec![0; module.sections.len()]).collect();
    let mut linker =
        Linker { modules, starts, names: HashMap::new(), total: 0, undefined: Vec::new(), clash: None };
    let code_end = linker.place_code(origin.into());
    let end = linker.place_shared(SectionKind::Common, code_end);
    let total = linker.place_shared(SectionKind::PseudoRegister, 0);
    let (none, first) = (Module::default(), modules.first());
    let refuse = |message: &str| Err(error(first.unwrap_or(&none), None, message.into()));
    if end.max(total) > STORAGE_BYTES.into() {
        return refuse("the program does not fit into the 16 MiB of storage");
    }
    if code_end == u64::from(origin) {
        return refuse("the program has no instructions or constants");
    }
    linker.total = total as u32;
    linker.resolve();
    let entry = linker.entry().unwrap_or(origin);
    if let Some(clash) = linker.clash {
        return Err(clash);
    }
    let mut program =
        Program { origin, entry, bytes: vec![0; end as usize - origin as usize], ..Program::default() };
    for (module, starts) in modules.iter().zip(&linker.starts) {
        let placed = Placed { module, starts };
        placed.load(&mut program, linker.total);
        placed.describe(&mut program);
    }
    program.lines.sort_by_key(|line| line.address);
    program.check().map_or_else(refuse, |()| Ok(Linked { program, undefined: linker.undefined }))
}

impl<'a> Linker<'a> {
    /// Every section of a kind, with its module and both their indices.
    fn sections(
        &self,
        kind: SectionKind,
    ) -> impl Iterator<Item = (&'a Module, &'a Section, usize, usize)> + use<'a> {
        let all = self.modules.iter().enumerate().flat_map(|(outer, module)| {
            module.sections.iter().enumerate().map(move |(inner, section)| (module, section, outer, inner))
        });
        all.filter(move |(_, section, ..)| section.kind == kind)
    }

    fn define(&mut self, name: &'a str, address: u32, module: &'a Module, section: &Section) {
        if let Some((_, earlier)) =
            self.names.insert(name, (address, &module.file)).filter(|_| !name.is_empty())
        {
            self.clash.get_or_insert_with(|| {
                error(module, Some(section), format!("`{name}` is also defined in {earlier}"))
            });
        }
    }

    /// Areas of one name are one, as long as the longest.
    fn area_lengths(&self, kind: SectionKind) -> HashMap<&'a str, u32> {
        let mut lengths = HashMap::new();
        for (_, section, ..) in self.sections(kind) {
            let length = lengths.entry(section.name.as_str()).or_default();
            *length = section.length.max(*length);
        }
        lengths
    }

    /// Gives the end. A control section that presets a common area has room for all of that.
    fn place_code(&mut self, mut next: u64) -> u64 {
        let commons = self.area_lengths(SectionKind::Common);
        for (module, section, outer, inner) in self.sections(SectionKind::Control) {
            next = next.next_multiple_of(8);
            self.starts[outer][inner] = next as u32;
            self.define(&section.name, next as u32, module, section);
            let common = commons.get(section.name.as_str()).filter(|_| !section.name.is_empty());
            next += u64::from(common.map_or(section.length, |&length| length.max(section.length)));
        }
        for (index, module) in self.modules.iter().enumerate() {
            for (name, &at) in &module.labels {
                let address = Placed { module, starts: &self.starts[index] }.address(at);
                self.define(name, address, module, &module.sections[at.section]);
            }
        }
        next
    }

    /// Gives the end. A control section of a common area's name presets it.
    fn place_shared(&mut self, kind: SectionKind, mut next: u64) -> u64 {
        let (lengths, mut starts) = (self.area_lengths(kind), HashMap::new());
        for (module, section, outer, inner) in self.sections(kind) {
            let is_named = kind == SectionKind::Common && !section.name.is_empty();
            let preset =
                self.names.get(section.name.as_str()).filter(|_| is_named).map(|&(address, _)| address);
            let start = *starts.entry(&section.name).or_insert_with(|| {
                preset.unwrap_or_else(|| {
                    let start = next.next_multiple_of(8);
                    next = start + u64::from(lengths[section.name.as_str()]);
                    start as u32
                })
            });
            self.starts[outer][inner] = start;
            if is_named {
                self.names.entry(&section.name).or_insert((start, &module.file));
            }
        }
        next
    }

    /// A name that no constant refers to need not be defined.
    fn resolve(&mut self) {
        let targets = |(outer, module): (usize, &'a Module)| {
            module.relocations.iter().map(move |item| (outer, item.target))
        };
        let needed: HashSet<_> = self.modules.iter().enumerate().flat_map(targets).collect();
        for (module, section, outer, inner) in
            self.sections(SectionKind::External).chain(self.sections(SectionKind::Weak))
        {
            match self.names.get(section.name.as_str()) {
                Some(&(address, _)) => self.starts[outer][inner] = address,
                None if section.kind == SectionKind::Weak || !needed.contains(&(outer, inner)) => {}
                None => self.missing(module, Some(section), &section.name),
            }
        }
    }

    fn missing(&mut self, module: &Module, section: Option<&Section>, name: &str) {
        if self.undefined.len() > MAX_SHOWN {
            return;
        }
        let mut symbols =
            self.modules.iter().flat_map(|module| module.symbols.iter().map(move |symbol| (module, symbol)));
        let private =
            symbols.find(|(_, symbol)| symbol.name == name && symbol.section.is_some() && symbol.kind != 'T');
        let help = match (private, did_you_mean(name, self.names.keys().copied())) {
            (Some((owner, _)), _) => format!("make it known with `ENTRY {name}` in {}", owner.file),
            (None, Some(near)) => format!("did you mean `{near}`?"),
            (None, None) => {
                format!("link the file that has it, as in `coreloom build {} OTHER.bal`", module.file)
            }
        };
        let message = format!("the external name `{name}` is not defined");
        self.undefined.push(LinkError { help: Some(help), ..error(module, section, message) });
    }

    fn entry(&mut self) -> Option<u32> {
        let (index, module) = self.modules.iter().enumerate().find(|(_, module)| module.entry.is_some())?;
        match module.entry.as_ref()? {
            Entry::At(at) => Some(Placed { module, starts: &self.starts[index] }.address(*at)),
            Entry::Named(name) => self.names.get(name.as_str()).map(|&(address, _)| address).or_else(|| {
                self.missing(module, None, name);
                None
            }),
        }
    }
}

/// A module, and where its sections are loaded.
struct Placed<'a> {
    module: &'a Module,
    starts: &'a [u32],
}

impl Placed<'_> {
    /// How far a section has moved since it was assembled.
    fn distance(&self, section: usize) -> u32 {
        self.starts[section].wrapping_sub(self.module.sections[section].address)
    }

    fn address(&self, at: Address) -> u32 {
        at.address.wrapping_add(self.distance(at.section))
    }

    fn load(&self, program: &mut Program, total: u32) {
        let offset = |at| (self.address(at) - program.origin) as usize;
        for text in &self.module.texts {
            program.bytes[offset(text.at)..][..text.bytes.len()].copy_from_slice(&text.bytes);
        }
        for relocation in &self.module.relocations {
            let field = &mut program.bytes[offset(relocation.at)..][..relocation.length];
            let amount = if relocation.kind == RelocationKind::Total {
                total
            } else {
                self.distance(relocation.target)
            };
            put(
                field,
                number(field).wrapping_add(if relocation.subtracts { amount.wrapping_neg() } else { amount }),
            );
        }
    }

    /// Adds what the debugger needs. A deck has only its external names to give.
    fn describe(&self, program: &mut Program) {
        let module = self.module;
        let mut indices = Vec::new();
        for (section, &start) in module.sections.iter().zip(self.starts) {
            let is_dummy = matches!(section.kind, SectionKind::Dummy | SectionKind::PseudoRegister);
            let is_kept = is_dummy
                || section.kind == SectionKind::Common
                || section.kind == SectionKind::Control && (section.length > 0 || !section.name.is_empty());
            indices.push(is_kept.then_some(program.sections.len() as u32));
            let (name, address, length) =
                (section.name.clone(), if is_dummy { 0 } else { start }, section.length);
            program.sections.extend(is_kept.then_some(coreloom_s360::Section {
                name,
                address,
                length,
                is_dummy,
            }));
        }
        let moved = |section: u32, value: u32| {
            let index = indices[section as usize]?;
            let distance =
                if program.sections[index as usize].is_dummy { 0 } else { self.distance(section as usize) };
            Some((index, value.wrapping_add(distance)))
        };
        let symbols = if module.sources.is_empty() { &self.external_symbols() } else { &module.symbols };
        program.symbols.extend(symbols.iter().filter_map(|symbol| {
            let Some(section) = symbol.section else { return Some(symbol.clone()) };
            moved(section, symbol.value).map(|(section, value)| Symbol {
                section: Some(section),
                value,
                ..symbol.clone()
            })
        }));
        program.usings.extend(module.usings.iter().filter_map(|&(code, using)| {
            let [from, to] =
                [using.from, using.to].map(|address| self.address(Address { section: code, address }));
            moved(using.section, using.base).map(|(section, base)| Using { from, to, section, base, ..using })
        }));
        // The modules of one file share its sources.
        let shared = module
            .sources
            .first()
            .and_then(|own| program.sources.iter().rposition(|source| Arc::ptr_eq(source, own)));
        let first_source = shared.unwrap_or(program.sources.len());
        program.sources.extend(module.sources.iter().skip(program.sources.len() - first_source).cloned());
        program.lines.extend(module.lines.iter().map(|&(section, line)| Line {
            address: self.address(Address { section, address: line.address }),
            source: line.source + first_source as u32,
            ..line
        }));
    }

    fn external_symbols(&self) -> Vec<Symbol> {
        let sections = self.module.sections.iter().enumerate();
        let named =
            sections.filter(|(_, section)| section.kind == SectionKind::Control && !section.name.is_empty());
        let starts = named.map(|(section, Section { name, address, .. })| {
            (name, Address { section, address: *address }, 'J')
        });
        let symbol = |(name, at, kind): (&String, Address, char)| Symbol {
            name: name.clone(),
            value: at.address,
            section: Some(at.section as u32),
            kind,
            length: 1,
            count: 1,
            is_entry: true,
        };
        starts.chain(self.module.labels.iter().map(|(name, &at)| (name, at, 'U'))).map(symbol).collect()
    }
}
