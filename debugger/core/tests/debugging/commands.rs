//! Each command, as a dialogue.

use coreloom_debugger::{Debugger, Progress, Reason, State};

use crate::session::{ENDLESS, SQUARES, Session};

#[track_caller]
fn check(dialogue: &str) {
    Session::new(SQUARES).check(dialogue);
}

#[test]
fn a_breakpoint_on_the_first_line_is_hit_once() {
    check(
        "
        > b 1
        breakpoint 1 at a.cpl:1
        > c
        stopped at a.cpl:1 (breakpoint 1)
        > c
        1
        5
        14
        done
        exited with status 0
        > rc
        stopped at a.cpl:1 (breakpoint 1)
        > c
        exited with status 0",
    );
}

#[test]
fn breakpoints_have_names_conditions_and_switches() {
    check(
        "
        > break Square if n = 2
        breakpoint 1 at a.cpl:3 if n = 2
        > tbreak 5
        temporary breakpoint 2 at a.cpl:6
        > b a.cpl:8
        breakpoint 3 at a.cpl:8
        > disable 3
        > c
        stopped at a.cpl:6 (breakpoint 2)
        > c
        1
        stopped at a.cpl:3 (breakpoint 1)
        > i b
        breakpoint 1 at a.cpl:3 if n = 2, hit once
        breakpoint 3 at a.cpl:8, disabled
        > enable
        > c
        stopped at a.cpl:8 (breakpoint 3)
        > d 3
        > b *Square+1
        breakpoint 4 at a.cpl:3
        > c
        5
        stopped at a.cpl:3 (breakpoint 4)
        > delete
        > info breakpoints
        no breakpoints",
    );
}

#[test]
fn a_log_prints_in_order_and_only_going_forwards() {
    check(
        "
        > log 8 i * 10
        log 1 at a.cpl:8: i * 10
        > c
        a.cpl:8: i * 10 = 10
        1
        a.cpl:8: i * 10 = 20
        5
        a.cpl:8: i * 10 = 30
        14
        done
        exited with status 0
        > rc
        stopped at a.cpl:1 (start)",
    );
}

#[test]
fn steps_go_into_over_and_out_of_calls_both_ways() {
    check(
        "
        > u 7
        stopped at a.cpl:7 (until)
        > s
        stopped at a.cpl:3 (step)
        > n
        stopped at a.cpl:4 (step)
        > reverse-finish
        stopped at a.cpl:7 (finish)
        > s
        stopped at a.cpl:3 (step)
        > fin
        stopped at a.cpl:7 (finish)
        > n
        stopped at a.cpl:8 (step)
        > rn
        stopped at a.cpl:7 (step)
        > n
        stopped at a.cpl:8 (step)
        > rs 2
        stopped at a.cpl:3 (step)
        > rn
        stopped at a.cpl:7 (step)
        > n 3
        1
        stopped at a.cpl:7 (step)
        > p i
        i = 2",
    );
}

#[test]
fn expressions_see_the_selected_frame() {
    check(
        "
        > b 4
        breakpoint 1 at a.cpl:4
        > run
        stopped at a.cpl:4 (breakpoint 1)
        > display s + 1
        1: s + 1 = 2
        > c
        1
        stopped at a.cpl:4 (breakpoint 1)
        1: s + 1 = 5
        > undisplay 1
        > info locals
        n = 2
        s = 4
        > info args
        n = 2
        s = 4
        > bt
        #0 Square at a.cpl:4
        #1 program at a.cpl:7
        > up
        #1 program at a.cpl:7
        > print i
        i = 2
        > down
        #0 Square at a.cpl:4
        > f 1
        #1 program at a.cpl:7
        > set Total = 100
        > p Total
        Total = 100",
    );
}

#[test]
fn watches_and_why_find_changes() {
    check(
        "
        > watch Total
        watchpoint 1: Total
        > c
        stopped at a.cpl:8 (watchpoint 1)
        Total changed from 0 to 1
        > restart
        stopped at a.cpl:1 (start)
        > c
        stopped at a.cpl:8 (watchpoint 1)
        Total changed from 0 to 1
        > c
        1
        stopped at a.cpl:8 (watchpoint 1)
        Total changed from 1 to 5
        > rc
        stopped at a.cpl:7 (watchpoint 1)
        Total changed from 1 to 5
        > delete
        > c
        5
        14
        done
        exited with status 0
        > rs
        stopped at a.cpl:9 (step)
        > why Total
        stopped at a.cpl:7 (why)
        Total changed from 5 to 14
        > p Total
        Total = 5
        > why Total
        stopped at a.cpl:7 (why)
        Total changed from 1 to 5",
    );
}

#[test]
fn a_watch_on_a_local_survives_restart() {
    Session::new("let routine R[] be\n$( let k = 1\n   k := 2\n   k := 3\n   Print[k] $)\nR[]\n").check(
        "
        > u 4
        stopped at a.cpl:4 (until)
        > watch k if k > 2
        watchpoint 1: k if k > 2
        > run
        stopped at a.cpl:5 (watchpoint 1)
        k changed from 2 to 3
        > info watches
        1: k = 3",
    );
}

#[test]
fn a_fault_can_be_left_backwards_or_mended() {
    let text = "let A = Newarray[real, (1, 2)]\nlet k = 3\nA[1] := 7\nA[k] := 1\nPrint[A[2]]\n";
    let mut session = Session::new(text);
    let fault = session.say("c");
    assert!(fault.starts_with("stopped at a.cpl:4 (fault: "), "{fault}");
    session.check(&format!(
        "
        > c
        exited with status 1
        > why A[1]
        stopped at a.cpl:3 (why)
        A[1] changed from 0 to 7
        > c
        {fault}> rs
        stopped at a.cpl:4 (step)
        > set k = 2
        the run takes a new course from here; files already written stay as they are
        > c
        1
        exited with status 0"
    ));
}

#[test]
fn an_endless_recursion_can_be_examined() {
    let mut session = Session::new("let rec F[n] = 1 + F[n + 1]\nPrint[F[1]]\n");
    assert!(session.say("c").contains("too many calls"));
    assert_eq!(session.say("p n"), format!("n = {}\n", coreloom_engine::MAX_CALL_DEPTH));
    assert!(session.say("p F[1]").starts_with("error: too many calls"));
}

#[test]
fn the_programs_variables_outlast_it() {
    let plain = "let x = 1\nx := 5\n";
    let bracketed = "$( let x = 1\nx := 5 $)\n";
    let jumping = "let x, L = 1, Last; go to L\nLast: x := 5\n";
    let finishing = "let x = 1\nx := 5\nfinish\n";
    for text in [plain, bracketed, jumping, finishing] {
        Session::new(text).check(
            "
            > c
            exited with status 0
            > print x
            x = 5
            > why x
            stopped at a.cpl:2 (why)
            x changed from 1 to 5",
        );
    }
}

#[test]
fn a_global_that_a_function_uses_is_listed_once() {
    Session::new("let g = 1\nlet routine R[n] be\n  g := g + n\nR[2]\n").check(
        "
        > b R
        breakpoint 1 at a.cpl:3
        > c
        stopped at a.cpl:3 (breakpoint 1)
        > info locals
        n = 2
        > info globals
        g = 1
        R = routine R",
    );
}

#[test]
fn wrong_commands_are_errors() {
    let mut session = Session::new(SQUARES);
    let wrong = "frobnicate;re;b 0;b 99;b 99999999999;b Nowhere;b 3 if;b *x;d 1;p;p Nothing;p 1 +;set Total;\
        si 0;si -1;rs x;goto x;fin;rf;up;down;f 9;x 0;i z;l 99;c 1;log 3;why Nothing;watch Nothing;undisplay 1;\
        set history-cap lots;bt 99999999;help é;é;?;disassemble Nothing";
    for command in wrong.split(';') {
        assert!(session.say(command).starts_with("error: "), "{command}");
    }
    assert_eq!((session.debugger.position(), session.debugger.breakpoints()), (0, Vec::new()));
}

#[test]
fn listings_mark_the_present() {
    let mut session = Session::new(SQUARES);
    session.say("u 4");
    assert!(session.say("list").contains("\n=>   4     result is s $)\n"));
    assert!(session.say("l").starts_with("error: a.cpl has only 9 lines"));
    assert!(session.say("disas").contains("\n=> Square+"));
    assert!(session.say("i r").contains("\nstack = "));
    assert!(session.say("info history").starts_with("position "));
    assert_eq!(session.say("help").lines().count(), Debugger::commands().count());
    assert!(session.say("h rsi").starts_with("reverse-stepi, rsi [N]"));
    session.say("q");
    assert!(session.debugger.has_quit());
}

#[test]
fn restart_compiles_again_and_keeps_the_session_if_it_cannot() {
    let mut session = Session::new(SQUARES);
    session.say("b 8");
    session.say("c");
    session.world.borrow_mut().text = "let".into();
    session.check("> restart\nerror: it does not compile\n> p Total\nTotal = 1");
    session.world.borrow_mut().text = SQUARES.replace("= 0", "= 40");
    session.check("> r\nstopped at a.cpl:8 (breakpoint 1)\n> p Total\nTotal = 41");
    session.world.borrow_mut().text = "Print[1]".into();
    session
        .check("> r\n1\nbreakpoint 1 is not set: a.cpl has no code at or after line 8\nexited with status 0");
}

#[test]
fn a_screen_can_toggle_complete_repeat_and_interrupt() {
    let Session { mut debugger, world, .. } = Session::new(ENDLESS);
    debugger.execute("c");
    assert_eq!(debugger.advance(), Progress::Busy);
    world.borrow_mut().is_interrupted = true;
    assert_eq!(
        (debugger.advance(), debugger.state()),
        (Progress::Idle, &State::Stopped(Reason::Interrupted))
    );

    debugger.repeat();
    assert_eq!(debugger.advance(), Progress::Busy);
    let revision = debugger.revision();
    debugger.toggle_breakpoint("a.cpl", 3);
    while debugger.advance() == Progress::Busy {}
    assert_eq!(debugger.state(), &State::Stopped(Reason::Breakpoint(1)));
    assert_ne!(debugger.revision(), revision);
    debugger.toggle_breakpoint("a.cpl", 3);
    assert_eq!(debugger.breakpoints(), []);

    assert_eq!(debugger.complete("reverse-s").candidates, ["reverse-step", "reverse-stepi"]);
    assert_eq!(debugger.complete("i lo").candidates, ["locals"]);
    let completion = debugger.complete("p 1 + ");
    assert_eq!((completion.start, completion.candidates), (6, vec!["n".to_owned()]));
}

#[test]
fn a_function_with_a_huge_name_is_disassembled() {
    let name = "F".to_owned() + &"f".repeat(70_000);
    let mut session = Session::new(&format!("let {name}[x] = x + 1\nPrint[{name}[1]]\n"));
    assert!(session.say(&format!("disassemble {name}+0")).contains(&format!("{name}+0  ")));
}
