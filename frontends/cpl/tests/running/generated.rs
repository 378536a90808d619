//! Programs made at random. The engine's forms must agree on them, and so must
//! the code for known types and the library's rules for unknown ones.

use coreloom_machine::Stop;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::harness::{module, run_every_way};

/// A program that jumps back for ever is cut short, which tests the counting of fuel.
const FUEL: u64 = 20_000;

const DEFINITIONS: &str = "let a, b, i, p, q, s = 3, -1.5, Index[2], #o1234, #o123456701, 'coreloom'
let A, M = Newarray[real, (-9, 9)], Newarray[integer, (0, 3), (0, 3)]
let B, z, t = A, Join[1, 2], true
let rec Down[n] = n < 1 ∨ n > 9 → 1, n + Down[n - 1]
let Counter[n] = (Next where Next[d] ≡ result of § n := n + d; result is n §|)
let Scaler[k] = (g where g[x] = kx)
let Peek[vector V, n] = V[Rem[n, 9]]
let Leave[x] ≡ result of § if x > 5 go to End; result is x §|
let f, e ≃ Counter[0], A[2]
routine Swap[x, y] ref x, y be x, y := y, x
routine Spoil[vector V] § V[1] := V[1] + 1; Write[V[1], ' '] §|
let R = Swap
";

const RESULTS: &str = "End: Print[a, b, i, p, q, s, t, e, A[1], B[1], M[1, 2], Head[z], f[0]]";

type Text = BoxedStrategy<String>;

/// One of the forms, with a part in place of each of its `_`.
fn forms(choices: &'static [&'static str], part: impl Strategy<Value = String> + 'static) -> Text {
    let fill = |(form, parts): (&str, Vec<String>)| {
        parts.iter().fold(form.to_owned(), |text, it| text.replacen('_', it, 1))
    };
    (select(choices), prop::collection::vec(part, 3)).prop_map(fill).boxed()
}

fn number() -> Text {
    const LEAVES: &[&str] =
        &["a", "b", "i", "e", "0", "1", "2", "7", "0.5", "(-3)", "p", "Length[s]", "M[1, 2]", "Head[z]"];
    const FORMS: &[&str] = &[
        "(_ + _)",
        "(_ - _)",
        "(_ × _)",
        "(_ / _)",
        "(_ ↑ 2)",
        "(- _)",
        "Rem[_, 7]",
        "Mod[_]",
        "Intpt[_]",
        "Sqrt[Mod[_]]",
        "A[Rem[_, 9]]",
        "Down[_]",
        "f[_]",
        "Scaler[_][_]",
        "Peek[A, _]",
        "Leave[_]",
        "Index[_]",
        "(_ < _ → _, 1)",
        "(t ∧ a ≠ b → _, _)",
        "(_ ≤ _ < _ → 1, 0)",
        "(u + u where u = _)",
        "Realpt[Complex[_, _] ↑ 2]",
        "Real[Double[_] / 3]",
        "(result of § let v = _; a := v; result is v + _ §|)",
        "Field[q, 3, Mod[Rem[_, 40]]]",
        "(Rotate[p, _] ∧ ~#o17)",
    ];
    select(LEAVES).prop_map(str::to_owned).prop_recursive(3, 12, 3, |inner| forms(FORMS, inner)).boxed()
}

fn command() -> Text {
    const SIMPLE: &[&str] = &[
        "a := _",
        "b := _",
        "i := _",
        "e := _",
        "a, b := _, _",
        "A[Rem[_, 9]] := _",
        "M[1, 2] := _",
        "i, A[i] := Rem[_, 9], _",
        "B := A",
        "Spoil[A]",
        "Swap[a, A[Rem[_, 9]]]",
        "R[(t → a, b), e]",
        "t := _ > _ ≢ t",
        "f := Scaler[_]",
        "Print[_, _]",
        "p := LShift[p, _] ∨ #o1",
        "Bit[q, Mod[Rem[_, 47]]] := p",
        "s := Finals[3, s] <=> Character[Mod[Rem[_, 3]] + 1, s]",
        "z := Join[Mod[_], z]",
        "if _ > 20 go to Middle",
        "if _ = 7 go to (t → Inner, End)",
    ];
    const COMPOUND: &[&str] = &[
        "§ _; _; _ §|",
        "if a < b then _",
        "test t then § _ §| or _",
        "for i = 1 to 3 do _",
        "for a = step b, 0.5, 1 do _",
        "for b = 4, a, 6 do _",
        "for ext i = 3, 2, ..., 1 do § _; if t then break §|",
        "§ let a = b; let e ≃ a; _; _ §|",
        "§ let n = 0; while n < 3 do § n := n + 1; _ §| §|",
        "§ routine S[b] § _; a := b §|; S[1]; S[a] §|",
    ];
    forms(SIMPLE, number()).prop_recursive(3, 10, 3, |inner| forms(COMPOUND, inner)).boxed()
}

fn program() -> impl Strategy<Value = String> {
    prop::collection::vec(command(), 6).prop_map(|commands| {
        let [first, second, third] = [0, 2, 4].map(|start| commands[start..start + 2].join("\n"));
        format!("{DEFINITIONS}{first}\nMiddle: § let w = a\n{second}\nInner: Print[w] §|\n{third}\n{RESULTS}")
    })
}

/// What an expression of `x` and `y` prints, or `None` if it fails.
fn printed(definitions: &str, expression: &str) -> Option<String> {
    let run = run_every_way(&module(&format!("{definitions}\nPrint[{expression}]")), "", FUEL);
    (run.stop == Stop::Exited(0)).then_some(run.output)
}

fn value() -> impl Strategy<Value = &'static str> {
    select(
        &[
            "0",
            "3",
            "(-2.5)",
            "30",
            "Index[5]",
            "Integer[-7]",
            "Integer[2↑50]",
            "#o1234",
            "#o123456701234",
            "Double[3]",
            "Complex[2, 0]",
            "Complex[Double[1], 2]",
            "true",
            "'text'",
            "Formarray[index, (1, 3)][4, 5, 6]",
        ][..],
    )
}

fn operation() -> impl Strategy<Value = &'static str> {
    select(
        &[
            "x + y",
            "xy",
            "x / y",
            "x ↑ y",
            "-x",
            "x = y",
            "x < y",
            "x << y",
            "x ∧ y",
            "x ≡ y",
            "~x",
            "x <=> y",
            "x[y]",
            "Rem[x, y]",
            "Mod[x]",
            "Sqrt[x]",
            "Exp[x]",
            "Intpt[x]",
            "Complex[x, y]",
            "Imagpt[x]",
            "Logical[x]",
            "LShift[x, y]",
            "Rotate[x, y]",
            "Field[x, y, 2]",
            "Mask[x, 1, y]",
            "Ones[x, y]",
            "Initials[y, x]",
            "result of § x := y; result is x §|",
            "result of § Field[x, 1, 4] := Logical[y]; result is x §|",
            "result of § let r ≃ x; r := y; result is x §|",
            "result of § for v = x to y do result is v; result is 'none' §|",
        ][..],
    )
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1965), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn the_forms_of_the_engine_agree(text in program()) {
        let run = run_every_way(&module(&text), "", FUEL);
        let is_misbuilt = matches!(&run.stop, Stop::Fault(fault) if fault.message.contains("not that of a CPL program"));
        prop_assert!(!is_misbuilt && run.stop != Stop::OutOfMemory, "{run:?}");
    }
}

proptest! {
    #![proptest_config(config(2000))]

    /// A conditional whose arms have unrelated types hides the type of the arm that is taken.
    #[test]
    fn known_and_unknown_types_agree(x in value(), y in value(), operation in operation()) {
        let known = printed(&format!("let x, y = {x}, {y}"), operation);
        let unknown = printed(&format!("let x, y = (true → {x}, Sin), (true → {y}, Sin)"), operation);
        prop_assert_eq!(known, unknown);
    }
}
