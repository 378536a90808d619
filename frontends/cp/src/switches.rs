//! The symbols that shape the package while it is assembled: its options and its POP numbers.

use std::collections::HashMap;

use coreloom_arpas::Declared;

/// Each with its default, which is on if above 0: pagination (7.0) and the pre-pass (8.0).
const OPTIONS: [(&str, u32); 2] = [("PAGES", 0), ("PREPAS", 1)];

/// The symbols that number the package's POPs (3.7).
const POP_NUMBERS: [&str; 9] = ["VRST", "VRSF", "VCST", "VCSF", "VCPL", "VMERGE", "VLVDI", "VWC", "VCERRX"];

const POPS: u32 = 0o100;

/// A POP's number as `DSV` gives it: its two octal digits, read as decimal.
fn written(code: u32) -> u32 {
    code / 8 * 10 + code % 8
}

/// A switch has the value that the compiler gives it. Otherwise a POP takes the highest number that is still free.
pub fn choose(compiler: &Declared<'_>) -> HashMap<String, u32> {
    let own = compiler.operators().map(|word| written((word >> 15) % POPS));
    let taken: Vec<u32> = own.chain(POP_NUMBERS.iter().filter_map(|name| compiler.value(name))).collect();
    let mut free = (0..POPS).rev().map(written).filter(|number| !taken.contains(number));
    let pops = POP_NUMBERS.map(|name| (name, compiler.value(name).or_else(|| free.next()).unwrap_or(0)));
    let options = OPTIONS.map(|(name, default)| (name, compiler.value(name).unwrap_or(default)));
    pops.into_iter().chain(options).map(|(name, value)| (name.to_owned(), value)).collect()
}
