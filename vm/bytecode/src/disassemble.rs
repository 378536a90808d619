//! Listings of bytecode beside its source.
//!
//! Names and source come from the user, so control characters are escaped.

use std::fmt::Write;

use crate::{Constant, Function, Instruction, Module, Operand, Place, RegionKind, Verified, WholeRange};

/// The most characters shown of a constant, name or source line.
const SHOWN: usize = 100;

/// A listing of every function, with each source line above its instructions.
pub fn disassemble(verified: &Verified) -> String {
    let module = verified.module();
    let source: Vec<&str> = module.source.text.lines().collect();
    let mut listing = format!("; {} ({})\n", printable(&module.source.name), printable(&module.language));
    for (index, (function, code)) in module.functions.iter().zip(verified.functions()).enumerate() {
        heading(&mut listing, index, function, code.max_depth);
        let mut names = Names::new(function);
        let mut last_line = None;
        for (pc, &instruction) in (0..).zip(&code.instructions) {
            let line = function.line_entry(pc).map(|entry| entry.line);
            if let Some(number) = line.filter(|_| line != last_line) {
                let text = source.get(number as usize - 1).map_or("", |text| text.trim());
                let _ = writeln!(listing, "  ; {number}: {}", printable(text));
                last_line = line;
            }
            names.advance(pc);
            let text = describe(module, function, instruction, |place| names.find(place, pc));
            let _ = writeln!(listing, "  {pc:5}  {text}");
        }
    }
    listing
}

/// The instruction at `pc` of a function, with what its operands refer to.
pub fn instruction_text(verified: &Verified, function: usize, pc: u32) -> Option<String> {
    let instruction = *verified.functions().get(function)?.instructions.get(pc as usize)?;
    let function = &verified.module().functions[function];
    let name = |place| {
        let mut variables = function.variables.iter();
        let found = variables
            .rfind(|variable| variable.place == place && (variable.start..variable.end).contains(&pc));
        found.map(|variable| variable.name.as_str())
    };
    Some(describe(verified.module(), function, instruction, name))
}

/// The latest variable of each place, so that a whole listing takes linear time.
struct Names<'a> {
    function: &'a Function,
    started: usize,
    latest: std::collections::HashMap<Place, usize>,
}

impl<'a> Names<'a> {
    fn new(function: &'a Function) -> Self {
        Self { function, started: 0, latest: Default::default() }
    }

    fn advance(&mut self, pc: u32) {
        while let Some(variable) = self.function.variables.get(self.started).filter(|next| next.start <= pc) {
            self.latest.insert(variable.place, self.started);
            self.started += 1;
        }
    }

    fn find(&self, place: Place, pc: u32) -> Option<&'a str> {
        let variable = &self.function.variables[*self.latest.get(&place)?];
        (pc < variable.end).then_some(&variable.name)
    }
}

fn heading(listing: &mut String, index: usize, function: &Function, slots: u32) {
    let Function { kind, parameters, captures, .. } = function;
    let name = if function.name.is_empty() { "(glue)".into() } else { printable(&function.name) };
    let _ = writeln!(
        listing,
        "\nfunction {index} {name}: kind {kind}, parameters {parameters}, captures {captures}, slots {slots}"
    );
    for region in &function.regions {
        let kind = match region.kind {
            RegionKind::Handler => "handler".to_owned(),
            RegionKind::Landing { scope } => format!("landing for the scope in slot {scope}"),
        };
        let _ = writeln!(listing, "  {kind}: {}..{} -> {}", region.start, region.end, region.target);
    }
}

fn describe<'a>(
    module: &Module,
    function: &Function,
    instruction: Instruction,
    variable: impl Fn(Place) -> Option<&'a str>,
) -> String {
    let mut text = instruction.opcode.mnemonic().to_owned();
    let mut note = None;
    for (meaning, operand) in instruction.operands() {
        let _ = write!(text, " {operand}");
        // Code that cannot be reached is not verified, so any index may be out of range.
        let index = operand as usize;
        note = note.or(match meaning {
            Operand::Local => variable(Place::Local(operand)).map(printable),
            Operand::Captured => variable(Place::Captured(operand)).map(printable),
            Operand::Constant => module.constants.get(index).map(constant_text),
            Operand::Global | Operand::Name => {
                module.globals.get(index).map(|global| printable(&global.name))
            }
            Operand::Import => module.imports.get(index).map(|name| printable(name)),
            Operand::Function => module.functions.get(index).map(|function| printable(&function.name)),
            Operand::Table => {
                function.tables.get(index).map(|table| format!("{:?}", &table[..table.len().min(SHOWN)]))
            }
            Operand::Flag => Some(if operand == 0 { "failure" } else { "success" }.to_owned()),
            Operand::Range => WholeRange::from_operand(operand).map(|range| {
                let (least, greatest) = range.bounds();
                format!("{least} to {greatest}")
            }),
            Operand::Number | Operand::Count | Operand::Width | Operand::Kind | Operand::Target => None,
        });
    }
    match note.filter(|note| !note.is_empty()) {
        Some(note) => format!("{text:20} ; {note}"),
        None => text,
    }
}

fn constant_text(constant: &Constant) -> String {
    match constant {
        Constant::Real(real) => format!("{real:?}"),
        Constant::Text(bytes) => {
            let start = &bytes[..bytes.len().min(4 * SHOWN + 1)];
            format!("\"{}\"", printable(&String::from_utf8_lossy(start)))
        }
        Constant::Literal(text) => printable(text),
    }
}

fn printable(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(SHOWN) {
        match character {
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    if characters.next().is_some() {
        shown.push('…');
    }
    shown
}
