//! The system's programmed operators. M is the word at E, and N the one after it.
//!
//! Each keeps the user's word 0, the overflow flag, and the registers that it does not name.

use coreloom_machine::Host;

use super::files::{Reading, TELETYPE_INPUT, TELETYPE_OUTPUT};
use super::float::Float;
use super::{Result, Trouble, UserMachine};
use crate::calls::Call;
use crate::cpu::{Context, HOSTED, Running};
use crate::text::characters;
use crate::word::{ADDRESS_MASK, INDIRECT, SIGN, opcode};

/// Where a SYSPOP goes on.
pub enum Then {
    Next,
    Skip,
    At(u32),
}

pub fn skip_if(holds: bool) -> Then {
    if holds { Then::Skip } else { Then::Next }
}

impl UserMachine {
    fn with_processor<T>(&mut self, ask: impl FnOnce(Running<HOSTED>) -> T) -> T {
        ask(Running { cpu: &mut self.cpu, context: &mut Context::new(&mut self.memory, &mut self.calls) })
    }

    fn effective(&mut self, word: u32) -> Result<u32> {
        self.with_processor(|processor| processor.effective(word, ADDRESS_MASK))
            .map(|address| address.word)
            .map_err(|_| Trouble::Illegal)
    }

    pub(super) fn syspop(&mut self, host: &mut dyn Host, word: u32) -> Result<()> {
        let (site, e) = (self.cpu.p, self.effective(word)?);
        let (m, n, low) = (self.word(e), self.word(e + 1), self.cpu.a as u8);
        let mut then = Then::Next;
        match opcode(word) {
            0o73 => then = self.system_call(host, e)?, // BRS
            0o74 => {
                // TCI
                self.cpu.a = self.read(host, TELETYPE_INPUT, |reading| reading.next())?.into();
                self.set_word(e, self.cpu.a);
            }
            0o75 => self.files.write(host, TELETYPE_OUTPUT, [m as u8])?, // TCO
            0o61 => self.transfer(host, e, 1)?,                          // CIO
            0o60 => self.transfer(host, e, 3)?,                          // WIO
            0o76 => then = self.transfer_block(host, e)?,                // BIO
            0o66 => (self.cpu.a, self.cpu.b) = (m, n),                   // LDP
            0o67 => {
                // STP
                self.set_word(e, self.cpu.a);
                self.set_word(e + 1, self.cpu.b);
            }
            0o65 | 0o37 if !self.has_characters(e) => {}
            0o65 => {
                // GCI
                let address = self.move_pointer(e, 1);
                (self.cpu.a, then) = (self.character(address).into(), Then::Skip);
            }
            0o37 => {
                // GCD
                (self.cpu.a, then) = (self.character(n).into(), Then::Skip);
                self.move_pointer(e + 1, -1);
            }
            0o57 => self.append(e, low), // WCI
            0o35 => {
                // WCD
                self.set_character(m, low);
                self.move_pointer(e, -1);
            }
            0o64 if self.has_characters(e) => {
                // WCH
                let address = self.move_pointer(e, 1);
                self.set_character(address, low);
            }
            0o64 => (self.cpu.b, then) = (site, Then::At(self.word(e + 2))),
            0o63 => then = skip_if(self.string(self.cpu.a, self.cpu.b) == self.string(m, n)), // SKSE
            0o62 => then = skip_if(self.string(self.cpu.a, self.cpu.b) > self.string(m, n)),  // SKSG
            0o70 => {
                // SBRM
                let (address, link) = (self.effective(m)?, self.with_processor(|processor| processor.link()));
                self.set_word(address, link);
                self.cpu.p = (e + 1) & ADDRESS_MASK;
                self.calls.note_call(Call { site, link: e, entry: self.cpu.p });
                return Ok(());
            }
            0o71 => {
                // SBRR
                let address = self.effective(e | INDIRECT)?;
                let link = self.word(address);
                (self.cpu.p, self.cpu.overflow) =
                    ((link + 1) & ADDRESS_MASK, self.cpu.overflow || link & SIGN != 0);
                self.calls.note_return(self.cpu.p);
                return Ok(());
            }
            operation @ 0o53..=0o56 => self.float_operation(operation, Float::of_words(m, n)),
            _ => return Err(Trouble::Illegal),
        }
        self.cpu.p = ADDRESS_MASK
            & match then {
                Then::Next => site + 1,
                Then::Skip => site + 2,
                Then::At(address) => address,
            };
        Ok(())
    }

    /// FDV, FMP, FSB or FAD. Overflow and division by zero only set the flag.
    fn float_operation(&mut self, operation: u32, operand: Float) {
        let own = Float::of_words(self.cpu.a, self.cpu.b);
        let result = match operation {
            0o53 => own.over(operand),
            0o54 => Some(own.times(operand)),
            0o55 => Some(own.plus(operand.negated())),
            _ => Some(own.plus(operand)),
        };
        match result.and_then(Float::to_words) {
            Some(words) => (self.cpu.a, self.cpu.b) = words,
            None => self.cpu.overflow = true,
        }
    }

    /// Reads from a file, and takes the characters only if all that are needed have come.
    pub(super) fn read<T>(
        &mut self,
        host: &mut dyn Host,
        file: u32,
        take: impl FnOnce(&mut Reading<'_>) -> Result<T>,
    ) -> Result<T> {
        if file == TELETYPE_INPUT {
            self.listened_at = self.position;
        }
        let mut reading = self.files.reading(host, file, self.echo_table, self.has_rubout())?;
        take(&mut reading).inspect(|_| reading.commit())
    }

    /// Reads up to `count` words of so many characters from the file that the word at `e` names,
    /// and says whether it ended. The last is filled out with ends of file.
    fn read_words(
        &mut self,
        host: &mut dyn Host,
        e: u32,
        count: u32,
        width: usize,
    ) -> Result<(Vec<u32>, bool)> {
        let file = self.word(e) & ADDRESS_MASK;
        let (words, has_ended) = self.read(host, file, |reading| {
            let (mut words, mut code) = (Vec::new(), 0);
            while words.len() < count as usize && (words.is_empty() || !reading.has_ended()) {
                let mut word = 0;
                for index in 0..width {
                    code = if index > 0 && reading.has_ended() { code } else { reading.next()? };
                    word = word << 8 | u32::from(code);
                }
                words.push(word);
            }
            Ok((words, reading.has_ended()))
        })?;
        if has_ended && file != TELETYPE_INPUT {
            self.set_word(e, self.word(e) | SIGN);
        }
        Ok((words, has_ended))
    }

    fn transfer(&mut self, host: &mut dyn Host, e: u32, width: usize) -> Result<()> {
        let file = self.word(e) & ADDRESS_MASK;
        if !self.files.is_input(file) {
            return self.files.write(host, file, characters(self.cpu.a).into_iter().skip(3 - width));
        }
        self.cpu.a = self.read_words(host, e, 1, width)?.0[0];
        Ok(())
    }

    fn transfer_block(&mut self, host: &mut dyn Host, e: u32) -> Result<Then> {
        let (file, first, count) =
            (self.word(e) & ADDRESS_MASK, self.cpu.x & ADDRESS_MASK, self.cpu.a.min(ADDRESS_MASK + 1));
        if !self.files.is_input(file) {
            let codes: Vec<u8> =
                (first..first + count).flat_map(|address| characters(self.word(address))).collect();
            self.files.write(host, file, codes)?;
            self.cpu.a = first + count;
            return Ok(Then::Skip);
        }
        let (mut words, has_ended) = self.read_words(host, e, count, 3)?;
        // A word that holds nothing but the end was not moved.
        words.pop_if(|last| has_ended && characters(*last) == [crate::text::END_OF_FILE; 3]);
        (first..).zip(&words).for_each(|(address, &word)| self.set_word(address, word));
        self.cpu.a = first + words.len() as u32;
        Ok(skip_if(!has_ended))
    }
}
