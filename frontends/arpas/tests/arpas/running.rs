//! Assembled programs on the user's machine.

use coreloom_machine::{Inspect, Machine, MemoryHost, Site, Span, Stop};
use coreloom_sds940::{Program, Symbol, UserMachine, WORD_MASK};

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
fn a_loop_over_long_strings_soon_gives_way() {
    for call in ["BRS 34", "BRS 35", "SKSE P", "SKSG P"] {
        let text = format!(" LDA =0; LDB =177777B; LDX =1\nL {call}; BRU L; BRU L\nP DATA 0,177777B");
        let (mut machine, mut host) = (UserMachine::new(program(&text)).unwrap(), MemoryHost::default());
        assert_eq!(machine.run(&mut host, 10_000), Stop::Paused);
        let first = machine.position();
        assert!(first < 50 && host.output.len() < 2 << 20, "{call}: {first}");
        machine.run(&mut host, 10_000);
        assert!(machine.position() > first + 10, "{call}");
    }
}

#[test]
fn runs_of_blanks_count_towards_a_pause() {
    let text = " LDP P; LDX =1\nL BRS 35; BRU L\nP DATA 3*T-1,3*T+299\nT RPT 100; DATA 27256535B; ENDR";
    let (stop, host) = run(text, "");
    assert_eq!(stop, Stop::Paused);
    assert!((1 << 17..1 << 20).contains(&host.output.len()), "{}", host.output.len());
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

#[test]
fn forks_nest_eight_deep() {
    let (Stop::Fault(fault), host) = run("F TCO ='F'; LDA =T; BRS 9\nT DATA F", "") else {
        panic!("no fault")
    };
    assert!(fault.message.contains("more than 8 deep"), "{}", fault.message);
    assert_eq!(host.output, b"FFFFFFFFF");
}

#[test]
fn a_rubout_ends_a_fork_at_its_read() {
    let text = " LDA =3; BRS 12; LDA =T; BRS 9; LDA T; SUB =F; SHOW; LDA T+6; SHOW; TCI C; TCO C; BRS 10
F TCI C; TCO C; BRU F\nC ZRO\nT DATA F,0,0,0,0,0,-1";
    check(text, "a\x1bb\n", "A0 0 B");
}

#[test]
fn calls_about_pages_and_the_teletype_answer() {
    check(" BRS 43; STB T; SHOW; LDA T; SHOW; BRS 10\nT ZRO", "", "60616263 64656667 ");
    check(" BRS 120; HLT; BRS 13; HLT; BRS 4; BRS 121; BRS 44; BRS 78; SHOW; BRS 10", "", "70 ");
    check(
        " LDA =1; BRS 12; BRS 2; BRS 8; BRS 11; BRS 14; BRS 29; BRS 31; CLA; BRS 40; SHOW; BRS 10",
        "",
        "1 ",
    );
}

#[test]
fn a_debugger_reads_the_registers_of_a_sum_when_it_is_used() {
    let mut machine = UserMachine::new(program(" LDA =4; LDX =1; NOP\nT DATA 7,8,9\nB DATA 6")).unwrap();
    let texts = ["A+1 = 5", "-A+X = -3", "T+X = 8", "*X+244B = 9", "*P = 2000000B", "B+X-1 = 6"];
    let conditions = texts.map(|text| (text, machine.compile(0, text).unwrap()));
    machine.run(&mut MemoryHost::default(), 2);
    for (text, condition) in conditions {
        assert_eq!(machine.holds(0, &condition), Ok(true), "{text}");
    }
    assert_eq!(machine.parse_address("P+1"), Ok(0o243));
    assert!(machine.assign(0, "A+1", "0").is_err());
    for text in ["", "*", "A+", "A+-1", "Q", "16777216"] {
        assert!(machine.compile(0, text).is_err(), "{text}");
    }
}

#[test]
fn a_damaged_program_is_refused_but_can_be_listed() {
    let damages: [fn(&mut Program); 4] = [
        |program| program.sources.clear(),
        |program| program.lines[0].line = 0,
        |program| program.symbols.reverse(),
        |program| program.operators.push((String::new(), u32::MAX)),
    ];
    for damage in damages {
        let mut program = program("L BRU M\nM BRU L");
        damage(&mut program);
        assert!(program.listing().contains("00241  00100240"));
        assert!(UserMachine::new(program).is_err());
    }
}

#[test]
fn places_outside_the_source_and_odd_symbols_do_no_harm() {
    let mut program = program("N POPD -1\nL HLT");
    (program.lines[1].line, program.lines[1].span) = (u32::MAX, Span::new(u32::MAX, 1));
    program.symbols.push(Symbol { name: String::new(), value: WORD_MASK, is_label: true });
    assert!(program.listing().contains("4294967295"));
    let mut machine = UserMachine::new(program).unwrap();
    assert_eq!(machine.locate(&Site::Name(String::new())), Ok(None));
    assert_eq!(machine.disassemble(0o240, usize::MAX, usize::MAX).len(), 0o40000);
    assert!(matches!(machine.run(&mut MemoryHost::default(), 1), Stop::Fault(_)));
}

#[test]
fn a_program_can_ask_where_its_line_stands_and_what_comes_next() {
    let ask = " LDX =1; BRS 170; TCO ='M'";
    check(&format!("{ask}; TCO ='A';{ask}; TCO =152B;{ask}; BRS 10"), "", "AM\n");
    let text = " LDP S; CLX; BRS 171; TCO ='-'; TCI T; TCO T; BRS 10\nS DATA 3*T-1,3*T+1\nT ASC 'UP'";
    check(text, "upon\n", "O");
    check(text, "under\n", "-U");
}

#[test]
fn a_macro_takes_one_character_of_an_argument() {
    check("M MACRO D\n TCO ='D(2$3)'; TCO ='D(1$1)D(1$9)D(1$0)'\n ENDM\n M KEY,LOOM; BRS 10", "", "OK");
}

#[test]
fn opcode_0_is_listed_as_it_was_written() {
    let listing = program(" HLT\n ZRO 0").listing();
    assert!(
        listing.contains("00240  00000000  HLT") && listing.contains("00241  00000000  ZRO"),
        "{listing}"
    );
}

#[test]
fn a_syspop_is_not_listed_as_the_programs_pop_of_that_number() {
    let listing = program("MINE POPD 167B5\n STP 5\n MINE 5").listing();
    assert!(listing.contains("56700005  STP") && listing.contains("16700005  MINE"), "{listing}");
}
