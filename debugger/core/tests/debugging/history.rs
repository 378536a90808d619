//! Recorded input, new futures and the cap.

use coreloom_debugger::{Channel, Progress};

use crate::session::{ENDLESS, SQUARES, Session};

const DOUBLE: &str = "let x = 0\nRead[x]\nPrint[x + x]\n";

#[test]
fn typed_input_is_waited_for_once() {
    let mut session = Session::new(DOUBLE);
    session.say("c");
    assert_eq!(session.debugger.advance(), Progress::WaitingForInput);
    session.debugger.give_input(b"21\n");
    assert_eq!(session.say(""), "42\nexited with status 0\n");
    session.say("rc");
    assert_eq!(session.transcript(), "");
    assert_eq!(session.say("c"), "exited with status 0\n");
    let tail: Vec<_> =
        session.debugger.transcript(5).into_iter().map(|text| (text.channel, text.bytes)).collect();
    assert_eq!(tail, [(Channel::Input, b"1\n".to_vec()), (Channel::Output, b"42\n".to_vec())]);
    session.say("run");
    assert_eq!(session.debugger.advance(), Progress::WaitingForInput);
}

#[test]
fn a_file_of_input_is_read_again_in_a_new_future() {
    let mut session = Session::new(DOUBLE);
    session.debugger.give_input(b"4");
    session.debugger.end_input();
    for commands in [&["c"][..], &["run"], &["rc", "n", "set x = 1", "c"]] {
        let last = commands.iter().map(|command| session.say(command)).last();
        assert_eq!(last.unwrap(), "8\nexited with status 0\n");
    }
}

#[test]
fn a_set_in_the_past_survives_time_travel() {
    let mut session = Session::new(SQUARES);
    session.say("c");
    session.check(
        "
        > tbreak 7 if i = 2
        temporary breakpoint 1 at a.cpl:7 if i = 2
        > rc
        stopped at a.cpl:7 (breakpoint 1)
        > set Total = 100
        the run takes a new course from here; files already written stay as they are
        > c
        104
        113
        done
        exited with status 0
        > goto 0
        stopped at a.cpl:1 (goto)
        > u 9
        stopped at a.cpl:9 (until)
        > p Total
        Total = 113",
    );
    assert_eq!(session.transcript(), "1\n104\n113\n");
    session.say("why Total");
    session.say("why Total");
    assert!(session.say("why Total").ends_with("Total changed from 1 to 100, by `set`\n"));
    assert!(session.say("why Total").ends_with("Total changed from 0 to 1\n"));
}

#[test]
fn past_the_cap_the_oldest_part_is_dropped_with_one_notice() {
    let mut session = Session::new(ENDLESS);
    session.say("set history-cap 1M");
    let mut notices = 0;
    for _ in 0..20 {
        notices += session.say("si 50000").matches("history is full at 1 MiB").count();
        assert!(session.debugger.history_bytes() <= 1 << 20);
    }
    assert_eq!(notices, 1);
    let (oldest, at_end) = (session.debugger.oldest(), session.say("p n"));
    assert_eq!(session.say("goto 0"), format!("error: history goes back only to position {oldest}\n"));
    assert!(session.say("rc").ends_with("(start of history)\n"));
    assert_eq!((session.debugger.position(), session.transcript().as_str()), (oldest, ""));
    assert_eq!(session.say("goto end").lines().count(), 1);
    assert_eq!(session.say("p n"), at_end);
    assert!(session.output.ends_with(&session.transcript()));
}

#[test]
fn a_small_cap_keeps_some_past_of_a_talkative_program() {
    let mut session = Session::new(ENDLESS);
    session.say("set history-cap 100K");
    session.say("si 500000");
    assert!(session.say("rs").ends_with("(step)\n"));
}

#[test]
fn a_cap_of_nothing_still_runs() {
    let mut session = Session::new(SQUARES);
    session.say("set history-cap 0");
    assert!(session.say("c").ends_with("exited with status 0\n"));
    assert!(session.say("rc").ends_with("(start of history)\n"));
    assert_eq!(session.say("c"), "exited with status 0\n");
    assert_eq!(session.output, "1\n5\n14\ndone\n");
}
