//! The assembly listing: each statement beside its code, then the dictionaries.
//!
//! A statement is numbered by its line in its file. `+` marks what a macro made, and `=` what was copied.

use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use coreloom_s360::hexadecimal;
use coreloom_source::printable;

use crate::cards::is_blank;
use crate::layout::{Action, Layout, Statement};
use crate::object::{Module, SectionKind};
use crate::report::Reporter;
use crate::text;

/// The bytes of a constant in one row.
const ROW: usize = 8;

/// The most bytes of one statement that PRINT DATA shows, so that a large table does not bury the program.
const MAX_DATA: usize = 512;

/// The most lines that SPACE leaves, which is a page.
const MAX_SPACE: usize = 60;

const HEADING: &str = "  LOC  OBJECT CODE       ADDR1  ADDR2  LINE  SOURCE STATEMENT\n";

/// What the listing shows of a statement besides its text.
#[derive(Default)]
pub struct Code {
    pub location: Option<u32>,
    bytes: Vec<u8>,
    pub addresses: [Option<u32>; 2],
    pub is_instruction: bool,
}

impl Code {
    /// Bytes that were skipped for alignment show as zeros.
    pub fn add(&mut self, address: u32, bytes: &[u8]) {
        let offset = address.wrapping_sub(self.location.unwrap_or(address)) as usize;
        if offset < MAX_DATA && !bytes.is_empty() {
            self.bytes.resize(offset, 0);
            self.bytes.extend(bytes.iter().take(MAX_DATA - offset));
        }
    }
}

/// What PRINT sets.
#[derive(Clone, Copy)]
struct Printing {
    is_on: bool,
    shows_generated: bool,
    shows_data: bool,
}

struct Listing<'a> {
    text: &'a mut String,
    reporter: &'a Reporter,
    printing: Printing,
    saved: Vec<Printing>,
}

fn address(address: Option<u32>) -> String {
    address.map_or_else(|| " ".repeat(6), |address| format!("{:06X}", address & 0xFF_FFFF))
}

/// Adds the listing of one program to `text`, which is safe to show on a terminal.
pub fn write(text: &mut String, layout: &Layout, module: &Module, codes: &[Code], reporter: &Reporter) {
    let printing = Printing { is_on: true, shows_generated: true, shows_data: false };
    let mut listing = Listing { text, reporter, printing, saved: Vec::new() };
    *listing.text += HEADING;
    let (none, mut statements) = (Code::default(), layout.statements.iter().enumerate().peekable());
    while let Some((index, statement)) = statements.next() {
        // A card that is followed by what it made takes the first location of that.
        let is_call = statement.origin.generated.is_none()
            && statements
                .peek()
                .is_some_and(|(_, next)| Rc::ptr_eq(&next.origin.card, &statement.origin.card));
        let location =
            codes.get(index + 1).and_then(|code| code.location).filter(|_| !listing.printing.shows_generated);
        let call = Code { location, ..Code::default() };
        listing.statement(statement, if is_call { &call } else { codes.get(index).unwrap_or(&none) });
    }
    listing.externals(module);
    listing.cross_reference(layout, module);
}

impl Listing<'_> {
    fn line(&mut self, line: &str) {
        let spaced: String =
            line.chars().map(|character| if is_blank(character) { ' ' } else { character }).collect();
        let _ = writeln!(self.text, "{}", printable(spaced.trim_end()));
    }

    fn statement(&mut self, statement: &Statement, code: &Code) {
        let (origin, reporter) = (&statement.origin, self.reporter);
        let is_literal = origin.generated.as_ref().is_some_and(|text| text.trim_start().starts_with('='));
        let diagnostics = if origin.generated.is_none() { reporter.of_card(&origin.card) } else { &[] };
        let is_hidden = origin.generated.is_some() && !is_literal && !self.printing.shows_generated;
        let is_shown = match &statement.action {
            Action::Control(operation, operands) => self.control(operation, operands),
            _ => self.printing.is_on && !is_hidden,
        };
        if !is_shown && diagnostics.is_empty() {
            return;
        }
        let mut lines = origin.generated.as_deref().unwrap_or(reporter.text(&origin.card)).split('\n');
        let number = match &origin.generated {
            Some(_) if is_literal => " ".repeat(6),
            Some(_) => format!("{:5}+", origin.card.line),
            None => format!("{:5}{}", origin.card.line, if origin.card.source == 0 { ' ' } else { '=' }),
        };
        let mut rows = code.bytes.chunks(ROW);
        let first = rows.next().unwrap_or_default();
        let groups: Vec<String> =
            first.chunks(if code.is_instruction { 2 } else { ROW }).map(hexadecimal).collect();
        let [location, one, two] = [code.location, code.addresses[0], code.addresses[1]].map(address);
        self.line(&format!(
            "{location} {:16} {one} {two} {number} {}",
            groups.join(" "),
            lines.next().unwrap_or_default()
        ));
        lines.for_each(|line| self.line(&format!("{:45}{line}", "")));
        if self.printing.shows_data {
            for (row, offset) in rows.zip((ROW as u32..).step_by(ROW)) {
                self.line(&format!(
                    "{} {}",
                    address(code.location.map(|start| start + offset)),
                    hexadecimal(row)
                ));
            }
        }
        for diagnostic in diagnostics {
            self.line(&format!(
                "*** {}: {}",
                if diagnostic.is_error() { "ERROR" } else { "WARNING" },
                diagnostic.message
            ));
        }
    }

    /// Obeys a control, and says whether it is itself listed.
    fn control(&mut self, operation: &str, operands: &str) -> bool {
        let (was_on, names_print) =
            (self.printing.is_on, operands.split(',').any(|operand| operand == "PRINT"));
        match operation {
            "PRINT" => operands.split(',').for_each(|option| self.option(option)),
            "PUSH" if names_print => self.saved.push(self.printing),
            "POP" if names_print => self.printing = self.saved.pop().unwrap_or(self.printing),
            "SPACE" if was_on => *self.text += &"\n".repeat(operands.parse().unwrap_or(1).min(MAX_SPACE)),
            "TITLE" | "EJECT" if was_on => {
                if self.text.ends_with(HEADING) {
                    self.text.truncate(self.text.len() - HEADING.len());
                }
                self.text.push('\n');
                if let (Ok(title), "TITLE") = (text::Cursor::new(operands).string(), operation) {
                    self.line(&text::unescaped(title));
                }
                *self.text += HEADING;
            }
            _ => {}
        }
        (was_on || self.printing.is_on) && ["PRINT", "PUSH", "POP"].contains(&operation)
    }

    fn option(&mut self, option: &str) {
        match option {
            "ON" | "OFF" => self.printing.is_on = option == "ON",
            "GEN" | "NOGEN" => self.printing.shows_generated = option == "GEN",
            "DATA" | "NODATA" => self.printing.shows_data = option == "DATA",
            _ => {}
        }
    }

    fn externals(&mut self, module: &Module) {
        self.line("");
        self.line("EXTERNAL SYMBOL TYPE  ADDR  LENGTH");
        for section in &module.sections {
            let kind = match section.kind {
                SectionKind::Control if section.name.is_empty() && section.length == 0 => continue,
                SectionKind::Dummy => continue,
                SectionKind::Control if section.name.is_empty() => "PC",
                SectionKind::Control => "SD",
                SectionKind::Common => "CM",
                SectionKind::External => "ER",
                SectionKind::Weak => "WX",
                SectionKind::PseudoRegister => "XD",
            };
            self.line(&format!(
                "{:15} {kind}   {:06X} {:06X}",
                section.name, section.address, section.length
            ));
        }
        for (name, at) in &module.labels {
            self.line(&format!("{name:15} LD   {:06X}", at.address));
        }
    }

    fn cross_reference(&mut self, layout: &Layout, module: &Module) {
        self.line("");
        self.line("SYMBOL          TYPE LENGTH    VALUE  LINE  REFERENCES");
        let line = |statement: usize| layout.statements[statement].origin.card.line;
        let described: HashMap<&str, _> =
            module.symbols.iter().map(|symbol| (symbol.name.as_str(), symbol)).collect();
        let mut symbols: Vec<_> = layout.symbols.list.iter().collect();
        symbols.sort_by_key(|symbol| &symbol.name);
        for symbol in symbols {
            let (Some(facts), Some((statement, _))) =
                (described.get(symbol.name.as_str()), symbol.definition)
            else {
                continue;
            };
            let mut lines: Vec<u32> = symbol.references.iter().map(|&statement| line(statement)).collect();
            lines.dedup();
            let mut lead = format!(
                "{:15} {}  {:8} {:08X} {:5} ",
                facts.name,
                facts.kind,
                facts.length,
                facts.value,
                line(statement)
            );
            for row in lines.chunks(12).chain(lines.is_empty().then_some(&[][..])) {
                let numbers: String = row.iter().map(|line| format!(" {line:5}")).collect();
                self.line(&format!("{:43}{numbers}", std::mem::take(&mut lead)));
            }
        }
    }
}
