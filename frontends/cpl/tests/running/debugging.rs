//! What a debugger can see and change of a CPL program.

use coreloom_engine::{Engine, Options};
use coreloom_machine::{Inspect, Machine, MemoryHost, Site, Stop, Subject, Traps, Watch};

use crate::harness::{drive, module, start};

const FUEL: u64 = 1_000_000;

const PROGRAM: &str = "let x, i, w, s = 5, Index[3], #o17, 'it|'s|n'
let A = Newarray[index, (1, 3)]
let Twice ≡ 2x
let rec Fact[n] = n = 0 → 1, n Fact[n - 1]
let p = Join[1, 2] and F be function
routine Bump[real v, logical b] ref v, b be
§ let rec § Even[n] ≡ n = 0 → v > 0, Odd[n - 1] and Odd[n] ≡ n = 0 → false, Even[n - 1] §|
  Inside: v := v + 1 §|
Bump[x, Field[w, 1, 2]]
Last: Print[x, i, w, A[2], Head[p]]
";

fn stopped_at(text: &str, site: Site) -> Engine {
    let mut engine = start(module(text), Options::default());
    engine.set_traps(&Traps { sites: vec![site], ..Traps::default() });
    assert_eq!(drive(&mut engine, &mut MemoryHost::default(), FUEL), Stop::Trap);
    engine.set_traps(&Traps::default());
    engine
}

fn at_label(name: &str) -> Engine {
    stopped_at(PROGRAM, Site::Name(name.to_owned()))
}

fn value(engine: &mut Engine, text: &str) -> Result<String, String> {
    let expression = engine.compile(0, text)?;
    Ok(engine.items(&Subject::Expression(0, expression), &[], 0..1)?.remove(0).value)
}

fn check(engine: &mut Engine, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(value(engine, text).unwrap_or_else(|error| error), expected, "{text}");
    }
}

fn listed(engine: &mut Engine, subject: &Subject) -> Vec<String> {
    let items = engine.items(subject, &[], 0..100).unwrap();
    items.iter().map(|item| format!("{} = {}", item.name, item.value)).collect()
}

fn rest_of_output(engine: &mut Engine) -> String {
    let mut host = MemoryHost::default();
    assert_eq!(drive(engine, &mut host, FUEL), Stop::Exited(0));
    String::from_utf8(host.output).unwrap()
}

#[test]
fn expressions_see_the_outermost_program() {
    let cases = [
        ("x", "6"),
        ("x / 4 + i", "4.5"),
        ("w", "00000017"),
        ("s", "'it|'s|n'"),
        ("x > i", "true"),
        ("A", "[0, 0, 0]"),
        ("Twice", "12"),
        ("Fact[i]", "6"),
        ("Fact", "function Fact"),
        ("Bump", "routine Bump"),
        ("Sqrt", "function Sqrt"),
        ("F", "unset"),
        ("Tail[p]", "00000002"),
        ("Freespace", "00000000"),
        ("(G[2] where G[y] = Fact[y] + x)", "8"),
        ("result of § x := 1; A[1] := 9; result is x §|", "1"),
        ("A[1] + x", "6"),
    ];
    check(&mut at_label("Last"), &cases);
}

#[test]
fn mistakes_are_told_in_a_line() {
    let mut engine = at_label("Last");
    check(&mut engine, &[("y", "`y` is not defined"), ("1 / 0", "division by zero")]);
    for (target, text) in
        [("Fact", "1"), ("x", "s"), ("i", "1*+20"), ("A[4]", "1"), ("x +", "é"), ("é", "yz"), ("", "")]
    {
        assert!(!engine.assign(0, target, text).unwrap_err().contains('\n'), "{target} := {text}");
    }
    assert_eq!(rest_of_output(&mut engine), "6 3 00000017 0 00000001\n");
}

#[test]
fn a_routine_sees_its_references_and_the_functions_around_it() {
    let mut engine = at_label("Inside");
    let locals = listed(&mut engine, &Subject::Locals(0));
    assert_eq!(locals, ["v = 5", "b = 00000003", "Even = function Even", "Odd = function Odd"]);
    check(&mut engine, &[("Fact[v]", "120"), ("Even[4]", "true"), ("b", "00000003"), ("x", "5")]);
    engine.assign(0, "v", "10").unwrap();
    engine.assign(0, "b", "0").unwrap();
    engine.assign(1, "i", "i + 1").unwrap();
    assert_eq!(rest_of_output(&mut engine), "11 4 00000011 0 00000001\n");
}

#[test]
fn every_kind_of_target_can_be_set() {
    let mut engine = at_label("Last");
    for (target, text) in
        [("x", "Fact[3] + 1"), ("i", "7.6"), ("Bit[w, 0]", "0"), ("A[2]", "1.9"), ("Head[p]", "8")]
    {
        engine.assign(0, target, text).unwrap();
    }
    assert_eq!(rest_of_output(&mut engine), "7 8 00000016 2 00000010\n");
}

#[test]
fn a_variable_that_the_program_never_changes_can_be_set() {
    let line = Site::Line { file: "test.cpl".to_owned(), line: 3 };
    let mut engine = stopped_at("let k = 2\nlet t = 0\nfor i = 1 to 3 do t := t + k\nPrint[t, k]\n", line);
    engine.assign(0, "k", "10").unwrap();
    assert_eq!(rest_of_output(&mut engine), "30 10\n");
}

#[test]
fn a_function_sees_no_global_that_is_out_of_scope() {
    let program = "let x = 1\nlet Get[] ≡ x and Other[] = 0\n§ let x = 2; let Hidden[] ≡ x; Print[Hidden[]] §|\nPrint[Other[]]";
    check(&mut stopped_at(program, Site::Name("Other".to_owned())), &[("x", "1")]);
}

#[test]
fn a_watch_sees_a_change_at_the_end_of_a_long_string() {
    let program = "let s = 'ab'\nfor i = 1 to 14 do s := s <=> s\nLong: s := s <=> '!'\n";
    let mut engine = stopped_at(program, Site::Name("Long".to_owned()));
    let watch = Watch { expression: engine.compile(0, "s").unwrap(), depth: 1 };
    engine.set_traps(&Traps { watches: vec![watch], ..Traps::default() });
    assert_eq!(drive(&mut engine, &mut MemoryHost::default(), FUEL), Stop::Trap);
    assert!(engine.changes()[0].new.is_some());
}

#[test]
fn the_compilers_own_globals_are_hidden() {
    assert_eq!(listed(&mut at_label("Last"), &Subject::Globals(0)), ["Freespace = 0"]);
}

#[test]
fn every_line_takes_a_breakpoint() {
    let engine = start(module(PROGRAM), Options::default());
    assert_eq!(engine.frame(0).unwrap().location.unwrap().line, 1);
    // The heading of a routine has no code, so it gives its first line.
    for (line, expected) in (1..).zip([1, 2, 3, 4, 5, 7, 7, 8, 9, 10]) {
        let found = engine.locate(&Site::Line { file: "test.cpl".to_owned(), line }).unwrap();
        assert_eq!(found.unwrap().line, expected);
    }
    check(&mut at_label("Bump"), &[("v", "5")]);
}

#[test]
fn a_small_function_takes_a_breakpoint_after_its_caller_has_run_fast() {
    let text = "let Twice[x] = 2 x\nlet Sum = 0\nfor i = 1 to 100000 do Sum := Sum + Twice[i]\n";
    let (mut engine, mut host) = (start(module(text), Options::default()), MemoryHost::default());
    assert_eq!(drive(&mut engine, &mut host, 10_000), Stop::Paused);
    engine.set_traps(&Traps { sites: vec![Site::Name("Twice".to_owned())], ..Traps::default() });
    assert_eq!(drive(&mut engine, &mut host, 20_000), Stop::Trap);
    assert!(engine.position() < 10_020);
}
