//! Step numbers.

use std::fmt;

/// How many step numbers lie from one part's to the next.
pub const PER_PART: u32 = 10_000;

/// The increment where none is given: .01.
const USUAL_INCREMENT: u32 = 100;

/// What the BY of COPY or NUMBER adds to a step number, if it is allowed.
pub fn increment(by: Option<f64>) -> Option<u32> {
    let increment = by.map_or(f64::from(USUAL_INCREMENT), |real| (real * f64::from(PER_PART)).round());
    (1.0..f64::from(PER_PART)).contains(&increment).then_some(increment as u32)
}

/// A step number, in ten-thousandths. One with no fraction stands for the start
/// of its part, where the braces of a part call run as step .00009.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepNumber(pub u32);

impl StepNumber {
    /// Above every step.
    pub const END: Self = Self(PER_PART * PER_PART);

    /// The magnitude of a number, rounded to four places.
    pub fn nearest(number: f64) -> Self {
        Self((number.abs() * f64::from(PER_PART)).round().min(Self::END.0.into()) as u32)
    }

    /// Whether a step can have it.
    pub fn is_valid(self) -> bool {
        self.part() >= 1 && self < Self::END && self.fraction() != 0
    }

    pub fn part(self) -> u32 {
        self.0 / PER_PART
    }

    pub fn fraction(self) -> u32 {
        self.0 % PER_PART
    }

    pub fn part_start(self) -> Self {
        Self(self.0 - self.fraction())
    }

    pub fn part_end(self) -> Self {
        Self(self.part_start().0 + PER_PART - 1)
    }

    /// The first of a sequence that starts here.
    pub fn or_after(self, increment: u32) -> Self {
        if self.fraction() == 0 { self.after(increment) } else { self }
    }

    /// The number so much higher, passing over whole numbers.
    pub fn after(self, increment: u32) -> Self {
        let next = Self(self.0 + increment);
        if next.fraction() == 0 { Self(next.0 + increment) } else { next }
    }
}

impl fmt::Display for StepNumber {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fraction() {
            0 => write!(formatter, "{}", self.part()),
            fraction => {
                write!(formatter, "{}.{}", self.part(), format!("{fraction:04}").trim_end_matches('0'))
            }
        }
    }
}
