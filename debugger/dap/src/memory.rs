//! A machine's memory as bytes, most significant first.
//!
//! A reference is one of the machine's own addresses, which may count words. An offset counts bytes.

use coreloom_machine::Inspect;

/// The most that one request reads: more than an editor shows at once.
const MAX_READ_BYTES: usize = 1 << 20;

/// Enough words for several rows, of which the last has an address that tells the radix.
const SAMPLE_WORDS: usize = 64;

/// How the protocol writes an address.
pub fn reference(address: u64) -> String {
    format!("0x{address:X}")
}

/// Reads a reference, or else what the machine takes for an address, such as a label.
pub fn address(machine: &dyn Inspect, text: &str) -> Result<u64, String> {
    let number =
        text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
    number.or_else(|_| machine.parse_address(text))
}

/// How memory is laid out, as far as the rows that show it tell.
pub struct Layout {
    radix: u32,
    word_bytes: usize,
    /// What one address counts.
    unit_bytes: usize,
}

/// A stretch of memory.
pub struct Bytes {
    /// That of the unit which holds the first.
    pub address: u64,
    pub data: Vec<u8>,
    /// How many that were asked for lie after these, outside the memory.
    pub unreadable: usize,
}

impl Layout {
    /// `None` if the machine has no addressable memory. It writes words in the radix of its addresses.
    pub fn of(machine: &dyn Inspect) -> Option<Self> {
        let rows = machine.memory(0, SAMPLE_WORDS)?;
        let (first, last) = (rows.first()?, rows.last()?);
        let fits = |&radix: &u32| u64::from_str_radix(&last.address_text, radix) == Ok(last.address);
        let radix = [8, 16].into_iter().find(fits)?;
        let word_bytes = (first.words.first()?.len() * radix.ilog2() as usize).div_ceil(8);
        let unit_bytes = (word_bytes * first.words.len()).checked_div(rows.get(1)?.address as usize)?;
        Some(Self { radix, word_bytes, unit_bytes })
    }

    pub fn read(&self, machine: &dyn Inspect, address: u64, offset: i64, count: usize) -> Bytes {
        let start = i128::from(address) * self.unit_bytes as i128 + i128::from(offset);
        let Ok(start) = u64::try_from(start) else {
            let unreadable = usize::try_from(-start).map_or(count, |before| before.min(count));
            return Bytes { address, data: Vec::new(), unreadable };
        };
        let (count, skipped) = (count.min(MAX_READ_BYTES), start as usize % self.word_bytes);
        let first = (start - skipped as u64) / self.unit_bytes as u64;
        let rows = machine.memory(first, (skipped + count).div_ceil(self.word_bytes)).unwrap_or_default();
        let words = rows
            .iter()
            .flat_map(|row| &row.words)
            .map_while(|word| u64::from_str_radix(word, self.radix).ok());
        let bytes =
            words.flat_map(|word| word.to_be_bytes().into_iter().skip(size_of::<u64>() - self.word_bytes));
        let data: Vec<u8> = bytes.skip(skipped).take(count).collect();
        Bytes { address: start / self.unit_bytes as u64, unreadable: count - data.len(), data }
    }
}
