//! The two example compilers, as their users meet them.

use coreloom_machine::MemoryHost;
use coreloom_sds940::Program;

use crate::workload::{algebra, counting, instructions_per_line};
use crate::{answers, assembly, printed};

/// What a compiler answers after its greeting, with completion off.
fn session(compiler: &Program, input: &str) -> Vec<String> {
    let output = printed(compiler.clone(), &mut MemoryHost::with_input(format!("Q.{input}")));
    answers(&output)[2..].iter().map(|&line| line.to_owned()).collect()
}

#[test]
fn the_calculator_calculates() {
    let calculator = assembly(include_str!("../../../../examples/desk.arpas")).program.unwrap();
    let nested = format!("{}7{}", "(".repeat(149), ")".repeat(149));
    let input = format!(" 2+3*4-20/3\n A=-9\n A/2*--A\n 8388607\n {nested}\n A+\n (A\n 1/(A+9)\n A\n");
    assert_eq!(
        session(&calculator, &input),
        ["8", "36", "8388607", "7", "THAT IS NOT AN EXPRESSION", "A ) IS MISSING", "DIVISION BY ZERO", "-9"]
    );
}

#[test]
fn each_relation_is_tested() {
    let compiler = algebra();
    for (relation, holding) in
        [("<", "1"), ("<=", "1 2"), ("=", "2"), ("#", "1 3"), (">=", "2 3"), (">", "3")]
    {
        let input: String =
            (1..=3).map(|left| format!(" IF {left} {relation} 1+1 THEN PRINT {left}\n")).collect();
        assert_eq!(session(&compiler, &input).join(" "), holding, "{relation}");
    }
}

#[test]
fn mistakes_are_told_and_a_loop_can_be_stopped() {
    let input = "A.IF 1 THEN STOP\nGOTO 3\nX = (\nPRINT \"A\nX = 8388608\nTHEN\nL: GOTO M\n\x04G.\
                 A.M: X = X + 1\nGOTO L\n\x04G.\x1b IF X > 1000 THEN PRINT \"MANY\"\nA.L: STOP\n\x04G.";
    assert_eq!(
        session(&algebra(), input),
        [
            "THE CORRECT FORMAT IS IF A < B THEN STATEMENT",
            "THE CORRECT FORMAT IS GOTO LABEL",
            "BAD EXPRESSION",
            "A CLOSING QUOTE IS MISSING",
            "A NUMBER MUST BE WHOLE, AND AT MOST 8388607",
            "THAT IS NOT A STATEMENT",
            "M",
            "NO LINE HAS THAT LABEL",
            "INTERRUPTED",
            "MANY",
            "L",
            "THAT LABEL IS ON TWO LINES"
        ]
    );
}

/// The compiler starts with 40 symbols, 300 words of free storage and a program area of 200.
#[test]
fn a_program_that_outgrows_all_three_areas_runs_and_prints() {
    let deep = format!("PRINT {}V400{}", "1+(".repeat(60), ")".repeat(60));
    let lines = format!("GOTO TOP\nEND: {deep}\nSTOP\nTOP: V100 = 0\n{}GOTO END\n", counting(300));
    let found = session(&algebra(), &format!("A.{lines}\x04G./"));
    assert_eq!(found[0], "360");
    assert_eq!(found[1..], answers(&lines));
}

#[test]
fn appending_a_line_costs_about_the_same_in_a_long_program() {
    let (short, long) = (instructions_per_line(30), instructions_per_line(300));
    assert!(long * 4 < short * 5, "{short} instructions a line at 30 lines, {long} at 300");
}

/// A statement that cannot loop for ever, since a jump spends some of `F`.
fn statement(random: &mut fastrand::Rng, labels: &mut usize) -> String {
    let mut name = || format!("X{}", random.u8(..60));
    let (first, second, third) = (name(), name(), name());
    let action = match random.u8(..6) {
        0 => format!("PRINT {first}, \"AND\", {second} - {}", random.u8(..)),
        1 => format!("IF {first} < {second} THEN PRINT {third}"),
        2 => format!("IF F < 40 THEN GOTO L{}", random.usize(..=*labels)),
        _ => format!("{first} = ({second} + {}) * 3 - {third} / 2", random.u8(..)),
    };
    if random.u8(..3) > 0 {
        return action;
    }
    *labels += 1;
    format!("L{}: F = F + 1", *labels - 1)
}

#[test]
fn an_edited_program_is_the_same_as_one_typed_afresh() {
    let compiler = algebra();
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut lines, mut commands, mut labels) = (Vec::new(), String::new(), 0);
        for _ in 0..25 {
            let new: Vec<String> =
                (0..random.usize(..9)).map(|_| statement(&mut random, &mut labels)).collect();
            let typed: String = new.iter().map(|line| format!("{line}\n")).collect();
            let first = random.usize(..=lines.len());
            let last = lines.len().min(first + random.usize(1..4));
            let (command, replaced, kept) = match random.u8(..6) {
                _ if first == lines.len() => (format!("A.{typed}\x04"), first..first, new),
                0 => (format!("{},{last}D.", first + 1), first..last, Vec::new()),
                1 => (format!("{},{last}CH.{typed}\x04", first + 1), first..last, new),
                2 => (format!("{}M.\x06{typed}\x04", first + 1), first + 1..first + 1, new),
                3 => (format!("{},{last}CH.(\n\x04", first + 1), first..first, Vec::new()),
                _ => (format!("{}I.(\n{typed}\x04", first + 1), first..first, new),
            };
            lines.splice(replaced, kept);
            commands += &command;
            commands += if random.bool() { "G." } else { "" };
        }
        let ending = |commands: &str| {
            let found = session(&compiler, &format!("{commands} PRINT \"NOW\"\n/G."));
            found.into_iter().skip_while(|line| line != "NOW").collect::<Vec<_>>()
        };
        let afresh = ending(&format!("A.{}\n\x04", lines.join("\n")));
        assert_eq!(afresh[1..=lines.len()], lines, "seed {seed}");
        assert_eq!(ending(&commands), afresh, "seed {seed}");
    }
}

#[test]
fn no_typing_harms_the_compiler() {
    const KEYS: &[u8] = b"AAIDEMPGCHQ..../,,$123+-:[]^ X=()\"\n\n\n\x01\x03\x04\x04\x05\x06\x08\t\x0b\x0e\x0f\x10\x11\x13\x15\x17\x18\x19\x1a\x1b";
    let compiler = algebra();
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let keys: String = (0..3000).map(|_| char::from(KEYS[random.usize(..KEYS.len())])).collect();
        let found = session(&compiler, &format!("A.{}{keys}\x1b\x1b PRINT 6*7\n", counting(20)));
        assert!(!found.iter().any(|line| line.contains("ILLEGAL INSTRUCTION")), "seed {seed}");
        assert_eq!(found.last().unwrap(), "42", "seed {seed}");
    }
}
