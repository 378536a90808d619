//! What the author of a faulty program is told.

use bumpalo::Bump;
use coreloom_machine::Source;
use coreloom_source::render;

use crate::syntax::{Symbols, parse_program};

/// Each of `programs` is parsed alone, and must draw a diagnostic.
#[track_caller]
fn check(name: &str, programs: &[&str]) {
    let reports = programs.iter().map(|&text| {
        let diagnostics = parse_program(text, &mut Symbols::default(), &Bump::new()).diagnostics;
        assert!(!diagnostics.is_empty(), "{text}");
        render(&Source::new("a.cpl", text), &diagnostics, false)
    });
    insta::assert_snapshot!(name, reports.collect::<Vec<_>>().join("\n"));
}

#[test]
fn words() {
    check(
        "words",
        &[
            "LET x = 1",
            "if x > 0 THEN Print[x]",
            "let x be Real",
            "let max = 1",
            "loop: go to L",
            "let step = 1",
            "test a then x := 1 else x := 2",
            "if a then P[]\nelse Q[]",
            "if a then P[] or Q[]",
            "if a and b then P[]",
            "l̲e̲t̲ x b̲e̲ r̲e̲e̲l̲",
        ],
    );
}

#[test]
fn symbols() {
    check(
        "symbols",
        &[
            "let x = 2*3\nx = 1",
            "let x := 1",
            "Print(x)\nPrint(x, (y))\nlet f(x) = x",
            "Print[\"it's\\n\"]",
            "if a != b then x := a % b",
            "// remark\nx := \u{1b}[2J",
            "x := 1 \\ 2",
        ],
    );
}

#[test]
fn constants() {
    check("constants", &["P['a|qb']\nP['a|']", "P[#o8, #b, #o00000000000000000, 1*+999]"]);
}

#[test]
fn structure() {
    check(
        "structure",
        &[
            "§ P[]",
            "§1 P[]\n§|2\n§|",
            "§let x = 1 §|\n$(Print[x]$)",
            "Print[1, 2\nlet x = 1",
            "if x > 0\n  Print[x]\nPrint[y]",
            "test a then P[]\nQ[]",
            "a, b := 1, 2, 3",
            "let a, b, c be real, index",
            "let A be real array; let B be 256 array",
            "routine R[x] ref y be return x",
            "for i = 1, ..., 9 do P[]",
        ],
    );
}
