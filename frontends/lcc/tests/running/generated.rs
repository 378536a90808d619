//! Seeded property tests.

use coreloom_engine::Options;
use coreloom_machine::Stop;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::harness::Setup;

/// Cuts short the soup that loops.
const SOUP_FUEL: u64 = 3_000;

const TOKENS: &str = "ALL ALTER ARRAY AS BEGIN BY CASE COMBINE COPY DELETE DISPLAY DO ELSE END EXIT FILE FOR \
    FROM GO IF LINE LOAD NEW NUMBER OF OTHERWISE PART PAUSE PRINT RECOVER RETURN SAVE STEP THEN TO TRUE TYPE USE \
    VALUES WHILE WRITE A F L P S X X 0 1 2 1.1 .5 1E70 0xF 'F' 'X' '' ( ) [ ] { } , ; : ← + - * / ↑ = ∧ □ ←← ⊃ ∇ ? ?$ ! \" '";

const OPERANDS: &str = "A F L P S X 0 1 2 1.2 -1 1E70 0xF TRUE 'F' 'X' '' A[1] F(1) PI ? \"1.1\"";

/// Sound forms, in which `e` is an expression and `s` a statement.
const EXPRESSIONS: &str = "(e + e)|(e ÷ e)|(e = e)|(e < e)|(e ∧ e)|(e □ e)|(e →→ e)|(¬e)|(!e)|(X ← e)|(F ← e)|A[e]|\
    F(e, e)|(e)[e:]|(e)(e)|SIN(e)|(IF e THEN e ELSE e)|CASE e OF (e, e)|{s; RETURN e}|BEGIN s END|PART (e)|PART 2 {s}|STEP (e)";
const STATEMENTS: &str = "TYPE e|X ← e|P ← e|F ← e|A[e] ← e|A[e] ← ⊃X|X ← ⊃A[e]|X ← ARRAY[e]|NEW X ← e|NEW P ← ⊃L|\
    NEW F ← ∇(X) s ∇|X ← ∇() s ∇|IF e THEN s|FOR X TO e DO s|BEGIN L: s; s END|CASE e OF {s; s}|GO TO e|RETURN e|RETURN|\
    RETURN ⊃X|EXIT|PAUSE|GO|RECOVER|RECOVER e|! e|DELETE X, A|DELETE 1.1|DISPLAY ALL|SAVE ALL AS e|LOAD e|? A[e]|\
    ALTER 1.1: e ← e|COPY PART 1 AS e|SCANN(e, ⊃X, ⊃A)|PART 1";

const SURROUNDINGS: &str =
    "ARRAY A[2]; X ← 1; P ← ⊃X; S ← 'X + 1'; F ← ∇RETURN ⊃X∇\n1.2: L: TYPE X\n2.1: RETURN 2\n";

/// One of the forms, with its letters filled in by the choices until they or the depth run out.
fn fill(forms: &str, choices: &mut impl Iterator<Item = usize>, depth: usize) -> String {
    let forms: Vec<&str> = forms.split(if forms == OPERANDS { ' ' } else { '|' }).collect();
    let form = forms[choices.next().unwrap_or(0) % forms.len()];
    let part = |character| match character {
        'e' if depth < 3 && choices.next().is_some_and(|choice| choice % 3 == 0) => {
            fill(EXPRESSIONS, choices, depth + 1)
        }
        'e' => fill(OPERANDS, choices, depth),
        's' if depth < 3 => fill(STATEMENTS, choices, depth + 1),
        's' => String::new(),
        other => other.to_string(),
    };
    form.chars().map(part).collect()
}

fn line() -> impl Strategy<Value = String> {
    let soup =
        vec(select(TOKENS.split_whitespace().collect::<Vec<_>>()), 1..7).prop_map(|tokens| tokens.join(" "));
    let sound = vec(0..10_000usize, 30).prop_map(|choices| fill(STATEMENTS, &mut choices.into_iter(), 0));
    (any::<bool>(), prop_oneof![1 => soup, 2 => sound]).prop_map(|(is_delayed, text)| {
        if is_delayed { format!("1.1: {text} \nPART 1\n") } else { text + " \n" }
    })
}

/// Text with the characters that quote, escape, continue and cancel.
const AWKWARD: &str = "[aA1 '‘’|#;←□/é-]{0,8}";

fn quoted(body: String) -> String {
    format!("'{}'", body.replace('\'', "''"))
}

fn constant() -> impl Strategy<Value = String> {
    prop_oneof![
        (-9.0..9.0, -70..70).prop_map(|(digits, exponent): (f64, i32)| format!("{digits}E{exponent}")),
        any::<i32>().prop_map(|whole| whole.to_string()),
        any::<u32>().prop_map(|bits| format!("0x{bits:X}")),
        AWKWARD.prop_map(quoted),
    ]
}

fn step_text() -> impl Strategy<Value = String> {
    (select(&["TYPE  ", "L: X:=", "X ← "][..]), constant(), AWKWARD)
        .prop_map(|(start, constant, comment)| format!("{start}{constant} Δ{comment}").trim().to_owned())
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1971), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_lines_give_only_lcc_errors(lines in vec(line(), 12)) {
        let setup = Setup { fuel: SOUP_FUEL, ..Setup::conversation(&(SURROUNDINGS.to_owned() + &lines.concat())) };
        let (_, stop, _) = setup.run_every_way();
        prop_assert!(matches!(stop, Stop::Exited(0) | Stop::Paused), "{stop:?}\n{}", setup.input);
    }

    #[test]
    fn load_restores_what_save_wrote(
        steps in btree_map((1..10_000u32, 1..10_000u32), step_text(), 0..6),
        values in vec(constant(), 3),
        ascii: bool,
    ) {
        let typed: String = steps.iter().map(|((part, fraction), text)| format!("{part}.{fraction:04}, {text} \n")).collect();
        let show = "TYPE \"PARTS\"; DISPLAY ALL; DISPLAY A[-1,2], A[0,1], A[0,1,2]; TYPE P, 'THE END'";
        let input = format!(
            "{typed}X ← {}; ARRAY A[-1:1,2]; A[-1,2] ← {}; A[0,1] ← ARRAY[3]; A[0,1,2] ← {}; P ← ⊃A[0,1,2]
             {show}; SAVE ALL AS 'F'; DELETE ALL\nLOAD 'F'; {show}\n",
            values[0], values[1], values[2]
        );
        let (output, stop, _) = Setup { ascii, ..Setup::conversation(&input) }.run(Options::default());
        let shown: Vec<&str> = output.split("THE END\n").collect();
        prop_assert_eq!((&shown[1..], stop), (&[shown[0], ""][..], Stop::Exited(0)));
        prop_assert_eq!(shown[0].lines().next(), Some(&*steps.into_values().collect::<String>()));
    }
}
