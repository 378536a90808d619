//! Arithmetic on 64 bits. `None` is ARITHMETIC ERROR.

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Operator {
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            Self::Power if right < 0 => None,
            // Only 0, 1 and −1 have such powers, and for them only the parity counts.
            Self::Power => left.checked_pow(right.min(64 + right % 2) as u32),
        }
    }
}

/// CNSTNU (§3.2): from the first digit or sign, an optional sign and the digits after it.
pub fn first_number(text: &[u8]) -> Option<i64> {
    let is_sign = |byte: &u8| matches!(byte, b'+' | b'-');
    let start = text.iter().position(|byte| byte.is_ascii_digit() || is_sign(byte)).unwrap_or(text.len());
    let rest = &text[start..];
    let sign = if rest.starts_with(b"-") { -1 } else { 1 };
    let digits = &rest[usize::from(rest.first().is_some_and(is_sign))..];
    digits
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .try_fold(0i64, |number, digit| number.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0')))
}
