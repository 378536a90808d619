//! The conversation.

use coreloom_cpl::conversation;
use coreloom_engine::Options;
use coreloom_machine::{Machine, MemoryHost, Stop};

use crate::harness::{drive, run_every_way, start};

const FUEL: u64 = 1_000_000;

/// Checks the output, and the first line of each error.
fn check(input: &str, output: &str, errors: &[&str]) {
    let run = run_every_way(&conversation(), input, FUEL);
    let found: Vec<_> = run.errors.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
    assert_eq!((run.output.as_str(), found.as_slice(), run.stop), (output, errors, Stop::Exited(0)));
}

#[test]
fn definitions_last_and_expressions_are_shown() {
    let input =
        "let x, i = 2, Index[3]\nlet f[y] ≡ xy\nx := 5\nf[i]\ni := 7.6\ni\n'a' <=> 'b'\n#o17\nx < i\n";
    check(input, "15\n8\nab\n00000017\ntrue\n", &[]);
}

#[test]
fn a_new_definition_hides_the_old_without_disturbing_it() {
    check(
        "let x = 1\nlet Live[] ≡ x and Frozen[] = x\nx := 2\nlet x = 'new'\nPrint[x, Live[], Frozen[]]\n",
        "new 2 1\n",
        &[],
    );
}

#[test]
fn a_long_input_ends_where_its_section_does() {
    check(&format!("let n = 0\n§\n{}§|\nn\n", "n := n + 1\n".repeat(1000)), "1000\n", &[]);
}

#[test]
fn every_sort_of_definition_lasts() {
    let input = "let A = Newarray[index, (1, 2)]\nlet b ≃ A[2] and c ≡ A[2] + 1\n\
        routine Bump[index n] ref n be n := n + 1\nBump[b]\nlet R = Bump\nR[b]\nc\nA\nBump\n\
        let rec Half[integer n] = n < 2 → n, Half[n / 2]\nHalf[100]\nlet p = Join[1, 2]\nTail[p]\n";
    check(input, "3\nFormarray[index, (1, 2)][0, 2]\nroutine Bump\n1\n00000002\n", &[]);
}

#[test]
fn an_input_goes_on_until_it_is_complete() {
    check("for i = 1 to 2 do\n§ Write[i]\n  Print['!'] §|\n1 +\n2\n", "1!\n2!\n3\n", &[]);
}

#[test]
fn errors_lose_no_definition() {
    let input = "let x = 1\nlet x = y\nlet y = 2; let x = 1/0; let z = 3\nPrint[x, y]\nz\n";
    check(input, "1 2\n", &["`y` is not defined", "division by zero", "`z` is not defined"]);
}

#[test]
fn programs_read_the_lines_that_follow_them() {
    check("let n be real\nRead[n]\n42\nn\nfinish\n1\n", "42\n", &[]);
}

#[test]
fn an_unfinished_input_at_the_end_is_reported() {
    let run = run_every_way(&conversation(), "§ Print[1]\n", FUEL);
    assert!(run.output.is_empty() && run.errors.starts_with("error"), "{run:?}");
}

#[test]
fn an_interrupt_abandons_a_run_or_a_half_typed_input() {
    let mut engine = start(conversation(), Options::default());
    let mut host =
        MemoryHost { input_open: true, ..MemoryHost::with_input("let n = 7\nwhile true do n := n\n") };
    assert_eq!(drive(&mut engine, &mut host, 1000), Stop::Paused);
    assert!(engine.interrupt());
    host.input.extend(b"(1 +\n");
    assert_eq!(drive(&mut engine, &mut host, FUEL), Stop::Waiting);
    assert!(engine.interrupt());
    host.input.extend(b"n\n");
    assert_eq!(drive(&mut engine, &mut host, FUEL), Stop::Waiting);
    assert_eq!(host.output, b"7\n");
    assert_eq!(String::from_utf8(host.errors).unwrap().matches("error: interrupted").count(), 1);
}
