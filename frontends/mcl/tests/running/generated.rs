//! Token soup: whatever is typed, the run ends in one of the stated ways, and in the same one each way.

use coreloom_machine::Stop;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::harness::Setup;

/// Enough to finish any soup that does not loop.
const FUEL: u64 = 20_000;

const PRELUDE: &str = ".let x be 2; .let y be \"1.5\"; .on \"any_other\" do .let y be x\n";

const LIBRARY: &str = "let F[x] = 1 / x\nlet routine R[index i] ref i be $( i := i + 1; finish $)\n";

#[rustfmt::skip]
const STARTS: &[&str] = &[
    ".print", ".print", ".let x be", ".if (x = 2)", ".if (true) (", ".while (x < 3)", ".for x = 1, y do",
    ".on \"conversion\" do", ".call", ".define \"x\" ::=", ".delete", ".use", ".list", ".exit", "signal", "cp",
    "inner", "lib$R", "#", ")", "",
];

#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "x", "y", ".x", "0", "1", "-1", ".5", "9.9e127", "34359738367", "true", "null", "\"x\"", "\"é;\"", "\"\"", "&1",
    "\"&1\"", "lib$F(x)", "lib$R(x)", "inner(x)", "substr(y, x)", "mod(x, y)", "sqrt(x)", "(x)",
];

#[rustfmt::skip]
const JOINTS: &[&str] = &[
    "+", "-", "*", "/", "**", "||", "=", "^<", "&", "|", "^", ",", ",", "(", ")", "\"", ";", "$", "do", "\t",
];

fn soup() -> impl Strategy<Value = String> {
    let tail = prop::collection::vec((select(JOINTS), select(OPERANDS)), 0..3);
    let command = (select(STARTS), select(STARTS), any::<bool>(), select(OPERANDS), tail).prop_map(
        |(outer, start, is_nested, first, tail)| {
            let tail: String = tail.iter().flat_map(|&(joint, operand)| [" ", joint, operand]).collect();
            format!("{} {start} {first}{tail}\n", if is_nested { outer } else { "" })
        },
    );
    prop::collection::vec(command, 1..10).prop_map(|commands| PRELUDE.to_owned() + &commands.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1974),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn soup_ends_well(soup in soup()) {
        for mut setup in [Setup::program(&soup), Setup::conversation(&soup)] {
            (setup.fuel, setup.arguments) = (FUEL, vec!["\"a; (b".into()]);
            setup.host.files.insert("lib.cpl".into(), LIBRARY.into());
            setup.host.files.insert("inner.mcl".into(), ".print 1 / &1\n".into());
            match setup.run_every_way().1 {
                Stop::Exited(0) | Stop::Paused => {}
                Stop::Fault(fault) if fault.report.as_ref().is_some_and(|report| report.text.starts_with("Error: ")) => {}
                other => prop_assert!(false, "{other:?}"),
            }
        }
    }
}
