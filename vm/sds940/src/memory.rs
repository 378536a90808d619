//! Physical memory, and the relabelling registers that map addresses to it.

use crate::word::WORD_MASK;

/// The size of physical memory.
pub const MEMORY_WORDS: usize = 1 << 16;

const PAGE_BITS: u32 = 11;
const PAGE_NUMBER: u32 = 0o37;
const READ_ONLY: u32 = 0o40;

pub(crate) type Words = [u32; MEMORY_WORDS];

/// Physical memory.
#[derive(Clone, Debug)]
pub struct Memory(pub(crate) Box<Words>);

impl Default for Memory {
    fn default() -> Self {
        Self(vec![0; MEMORY_WORDS].try_into().expect("it has that length"))
    }
}

impl Memory {
    /// The word at a physical address.
    #[inline]
    pub fn get(&self, address: u16) -> u32 {
        self.0[usize::from(address)]
    }

    /// Stores the low 24 bits of `word`.
    #[inline]
    pub fn set(&mut self, address: u16, word: u32) {
        self.0[usize::from(address)] = word & WORD_MASK;
    }
}

/// Why an address cannot be used. Each is the number of its trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Denied {
    NoAccess = 0o41,
    ReadOnly = 0o43,
}

/// The relabelling registers. Each holds 6-bit entries, the lowest page leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Maps {
    /// The user's pages 0 to 3.
    pub rl1: u32,
    /// The user's pages 4 to 7.
    pub rl2: u32,
    /// The monitor's pages 6 and 7.
    pub rl4: u32,
}

fn relabelled(entry: u32, address: u32) -> u16 {
    ((entry & PAGE_NUMBER) << PAGE_BITS | address & ((1 << PAGE_BITS) - 1)) as u16
}

impl Maps {
    #[inline]
    pub(crate) fn user(&self, address: u32, is_write: bool) -> Result<u16, Denied> {
        let entries = u64::from(self.rl1) << 24 | u64::from(self.rl2);
        match (entries >> (42 - 6 * (address >> PAGE_BITS))) as u32 & 0o77 {
            READ_ONLY => Err(Denied::NoAccess),
            entry if is_write && entry & READ_ONLY != 0 => Err(Denied::ReadOnly),
            entry => Ok(relabelled(entry, address)),
        }
    }

    #[inline]
    pub(crate) fn monitor(&self, address: u32) -> Result<u16, Denied> {
        let entry = match address >> PAGE_BITS {
            6 => self.rl4 >> 6,
            7 => self.rl4,
            _ => return Ok(address as u16),
        };
        if entry & PAGE_NUMBER == 0 { Err(Denied::NoAccess) } else { Ok(relabelled(entry, address)) }
    }
}
