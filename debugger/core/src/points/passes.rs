//! Acting only at some passes of a breakpoint: `ignore`, and an editor's hit conditions.
//!
//! A *pass* is a position at which the breakpoint is met and its condition holds. It gets its number when a
//! forward motion first comes to it, and keeps it. So it acts alike in both directions, however often it is crossed.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// The highest pass that can be named. The position of each one up to it is kept, in 8 bytes.
const MAX_PASSES: usize = 10_000_000;

/// The passes at which a breakpoint acts. It is read from `N`, or from `N` after `==`, `>`, `>=`, `<` or `<=`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HitCondition {
    /// Number 0 stands for every pass that was not counted.
    numbers: RangeInclusive<usize>,
    /// Whether it acts at these, or at all others.
    is_within: bool,
}

impl HitCondition {
    /// All but the first so many.
    pub(crate) fn ignoring(count: &str) -> Result<Self, String> {
        Ok(Self { numbers: 1..=pass_number(count)?, is_within: false })
    }
}

fn pass_number(text: &str) -> Result<usize, String> {
    let number = text.parse().ok().filter(|&number| number <= MAX_PASSES);
    number.ok_or_else(|| format!("expected a count up to {MAX_PASSES}, not `{text}`"))
}

impl FromStr for HitCondition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let digits = text.trim_start_matches(|character: char| !character.is_ascii_digit());
        let number = pass_number(digits.trim_end());
        let (numbers, is_within) = match text[..text.len() - digits.len()].trim() {
            "" | "=" | "==" => (number.clone()?.max(1)..=number?, true),
            "<" => (0..=number?.saturating_sub(1), true),
            "<=" => (0..=number?, true),
            ">" => (0..=number?, false),
            ">=" => (0..=number?.saturating_sub(1), false),
            _ => return Err("a hit condition is a count, alone or after ==, >, >=, < or <=".into()),
        };
        Ok(Self { numbers, is_within })
    }
}

/// The passes of one breakpoint, as far as its condition tells them apart.
pub(super) struct Passes {
    condition: HitCondition,
    /// The first position that counts.
    start: u64,
    positions: Vec<u64>,
}

impl Passes {
    pub fn new(condition: HitCondition, start: u64) -> Self {
        Self { condition, start, positions: Vec::new() }
    }

    /// The same condition, for a new run.
    pub fn restarted(self) -> Self {
        Self::new(self.condition, 0)
    }

    /// Whether a later pass may still need a number.
    pub fn is_counting(&self) -> bool {
        self.positions.len() < *self.condition.numbers.end()
    }

    /// Whether a pass at this position would get a number.
    pub fn is_new(&self, position: u64) -> bool {
        self.is_counting() && position >= self.start && self.positions.last() < Some(&position)
    }

    pub fn add(&mut self, position: u64) {
        self.positions.push(position);
    }

    pub fn acts_at(&self, position: u64) -> bool {
        let number = match self.positions.binary_search(&position) {
            Ok(index) => index + 1,
            Err(index) if index == *self.condition.numbers.end() && position >= self.start => index + 1,
            Err(_) => 0,
        };
        self.condition.numbers.contains(&number) == self.condition.is_within
    }

    fn count_to(&self, position: u64) -> usize {
        self.positions.partition_point(|&pass| pass <= position)
    }

    /// Forgets a future that has been discarded.
    pub fn drop_after(&mut self, position: u64) {
        self.positions.truncate(self.count_to(position));
        self.start = self.start.min(position + 1);
    }

    /// For `ignore`: how many of its passes lie behind a position, and how many it has.
    pub fn ignored(&self, position: u64) -> Option<(usize, usize)> {
        let HitCondition { numbers, is_within } = &self.condition;
        (!is_within && *numbers.start() == 1).then(|| (self.count_to(position), *numbers.end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The positions up to 6 at which it acts, if each is a pass and counting starts at 2.
    fn acting(condition: &str) -> Result<Vec<u64>, String> {
        let mut passes = Passes::new(condition.parse()?, 2);
        for position in 1..=6 {
            if passes.is_new(position) {
                passes.add(position);
            }
        }
        Ok((1..=6).filter(|&position| passes.acts_at(position)).collect())
    }

    #[test]
    fn each_relation_picks_its_passes() {
        let cases: [(&str, &[u64]); 9] = [
            ("3", &[4]),
            (" == 3 ", &[4]),
            ("0", &[]),
            (">3", &[5, 6]),
            (">= 3", &[4, 5, 6]),
            (">= 1", &[2, 3, 4, 5, 6]),
            ("< 3", &[1, 2, 3]),
            ("<= 3", &[1, 2, 3, 4]),
            ("10000000", &[]),
        ];
        for (condition, expected) in cases {
            assert_eq!(acting(condition).as_deref(), Ok(expected), "{condition}");
        }
        for wrong in ["", ">", "-1", "% 2", "3 times", "é3", "10000001"] {
            assert!(acting(wrong).is_err(), "{wrong}");
        }
    }
}
