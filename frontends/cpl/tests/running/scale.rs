//! Sources that are long or deep. A pass that were quadratic would not finish them.

use coreloom_cpl::MAX_NESTING;
use coreloom_engine::Options;

use crate::harness::{module, run};

const LONG: usize = 20_000;

/// Checks the output, and that the code is no more than a few times as long as the source.
fn check(text: &str, expected: &str) {
    let module = module(text);
    assert!(module.functions.iter().map(|function| function.code.len()).sum::<usize>() < 8 * text.len());
    assert_eq!(run(module, "", Options::default(), u64::MAX).output, format!("{expected}\n"));
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn long_chains_of_operators() {
    check(&format!("let x = 1\nPrint[x{}]", " + x".repeat(LONG)), &(LONG + 1).to_string());
    check(&format!("let x = 1\nPrint[x{}]", " / x".repeat(LONG)), "1");
    check(&format!("let x = 1\nif x = 1{} then Print[x]", " ∧ x = 1".repeat(LONG)), "1");
    check(&format!("let x = 1\nPrint[{}7]", "x = 0 → 0, ".repeat(LONG)), "7");
}

#[test]
fn a_jump_into_the_last_of_many_blocks() {
    let blocks = repeated(LONG, |number| format!("let x = x + 1\nL{number}: if x < 0 go to L0\n"));
    check(&format!("let x = 0\nlet End = Last\ngo to End\n{blocks}Last: Print[x]"), &LONG.to_string());
}

#[test]
fn a_type_that_is_found_at_the_end_of_a_long_recursion() {
    let functions = repeated(LONG, |number| format!("F{number}[x] = F{}[x]\nand ", number + 1));
    check(&format!("let rec § {functions}F{LONG}[x] = #o7 §|\nPrint[F0[0]]"), "00000007");
}

#[test]
fn the_deepest_nesting() {
    let nest = |open: &str, middle: &str, close: &str, depth| {
        format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
    };
    let depth = MAX_NESTING / 8;
    check(&format!("let x = 3\nPrint[{}]", nest("(f[] where rec f[] = ", "x", ")", depth)), "3");
    check(&format!("Print[{}]", nest("result of § result is ", "4", " §|", depth)), "4");
    check(&nest("for i = 5, 6 do § ", "Print[i]; finish", " §|", depth), "5");
}
