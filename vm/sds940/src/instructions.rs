//! What each instruction does. M is the word at the effective address E.
//!
//! An instruction that traps has changed nothing, except as the hardware does:
//! BRX has its new X, and ADM, MIN and SKR their new overflow flag.

use crate::arithmetic::{self, halves, pair};
use crate::calls::{Call, Calls};
use crate::cpu::{Address, Cpu, Event, HOSTED, ILLEGAL, Mode, PRIVILEGED, Running, Stop};
use crate::memory::Denied;
use crate::word::{
    ADDRESS_MASK, EXPONENT_MASK, INDEX, INDIRECT, POP, SIGN, WORD_MASK, exponent, negated, opcode, signed,
};

/// The most EXUs in one chain. The hardware would loop for ever.
const MAX_EXECUTES: u32 = 32;

pub const BRU: u32 = 0o01;
pub const EXU: u32 = 0o23;
pub const BRM: u32 = 0o43;

/// Stands for the opcode of any word with the POP bit.
pub const PROGRAMMED: u32 = 0o100;

/// The routine of a programmed operator is this far above its opcode.
const POP_TABLE: u32 = 0o100;

type Done = Result<(), Event>;

/// A branch whose E cannot be reached traps with E in the link.
fn at_target(target: Address) -> impl Fn(Denied) -> Event {
    move |denied| Event::Trap(denied as u8, (denied == Denied::NoAccess).then_some(target.word as u16))
}

impl<const MODE: u8> Running<'_, '_, MODE> {
    /// Executes a word as the instruction at P. It has this opcode, which is not EXU.
    #[inline(always)]
    pub fn execute<const OPCODE: u32>(&mut self, word: u32) -> Done {
        match OPCODE {
            PROGRAMMED => self.programmed_operator(word),

            0o76 => self.with(word, |cpu, m| cpu.a = m),  // LDA
            0o75 => self.with(word, |cpu, m| cpu.b = m),  // LDB
            0o71 => self.with(word, |cpu, m| cpu.x = m),  // LDX
            0o35 => self.store(word, self.cpu.a),         // STA
            0o36 => self.store(word, self.cpu.b),         // STB
            0o37 => self.store(word, self.cpu.x),         // STX
            0o62 => self.exchange(word),                  // XMA
            0o77 => self.copy_address(word),              // EAX
            0o14 => self.with(word, |cpu, m| cpu.a &= m), // ETR
            0o16 => self.with(word, |cpu, m| cpu.a |= m), // MRG
            0o17 => self.with(word, |cpu, m| cpu.a ^= m), // EOR

            0o55 => self.with(word, |cpu, m| cpu.add(m, false)), // ADD
            0o54 => self.with(word, |cpu, m| cpu.add(m ^ WORD_MASK, true)), // SUB
            0o57 => self.with(word, |cpu, m| cpu.add_with_carry(m)), // ADC
            0o56 => self.with(word, |cpu, m| cpu.add_with_carry(m ^ WORD_MASK)), // SUC
            0o63 => self.add_to_memory(word, self.cpu.a, false), // ADM
            0o61 => self.add_to_memory(word, 1, false),          // MIN
            0o60 => self.add_to_memory(word, WORD_MASK, true),   // SKR
            0o64 => self.with(word, Cpu::multiply),              // MUL
            0o65 => self.with(word, Cpu::divide),                // DIV

            0o50 => self.skip_if(word, |cpu, m| cpu.a == m), // SKE
            0o73 => self.skip_if(word, |cpu, m| signed(cpu.a) > signed(m)), // SKG
            0o72 => self.skip_if(word, |cpu, m| cpu.a & m == 0), // SKA
            0o52 => self.skip_if(word, |cpu, m| cpu.b & m == 0), // SKB
            0o70 => self.skip_if(word, |cpu, m| (cpu.a ^ m) & cpu.b == 0), // SKM
            0o53 => self.skip_if(word, |_, m| m & SIGN != 0), // SKN
            0o74 => self.skip_if(word, Cpu::difference_exponents), // SKD

            BRU => self.branch_or_return(word),
            0o41 => self.count_and_branch(word), // BRX
            BRM => self.mark_and_branch(word, self.link()),
            0o51 => self.go_back(word, false),       // BRR
            0o20 => self.advance(false),             // NOP
            0o22 => self.test_overflow(word),        // OVT, ROV, REO, OTO
            0o46 => self.change_registers(word),     // RCH
            0o66 | 0o67 => self.shift(OPCODE, word), // RSH, LSH and their kin
            _ if Self::IS_USER => Err(PRIVILEGED),
            0o11 => self.go_back(word, true), // BRI
            0o00 => self.advance(false).and(Err(Event::Stop(Stop::Halt))), // HLT
            0o02 => self.energize(word),      // EOM
            0o13 => self.put(word),           // POT
            0o40 if word & ADDRESS_MASK == 0o20001 => self.test_overflow(0o101), // SKS
            _ => Err(ILLEGAL),
        }
    }

    /// What an EXU executes, at the end of any chain of them.
    #[inline(always)]
    pub fn subject(&self, mut word: u32) -> Result<u32, Event> {
        for _ in 0..MAX_EXECUTES {
            word = self.operand(word)?;
            if word & POP != 0 || opcode(word) != EXU {
                return Ok(word);
            }
        }
        Err(ILLEGAL)
    }

    /// When hosted, notes a call or a return that has just set P.
    #[inline(always)]
    fn note(&mut self, change: impl FnOnce(&mut Calls, u32)) -> Done {
        if MODE != HOSTED {
            return Ok(());
        }
        change(self.context.calls, self.cpu.p);
        if self.context.calls.is_trapped() { Err(Event::Notice) } else { Ok(()) }
    }

    #[inline(always)]
    fn advance(&mut self, skips: bool) -> Done {
        // A real branch lets the host run ahead; a sum would make each fetch wait for the test.
        if skips {
            std::hint::cold_path();
            self.cpu.p += 1;
        }
        self.cpu.p = (self.cpu.p + 1) & ADDRESS_MASK;
        Ok(())
    }

    #[inline(always)]
    fn address(&self, word: u32) -> Result<Address, Event> {
        if word & (INDEX | INDIRECT) == 0 {
            return Ok(Address { word: word & ADDRESS_MASK, is_flagged: word & SIGN != 0 });
        }
        self.effective(word, ADDRESS_MASK)
    }

    #[inline(always)]
    fn operand(&self, word: u32) -> Result<u32, Event> {
        Ok(self.read(self.address(word)?)?)
    }

    #[inline(always)]
    fn with(&mut self, word: u32, effect: impl FnOnce(&mut Cpu, u32)) -> Done {
        self.skip_if(word, |cpu, m| {
            effect(cpu, m);
            false
        })
    }

    #[inline(always)]
    fn skip_if(&mut self, word: u32, test: impl FnOnce(&mut Cpu, u32) -> bool) -> Done {
        let m = self.operand(word)?;
        let skips = test(self.cpu, m);
        self.advance(skips)
    }

    #[inline(always)]
    fn store(&mut self, word: u32, value: u32) -> Done {
        self.write(self.address(word)?, value)?;
        self.advance(false)
    }

    #[inline(always)]
    fn exchange(&mut self, word: u32) -> Done {
        let address = self.address(word)?;
        let m = self.read(address)?;
        self.write(address, self.cpu.a)?;
        self.cpu.a = m;
        self.advance(false)
    }

    #[inline(always)]
    fn copy_address(&mut self, word: u32) -> Done {
        let address = self.address(word)?;
        self.cpu.x = self.cpu.x & !ADDRESS_MASK | address.word;
        if Self::IS_MONITOR {
            self.cpu.x = self.cpu.x & !SIGN | if address.is_flagged { SIGN } else { 0 };
        }
        self.advance(false)
    }

    #[inline(always)]
    fn add_to_memory(&mut self, word: u32, addend: u32, skips_if_negative: bool) -> Done {
        let address = self.address(word)?;
        let sum = arithmetic::add(self.read(address)?, addend, false);
        self.cpu.overflow |= sum.overflow;
        self.write(address, sum.word)?;
        self.advance(skips_if_negative && sum.word & SIGN != 0)
    }

    /// Sets P. From the monitor, a branch to the user's memory enters user mode.
    #[inline(always)]
    fn go(&mut self, address: u32, to_user: bool) -> Done {
        self.cpu.p = address & ADDRESS_MASK;
        if Self::IS_MONITOR && to_user { self.enter(Mode::User) } else { Ok(()) }
    }

    #[inline(always)]
    fn enter(&mut self, mode: Mode) -> Done {
        self.cpu.mode = mode;
        Err(Event::ModeChanged)
    }

    #[inline(always)]
    fn branch(&mut self, target: Address) -> Done {
        self.read(target).map_err(at_target(target))?;
        self.go(target.word, target.is_flagged)
    }

    /// BRU. One that is indirect may go through a link.
    #[inline(always)]
    fn branch_or_return(&mut self, word: u32) -> Done {
        self.branch(self.address(word)?)?;
        if word & INDIRECT != 0 { self.note(Calls::note_return) } else { Ok(()) }
    }

    #[inline(always)]
    fn count_and_branch(&mut self, word: u32) -> Done {
        let target = self.address(word)?;
        self.cpu.x = (self.cpu.x + 1) & WORD_MASK;
        if self.cpu.x & INDIRECT != 0 { self.branch(target) } else { self.advance(false) }
    }

    #[inline(always)]
    pub fn mark_and_branch(&mut self, word: u32, link: u32) -> Done {
        let target = self.address(word)?;
        self.write(target, link).map_err(at_target(target))?;
        self.go(target.word + 1, target.is_flagged)?;
        self.note(|calls, entry| {
            calls.note_call(Call { site: link & ADDRESS_MASK, link: target.word, entry })
        })
    }

    /// BRR or, `from_interrupt`, BRI.
    #[inline(always)]
    fn go_back(&mut self, word: u32, from_interrupt: bool) -> Done {
        let address = self.address(word)?;
        let link = self.read(address).map_err(at_target(address))?;
        self.cpu.overflow = (self.cpu.overflow && !from_interrupt) || link & Self::LINK_OVERFLOW != 0;
        self.go(link + u32::from(!from_interrupt), address.is_flagged || link & SIGN != 0)?;
        self.note(Calls::note_return)
    }

    /// A user's with bit 0 set is a SYSPOP, whose routine is the monitor's.
    #[inline(always)]
    fn programmed_operator(&mut self, word: u32) -> Done {
        let is_system = Self::IS_USER && word & SIGN != 0;
        if MODE == HOSTED && is_system {
            return Err(Event::System(word));
        }
        let site = self.cpu.p;
        if is_system {
            self.context.memory[0] = self.link() | INDIRECT | SIGN | if self.cpu.overflow { POP } else { 0 };
        } else {
            self.write(Address::own(0), self.link() | INDIRECT)?;
        }
        (self.cpu.overflow, self.cpu.p) = (false, POP_TABLE + opcode(word));
        if is_system {
            return self.enter(Mode::Monitor);
        }
        self.note(|calls, entry| calls.note_call(Call { site, link: 0, entry }))
    }

    /// Acts by the bits of the address: 100 skips if the flag is clear, 1 clears it, and
    /// 10 sets it if the exponent in X has overflowed.
    #[inline(always)]
    fn test_overflow(&mut self, word: u32) -> Done {
        let skips = word & 0o100 != 0 && !self.cpu.overflow;
        self.cpu.overflow &= word & 1 == 0;
        self.cpu.overflow |= word & 0o10 != 0 && (self.cpu.x ^ self.cpu.x >> 1) & 0o400 != 0;
        self.advance(skips)
    }

    /// Each register that has any of its bits in the word becomes the OR of the chosen sources.
    #[inline(always)]
    fn change_registers(&mut self, word: u32) -> Done {
        let Cpu { a, b, x, .. } = *self.cpu;
        let chosen = |bit: u32, source: u32| if word & bit != 0 { source } else { 0 };
        let exponents_only = word & 0o100 != 0;
        let changed = if exponents_only { EXPONENT_MASK } else { WORD_MASK };
        if word & 0o1211 != 0 {
            self.cpu.a =
                a & !changed | (chosen(0o10, b) | chosen(0o200, x) | chosen(0o1000, negated(a))) & changed;
        }
        if word & 0o46 != 0 {
            self.cpu.b = b & !changed | (chosen(0o4, a) | chosen(0o40, x)) & changed;
        }
        if word & (INDEX | 0o420) != 0 {
            let sources = chosen(0o20, b) | chosen(0o400, a);
            self.cpu.x = if exponents_only { exponent(sources) as u32 & WORD_MASK } else { sources };
        }
        self.advance(false)
    }

    #[inline(always)]
    fn shift(&mut self, opcode: u32, word: u32) -> Done {
        let address = self.effective(word, EXPONENT_MASK)?.word;
        let (before, places) = (pair(self.cpu.a, self.cpu.b), address & EXPONENT_MASK);
        let after = match (opcode, address >> 11) {
            (0o66, 0) => arithmetic::shift_right(before, places),
            (0o66, 4) => arithmetic::cycle_right(before, places),
            (0o66, 5) => arithmetic::shift_right_logical(before, places),
            (0o67, 0) => {
                let (after, overflow) = arithmetic::shift_left(before, places);
                self.cpu.overflow |= overflow;
                after
            }
            (0o67, 4) => arithmetic::cycle_left(before, places),
            (0o67, kind @ (2 | 6)) => {
                let (after, moved) = arithmetic::normalize(before, places, kind == 6);
                self.cpu.x = self.cpu.x.wrapping_sub(moved) & WORD_MASK;
                after
            }
            _ => return Err(ILLEGAL),
        };
        (self.cpu.a, self.cpu.b) = halves(after);
        self.advance(false)
    }

    /// There are no channels or interrupts, so only the EOMs of the processor itself exist.
    #[inline(always)]
    fn energize(&mut self, word: u32) -> Done {
        if word >> 12 & 3 != 2 {
            return Err(ILLEGAL);
        }
        if word & 0o1400 != 0 {
            self.cpu.alert = word & 0o1400;
        }
        self.test_overflow(word & 0o11)?;
        if word & 0o2000 != 0 { self.enter(Mode::Monitor) } else { Ok(()) }
    }

    #[inline(always)]
    fn put(&mut self, word: u32) -> Done {
        if self.cpu.alert == 0 {
            return Err(ILLEGAL);
        }
        self.with(word, |cpu, m| match std::mem::take(&mut cpu.alert) {
            0o400 => cpu.maps.rl1 = m,
            0o1000 => cpu.maps.rl2 = m,
            _ => cpu.maps.rl4 = m,
        })
    }
}

impl Cpu {
    /// Bit 0 of X takes the carry.
    #[inline(always)]
    fn add(&mut self, addend: u32, carry: bool) {
        let sum = arithmetic::add(self.a, addend, carry);
        (self.a, self.x) = (sum.word, self.x & !SIGN | if sum.carry { SIGN } else { 0 });
        self.overflow |= sum.overflow;
    }

    #[inline(always)]
    fn add_with_carry(&mut self, addend: u32) {
        self.overflow = false;
        self.add(addend, self.x & SIGN != 0);
    }

    #[inline(always)]
    fn multiply(&mut self, m: u32) {
        let (product, overflow) = arithmetic::multiply(self.a, m);
        (self.a, self.b) = halves(product);
        self.overflow |= overflow;
    }

    #[inline(always)]
    fn divide(&mut self, m: u32) {
        let (quotient, remainder, overflow) = arithmetic::divide(self.a, self.b, m);
        (self.a, self.b) = (quotient, remainder);
        self.overflow |= overflow;
    }

    /// Puts the difference of B and M in X, and says whether M has the greater exponent.
    #[inline(always)]
    fn difference_exponents(&mut self, m: u32) -> bool {
        let is_less = exponent(self.b) < exponent(m);
        self.x = if is_less { m.wrapping_sub(self.b) } else { self.b.wrapping_sub(m) } & WORD_MASK;
        is_less
    }
}
