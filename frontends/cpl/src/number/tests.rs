//! Expected digits come from Python's `decimal` and `cmath` modules, or from exact integers.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Number::Real;
use super::format::MAX_PRINTD_DIGITS;
use super::*;

const OVERFLOW: &str = "overflow: the result is too large for a real";

#[track_caller]
fn check(result: Result<impl ToString>, expected: &str) {
    assert_eq!(result.map_or_else(|error| error.to_string(), |value| value.to_string()), expected);
}

fn double(value: f64) -> Number {
    sum(value, 0.0)
}

fn sum(high: f64, low: f64) -> Number {
    Number::Double(Double::new(high, low))
}

fn complex(real: f64, imaginary: f64) -> Number {
    Number::Complex(Complex { real, imaginary })
}

#[test]
fn reals_are_written_to_twelve_digits() {
    check(Ok(Real(-0.0)), "0");
    check(Ok(Real(2.0 / 3.0)), "0.666666666667");
    check(Ok(Real(999_999_999_999.0)), "999999999999");
    check(Ok(Real(999_999_999_999.5)), "1*12");
    check(Ok(Real(100_000_000_000.5)), "100000000000");
    check(Ok(Real(0.000_125)), "0.000125");
    check(Ok(Real(-0.000_012_5)), "-1.25*-5");
    check(Ok(Real(5e-324)), "4.94065645841*-324");
    check(Ok(complex(-0.0, -2.5)), "(0, -2.5)");
}

#[test]
fn doubles_keep_twenty_four_digits() -> Result<()> {
    check(double(1.0).divide(Real(7.0)), "0.142857142857142857142857");
    check(double(1e308).divide(Real(7.0)), "1.42857142857142858711295*307");
    check(double(5.0).sqrt(), "2.23606797749978969640917");
    check(double(1e300).sqrt(), "1.00000000000000002625238*150");
    check(double(3.0).power(Real(60.0)), "4.23911582752162035142944*28");
    check(double(3.0).power(Real(-40.0)), "8.22526333996995908128206*-20");
    check(double(2.0).power(Real(-1000.0)), "9.3326361850321887899009*-302");
    check(double(10.0).power(Real(-400.0)), "0");
    check(double(-1.0).power(sum(1e20, 1.0)), "-1");
    check(Ok(sum(1.0, -1e-30)), "1");
    check(Ok(sum(-1e20, 1.0)), "-99999999999999999999");
    let z = Number::from_parts(double(2.0), Real(3.0))?;
    check(z.modulus(), "3.60555127546398929311922");
    check(z.sqrt(), "(1.67414922803554004044804, 0.895977476129838124715734)");
    Ok(())
}

#[test]
fn other_functions_of_doubles_are_real() {
    check(double(1.0).exp(), "2.71828182846");
    check(double(2.0).log(), "0.69314718056");
    check(double(2.0).power(Real(0.5)), "1.41421356237");
}

#[test]
fn whole_parts_heed_the_low_part() -> Result<()> {
    check(sum(3.0, -1e-20).integer_part(), "2");
    check(sum(-3.0, 1e-20).integer_part(), "-2");
    check(sum(1e20, -0.5).integer_part(), "99999999999999999999");
    check(sum(2.5, -1e-20).to_whole(), "2");
    check(Real(-2.5).to_whole(), "-3");
    check(Real(0.499_999_999_999_999_94).to_whole(), "0");
    check(sum(2f64.powi(53), 1.0).to_whole(), "9007199254740993");
    check(sum(1e300, -1e200).to_whole(), &i64::MAX.to_string());
    check(double(3.0).power(Real(60.0))?.remainder(Real(1_000_003.0)), "996395");
    check(double(-(2f64.powi(200))).remainder(Real(97.0)), "-62");
    check(double(2f64.powi(90)).remainder(double(3.0).power(Real(40.0))?), "2700826514457853996");
    check(Real(2f64.powi(200)).remainder(Real(-97.0)), "62");
    check(Real(1.0).remainder(Real(0.1)), "0");
    check(double(-5.5).remainder(Real(2.0)), "-1.5");
    Ok(())
}

#[test]
fn complex_functions_give_principal_values() {
    check(complex(1.0, 2.0).exp(), "(-1.13120438376, 2.471726672)");
    check(complex(-3.0, 4.0).log(), "(1.60943791243, 2.21429743559)");
    check(complex(-1.0, -0.0).log(), "(0, 3.14159265359)");
    check(complex(1.0, 1e-10).log(), "(5*-21, 1*-10)");
    check(complex(1.0, 2.0).power(complex(0.5, -1.0)), "(4.38256505986, -1.12439747736)");
    check(complex(1.0, 1.0).power(Real(-2.0)), "(0, -0.5)");
    check(complex(0.0, 0.0).power(Real(0.0)), "(1, 0)");
    check(complex(0.0, 0.0).power(Real(0.5)), "(0, 0)");
    check(complex(-3.0, -4.0).sqrt(), "(1, -2)");
    check(complex(-9.0, -0.0).sqrt(), "(0, 3)");
}

#[test]
fn only_the_result_can_overflow() {
    let huge = complex(1.5e308, 1.5e308);
    check(huge.divide(huge), "(1, 0)");
    check(complex(3e-300, 4e-300).divide(complex(0.0, 1e-300)), "(4, -3)");
    check(huge.sqrt(), "(1.34560773325*154, 5.57368972746*153)");
    check(huge.log(), "(709.948247341, 0.785398163397)");
    check(complex(710.0, 0.8).exp(), "(1.55643914223*308, 1.60256975254*308)");
    check(complex(1.4e154, 0.6e154).power(Real(2.0)), "(1.6*308, 1.68*308)");
    check(huge.modulus(), OVERFLOW);
    check(double(1e200).times(Real(1e200)), OVERFLOW);
}

#[test]
fn undefined_results_are_errors() {
    check(double(1.0).divide(complex(0.0, 0.0)), "division by zero");
    check(Real(0.0).power(Real(-1.0)), "division by zero");
    check(Real(1.0).remainder(Real(0.0)), "division by zero");
    check(Real(-8.0).power(Real(0.5)), "a negative number has no real fractional power");
    check(double(-1.0).sqrt(), "a negative number has no real square root");
    check(Real(-1.0).log(), "a negative number has no real logarithm");
    check(complex(0.0, 0.0).log(), "0 has no logarithm");
    check(complex(1.0, 1.0).to_real(), "a complex number is real only if its imaginary part is 0");
}

#[test]
fn comparisons_widen() {
    assert!(Real(2.0).equals(complex(2.0, -0.0)));
    assert_eq!(sum(1.0, -1e-25).compare(Real(1.0)), Ok(Ordering::Less));
    assert_eq!(complex(1.0, 0.0).compare(Real(2.0)), Err(NumberError::Unordered));
    check(Real(1e-20).is_much_less(Real(1.0)), "true");
    check(Real(1e-20).is_much_less(double(1.0)), "false");
    check(Real(1e-40).is_much_less(double(1.0)), "true");
}

#[test]
fn printd_has_fixed_places() {
    check(Real(-1.125).fixed(3, 2), "  -1.12");
    check(Real(2.5).fixed(2, 0), "  2");
    check(Real(1234.5).fixed(1, 1), "1234.5");
    check(double(2.0).divide(Real(3.0)).and_then(|x| x.fixed(1, 22)), " 0.6666666666666666666667");
    check(sum(100.0, -1e-20).fixed(0, 0), "100");
    check(Real(1.0).fixed(0, MAX_PRINTD_DIGITS).map(|text| text.len()), "10002");
    for (before, after) in [(0, -1), (0, MAX_PRINTD_DIGITS + 1), (MAX_PRINTD_DIGITS + 1, 0)] {
        check(
            Real(1.0).fixed(before, after),
            "Printd writes from 0 to 10000 digits on each side of the point",
        );
    }
}

#[test]
fn input_takes_the_longest_constant() {
    assert_eq!(read_decimal("-2.5*-3, 4"), Some((Ok(-0.0025), 7)));
    assert_eq!(read_decimal("+.5"), Some((Ok(0.5), 3)));
    assert_eq!(read_decimal("1*999"), Some((Err(NumberError::Overflow), 5)));
    for text in ["2.", "2*", "2*-", "2*3.5", "2e3"] {
        assert_eq!(read_decimal(text), Some((Ok(2.0), 1)), "{text}");
    }
    for text in ["", "-", ".", "- 1", "inf", "§"] {
        assert_eq!(read_decimal(text), None, "{text}");
    }
}

fn any_number() -> impl Strategy<Value = Number> {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let part = || prop_oneof![POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, (-9..9).prop_map(f64::from)];
    (0..4, part(), part()).prop_map(|(kind, x, y)| match kind {
        0 => Real(x),
        1 => sum(x / 2.0, y / 2.0),
        2 => complex(x, y),
        _ => Number::DoubleComplex(complex(x, y).to_double_complex()),
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1965), ..ProptestConfig::default() })]

    #[test]
    fn products_of_whole_doubles_are_exact(x in -(1i64 << 39)..1 << 39, y in 1..1i64 << 39) {
        let product = double(x as f64).times(Real(y as f64))?;
        prop_assert_eq!(product.to_string(), (i128::from(x) * i128::from(y)).to_string());
        prop_assert_eq!(product.divide(Real(y as f64))?.to_whole(), Ok(x));
    }

    #[test]
    fn every_result_is_finite(x in any_number(), y in any_number()) {
        let results = [x.plus(y), x.times(y), x.divide(y), x.power(y), x.remainder(y), x.sqrt(), x.exp(), x.log()];
        for result in results.into_iter().flatten() {
            prop_assert!(result.finite().is_ok(), "{result}");
        }
    }
}
