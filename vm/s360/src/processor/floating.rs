//! The floating-point registers. A short operation leaves the low half of its register alone.

use super::{Done, Flow, Operands, Processor, condition_of};
use crate::Exception;
use crate::float::{self, FRACTION, LONG, Outcome};

impl Processor {
    #[inline(always)]
    pub fn float(&self, register: u8, precision: u64) -> u64 {
        self.cpu.floating[usize::from(register & 7)] & precision
    }

    #[inline(always)]
    pub(super) fn long(&self, operands: Operands) -> u64 {
        self.storage.doubleword(self.indexed(operands))
    }

    #[inline(always)]
    pub(super) fn short(&self, operands: Operands) -> u64 {
        u64::from(self.word(operands)) << 32
    }

    #[inline(always)]
    pub(super) fn load_float(&mut self, register: u8, number: u64, precision: u64) -> Done {
        self.cpu.floating[usize::from(register & 7)] = number | self.float(register, !precision);
        Ok(Flow::Next)
    }

    /// Condition 0 for a zero fraction, 1 negative, 2 positive.
    #[inline(always)]
    pub(super) fn load_and_test_float(&mut self, register: u8, number: u64, precision: u64) -> Done {
        self.load_float(register, number, precision)?;
        self.set_condition(if number & FRACTION == 0 { 0 } else { 2 - (number >> 63) as u8 })
    }

    #[inline(always)]
    fn end_float(&mut self, outcome: Outcome, load: impl FnOnce(&mut Self, u64) -> Done) -> Done {
        let Some(exception) = outcome.exception else { return load(self, outcome.bits) };
        let number = if exception.is_enabled(self.cpu.psw.program_mask) { outcome.bits } else { 0 };
        self.complete(exception, |this| load(this, number))
    }

    #[inline(always)]
    pub(super) fn add_float(&mut self, register: u8, number: u64, precision: u64) -> Done {
        let sum = float::add(self.float(register, precision), number, precision);
        self.end_float(sum, |this, sum| this.load_and_test_float(register, sum, precision))
    }

    pub(super) fn add_unnormalized(&mut self, register: u8, number: u64, precision: u64) -> Done {
        let sum = float::add_unnormalized(self.float(register, precision), number, precision);
        self.end_float(sum, |this, sum| this.load_and_test_float(register, sum, precision))
    }

    #[inline(always)]
    pub(super) fn compare_float(&mut self, register: u8, number: u64, precision: u64) -> Done {
        self.set_condition(condition_of(float::compare(self.float(register, precision), number, precision)))
    }

    #[inline(always)]
    pub(super) fn multiply_float(&mut self, register: u8, number: u64, precision: u64) -> Done {
        let product = float::multiply(self.float(register, precision), number);
        self.end_float(product, |this, product| this.load_float(register, product, LONG))
    }

    pub(super) fn divide_float(&mut self, register: u8, number: u64, precision: u64) -> Done {
        let quotient = float::divide(self.float(register, precision), number, precision);
        let quotient = quotient.ok_or(Exception::FloatingDivide)?;
        self.end_float(quotient, |this, quotient| this.load_float(register, quotient, precision))
    }

    pub(super) fn halve(&mut self, operands: Operands, precision: u64) -> Done {
        let half = float::halve(self.float(operands.right, precision), precision);
        self.end_float(half, |this, half| this.load_float(operands.left, half, precision))
    }
}
