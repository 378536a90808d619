//! `ignore` and hit conditions, whose counts time travel must not disturb.

use crate::session::Session;

const LOOP: &str = "let n = 0\nwhile n < 8 do\n  n := n + 1\n";

fn after(commands: &[&str]) -> Session {
    let mut session = Session::new(LOOP);
    for command in commands {
        let said = session.say(command);
        assert!(!said.contains("error"), "{said}");
    }
    session
}

/// The value of `n` at each stop of a command that is repeated until the start or the end.
fn stops(session: &mut Session, command: &str) -> Vec<u32> {
    let stop = || {
        let has_stopped = session.say(command).contains("point 1)");
        has_stopped.then(|| session.say("p n").trim_start_matches("n = ").trim().parse().unwrap())
    };
    std::iter::from_fn(stop).collect()
}

#[test]
fn the_same_passes_are_ignored_in_both_directions_and_again() {
    let mut session = after(&["b 3", "c", "c", "ignore 1 3"]);
    assert_eq!(stops(&mut session, "c"), [5, 6, 7]);
    assert_eq!(stops(&mut session, "rc"), [7, 6, 5, 1, 0]);
    assert_eq!(stops(&mut session, "c"), [0, 1, 5, 6, 7]);
}

#[test]
fn only_a_pass_whose_condition_holds_is_counted() {
    assert_eq!(stops(&mut after(&["b 3 if n > 2", "ignore 1 3"]), "c"), [6, 7]);
}

#[test]
fn steps_and_goto_count_what_they_cross() {
    assert_eq!(stops(&mut after(&["b 3", "ignore 1 6", "s 7", "rs 3", "si 9"]), "c"), [6, 7]);
    let mut session = after(&["c", "goto start", "b 3", "log 3 n", "ignore 1 6"]);
    assert_eq!(session.say("goto end"), "exited with status 0\n");
    assert_eq!(stops(&mut session, "rc"), [7, 6]);
}

#[test]
fn a_new_future_and_a_new_run_count_anew() {
    let mut session = after(&["b 3", "ignore 1 4", "c", "goto start", "u 3", "set n = 2"]);
    assert_eq!(stops(&mut session, "c"), [6, 7]);
    session.say("restart");
    assert_eq!(stops(&mut session, "c"), [4, 5, 6, 7]);
}

#[test]
fn the_changes_of_a_watch_are_its_passes() {
    let mut session = after(&["n", "watch n", "ignore 1 6"]);
    assert_eq!(stops(&mut session, "c"), [7, 8]);
    for change in ["from 7 to 8", "from 6 to 7", "first value"] {
        assert!(session.say("rc").contains(change), "{change}");
    }
}

#[test]
fn a_hit_condition_picks_one_pass() {
    let mut session = after(&["b 3"]);
    session.debugger.set_hit_condition(1, "3".parse().unwrap());
    assert_eq!(stops(&mut session, "c"), [2]);
    assert_eq!(stops(&mut session, "rc"), [2]);
}

#[test]
fn the_count_is_shown_and_checked() {
    Session::new(LOOP).check(
        "
        > b 1
        breakpoint 1 at a.cpl:1
        > ignore 1 5
        breakpoint 1 at a.cpl:1, 0 of 5 ignored
        > c
        exited with status 0
        > info breakpoints
        breakpoint 1 at a.cpl:1, 1 of 5 ignored
        > ignore 1 0
        breakpoint 1 at a.cpl:1
        > rc
        stopped at a.cpl:1 (breakpoint 1)
        > ignore 1
        error: expected `ignore NUMBER COUNT`
        > ignore 2 1
        error: there is no breakpoint 2
        > ignore 1 10000001
        error: expected a count up to 10000000, not `10000001`",
    );
}
