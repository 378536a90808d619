//! How an abnormal end is told: the completion code, the place, and what the instruction worked on.

use coreloom_machine::{Backtrace, Fault, Frame, Inspect, Location, Report};

use super::world::Trouble;
use super::{System, System360};
use crate::Exception;
use crate::debug::{Kind, Value, doubleword_text};
use crate::float::{LONG, SHORT};
use crate::instructions::{Data, Format, Instruction, Operation};
use crate::processor::Operands;
use crate::psw::Psw;
use crate::storage::Field;

impl System360 {
    pub(super) fn fault(&self, trouble: Trouble) -> Fault {
        let (title, details) = match trouble {
            Trouble::Check(exception) => (
                format!("ABEND S0C{:X}: {} exception", exception.code(), exception.name()),
                self.check_details(exception),
            ),
            Trouble::Abend(code, reason) => (format!("ABEND {code}: {reason}"), Vec::new()),
            Trouble::Failed(reason) => (reason, Vec::new()),
            Trouble::Waiting => ("the input is not ready".to_owned(), Vec::new()),
        };
        let backtrace = Backtrace::new(self.depth(), |index| self.frame(index));
        let (address, last_branch) = (self.core.cpu.psw.address, self.core.cpu.last_branch);
        let location = self
            .program
            .location(address)
            .or_else(|| self.overrun())
            .or_else(|| self.program.location(last_branch));
        let place =
            location.as_ref().map_or_else(|| self.surroundings.options.name.clone(), ToString::to_string);
        let statement = location.and_then(|location| {
            let text = location.source.text.lines().nth((location.line as usize).checked_sub(1)?)?;
            Some(format!("{:>6} | {}", location.line, text.replace('\t', " ").trim_end()))
        });
        let mut lines = vec![format!("{place}: {title}")];
        lines.extend(statement);
        lines.push(format!("  {}", self.instruction_at(address)));
        lines.extend(details.iter().chain(&self.state_lines()).map(|line| format!("  {line}")));
        lines.extend(call_lines(&backtrace));
        let message = [title].into_iter().chain(details).collect::<Vec<_>>().join("\n  ");
        Fault { message, backtrace, report: Some(Report { text: lines.join("\n"), status: 1 }) }
    }

    /// The statement that ends just where the PSW points, if none begins there.
    fn overrun(&self) -> Option<Location> {
        let address = self.core.cpu.psw.address;
        self.program.location(address.checked_sub(1)?).filter(|_| self.program.line(address).is_none())
    }

    fn instruction_at(&self, address: u32) -> String {
        format!("{address:06X}  {}", self.program.instruction_text(address, self.core.fetch(address)))
    }

    fn check_details(&self, exception: Exception) -> Vec<String> {
        let (address, fields) = (self.core.cpu.psw.address, self.core.effective_instruction());
        let mut details = Vec::new();
        if fields != self.core.fetch(address) {
            details.push(format!("executes {}", self.program.instruction_text(address, fields)));
        }
        if exception != Exception::Operation && address.is_multiple_of(2) {
            details.extend(self.operand_values());
        }
        details.extend(self.cause(exception, fields.instruction()).map(str::to_owned));
        let is_stray =
            self.program.line(address).is_none_or(|line| !line.is_instruction || line.address != address);
        let last_branch = self.core.cpu.last_branch;
        if is_stray
            && last_branch != 0
            && (exception == Exception::Operation || !self.program.lines.is_empty())
        {
            let line = self.program.location(last_branch).map(|place| format!(" ({place})"));
            details.push(format!(
                "the last branch was {}{}",
                self.instruction_at(last_branch),
                line.unwrap_or_default()
            ));
        }
        if matches!(self.system, System::Bare(_)) {
            details.push("the program new PSW at X'68' leads to no handler that can run".to_owned());
        }
        details
    }

    /// What the exception's name leaves unsaid.
    fn cause(&self, exception: Exception, instruction: Option<&Instruction>) -> Option<&'static str> {
        let psw = self.core.cpu.psw;
        let is_strict = self.core.cpu.model.is_strict;
        Some(match (exception, instruction.map(|it| (it.operation, it.data))) {
            (Exception::Operation, _) if psw == Psw::default() => {
                "an interruption has loaded a new PSW that is zero"
            }
            (Exception::Operation, _)
                if self.program.line(psw.address).is_some_and(|line| !line.is_instruction) =>
            {
                "this is data, not an instruction"
            }
            (Exception::Operation, _) if self.overrun().is_some() => {
                "the program has run on past this statement: is its return missing?"
            }
            (Exception::Operation, Some(_)) if is_strict => {
                "a System/360 does not have this instruction (--strict)"
            }
            (Exception::Specification, _) if !psw.address.is_multiple_of(2) => {
                "an instruction needs an even address"
            }
            (Exception::Specification, Some((Operation::Mp | Operation::Dp, _))) => {
                "the second operand must be shorter than the first, and at most 8 bytes"
            }
            (Exception::Specification, Some((_, Data::Pairs | Data::PairAndWord))) if !is_strict => {
                "a pair starts with an even register"
            }
            (Exception::Specification, Some(_)) => {
                "a register is not allowed here, or an operand is not aligned"
            }
            (Exception::Data, Some((Operation::Mp, _))) => {
                "both must be packed, and the first must start with as many zero bytes as the second is long"
            }
            _ => return None,
        })
    }

    /// `NAME = VALUE` for the registers and fields of the next instruction.
    pub(crate) fn operand_values(&self) -> Vec<String> {
        let fields = self.core.effective_instruction();
        let Some(instruction) = fields.instruction() else { return Vec::new() };
        let operands = Operands::new(instruction, fields);
        let mut values = match instruction.format {
            Format::Rr => vec![
                self.register_value(instruction, fields.left(), true),
                self.register_value(instruction, fields.right(), false),
            ],
            Format::R | Format::Rx | Format::Rs | Format::Shift => {
                vec![self.register_value(instruction, fields.left(), true)]
            }
            _ => Vec::new(),
        };
        if matches!(instruction.operation, Operation::Bc | Operation::Bcr) {
            values.remove(0);
        }
        values.dedup();
        let stored = self.core.storage_operands(instruction, operands).into_iter().flatten();
        values.extend(stored.map(|field| self.field_value(instruction, field)));
        values
    }

    fn register_value(&self, instruction: &Instruction, number: u8, is_first: bool) -> String {
        let is_pair = instruction.data == Data::Pairs || (instruction.data == Data::PairAndWord && is_first);
        match instruction.data {
            Data::Short | Data::Long if number & !6 != 0 => format!("F{number} does not exist"),
            Data::Short => format!("F{number} = {}", Value::Float(self.core.float(number, SHORT))),
            Data::Long => format!("F{number} = {}", Value::Float(self.core.float(number, LONG))),
            _ if is_pair && number.is_multiple_of(2) => {
                let pair = self.core.pair(number);
                format!("R{number},R{} = {} ({})", number + 1, doubleword_text(pair), pair as i64)
            }
            _ => format!("R{number} = {}", Value::Word(self.core.register(number))),
        }
    }

    fn field_value(&self, instruction: &Instruction, field: Field) -> String {
        let kind = match (instruction.operation, instruction.data) {
            (Operation::Cvb, _) | (_, Data::Packed) => Kind::Packed,
            (Operation::Lm | Operation::Stm | Operation::Ex, _) | (_, Data::Double | Data::Byte) => {
                Kind::Hexadecimal
            }
            (_, Data::Half | Data::Word | Data::PairAndWord) => Kind::Signed,
            (_, Data::Short | Data::Long) => Kind::Float,
            _ => Kind::Bytes,
        };
        let name = self.program.address_name(field.address).map(|name| name + " ").unwrap_or_default();
        let shown = Field::new(field.address, field.length.min(256));
        format!("{name}at {:06X} = {}", field.address, Value::Stored(kind, self.core.storage.field(shown)))
    }

    fn state_lines(&self) -> Vec<String> {
        let psw = self.core.cpu.psw;
        let mut lines = vec![format!("PSW {}  CC {}", doubleword_text(psw.bits(0, 0)), psw.condition)];
        lines.extend(crate::debug::register_rows(&self.core));
        lines
    }
}

fn call_lines(backtrace: &Backtrace) -> Vec<String> {
    let line = |frame: &Frame| {
        let place =
            frame.location.as_ref().map_or_else(|| format!("{:06X}", frame.address), ToString::to_string);
        format!("  called from {}, at {place}", frame.name)
    };
    let omitted = (backtrace.omitted > 0).then(|| format!("  ... {} more calls", backtrace.omitted));
    backtrace.inner.iter().skip(1).map(line).chain(omitted).chain(backtrace.outer.iter().map(line)).collect()
}
