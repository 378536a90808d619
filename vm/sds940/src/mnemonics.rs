//! The one table of instruction names, for the assembler and the disassembler.

use crate::word::{ADDRESS_MASK, EXPONENT_MASK, INDEX, INDIRECT, POP, SIGN, WORD_MASK};

/// What an instruction does with its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// It is an address.
    Address,
    /// It is an address, or left out.
    Optional,
    /// It is a count of nine bits.
    Count,
    /// It is bits of the word, however many.
    Bits,
    /// There is none.
    None,
}

impl Field {
    /// The bits of the operand that go into the word.
    pub fn mask(self) -> u32 {
        match self {
            Self::Address | Self::Optional => ADDRESS_MASK,
            Self::Count => EXPONENT_MASK,
            Self::Bits => WORD_MASK,
            Self::None => 0,
        }
    }
}

const fn op(opcode: u32) -> u32 {
    opcode << 15
}

/// Each field, the bits that its instructions share, and each name with the rest of its word.
/// Of two names for one word, the first is shown.
#[rustfmt::skip]
const TABLE: &[Family] = &[
    (Field::None, op(0o22), &[("ROV", 1), ("REO", 0o10), ("OTO", 0o100), ("OVT", 0o101)]),
    (Field::None, op(0o46), &[
        ("CLA", 1), ("CLB", 2), ("CLAB", 3), ("CAB", 4), ("ABC", 5), ("CBA", 0o10), ("BAC", 0o12), ("XAB", 0o14),
        ("CBX", 0o20), ("CXB", 0o40), ("XXB", 0o60), ("STE", 0o122), ("LDE", 0o140), ("XEE", 0o160), ("CXA", 0o200),
        ("CAX", 0o400), ("AXC", 0o401), ("XXA", 0o600), ("CNA", 0o1000), ("CLX", INDEX), ("CLEAR", INDEX | 3),
    ]),
    (Field::Count, op(0o66), &[("RSH", 0), ("RCY", 0o20000), ("LRSH", 0o24000)]),
    (Field::Count, op(0o67), &[("LSH", 0), ("NOD", 0o10000), ("LCY", 0o20000), ("NODCY", 0o30000)]),
    (Field::Address, SIGN | POP, &[
        ("WCD", op(0o35)), ("GCD", op(0o37)), ("FDV", op(0o53)), ("FMP", op(0o54)), ("FSB", op(0o55)), ("FAD", op(0o56)),
        ("WCI", op(0o57)), ("WIO", op(0o60)), ("CIO", op(0o61)), ("SKSG", op(0o62)), ("SKSE", op(0o63)), ("WCH", op(0o64)),
        ("GCI", op(0o65)), ("LDP", op(0o66)), ("STP", op(0o67)), ("SBRM", op(0o70)), ("SBRR", op(0o71)), ("BRS", op(0o73)),
        ("TCI", op(0o74)), ("TCO", op(0o75)), ("BIO", op(0o76)),
    ]),
    (Field::Optional, 0, &[("ZRO", 0), ("HLT", 0), ("NOP", op(0o20))]),
    (Field::Bits, 0, &[("EOM", op(0o02)), ("EOD", op(0o06)), ("SKS", op(0o40)), ("RCH", op(0o46))]),
    (Field::Address, 0, &[
        ("BRU", op(0o01)), ("MIY", op(0o10)), ("BRI", op(0o11)), ("MIW", op(0o12)), ("POT", op(0o13)), ("ETR", op(0o14)),
        ("MRG", op(0o16)), ("EOR", op(0o17)), ("EXU", op(0o23)), ("YIM", op(0o30)), ("WIM", op(0o32)), ("PIN", op(0o33)),
        ("STA", op(0o35)), ("STB", op(0o36)), ("STX", op(0o37)), ("BRX", op(0o41)), ("BRM", op(0o43)), ("SKE", op(0o50)),
        ("BRR", op(0o51)), ("SKB", op(0o52)), ("SKN", op(0o53)), ("SUB", op(0o54)), ("ADD", op(0o55)), ("SUC", op(0o56)),
        ("ADC", op(0o57)), ("SKR", op(0o60)), ("MIN", op(0o61)), ("XMA", op(0o62)), ("ADM", op(0o63)), ("MUL", op(0o64)),
        ("DIV", op(0o65)), ("SKM", op(0o70)), ("LDX", op(0o71)), ("SKA", op(0o72)), ("SKG", op(0o73)), ("SKD", op(0o74)),
        ("LDB", op(0o75)), ("LDA", op(0o76)), ("EAX", op(0o77)),
    ]),
];

fn all() -> impl Iterator<Item = (&'static str, u32, Field)> {
    TABLE
        .iter()
        .flat_map(|&(field, shared, names)| names.iter().map(move |&(name, own)| (name, shared | own, field)))
}

/// The word and field of an instruction's name.
pub fn mnemonic(name: &str) -> Option<(u32, Field)> {
    all().find(|&(known, ..)| known == name).map(|(_, word, field)| (word, field))
}

/// A word as ARPAS would assemble it again. `address` gives the text of an address,
/// and `operators` are the program's own names for its POPs.
pub fn instruction_text(word: u32, operators: &[(String, u32)], address: impl Fn(u32) -> String) -> String {
    // With the sign bit, the same opcode is the system's.
    let own = operators.iter().filter(|(_, base)| (word ^ base) & SIGN == 0);
    let own = own.map(|(name, base)| (name.as_str(), *base, Field::Address));
    let free = |field: Field| match field {
        Field::None => 0,
        Field::Bits => ADDRESS_MASK | INDIRECT | INDEX | SIGN,
        _ => field.mask() | INDIRECT | INDEX | SIGN,
    };
    let fits =
        |&(_, base, field): &(&str, u32, Field)| word & base == base && (word ^ base) & !free(field) == 0;
    let Some((name, base, field)) =
        own.chain(all().map(|(name, base, field)| (name as &str, base, field))).find(fits)
    else {
        return format!("DATA   {word:08o}B");
    };
    let rest = word ^ base;
    let operand = match field {
        Field::None => return name.to_owned(),
        Field::Bits => return format!("{name:6} {rest:o}B"),
        Field::Count => (rest & EXPONENT_MASK).to_string(),
        _ if name == "BRS" => (rest & ADDRESS_MASK).to_string(),
        _ => address(rest & ADDRESS_MASK),
    };
    let name = format!("{name}{}", if rest & INDIRECT != 0 { "*" } else { "" });
    match rest >> 21 {
        0 => format!("{name:6} {operand}"),
        tag => format!("{name:6} {operand},{tag}"),
    }
}

/// Instructions with one kind of operand: the bits that they share, and each one's name and own bits.
type Family = (Field, u32, &'static [(&'static str, u32)]);
