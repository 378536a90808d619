//! The BRS calls.

use coreloom_machine::Host;

use super::float::Float;
use super::strings::place;
use super::syspops::{Then, skip_if};
use super::{Result, Trouble, UserMachine};
use crate::cpu::Cpu;
use crate::text::{ERASE, LINE_FEED, RETURN};
use crate::word::{ADDRESS_MASK, SIGN, WORD_MASK, negated};

const MAX_FORKS: usize = 8;

/// The characters of all memory, which bounds any string.
const MAX_CHARACTERS: u32 = 3 * (ADDRESS_MASK + 1);

/// As long as a path of the host can be. A quote that is left open would otherwise take all the input.
const MAX_NAME: usize = 4096;

const FIRST_ECHO_TABLE: u32 = 2;

/// Eight pages in order, none of them shared.
const MEMORY_MAP: (u32, u32) = (0o6061_6263, 0o6465_6667);

const fn code(ascii: u8) -> u8 {
    ascii - b' '
}

/// A fork's caller, which goes on when the fork ends.
#[derive(Clone)]
pub struct Fork {
    caller: Cpu,
    /// Of its seven words: P (with OV in bit 0, as in a link), A, B, X, two of the map, and status.
    table: u32,
    calls: usize,
}

impl UserMachine {
    pub(super) fn system_call(&mut self, host: &mut dyn Host, number: u32) -> Result<Then> {
        let Cpu { a, b, x, .. } = self.cpu;
        let file = x & ADDRESS_MASK;
        match number {
            10 => return Err(Trouble::Exit),
            9 => return self.begin_fork(),
            33 => self.read_string(host, file)?,
            34 => self.files.write(host, file, self.charged(self.message(a, b)))?,
            35 => self.files.write(host, file, self.string(a, b))?,
            36 => self.files.write(host, file, digits(a, radix(b)?))?,
            38 => self.read_number(host, file, radix(b)?)?,
            50 => self.cpu.a = Float::of_words(a, b).to_integer(),
            51 => (self.cpu.a, self.cpu.b) = Float::of_integer(a).to_words().unwrap_or_default(),
            12 => self.echo_table = Some(a),
            40 => self.cpu.a = self.echo_table.unwrap_or(FIRST_ECHO_TABLE),
            43 => (self.cpu.a, self.cpu.b) = MEMORY_MAP,
            120 => {
                self.cpu.a = 0o70;
                return Ok(Then::Skip);
            }
            // No input is ever said to be waiting.
            13 => return Ok(Then::Skip),
            // Pages, interrupts, and the buffers of a teletype, none of which a program here can notice.
            4 | 44 | 121 | 78 | 11 | 14 | 29 | 31 => {}
            15 | 18 => return self.read_file_name(host, a & 0o7777),
            16 | 19 => {
                return Ok(skip_if(
                    self.files.open(host, a, number == 19).map(|opened| self.cpu.a = opened).is_some(),
                ));
            }
            2 | 20 => self.files.close(a & ADDRESS_MASK)?,
            8 | 17 => self.files.close_all(),
            // These three are coreloom's. They stand for what a program knew when it did its own echoing.
            170 => return Ok(skip_if(!self.files.is_mid_line(file)?)),
            171 => {
                let expected = self.string(a, b);
                return self.read(host, file, |reading| reading.pass_over(&expected)).map(skip_if);
            }
            172 => return Ok(skip_if(self.files.is_keyboard(file))),
            _ => return Err(Trouble::Illegal),
        }
        Ok(Then::Next)
    }

    /// So many characters from a word or, for a count of −1, those up to `/` with `$` as a line end.
    fn message(&self, address: u32, count: u32) -> Vec<u8> {
        let all = (0..count.min(MAX_CHARACTERS))
            .map(|index| self.character((3 * (address & ADDRESS_MASK) + index) % MAX_CHARACTERS));
        match count {
            WORD_MASK => all
                .take_while(|&found| found != code(b'/'))
                .map(|found| if found == code(b'$') { LINE_FEED } else { found })
                .collect(),
            _ => all.collect(),
        }
    }

    fn read_string(&mut self, host: &mut dyn Host, file: u32) -> Result<()> {
        let Cpu { a: pointer, b: last, .. } = self.cpu;
        let codes = self.read(host, file, |reading| {
            let mut codes = Vec::new();
            loop {
                match reading.next()? {
                    found if found == last as u8 || reading.has_ended() => return Ok(codes),
                    _ if codes.len() == MAX_CHARACTERS as usize => {
                        return Err(Trouble::Fault("the string is larger than memory".into()));
                    }
                    found => codes.push(found),
                }
            }
        })?;
        if pointer & SIGN != 0 {
            self.move_pointer(
                pointer + 1,
                place(self.word(pointer)) as i32 - place(self.word(pointer + 1)) as i32,
            );
        }
        self.charged(codes).into_iter().for_each(|found| self.append(pointer, found));
        Ok(())
    }

    fn read_number(&mut self, host: &mut dyn Host, file: u32, radix: u32) -> Result<()> {
        (self.cpu.a, self.cpu.b) = self.read(host, file, |reading| {
            let mut found = reading.next()?;
            while found == code(b' ') {
                found = reading.next()?;
            }
            let (is_negative, mut number) = (found == code(b'-'), 0);
            if is_negative || found == code(b'+') {
                found = reading.next()?;
            }
            while let Some(digit) =
                found.checked_sub(code(b'0')).map(u32::from).filter(|&digit| digit < radix)
            {
                (number, found) = ((number * radix + digit) & WORD_MASK, reading.next()?);
            }
            Ok((if is_negative { negated(number) } else { number }, found.into()))
        })?;
        Ok(())
    }

    /// A name keeps its case, and ends at a period or a line end outside quotes.
    fn read_file_name(&mut self, host: &mut dyn Host, file: u32) -> Result<Then> {
        let (name, last) = self.read(host, file, |reading| {
            let (mut name, mut is_quoted) = (String::new(), false);
            loop {
                match reading.next_with_byte()? {
                    (found, _)
                        if reading.has_ended() || (!is_quoted && [code(b'.'), RETURN].contains(&found)) =>
                    {
                        return Ok((name, found));
                    }
                    (_, b'\'') => is_quoted = !is_quoted,
                    (ERASE, _) => _ = name.pop(),
                    _ if name.len() == MAX_NAME => {
                        return Err(Trouble::Fault(format!(
                            "a file name has more than {MAX_NAME} characters"
                        )));
                    }
                    (_, byte) => name.push(byte.into()),
                }
            }
        })?;
        let name = name.trim();
        self.cpu.b = last.into();
        if !name.is_empty() {
            self.cpu.a = self.files.handle(name.to_owned());
        }
        Ok(skip_if(!name.is_empty()))
    }

    fn begin_fork(&mut self) -> Result<Then> {
        if self.forks.len() == MAX_FORKS {
            return Err(Trouble::Fault(format!("forks are nested more than {MAX_FORKS} deep")));
        }
        let table = self.cpu.a & ADDRESS_MASK;
        self.forks.push(Fork {
            caller: Cpu { p: (self.cpu.p + 1) & ADDRESS_MASK, ..self.cpu },
            table,
            calls: self.calls.open.len(),
        });
        [self.cpu.a, self.cpu.b, self.cpu.x] = [1, 2, 3].map(|index| self.word(table + index));
        self.cpu.overflow = self.word(table) & SIGN != 0;
        Ok(Then::At(self.word(table)))
    }

    /// Ends the innermost fork with a status; false if there is none.
    pub(super) fn end_fork(&mut self, status: u32) -> bool {
        let Some(Fork { caller, table, calls }) = self.forks.pop() else { return false };
        let Cpu { p, a, b, x, overflow, .. } = std::mem::replace(&mut self.cpu, caller);
        [(0, if overflow { p | SIGN } else { p }), (1, a), (2, b), (3, x), (6, status)]
            .into_iter()
            .for_each(|(index, word)| self.set_word(table + index, word));
        self.calls.open.truncate(calls);
        true
    }
}

fn radix(word: u32) -> Result<u32> {
    Some(word)
        .filter(|radix| (2..=10).contains(radix))
        .ok_or_else(|| Trouble::Fault(format!("the radix {word} is not from 2 to 10")))
}

fn digits(number: u32, radix: u32) -> Vec<u8> {
    let quotients = std::iter::successors(Some(number), |rest| Some(rest / radix).filter(|&rest| rest > 0));
    let mut digits: Vec<u8> = quotients.map(|rest| code(b'0') + (rest % radix) as u8).collect();
    digits.reverse();
    digits
}

#[cfg(test)]
mod tests {
    use coreloom_machine::{Machine, MemoryHost, Stop};

    use super::*;
    use crate::{Program, mnemonic};

    #[test]
    fn a_file_name_is_limited() {
        let read = |length| {
            let words = vec![(0, mnemonic("BRS").unwrap().0 | 15)];
            let mut machine = UserMachine::new(Program { words, ..Program::default() }).unwrap();
            machine.run(&mut MemoryHost::with_input(format!("'{}'\n", "a".repeat(length))), 1)
        };
        assert_eq!(read(MAX_NAME), Stop::Paused);
        assert!(matches!(read(MAX_NAME + 1), Stop::Fault(fault) if fault.message.contains("file name")));
    }
}
