//! Values as the assembler declares them: shown, compared, and written back.

use std::cmp::Ordering;
use std::fmt;

use crate::ebcdic::fitted;
use crate::packed::{Packed, is_minus};
use crate::{ebcdic, float, hexadecimal};

/// The most bytes of a field that are shown: a line of print.
const SHOWN_BYTES: usize = 133;
/// The most bytes of a field that a number has.
const NUMBER_BYTES: usize = 16;

/// What the bytes of a field mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Characters,
    Hexadecimal,
    Binary,
    Signed,
    Float,
    Packed,
    Zoned,
    /// Nothing is known, so they are shown both ways.
    Bytes,
}

impl Kind {
    /// That of a DC's letter, with its usual length. Addresses are hexadecimal.
    pub fn of_letter(letter: char) -> Option<(Self, u32)> {
        Some(match letter {
            'C' => (Self::Characters, 1),
            'X' => (Self::Hexadecimal, 1),
            'B' => (Self::Binary, 1),
            'F' => (Self::Signed, 4),
            'H' => (Self::Signed, 2),
            'E' => (Self::Float, 4),
            'D' => (Self::Float, 8),
            'P' => (Self::Packed, 1),
            'Z' => (Self::Zoned, 1),
            'A' | 'V' | 'Q' => (Self::Hexadecimal, 4),
            'Y' | 'S' => (Self::Hexadecimal, 2),
            'W' => (Self::Hexadecimal, 8),
            _ => return None,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(i128),
    Real(f64),
    /// A general register.
    Word(u32),
    /// A floating-point register.
    Float(u64),
    Stored(Kind, Vec<u8>),
}

pub fn doubleword_text(bits: u64) -> String {
    format!("{:08X} {:08X}", bits >> 32, bits as u32)
}

fn unsigned(bytes: &[u8]) -> Option<u128> {
    (bytes.len() <= NUMBER_BYTES)
        .then(|| bytes.iter().fold(0, |number, &byte| number << 8 | u128::from(byte)))
}

fn signed(bytes: &[u8]) -> Option<i128> {
    let excess = 8 * NUMBER_BYTES.checked_sub(bytes.len())? as u32;
    Some((unsigned(bytes)?.checked_shl(excess)? as i128) >> excess)
}

fn zoned(bytes: &[u8]) -> Option<i128> {
    let (last, rest) = bytes.split_last().filter(|_| bytes.len() <= NUMBER_BYTES)?;
    let is_sound =
        last >> 4 >= 10 && rest.iter().all(|byte| byte >> 4 == 15) && bytes.iter().all(|byte| byte & 15 <= 9);
    let magnitude = bytes.iter().fold(0, |number, byte| 10 * number + i128::from(byte & 15));
    is_sound.then_some(if is_minus(last >> 4) { -magnitude } else { magnitude })
}

fn float_bits(bytes: &[u8]) -> u64 {
    u64::from_be_bytes(std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0)))
}

/// As many digits as a floating-point number of so many bytes is good for.
fn real_text(real: f64, bytes: usize) -> String {
    let rounded: f64 = format!("{real:.*e}", if bytes > 4 { 15 } else { 6 }).parse().unwrap_or(real);
    format!("{rounded:?}")
}

impl Value {
    /// The whole number that it stands for.
    pub fn number(&self) -> Result<i128, String> {
        let number = match self {
            &Self::Number(number) => Some(number),
            &Self::Word(word) => Some((word as i32).into()),
            Self::Real(_) | Self::Float(_) | Self::Stored(Kind::Float, _) => {
                self.float().filter(|real| real.fract() == 0.0).map(|real| real as i128)
            }
            Self::Stored(Kind::Signed, bytes) => signed(bytes),
            Self::Stored(Kind::Packed, bytes) => {
                unsigned(bytes).and_then(|bits| Packed::from_field(bits).ok()).map(Packed::value)
            }
            Self::Stored(Kind::Zoned, bytes) => zoned(bytes),
            Self::Stored(_, bytes) => unsigned(bytes).map(|number| number as i128),
        };
        number.ok_or_else(|| "a whole number is needed".into())
    }

    /// Its value, if it is of a floating-point type.
    pub fn float(&self) -> Option<f64> {
        match self {
            &Self::Real(real) => Some(real),
            &Self::Float(bits) => Some(float::to_f64(bits)),
            Self::Stored(Kind::Float, bytes) => Some(float::to_f64(float_bits(bytes))),
            _ => None,
        }
    }

    pub fn real(&self) -> Result<f64, String> {
        self.float().map_or_else(|| self.number().map(|number| number as f64), Ok)
    }

    /// The shorter of two texts is padded with blanks. Bytes compare with a register's bits.
    pub fn compare(&self, other: &Self) -> Result<Ordering, String> {
        Ok(match (self, other) {
            (Self::Stored(Kind::Characters, left), Self::Stored(Kind::Characters, right)) => {
                let padded = |bytes: &[u8]| fitted(bytes.to_vec(), left.len().max(right.len()));
                padded(left).cmp(&padded(right))
            }
            (&Self::Word(word), Self::Stored(Kind::Hexadecimal | Kind::Characters, _)) => {
                i128::from(word).cmp(&other.number()?)
            }
            (Self::Stored(_, left), Self::Stored(Kind::Hexadecimal, right)) if left.len() == right.len() => {
                left.cmp(right)
            }
            _ if self.float().or(other.float()).is_some() => {
                (self.real()? + 0.0).total_cmp(&(other.real()? + 0.0))
            }
            _ => self.number()?.cmp(&other.number()?),
        })
    }

    /// Its bytes in a field. Text is padded, and hexadecimal of the field's length is taken as it is.
    pub fn encode(&self, kind: Kind, length: usize) -> Result<Vec<u8>, String> {
        let too_long = || format!("the value does not fit in {length} bytes");
        let low_bytes =
            |bits: u128| bits.to_be_bytes().get(NUMBER_BYTES.wrapping_sub(length)..).map(<[u8]>::to_vec);
        let bytes = match (self, kind) {
            (Self::Stored(Kind::Hexadecimal, bytes), _) if bytes.len() == length => Some(bytes.clone()),
            (Self::Stored(Kind::Characters, text), _) if kind == Kind::Characters || text.len() == length => {
                (text.len() <= length).then(|| fitted(text.clone(), length))
            }
            (_, Kind::Characters) => return Err("a character field takes C'…' or X'…'".into()),
            (_, Kind::Float) => {
                let bits =
                    if let &Self::Float(bits) = self { Some(bits) } else { float::from_f64(self.real()?) };
                bits.and_then(|bits| bits.to_be_bytes().get(..length).map(<[u8]>::to_vec))
            }
            (_, Kind::Packed) => {
                let number = self.number()?;
                let fits = length <= NUMBER_BYTES
                    && number.unsigned_abs() < 10_u128.pow((2 * length as u32).saturating_sub(1));
                fits.then(|| low_bytes(Packed::new(number.unsigned_abs(), number < 0).field())).flatten()
            }
            (_, Kind::Zoned) => {
                let number = self.number()?;
                let mut digits =
                    ebcdic::encode_lossy(&format!("{:01$}", number.unsigned_abs(), length.min(NUMBER_BYTES)));
                digits.last_mut().into_iter().for_each(|last| *last &= if number < 0 { 0xDF } else { 0xCF });
                Some(digits).filter(|digits| digits.len() == length)
            }
            _ => {
                let number = self.number()?;
                low_bytes(number as u128)
                    .filter(|bytes| signed(bytes) == Some(number) || unsigned(bytes) == Some(number as u128))
            }
        };
        bytes.ok_or_else(too_long)
    }

    /// A number without its bytes, for a list.
    pub fn brief(&self) -> String {
        match (self, self.number()) {
            (Self::Stored(Kind::Float, bytes), _) => real_text(float::to_f64(float_bits(bytes)), bytes.len()),
            (Self::Stored(Kind::Packed | Kind::Zoned, _), Ok(number)) => number.to_string(),
            (Self::Stored(Kind::Packed | Kind::Zoned, bytes), _) => {
                self.stored_text(Kind::Hexadecimal, bytes)
            }
            _ => self.to_string(),
        }
    }

    fn stored_text(&self, kind: Kind, bytes: &[u8]) -> String {
        let (shown, more) =
            if bytes.len() > SHOWN_BYTES { (&bytes[..SHOWN_BYTES], "…") } else { (bytes, "") };
        let digits = format!("X'{}'{more}", hexadecimal(shown));
        let text = format!("C'{}'{more}", ebcdic::printable(shown, '·'));
        match (kind, self.number()) {
            (Kind::Characters, _) => text,
            (Kind::Bytes, _) => format!("{digits} {text}"),
            (Kind::Binary, Ok(bits)) => format!("B'{bits:00$b}'", 8 * bytes.len()),
            (Kind::Float, _) => {
                format!("{} ({digits})", real_text(float::to_f64(float_bits(bytes)), bytes.len()))
            }
            (Kind::Signed, Ok(number)) => number.to_string(),
            (Kind::Packed | Kind::Zoned, Ok(number)) => format!("{number} ({digits})"),
            (Kind::Packed, _) => format!("{digits} (not packed decimal)"),
            (Kind::Zoned, _) => format!("{digits} (not zoned decimal)"),
            _ => digits,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "{number}"),
            &Self::Real(real) => formatter.write_str(&real_text(real, 8)),
            &Self::Word(word) => write!(formatter, "{word:08X} ({})", word as i32),
            &Self::Float(bits) => {
                write!(formatter, "{} ({})", doubleword_text(bits), real_text(float::to_f64(bits), 8))
            }
            Self::Stored(kind, bytes) => formatter.write_str(&self.stored_text(*kind, bytes)),
        }
    }
}
