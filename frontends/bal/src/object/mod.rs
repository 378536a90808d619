//! Object modules: what an assembly makes, a deck holds and the linker joins.
//!
//! Addresses are as assembled. Every text and relocation lies within a control section, and every
//! index names one of the module's sections: the assembler and the deck reader see to both.

pub mod ipl;
pub mod link;
pub mod read;
pub mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

use coreloom_machine::{Source, Span};
use coreloom_s360::{Line, Symbol, Using};

/// Column 1 of every card of an object deck.
const MARK: u8 = 0x02;

/// Where a card's data start, and how many bytes of them it has room for.
const DATA: usize = 16;
const DATA_BYTES: usize = 56;

/// The bytes of an ESD item, and of the name that starts it.
const ITEM_BYTES: usize = 16;
const NAME_BYTES: usize = 8;

/// The types of ESD item that are not in [`SectionKind::CODES`].
const LABEL_CODE: u8 = 0x01;
const UNNAMED_CODE: u8 = 0x04;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionKind {
    Control,
    Common,
    /// A name that another module must define.
    External,
    /// One that it may define.
    Weak,
    /// DXD, or a DSECT that a Q-type constant names.
    PseudoRegister,
    /// No deck holds one.
    Dummy,
}

impl SectionKind {
    /// The types of ESD item.
    const CODES: [(Self, u8); 5] = [
        (Self::Control, 0x00),
        (Self::External, 0x02),
        (Self::Common, 0x05),
        (Self::PseudoRegister, 0x06),
        (Self::Weak, 0x0A),
    ];
}

#[derive(Clone, Debug)]
pub struct Section {
    pub name: String,
    pub kind: SectionKind,
    pub address: u32,
    pub length: u32,
    /// Where the source first names it.
    pub mention: Option<(Arc<Source>, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub section: usize,
    pub address: u32,
}

impl Address {
    pub fn plus(self, bytes: usize) -> Self {
        Self { address: self.address + bytes as u32, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Text {
    pub at: Address,
    pub bytes: Vec<u8>,
}

/// The type in the flags of an RLD item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelocationKind {
    /// A and Y.
    Address = 0,
    /// V.
    Branch = 1,
    /// Q.
    Offset = 2,
    /// CXD, which has no target.
    Total = 3,
}

#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub at: Address,
    /// 1 to 4.
    pub length: usize,
    pub kind: RelocationKind,
    pub target: usize,
    pub subtracts: bool,
}

#[derive(Clone, Debug)]
pub enum Entry {
    At(Address),
    Named(String),
}

/// One assembled program, not yet linked.
#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The file that it came from.
    pub(crate) file: String,
    pub(crate) sections: Vec<Section>,
    /// What ENTRY names.
    pub(crate) labels: BTreeMap<String, Address>,
    /// A later one may overwrite an earlier one.
    pub(crate) texts: Vec<Text>,
    pub(crate) relocations: Vec<Relocation>,
    pub(crate) entry: Option<Entry>,
    /// This and the rest are for the debugger, and are not in a deck.
    pub(crate) sources: Vec<Arc<Source>>,
    pub(crate) symbols: Vec<Symbol>,
    /// Each with the section that its code is in.
    pub(crate) lines: Vec<(usize, Line)>,
    pub(crate) usings: Vec<(usize, Using)>,
}

/// The number that some bytes are, high byte first.
fn number(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Writes the low bytes of a number, high byte first.
fn put(field: &mut [u8], number: u32) {
    field.copy_from_slice(&number.to_be_bytes()[4 - field.len()..]);
}
