//! The calls that have not been seen to return.
//!
//! The hardware has no stack, and most subroutines have no save area of their own, so the chain of
//! save areas alone would miss them. Each call is noted with the save area that it passed.

use crate::storage::wrap;

/// Deeper than a debugger's user reads. Beyond it, a call replaces the innermost.
const MAX_CALLS: usize = 10_000;
/// How many calls one return may leave.
const MAX_LEFT: usize = 8;
/// How far behind its call a routine is taken to return, over arguments or into a table of branches.
const MAX_SKIP: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// The linking instruction.
    pub site: u32,
    /// The address behind it.
    pub link: u32,
    /// The register that was given that address.
    pub register: u8,
    pub entry: u32,
    /// What R13 held.
    pub save_area: u32,
}

/// Outermost first.
#[derive(Clone, Debug, Default)]
pub struct Calls(pub Vec<Call>);

impl Calls {
    /// A link in R0, R1 or R13 is the usual way to get the address of a list or a save area.
    #[inline]
    pub fn note_link(&mut self, call: Call) {
        if !matches!(call.register, 0 | 1 | 13) && call.entry != call.link {
            self.0.truncate(MAX_CALLS - 1);
            self.0.push(call);
        }
    }

    /// Notes a branch through a register that holds `address`. True if it was a return.
    #[inline]
    pub fn note_branch(&mut self, register: u8, address: u32) -> bool {
        match self.0.last() {
            None => false,
            Some(call) if call.link == wrap(address) => self.0.pop().is_some(),
            Some(_) => self.note_unusual_branch(register, address),
        }
    }

    #[inline(never)]
    fn note_unusual_branch(&mut self, register: u8, address: u32) -> bool {
        let is_left = |call: &Call| {
            let skip = wrap(address.wrapping_sub(call.link));
            skip == 0 || (skip <= MAX_SKIP && register == call.register)
        };
        let left = self.0.iter().rev().take(MAX_LEFT).position(is_left);
        left.map(|inner| self.0.truncate(self.0.len() - inner - 1)).is_some()
    }
}
