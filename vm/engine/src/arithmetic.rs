//! What the numeric instructions compute, for both forms.
//!
//! Operands are the bits of any value, so a wrong type is a NaN. Each function
//! answers a case that must fall back with a result that is not finite.

use coreloom_bytecode::RealRange;

/// From here up every double is whole.
pub(crate) const ALL_WHOLE: f64 = (1u64 << 52) as f64;

/// Adding this to a whole real of magnitude below 2↑51 leaves that number in the low bits.
pub(crate) const MAGIC: f64 = (3u64 << 51) as f64;

/// `!=` for reals that are known not to be NaNs. It takes one jump where `!=` takes two.
#[inline(always)]
#[expect(clippy::double_comparisons, reason = "they differ from `!=` for a NaN")]
pub(crate) fn differ(left: f64, right: f64) -> bool {
    left < right || left > right
}

/// The results that a module allows, as a window on the biased exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub lowest: u16,
    pub count: u16,
}

impl Window {
    pub const FINITE: Self = Self { lowest: 0, count: 0x7FF };

    pub fn new(range: RealRange) -> Self {
        match range {
            RealRange::Finite => Self::FINITE,
            RealRange::Magnitudes { low, high } => {
                Self { lowest: (low + 1023) as u16, count: (high - low) as u16 }
            }
        }
    }

    /// Whether it has every whole number that the fast form takes as a subscript.
    pub fn holds_every_subscript(self) -> bool {
        self.holds(1.0) && self.holds(ALL_WHOLE)
    }

    #[inline(always)]
    pub fn holds(self, real: f64) -> bool {
        let magnitude = real.to_bits() << 1;
        ((magnitude >> 53) as u32).wrapping_sub(self.lowest.into()) < self.count.into() || magnitude == 0
    }
}

/// Rounds a magnitude to nearest, halves to even, and lets `adjust` correct that.
///
/// The standard library's roundings are calls on processors without SSE4.1.
#[inline(always)]
fn whole(real: f64, adjust: impl Fn(f64, f64) -> f64) -> f64 {
    let magnitude = real.abs();
    if magnitude >= ALL_WHOLE {
        std::hint::cold_path();
        return real;
    }
    let nearest = magnitude + ALL_WHOLE - ALL_WHOLE;
    adjust(magnitude, nearest).copysign(real)
}

#[inline(always)]
pub(crate) fn truncate(real: f64) -> f64 {
    whole(real, |magnitude, nearest| nearest - if nearest > magnitude { 1.0 } else { 0.0 })
}

#[inline(always)]
pub(crate) fn floor(real: f64) -> f64 {
    let whole = truncate(real);
    if whole > real { whole - 1.0 } else { whole }
}

/// To nearest, halves away from zero.
#[inline(always)]
pub(crate) fn round(real: f64) -> f64 {
    whole(real, |magnitude, nearest| {
        if magnitude - nearest == 0.5 {
            std::hint::cold_path();
            return nearest + 1.0;
        }
        nearest
    })
}

#[inline(always)]
pub(crate) fn remainder(dividend: f64, divisor: f64) -> f64 {
    dividend - divisor * truncate(dividend / divisor)
}

/// What to multiply by in place of dividing, where that gives the same bits: for a power of two.
pub(crate) fn exact_reciprocal(divisor: f64) -> Option<f64> {
    let is_power_of_two = |real: f64| real.is_normal() && real.to_bits() << 12 == 0;
    Some(1.0 / divisor).filter(|&reciprocal| is_power_of_two(divisor) && is_power_of_two(reciprocal))
}

#[inline]
pub(crate) fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 {
        return base * base;
    }
    // `powf` would hide a NaN in 1↑y and x↑0.
    if base.is_nan() || exponent.is_nan() || (base == 0.0 && exponent <= 0.0) {
        return f64::NAN;
    }
    base.powf(exponent)
}

#[inline(always)]
pub(crate) fn narrow(real: f64, (least, greatest): (f64, f64)) -> f64 {
    let whole = round(real);
    if least <= whole && whole <= greatest { whole } else { f64::NAN }
}

/// The number that a whole real from 0 to below 2↑52 is.
#[inline(always)]
pub(crate) fn natural(real: f64) -> Option<u64> {
    let shifted = real + ALL_WHOLE;
    let bits = shifted.to_bits().wrapping_sub(ALL_WHOLE.to_bits());
    (bits < 1 << 52 && !differ(shifted - ALL_WHOLE, real)).then_some(bits)
}

#[inline(always)]
pub(crate) fn bitwise(left: f64, right: f64, combine: impl Fn(u64, u64) -> u64) -> f64 {
    match (natural(left), natural(right)) {
        (Some(left), Some(right)) => combine(left, right) as i64 as f64,
        _ => f64::NAN,
    }
}

#[inline(always)]
pub(crate) fn shift_left(word: f64, places: f64, width: u32) -> f64 {
    bitwise(word, places.abs(), |word, count| {
        let count = count.min(63);
        (if places < 0.0 { word >> count } else { word << count }) & ((1 << width) - 1)
    })
}

/// The number of a counted loop's last turn, negative if it has none.
#[inline(always)]
pub(crate) fn last_turn(first: f64, step: f64, limit: f64) -> f64 {
    round(if step == 1.0 { limit - first } else { (limit - first) / step })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_the_standard_library() {
        let near_half = 0.5 - f64::EPSILON / 4.0;
        for magnitude in [0.0, near_half, 0.5, 1.5, 2.5, 7.25, ALL_WHOLE - 0.5, ALL_WHOLE, 1e300] {
            for real in [magnitude, -magnitude] {
                assert_eq!(
                    (truncate(real), floor(real), round(real)),
                    (real.trunc(), real.floor(), real.round())
                );
            }
        }
        assert!(truncate(f64::NAN).is_nan() && floor(f64::NAN).is_nan() && round(f64::NAN).is_nan());
    }

    #[test]
    fn only_powers_of_two_have_exact_reciprocals() {
        assert_eq!([2.0, -0.25, 1.0].map(exact_reciprocal), [Some(0.5), Some(-4.0), Some(1.0)]);
        for divisor in [0.0, 3.0, 0.1, 5e-324, 2f64.powi(1023), f64::INFINITY, f64::NAN] {
            assert_eq!(exact_reciprocal(divisor), None, "{divisor}");
        }
    }

    #[test]
    fn a_window_holds_zero_and_its_magnitudes() {
        let window = Window::new(RealRange::Magnitudes { low: -2, high: 3 });
        for real in [0.0, -0.0, 0.25, -0.25, 7.99] {
            assert!(window.holds(real), "{real}");
        }
        for real in [0.24, 8.0, -8.0, f64::INFINITY, f64::NAN] {
            assert!(!window.holds(real), "{real}");
        }
        assert!(Window::FINITE.holds(f64::MAX) && Window::FINITE.holds(5e-324));
        assert!(!Window::FINITE.holds(f64::INFINITY));
    }

    #[test]
    fn only_whole_reals_in_range_are_natural() {
        assert_eq!(natural(ALL_WHOLE - 1.0), Some((1 << 52) - 1));
        assert_eq!(natural(-0.0), Some(0));
        for real in [-1.0, -0.1, 0.5, ALL_WHOLE, f64::NAN] {
            assert_eq!(natural(real), None, "{real}");
        }
    }
}
