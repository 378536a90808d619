//! The program status word.
//!
//! ```text
//! 0-6       7         8-11  12     13       14    15       16-31  32-33  34-35  36-39  40-63
//! channels  external  key   ASCII  machine  wait  problem  code   ILC    cc     mask   address
//! ```

use crate::storage::wrap;

const EXTERNAL: u8 = 1;
const MACHINE_CHECK: u8 = 4;
const WAIT: u8 = 2;
const PROBLEM: u8 = 1;

/// A PSW without the code and length, which only an interruption gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Psw {
    pub system_mask: u8,
    pub key: u8,
    /// Bits 12 to 15.
    pub state: u8,
    pub condition: u8,
    pub program_mask: u8,
    pub address: u32,
}

impl Psw {
    /// The problem state, with key 0 and every interruption masked.
    pub fn problem(address: u32) -> Self {
        Self { state: PROBLEM, address, ..Self::default() }
    }

    pub fn from_bits(bits: u64) -> Self {
        let [system_mask, second, _, _, fifth, ..] = bits.to_be_bytes();
        Self {
            system_mask,
            key: second >> 4,
            state: second & 15,
            condition: fifth >> 4 & 3,
            program_mask: fifth & 15,
            address: wrap(bits as u32),
        }
    }

    /// As an interruption stores it, after an instruction of `length` bytes.
    pub fn bits(self, code: u16, length: u32) -> u64 {
        let [code_high, code_low] = code.to_be_bytes();
        let fifth = (length as u8) << 5 | self.condition << 4 | self.program_mask;
        let bytes = [self.system_mask, self.key << 4 | self.state, code_high, code_low, fifth, 0, 0, 0];
        u64::from_be_bytes(bytes) | u64::from(self.address)
    }

    pub fn is_problem(self) -> bool {
        self.state & PROBLEM != 0
    }

    pub fn is_waiting(self) -> bool {
        self.state & WAIT != 0
    }

    pub fn allows_machine_check(self) -> bool {
        self.state & MACHINE_CHECK != 0
    }

    pub fn allows_external(self) -> bool {
        self.system_mask & EXTERNAL != 0
    }

    /// Every device is on the multiplexer channel, 0.
    pub fn allows_input_output(self) -> bool {
        self.system_mask & 0x80 != 0
    }
}
