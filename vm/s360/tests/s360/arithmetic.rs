//! Decimal and floating-point arithmetic, beside the host's integers and reals.

use coreloom_s360::{Probe, Registers, float};
use fastrand::Rng;

use crate::bytes;

fn packed(number: i128, length: usize) -> Vec<u8> {
    bytes(&format!("{:01$}{2}", number.unsigned_abs(), 2 * length - 1, if number < 0 { 'D' } else { 'C' }))
}

#[test]
fn decimal_instructions_agree_with_integers() {
    let (mut random, mut probe) = (Rng::with_seed(360), Probe::new(false));
    for _ in 0..500 {
        let mut number = || {
            let digits = random.u32(1..=15);
            random.i128(1..10_i128.pow(digits)) * if random.bool() { 1 } else { -1 }
        };
        let (first, second) = (number(), number());
        let signed = |number: i128, is_negative: bool| {
            let mut field = packed(number, 8);
            field[7] = field[7] & 0xF0 | (0xC + u8::from(is_negative));
            field
        };
        let divided =
            [signed(first / second, (first < 0) != (second < 0)), signed(first % second, first < 0)].concat();
        let [sum, difference, product] =
            [first + second, first - second, first * second].map(|it| packed(it, 16));
        for (opcode, result) in [("FA", sum), ("FB", difference), ("FC", product), ("FD", divided)] {
            let runs = [
                (0, bytes(&format!("{opcode}F702000300"))),
                (0x200, packed(first, 16)),
                (0x300, packed(second, 8)),
            ];
            probe.load(&Registers::default(), &runs);
            assert_eq!((probe.run(1), probe.read(0x200, 16)), (None, result), "{first} {opcode} {second}");
        }
    }
}

#[test]
fn a_real_in_range_survives_conversion() {
    let mut random = Rng::with_seed(360);
    for _ in 0..1000 {
        let real = (random.f64() - 0.5) * 2_f64.powi(random.i32(-200..250));
        assert_eq!(float::from_f64(real).map(float::to_f64), Some(real));
    }
    assert_eq!([0.0, 1e-80, 1e76].map(float::from_f64), [Some(0), Some(0), None]);
}

#[test]
fn decimal_constants_are_rounded_to_fourteen_digits() {
    let cases = [
        ("1", Some(0x4110_0000_0000_0000)),
        (".1", Some(0x4019_9999_9999_999A)),
        ("12.5E2", Some(0x434E_2000_0000_0000)),
        ("36028797018963969", Some(0x4E80_0000_0000_0001)),
        (".99999999999999999999", Some(0x4110_0000_0000_0000)),
        ("3.14159265358979323846264338327950288419716939", Some(0x4132_43F6_A888_5A31)),
        ("1E-999", Some(0)),
        ("1E76", None),
    ];
    cases.into_iter().for_each(|(text, bits)| assert_eq!(float::from_decimal(text), bits, "{text}"));
}

#[test]
fn addition_keeps_one_guard_digit() {
    let (one, just_below) = (0x4110_0000_0000_0000, 0x40FF_FFFF_FFFF_FFFF);
    assert_eq!(float::add(one, just_below | float::SIGN, float::LONG).bits, 0x3310_0000_0000_0000);
    assert_eq!(float::add(one, 0x3210_0000_0000_0000 | float::SIGN, float::LONG).bits, one);
}
