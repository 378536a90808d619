//! How the compiler's errors and warnings, and failures, look.

use coreloom_engine::Options;
use coreloom_machine::{Source, Stop};
use coreloom_source::{render, render_fault};
use insta::assert_snapshot;

use crate::harness::{module, run};

fn report(text: &str) -> String {
    let source = Source::new("test.cpl", text);
    render(&source, &coreloom_cpl::compile(&source).diagnostics, false)
}

#[test]
fn a_word_in_small_letters() {
    assert_snapshot!(report("let m, a = 1, 2\nlet Total = 0\nPrint[max]\nPrint[total, sqrt[2]]\n"));
}

#[test]
fn a_curly_prime_is_explained_as_a_plain_one() {
    for (text, expected) in [("Print[ab’]", "`ab’` means a×b'\n"), ("§a’ := 1 §|", "1 | § a’ := 1 §|\n")]
    {
        assert!(report(text).contains(expected), "{}", report(text));
    }
}

#[test]
fn misspelt_names() {
    assert_snapshot!(report("let Count = 1\nPirnt[Cuont, TRUE]\nlet A = NewArray[real, (1, 2)]\n"));
}

#[test]
fn names_out_of_scope() {
    assert_snapshot!(report(
        "let Fact[n] = n = 0 → 1, n Fact[n - 1]\nfor i = 1 to 3 do Print[i]\nPrint[i]\n"
    ));
}

#[test]
fn things_that_are_not_targets() {
    assert_snapshot!(report(
        "let n = 0\nlet Next[] = result of § n := n + 1; result is n §|\nlet s ≡ n\ns := 1\nNext := s\n"
    ));
}

#[test]
fn operations_that_are_bound_to_fail() {
    assert_snapshot!(report(
        "let f[x] = x + 1\nPrint[f(2)]\nPrint[f[1, 2]]\nPrint['a' + 'b']\nif 1 then f[1]\n"
    ));
}

#[test]
fn a_parameter_that_takes_the_type_before_it() {
    assert_snapshot!(report("let At[vector A, n] = 0\nPrint[At[Newarray[real, (1, 2)], 1]]\n"));
}

#[test]
fn a_failure_with_its_calls() {
    let text = "let Mean[vector A, real n] = A[n] / n\nroutine Show[n]\n  Print[Mean[Newarray[real, (1, 3)], n]]\nShow[4]\n";
    let Stop::Fault(fault) = run(module(text), "", Options::default(), 1000).stop else {
        panic!("no failure")
    };
    assert_snapshot!(render_fault(&fault, false));
}
