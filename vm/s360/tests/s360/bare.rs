//! Interruptions, protection, the timer and the channel.

use coreloom_machine::{Inspect, Machine, MemoryHost, Stop};
use coreloom_s360::{Options, Program, System360};

use crate::{bytes, deck};

/// Code at X'200' that then stops, data at X'300', and new PSWs that all stop.
fn machine(code: &str, data: &str, cards: &str) -> System360 {
    let (code, waits) = (bytes(&format!("{code} 82000058")), bytes(&"00020000 00000000".repeat(5)));
    let deck = deck(&[(0x58, &waits), (0x200, &code), (0x300, &bytes(data))]);
    let options = Options { punch: Some("cards".into()), ..Options::default() };
    System360::bare(&deck, cards.as_bytes(), Program::default(), options).unwrap()
}

fn doubleword(machine: &System360, address: u64) -> String {
    machine.memory(address, 2).unwrap()[0].words.join(" ")
}

#[track_caller]
fn check(code: &str, data: &str, address: u64, expected: &str) -> MemoryHost {
    let (mut machine, mut host) = (machine(code, data, "Hello\n"), MemoryHost::default());
    assert_eq!(
        (machine.run(&mut host, 100_000), doubleword(&machine, address)),
        (Stop::Exited(0), expected.into())
    );
    host
}

/// Runs the channel program at X'308' on a device, and checks the CSW that TIO stores.
#[track_caller]
fn check_channel(device: &str, program: &str, status: &str) -> MemoryHost {
    check(
        &format!("D20300480300 9C000{device} 9D000{device}"),
        &format!("00000308 00000000 {program}"),
        64,
        status,
    )
}

#[test]
fn each_class_of_interruption_stores_its_old_psw() {
    check("0A2A", "", 32, "0000002A 40000202");
    check("1D24", "", 40, "00000009 40000202");
    check("82000300 80000000", "00010000 00000204", 40, "00010002 80000208");
    check("D20300500308 82000300", "01020000 00000000 00012C00", 24, "01020080 00000000");
    check("D20300480308 9C00000E 8000030C", "03000000 20000001 00000300 80", 56, "8000000E 0000020E");
    let mut machine = machine("82000300 47F00204", "00040000 00000204", "");
    assert_eq!(machine.run(&mut MemoryHost::default(), 9), Stop::Paused);
    machine.assign(0, "CHECK", "1").unwrap();
    assert_eq!(doubleword(&machine, 48), "00040000 00000204");
}

#[test]
fn the_timer_interrupts_a_running_program() {
    check("D20300500304 80000300 47F0020A", "01000000 00000300", 24, "01000080 0000020A");
}

#[test]
fn keys_protect_against_stores_and_fetches() {
    // The block at X'800' gets a key; then with key 1 the program fetches from it and stores into it.
    let code = |key| format!("412000{key} 41300800 0823 92000800 82000300 58400800 50400800");
    check(&code("10"), "00100000 00000212", 40, "00000000 00000000");
    check(&code("20"), "00100000 00000212", 40, "00100004 8000021A");
    check(&code("28"), "00100000 00000212", 40, "00100004 80000216");
}

#[test]
fn a_chain_reads_prints_and_punches() {
    let copy = "02000400 40000050 09000400 60000005 03000000 60000001";
    assert_eq!(check_channel("00C", "02000400 40000050 08000308 00000000", "00000310 0D400050").output, b"");
    check_channel("00C", copy, "00000318 0E000005");
    check_channel("00C", "02000400 40000020 02000400 00000050", "00000310 0C400000");
    check_channel("00C", "02000400 00000000", "00000310 00200000");
    let print = "01000320 80000001 00000321 60000001 91000320 20000001 C8C9";
    assert_eq!(check_channel("00E", print, "00000320 0E000001").output, b"HI");
    assert_eq!(
        check_channel("00E", "11000318 60000002 8B000000 20000001 C8C9", "00000318 0C000001").output,
        b"HI\n\n\x0C"
    );
    assert_eq!(
        check_channel("00D", "01000310 20000002 C8C9", "00000310 0C000000").files["cards"][..3],
        [0xC8, 0xC9, 0x40]
    );
}

#[test]
fn a_console_chain_that_waits_repeats_nothing() {
    let program = "00000308 00000000 01000320 60000001 0A000321 60000002 09000321 20000002 6F";
    let mut machine = machine("D20300480300 9C000009", program, "");
    let mut host = MemoryHost { input_open: true, ..MemoryHost::default() };
    assert_eq!([machine.run(&mut host, 9), machine.run(&mut host, 9)], [Stop::Waiting, Stop::Waiting]);
    host.input.extend(b"ok\n");
    assert_eq!((machine.run(&mut host, 9), &host.output[..]), (Stop::Exited(0), &b"?ok\n"[..]));
}

#[test]
fn an_endless_channel_program_is_stopped() {
    let mut machine =
        machine("D20300480300 9C00000E", "00000308 00000000 03000000 60000001 08000308 00000000", "");
    let Stop::Fault(fault) = machine.run(&mut MemoryHost::default(), 9) else { panic!("it went on") };
    assert!(fault.message.starts_with("the channel program of device 00E does not end"), "{}", fault.message);
}

#[test]
fn a_damaged_deck_names_the_card() {
    let whole = deck(&[(0x200, &[1; 200])]);
    let mut wrong = whole.clone();
    wrong[88] = 0x01;
    let cases = [
        (&whole[..250], "card 4 has 10 bytes, not 80"),
        (&whole[..320], "card 4: the deck does not load: it ends while the channel program is still reading"),
        (&wrong, "card 3: the deck does not load: a CCW has a command that the device rejects"),
    ];
    for (deck, problem) in cases {
        assert_eq!(
            System360::bare(deck, &[], Program::default(), Options::default()).err().as_deref(),
            Some(problem)
        );
    }
}
