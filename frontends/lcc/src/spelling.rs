//! How LCC writes values, and the order of its characters.

use coreloom_s360::ebcdic;

/// How many significant digits a number is printed with.
const DIGITS: usize = 10;

/// A character's place in the collating sequence: for ASCII, its code in EBCDIC.
pub fn collate(character: char) -> u32 {
    ebcdic::encode(character).filter(|_| character.is_ascii()).map_or(256 + u32::from(character), u32::from)
}

/// The order of two strings, the shorter extended with blanks.
pub fn compare(left: &str, right: &str) -> std::cmp::Ordering {
    let (mut left, mut right) = (left.chars(), right.chars());
    loop {
        match (left.next(), right.next()) {
            (None, None) => return std::cmp::Ordering::Equal,
            (first, second) if first.unwrap_or(' ') == second.unwrap_or(' ') => {}
            (first, second) => return collate(first.unwrap_or(' ')).cmp(&collate(second.unwrap_or(' '))),
        }
    }
}

/// The symbols that LCC itself writes.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    pub assign: &'static str,
    pub pointer: &'static str,
    exponent: &'static str,
    hexadecimal: &'static str,
    quotes: [char; 2],
}

impl Spelling {
    pub const PRINTED: Self =
        Self {
            assign: "←", pointer: "⊃", exponent: "₁₀", hexadecimal: "₁₆", quotes: ['‘', '’']
        };
    pub const ASCII: Self =
        Self { assign: ":=", pointer: "@", exponent: "E", hexadecimal: "0x", quotes: ['\''; 2] };

    pub fn number(self, number: f64) -> String {
        if number.abs() < 1e10 && number.fract() == 0.0 {
            return (number as i64).to_string();
        }
        let (digits, exponent) = rounded_digits(number.abs());
        let (sign, count) = (if number < 0.0 { "-" } else { "" }, digits.len() as i32);
        match exponent {
            1..=10 if count <= exponent => {
                format!("{sign}{digits}{}", "0".repeat((exponent - count) as usize))
            }
            1..=10 => format!("{sign}{}.{}", &digits[..exponent as usize], &digits[exponent as usize..]),
            ..=0 if count - exponent <= DIGITS as i32 => {
                format!("{sign}.{}{digits}", "0".repeat(-exponent as usize))
            }
            _ => format!("{sign}.{digits}{}{exponent:+}", self.exponent),
        }
    }

    pub fn logic(self, bits: u32) -> String {
        match bits {
            0 => "FALSE".into(),
            u32::MAX => "TRUE".into(),
            _ => format!("{}{bits:08X}", self.hexadecimal),
        }
    }

    /// A literal that reads back as this string.
    pub fn literal(self, text: &str) -> String {
        let mut literal = String::from(self.quotes[0]);
        for character in text.chars() {
            let is_doubled = character == '|' || self.quotes.contains(&character);
            literal.extend(std::iter::repeat_n(character, 1 + usize::from(is_doubled)));
        }
        literal.push(self.quotes[1]);
        literal
    }
}

/// D and E of `.D × 10↑E`, with ties rounded away from zero and no trailing zeros.
fn rounded_digits(magnitude: f64) -> (String, i32) {
    // So many digits that the first rounding cannot make or break a tie in the second.
    let exact = format!("{magnitude:.40e}");
    let (mantissa, exponent) = exact.split_once('e').unwrap_or((&exact, "0"));
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).take(DIGITS + 1);
    let rounded = ((digits.fold(0u64, |sum, digit| sum * 10 + u64::from(digit - b'0')) + 5) / 10).to_string();
    let exponent = exponent.parse().unwrap_or(0) + 1 + (rounded.len() - DIGITS) as i32;
    (rounded.trim_end_matches('0').to_owned(), exponent)
}
