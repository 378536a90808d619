//! An input read as a series of decisions. Past its end each decision is the first on offer.

pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn word(&mut self) -> u32 {
        u32::from_be_bytes(std::array::from_fn(|_| self.byte()))
    }

    /// A number below `count`, which is from 1 to 256.
    pub fn below(&mut self, count: u32) -> u32 {
        u32::from(self.byte()) % count
    }

    /// True once in `count` times.
    pub fn one_in(&mut self, count: u32) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, offered: &[T]) -> T {
        offered[usize::from(self.byte()) % offered.len()]
    }
}

/// What comes before and after the first line of `%%`.
pub fn split(input: &[u8]) -> (&[u8], &[u8]) {
    const SEPARATOR: &[u8] = b"\n%%\n";
    match input.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) {
        Some(at) => (&input[..=at], &input[at + SEPARATOR.len()..]),
        None => (input, &[]),
    }
}
