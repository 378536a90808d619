//! What the parser makes of sound programs.

mod diagnostics;
mod limits;
mod outline;

use bumpalo::Bump;
use outline::Outline;

use super::ast::ExprKind;
use super::{Entry, Symbols, parse_entry, parse_expression};

/// Compares a text's outline, or the word for why it has none.
#[track_caller]
fn check(text: &str, expected: &str) {
    let (mut symbols, arena) = (Symbols::default(), Bump::new());
    let actual = match parse_entry(text, &mut symbols, &arena) {
        Entry::Incomplete => "incomplete".to_owned(),
        Entry::Expression(parsed) => Outline(&symbols).expr(&parsed.tree),
        Entry::Program(parsed) if parsed.has_errors() => {
            format!("refused: {}", Outline(&symbols).section(&parsed.tree))
        }
        Entry::Program(parsed) => Outline(&symbols).section(&parsed.tree),
    };
    assert_eq!(actual, expected);
}

fn underlined(word: &str) -> String {
    word.chars().flat_map(|letter| [letter, '\u{332}']).collect()
}

#[test]
fn lower_case_runs_are_products() {
    check("ab''c", "(a b'' c)");
    check("xf[1]Row.sum'2 a2", "(x f[1] Row.sum'2 a 2)");
    check("dodo", "(d o d o)");
}

#[test]
fn a_letter_knows_its_run() {
    let arena = Bump::new();
    let tree = parse_expression("2max' y", &mut Symbols::default(), &arena).tree;
    let ExprKind::Product(chain) = &tree.kind else { panic!("{tree:?}") };
    let runs = chain.rest.iter().map(|link| match link.operand.kind {
        ExprKind::Name(name) => (name.is_in_run(), name.run.start..name.run.end),
        _ => panic!("{link:?}"),
    });
    assert_eq!(runs.collect::<Vec<_>>(), [(true, 1..5), (true, 1..5), (true, 1..5), (false, 6..7)]);
}

#[test]
fn constants() {
    check(
        "F[.25, 3*2, 5*-1, 3 *2, 3*2.5, 3**2]",
        "F[0.25, 300, 0.5, (3 Multiply 2), (3 Multiply 2.5), (3 Power 2)]",
    );
    check("F[#b110, #o|5, #b|11, #o|000000001]", "F[#00000006, #50000000, #60000000, #0000000010000000]");
    check("F[8̲ |17, 2̲ ̲11]", "F[#17000000, #00000003]");
    check("F['|'|||N|s§', '']", r#"F["'|\n §", ""]"#);
    check("result is'a'", r#"is "a""#);
}

#[test]
fn precedence() {
    check("a + b/c↑d - e", "(a Add (b Divide c Power d) Subtract e)");
    check("-2↑a/-3", "(-1 Sign 2 Power a Divide -3)");
    check("a - -b", "(a Subtract (-1 Sign b))");
    check("a <=> b + c < d ≤ e", "((a Concatenate (b Add c)) Less d LessOrEqual e)");
    check("a ≢ b ≡ c ∨ d ∧ ~e = f", "(a NotEquivalent (b Equivalent (c Or (d And ~(e Equal f)))))");
    check("~a /\\ b \\/ c == d ~== e", "((((~a And b) Or c) Equivalent d) NotEquivalent e)");
    check("a = ~b ∧ c", "((a Equal ~b) And c)");
    check("a → b → 1, 2, c -> 3, 4", "(a → (b → 1, 2), c → 3, 4)");
    check("(a where a = b where b = 1)", "(a where a Value b where b Value 1)");
    check("F[long logical, (a → 1, 2, 3), (4)][5]", "F[LongLogical, (a → 1, 2)..3, 4][5]");
}

#[test]
fn definitions() {
    check("let a, b, be double complex", "let DoubleComplex a, DoubleComplex b");
    check("let A, B be matrix, Boolean 3 array", "let Real[][] A, Boolean[][][] B");
    check("let a ~~ b and c ≡ d where d = 1", "let (a Reference b and (c Substitution d where d Value 1))");
    check(
        "let rec f[x, index i, j] = k where k = 1",
        "let ((rec f[Real x, Index i, Index j] = k) where k Value 1)",
    );
    check("let rec § f[] ≡ 1 and g[] ≡ 2 §|", "let (rec (f[] ≡ 1 and g[] ≡ 2))");
    check("routine R[x, routine S]\nref x\nbe\nreturn", "let R[ref Real x, Routine S] be Return");
}

#[test]
fn commands() {
    check("a, (b → c, d) := 1, 2", "a := 1, (b → c, d) := 2");
    check("unless a go to L; until b do finish", "(if not a goto L); (while not b Finish)");
    check("test a then do P[] or test b do Q[] or do break", "(test a P[] or b Q[] or Break)");
    check("if a do P[] repeat until b where b = 1", "(if a ((repeat not b P[]) where b Value 1))");
    check("for ext i = step 1, 2, 3 do P[]", "(for ext i step[1, 2, 3] P[])");
    check("for i = 1,2,..,9 do for j = i to 3 do P[]", "(for i dots[1, 2, 9] (for j to[i, 3] P[]))");
    check("for i = 1, 2 do P[]", "(for i list[1, 2] P[])");
    check("L: m': ;; N: let a = 1; P:", "L: m': Empty; N: Empty; let a Value 1; P: Empty");
}

#[test]
fn section_tags() {
    check("§1 § §a P[] §|1; Q[]", "{{{P[]}}}; Q[]");
    check("§1 §1 P[] §̸1; Q[] §⃒", "{{P[]}; Q[]}");
    check("§|| comment\n§|", "{}");
}

#[test]
fn line_ends() {
    check("#!/usr/bin/env coreloom\nP[]\nQ[]", "P[]; Q[]");
    check("a := b\n(c) := d\n+ e\n[f]\n2", "a := b; c := (d Add (e[f] 2))");
    check("a := b \\ || comment\nc c̲\nd", "a := (b c d)");
    check("if a\nb then c := d → e\nf, g", "(if (a b) c := (d → (e f), g))");
    check("P[a\nb, result of § c := d\ne := f §|\ng]", "P[(a b), (of{c := d; e := f} g)]");
}

#[test]
fn underlined_symbols() {
    check(&format!("{}fi{}L", underlined("I f"), underlined("thendo gO to")), "(if (f i) goto L)");
    check(
        &format!("§{}X{}\n$)", underlined("let"), underlined("be doublecomplex c")),
        "{let DoubleComplex X}",
    );
}

#[test]
fn a_conversation_waits_for_what_is_unfinished() {
    for text in
        ["let f[x] =\n", "§ P[]\n", "1 +\n", "P[1,\n", "a := b \\\n", "test a then P[]\n", "routine R[]\n"]
    {
        check(text, "incomplete");
    }
    check("", "");
    check("a = 1\n", "(a Equal 1)");
    check("a, b\n", "refused: Error");
    check("a := ); §\n", "refused: Error; {}");
    check("P['a\n", "refused: Error");
}

#[test]
fn recovery_keeps_the_sound_items() {
    check("let a, b = 1 +\nlet c = 2", "refused: let ?a,b; let c Value 2");
    check("if a + then\n§ P[]\nQ[] §|\nR[]", "refused: Error; R[]");
    check("§1 let § a = §|1; P[]", "refused: {let ?}; P[]");
    check("P[/,\nb]\nQ[]", "refused: Error; Q[]");
}
