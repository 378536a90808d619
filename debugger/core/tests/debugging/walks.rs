//! However a position is reached, the program is in the same state there.

use coreloom_debugger::State;
use coreloom_machine::{Inspect, MemoryHost, Stop, Subject};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::session::{Session, start};

/// Recursion, an array, loops on one line and on several, a long call, input and output.
const PROGRAM: &str = "\
let A = Newarray[real, (1, 6)]
let x = 0
let rec Fib[n] = n < 2 -> n, Fib[n - 1] + Fib[n - 2]
let routine Fill[k] be
$( for j = 1 to 6 do A[j] := A[j] + k; x := x + 1
   Print[A[k]] $)
for i = 1 to 6 do
$( Read[x]; x := x + Fib[i + 1]; x := x + Fib[2]
   Fill[i]
   while x > 3 do x := x - 3 $)
Print[x]
";
const INPUT: &[u8] = b"3\n1\n4\n1\n5\n9\n";

fn session() -> Session {
    let mut session = Session::new(PROGRAM);
    session.debugger.give_input(INPUT);
    session.debugger.end_input();
    session
}

fn state(machine: &mut dyn Inspect) -> String {
    let frames: Vec<_> = (0..machine.depth()).map(|index| machine.frame(index).unwrap().address).collect();
    let items = [Subject::Locals(0), Subject::Globals(0)].map(|subject| machine.items(&subject, &[], 0..99));
    format!("{} {frames:?} {items:?}", machine.trace_line())
}

/// The state and output of a run with no debugger.
fn straight(position: u64) -> (String, String) {
    let (mut machine, mut host) = (start(PROGRAM).unwrap(), MemoryHost::with_input(INPUT));
    while machine.position() < position {
        let fuel = position - machine.position();
        if machine.run(&mut host, fuel) != Stop::Paused {
            break;
        }
    }
    (state(&mut *machine), String::from_utf8(host.output).unwrap())
}

fn command() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => "c|s|n|fin|rc|rs|rn|rf|why x|why A\\[2\\]|u 9|n 7|rs 9|set x = x",
        1 => "b 3 if n = 3|b 10|tbreak Fill|watch x|log 6 k|delete",
        2 => "(si|rsi|goto) [1-9][0-9]{0,3}",
    ]
}

/// The positions at which a command stops when it is repeated until the program's start or end.
fn stops(session: &mut Session, command: &str) -> Vec<u64> {
    let mut stop = || {
        session.say(command);
        let goes_on =
            matches!(session.debugger.state(), State::Stopped(_)) && session.debugger.position() > 0;
        goes_on.then(|| session.debugger.position())
    };
    std::iter::from_fn(&mut stop).collect()
}

#[test]
fn going_back_meets_the_stops_of_going_forwards() {
    for (forwards, backwards) in [("s", "rs"), ("n", "rn"), ("c", "rc")] {
        let mut session = session();
        if forwards == "c" {
            session.say("b 3 if n = 2");
        }
        let mut there = stops(&mut session, forwards);
        there.reverse();
        assert!(there.len() > 20);
        assert_eq!(stops(&mut session, backwards), there, "{backwards}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1965),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn single_steps_equal_a_run(count in 1..1500_u64) {
        let (mut stepped, mut run) = (session(), session());
        for _ in 0..count {
            stepped.say("si");
        }
        run.say(&format!("si {count}"));
        let expected = straight(count);
        for mut session in [stepped, run] {
            prop_assert_eq!(&(state(session.debugger.machine_mut()), session.output), &expected);
        }
    }

    #[test]
    fn any_walk_agrees_with_a_straight_run(commands in prop::collection::vec(command(), 1..30)) {
        let mut session = session();
        for command in &commands {
            let said = session.say(command);
            prop_assert!(!said.contains("replay"), "{said}");
            if said.contains("new course") {
                session.output = straight(session.debugger.position()).1;
            }
            prop_assert_eq!(state(session.debugger.machine_mut()), straight(session.debugger.position()).0);
            prop_assert_eq!(&session.output, &straight(session.debugger.furthest()).1);
        }
    }
}
