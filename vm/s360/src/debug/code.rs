//! Finding instructions: those that a site means, and those around an address.

use coreloom_machine::Site;

use super::parser;
use crate::machine::System360;
use crate::{Line, STORAGE_BYTES, hexadecimal};

impl System360 {
    pub(super) fn instructions_of<'a>(&'a self, file: &'a str) -> impl Iterator<Item = &'a Line> {
        let is_in_file =
            move |line: &&Line| line.is_first && self.program.sources[line.source as usize].name == file;
        self.program.lines.iter().filter(is_in_file)
    }

    pub(super) fn addresses(&self, site: &Site) -> Vec<u32> {
        match site {
            Site::Line { file, line } => {
                self.instructions_of(file).filter(|own| own.line == *line).map(|own| own.address).collect()
            }
            Site::Name(name) => {
                let labels =
                    self.program.symbols.iter().filter(|symbol| symbol.name.eq_ignore_ascii_case(name));
                let is_code = |symbol: &&crate::Symbol| {
                    self.program.is_loaded(symbol) && parser::shape_of(&self.program, symbol).is_none()
                };
                labels.filter(is_code).map(|label| label.value).collect()
            }
            &Site::Address(address) => {
                u32::try_from(address).into_iter().filter(|&address| address < STORAGE_BYTES).collect()
            }
        }
    }

    /// The length and text of what lies at an address: an instruction, or part of a constant.
    /// The hexadecimal comes last, since a narrow pane cuts the row.
    pub(super) fn disassembled(&self, address: u32) -> (u32, String) {
        let fields = self.core.fetch(address);
        let data = self
            .program
            .line(address)
            .filter(|line| !line.is_instruction && address != self.core.cpu.psw.address);
        let Some(line) = data else {
            let next = self.program.line(address + 2).filter(|line| line.address == address + 2);
            let length = if next.is_some() || fields.instruction().is_none() {
                2 - address % 2
            } else {
                fields.length()
            };
            return (
                length,
                format!("{:26} {}", self.program.assembly(address, fields), fields.hexadecimal()),
            );
        };
        let bytes = &fields.0[..(line.address + line.length - address).min(4) as usize];
        (bytes.len() as u32, format!("DC    X'{}'", hexadecimal(bytes)))
    }

    /// Instructions differ in length, so this is the earliest start that leads to an address.
    pub(super) fn start_before(&self, address: u32, rows: usize) -> Vec<u32> {
        let walk = |start: u32| {
            let mut starts: Vec<u32> = std::iter::successors(Some(start), |&at| {
                (at < address).then(|| at + self.disassembled(at).0)
            })
            .collect();
            (starts.pop() == Some(address)).then(|| starts.split_off(starts.len().saturating_sub(rows)))
        };
        let earliest = address.saturating_sub(rows.saturating_mul(6).min(STORAGE_BYTES as usize) as u32);
        let known = self.program.line(earliest).filter(|line| line.is_instruction).map(|line| line.address);
        known.into_iter().chain((earliest..address).step_by(2).take(8)).find_map(walk).unwrap_or_default()
    }
}
