//! Assembled programs on the user's machine.

use coreloom_machine::{Machine, MemoryHost, Stop};
use coreloom_sds940::{Program, UserMachine, WORD_MASK};

use crate::program;

/// `SHOW` types A in octal, and a blank.
const PRELUDE: &str = "SHOW MACRO\n LDB =8; LDX =1; BRS 36; TCO =0\n ENDM\n";

fn run(text: &str, input: &str) -> (Stop, MemoryHost) {
    let mut host = MemoryHost::with_input(input);
    let stop = UserMachine::new(program(&format!("{PRELUDE}{text}"))).unwrap().run(&mut host, 10_000);
    (stop, host)
}

#[track_caller]
fn check(text: &str, input: &str, output: &str) -> MemoryHost {
    let (stop, host) = run(text, input);
    assert!(matches!(stop, Stop::Exited(0)), "{text}: {stop:?}");
    assert_eq!(String::from_utf8_lossy(&host.output), output, "{text}");
    host
}

#[test]
fn strings_are_read_taken_apart_and_compared() {
    let read = " LDA =S; LDB =155B; LDX =0; BRS 33\n";
    let end = " BRS 10\nS DATA 3*T-1,3*T-1\nT BSS 9";
    for (body, output) in [
        ("L GCD S; BRS 10; CIO =1; BRU L", "MOOL"),
        (" GCI S; HLT; WCI S; LDP S; LDX =1; BRS 35", "OOML"),
        (" LDP S; SKSE S; HLT; SKSG S; TCO ='='", "="),
    ] {
        check(&format!("{read}{body}\n{end}"), "loom\n", output);
    }
}

#[test]
fn numbers_and_messages_are_converted() {
    check(" LDB =10; LDX =0; BRS 38; SHOW; BRS 10", "  -2\n", "77777776 ");
    check(" LDA =M; LDB =-1; LDX =1; BRS 34; BRS 10\nM ASC 'UP$ON/'", "", "UP\nON");
}

#[test]
fn floats_compute_and_truncate() {
    for (operation, output) in [("FAD", "33 "), ("FSB", "23 "), ("FMP", "134 "), ("FDV", "5 ")] {
        let text =
            format!(" LDA =4; BRS 51; STP F; LDA =23; BRS 51; {operation} F; BRS 50; SHOW; BRS 10\nF BSS 2");
        check(&text, "", output);
    }
}

#[test]
fn a_file_is_written_and_read_back() {
    let text = " CLA; BRS 18; HLT; BRS 19; HLT; STA F; LDA W; WIO F; LDA F; BRS 20
 CLA; BRS 15; HLT; BRS 16; HLT; STA F; WIO F; WIO =1; CIO F; SHOW; SKN F; HLT; BRS 10
F ZRO
W ASC 'OAK'";
    assert_eq!(check(text, "Tree.Tree.\n", "OAK137 ").files["Tree"], b"OAK");
}

#[test]
fn a_fork_returns_its_registers_and_status() {
    for (end, output) in [("BRS 10", "6 0 "), ("HLT", "6 1 ")] {
        let text = format!(
            " LDA =T; BRS 9; LDA T+1; SHOW; LDA T+6; SHOW; BRS 10\nF ADD =1; {end}\nT DATA F,5,0,0,0,0,-1"
        );
        check(&text, "", output);
    }
}

#[test]
fn faults_name_their_address() {
    for text in [" BRS 999", " DATA 501B5", " HLT", " LDA* *", " EXU *", " TCO* *", " CIO =77", " BRS 36"] {
        let (Stop::Fault(fault), _) = run(text, "") else { panic!("{text} did not fail") };
        assert!(fault.message.contains("at 00240"), "{text}: {}", fault.message);
    }
}

#[test]
fn random_memory_runs_within_its_fuel() {
    let mut random = fastrand::Rng::with_seed(24);
    for _ in 0..1500 {
        let mut word = || match random.u8(..4) {
            0 => 0o5730_0000 | random.u32(..52),
            1 => 0o5000_0000 | random.u32(0o53..0o77) << 15 | random.u32(..512),
            2 => random.u32(0o75..=0o76) << 15 | random.u32(..512),
            _ => random.u32(..=WORD_MASK),
        };
        let words = (0..512).map(|address| (address, word())).collect();
        let mut machine = UserMachine::new(Program { words, ..Program::default() }).unwrap();
        let stop = machine.run(&mut MemoryHost::with_input("12 words.\n"), 200);
        assert!(matches!(stop, Stop::Exited(0) | Stop::Fault(_) | Stop::Paused), "{stop:?}");
        assert!(machine.position() <= 200);
    }
}

#[test]
fn characters_are_written_at_either_end_until_a_string_is_full() {
    let show = " LDP S; LDX =1; BRS 35; BRS 10\nT BSS 2";
    check(&format!(" TCI T+1; WCI S; TCI T+1; WCD S\n{show}\nS DATA 3*T+1,3*T+1"), "no\n", "ON");
    check(
        &format!(" LDA ='Z'\nL WCH W; BRU L\nF NOP\n{show}\nS DATA 3*T,3*T+2\nW DATA 3*T,3*T+2,F"),
        "",
        "ZZ",
    );
}

#[test]
fn blocks_and_system_subroutines_work() {
    check(" LDA =2; LDX =M; BIO =1; HLT; SUB =M; SHOW; BRS 10\nM ASC 'WEAVER'", "", "WEAVER2 ");
    check(" BRS 40; SHOW; SBRM R; TCO ='2'; BRS 10\nR ZRO L; TCO ='1'; SBRR R\nL ZRO", "", "2 12");
}
