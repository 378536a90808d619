//! Programs that are deep, long or large.

use coreloom_engine::Options;
use coreloom_machine::{Limits, Stop};

use crate::harness::Setup;

const TOO_DEEP: &str = "ERROR ST01 RECURSION IS TOO DEEP\n";

#[track_caller]
fn check_with(options: Options, input: &str, expected: &str) {
    let (output, stop, _) = Setup::conversation(input).run(options);
    assert_eq!((output.as_str(), stop), (expected, Stop::Exited(0)));
}

#[track_caller]
fn check(input: &str, expected: &str) {
    check_with(Options::default(), input, expected);
}

fn little_memory() -> Options {
    Options { limits: Limits { memory: 32 << 20 }, ..Options::default() }
}

#[test]
fn endless_recursion_of_every_kind_is_an_error() {
    for line in [
        "F ← ∇(N) F(N + 1)∇; F(1)",
        "F ← ∇(N) F(N, N)∇; F(1)",
        "S ← 'S'; S + 1",
        "S ← '!S'; !S",
        "F ← ∇RETURN ⊃F∇; F",
        "F ← ∇RETURN ⊃F∇; F ← 1",
        "WRITE 'LOAD ''L''' AS 'L'; LOAD 'L'",
    ] {
        check(&format!("{line}\nSQRT(4)\n"), &format!("{TOO_DEEP}2\n"));
    }
}

#[test]
fn the_user_state_after_endless_recursion_has_room_for_more() {
    let input = "1.1: PART 1\nPART 1\nPART 1\nDISPLAY RETURN
        2.1: N ← N + 1; IF N < 10000 THEN PART 2\nN ← 0; PART 2; N\n";
    check(
        input,
        &("ERROR ST01 AT 1.1 RECURSION IS TOO DEEP\n".repeat(2) + "***\n1.1\n***\n1.1\n***\n10000\n"),
    );
}

#[test]
fn procedures_and_strings_go_ten_thousand_deep() {
    check("F ← ∇(N) IF N = 0 THEN 0 ELSE 1 + F(N - 1)∇; F(10000)\n", "10000\n");
    check("S ← 'IF (N ← N - 1) < 0 THEN 0 ELSE S + 1'; N ← 10000; S + 0\n", "10000\n");
}

#[test]
fn a_thousand_levels_of_nesting_work_and_far_more_are_refused() {
    for (open, close) in
        [("(", ")"), ("BEGIN ", " END"), ("IF 1 THEN ", ""), ("TO 1 DO ", ""), ("ABS(", ")"), ("-", "")]
    {
        let nested = |depth| format!("{}7{}\n", open.repeat(depth), close.repeat(depth));
        check(&(nested(1000) + &nested(100_000)), "7\nERROR SX96 THE STEP IS NESTED TOO DEEPLY\n");
    }
}

#[test]
fn flat_lists_may_be_long() {
    check(&format!("{}1\n", "1+".repeat(50_000)), "50001\n");
    check(&format!("A[{}'1']\n", "1,".repeat(70_000)), "ERROR VE08 TOO MANY SUBSCRIPTS\n");
}

#[test]
fn a_huge_array_costs_only_what_is_used() {
    let input = "ARRAY A[1E7, 1E7]; FOR I TO 1000 DO A[I * 9999, I] ← I; A[9999000, 1000]\n";
    check_with(little_memory(), input, "1000\n");
}

#[test]
fn different_strings_run_in_flat_memory() {
    check_with(little_memory(), "S ← 0; FOR I TO 100000 DO !'S ← S + ' □ I\nS\n", "5000050000\n");
}

/// Each line leaves garbage, so one after another finds no room until that is collected.
#[test]
fn no_typed_line_or_reply_is_lost_to_a_collection() {
    let (mut input, mut expected) = (String::new(), String::new());
    for number in 0..600 {
        let padding = "1 + ".repeat(number % 37);
        input += &format!("X := {padding}-\n0; Y := ?; TYPE X + Y\n{number} - ({padding}0)\n");
        expected += &format!("{number}\n");
    }
    let is_whole = [1000, 1200, 1400, 1600].map(|kibibytes| {
        let limits = Limits { memory: kibibytes << 10 };
        let (output, stop, _) = Setup::conversation(&input).run(Options { limits, ..Options::default() });
        let numbers: String = output.split_inclusive('\n').filter(|line| !line.contains('←')).collect();
        // A collection of the engine's own may find that the remembered code has filled the memory.
        assert!(numbers == expected || stop == Stop::OutOfMemory && expected.starts_with(&numbers));
        numbers == expected
    });
    assert!(is_whole.contains(&true));
}
