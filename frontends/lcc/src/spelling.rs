//! How LCC writes values, and the order of its characters.

/// How many significant digits a number is printed with.
const DIGITS: usize = 10;

/// The code in EBCDIC page 037 of each ASCII character.
#[rustfmt::skip]
const EBCDIC: [u8; 128] = [
    0, 1, 2, 3, 55, 45, 46, 47, 22, 5, 37, 11, 12, 13, 14, 15,
    16, 17, 18, 19, 60, 61, 50, 38, 24, 25, 63, 39, 28, 29, 30, 31,
    64, 90, 127, 123, 91, 108, 80, 125, 77, 93, 92, 78, 107, 96, 75, 97,
    240, 241, 242, 243, 244, 245, 246, 247, 248, 249, 122, 94, 76, 126, 110, 111,
    124, 193, 194, 195, 196, 197, 198, 199, 200, 201, 209, 210, 211, 212, 213, 214,
    215, 216, 217, 226, 227, 228, 229, 230, 231, 232, 233, 186, 224, 187, 176, 109,
    121, 129, 130, 131, 132, 133, 134, 135, 136, 137, 145, 146, 147, 148, 149, 150,
    151, 152, 153, 162, 163, 164, 165, 166, 167, 168, 169, 192, 79, 208, 161, 7,
];

/// A character's place in the collating sequence.
pub fn collate(character: char) -> u32 {
    EBCDIC.get(character as usize).map_or(256 + u32::from(character), |&code| code.into())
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
