//! Signed decimal constants in a program's input, spelt as in section 4.3.

use coreloom_source::lookalikes::{plain_text, strip_symbol};

use super::{NumberError, Result};

/// Reads the constant at the very start of `text`, and gives it with its length in bytes.
///
/// The longest constant is taken: of `2*x` or `2.`, just the `2`. `None` if there
/// is no constant; an overflow if it is too large for a real.
pub fn read_decimal(text: &str) -> Option<(Result<f64>, usize)> {
    let bytes = text.as_bytes();
    let after_sign = |start: usize| {
        let after = ["+", "-"].iter().find_map(|sign| strip_symbol(&text[start..], sign));
        after.map_or(start, |after| text.len() - after.len())
    };
    let after_digits = |start: usize| {
        let count = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(start + count)
    };
    let after_fraction =
        |start: usize| bytes.get(start).filter(|&&byte| byte == b'.').and_then(|_| after_digits(start + 1));

    let start = after_sign(0);
    let whole = after_digits(start);
    let mut end = after_fraction(whole.unwrap_or(start)).or(whole)?;
    if bytes.get(end) == Some(&b'*') {
        end = after_digits(after_sign(end + 1))
            .filter(|&digits| after_fraction(digits).is_none())
            .unwrap_or(end);
    }
    let value: f64 = plain_text(&text[..end]).replace('*', "e").parse().ok()?;
    Some((if value.is_finite() { Ok(value) } else { Err(NumberError::Overflow) }, end))
}
