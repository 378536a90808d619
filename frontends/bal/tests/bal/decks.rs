//! Object decks, the linker, and decks that load themselves.

use coreloom_bal::{Module, link, read_deck, write_deck, write_ipl_deck};
use coreloom_machine::Stop;
use coreloom_s360::{Options, Program, System360, ebcdic, hexadecimal};

use crate::{finish, linked, modules};

const MAIN: &str = "MAIN START 256; WXTRN W; DS F;GO DC V(SUB),A(GO+1,W),AL3(C);C COM; DS F; END GO";
const SUB: &str = "OTHER CSECT; ENTRY SUB; DC 60C'A';SUB DC A(OTHER-C);C COM; DS 2F";

/// A card of a type, from its columns 5 and on in hexadecimal. `.` is a blank column.
fn card(kind: &str, columns: &str) -> Vec<u8> {
    let digits = columns.replace(' ', "").replace('.', "40");
    let bytes =
        (0..digits.len()).step_by(2).map(|index| u8::from_str_radix(&digits[index..index + 2], 16).unwrap());
    [2].into_iter()
        .chain(ebcdic::encode_lossy(kind))
        .chain(bytes)
        .chain([ebcdic::BLANK; 80])
        .take(80)
        .collect()
}

fn both() -> Vec<Module> {
    [modules(MAIN), modules(SUB)].concat()
}

#[test]
fn a_deck_has_the_standard_layout() {
    let expected = [
        card(
            "ESD",
            "...... 0030 .. 0001 C1....... 00 000000 00 000008 C2....... 02 000000 .... C5....... 01 000004 . 000001",
        ),
        card("TXT", ". 000000 .. 0008 .. 0001 00000000 00000004"),
        card("RLD", "...... 0010 .... 0002 0001 1C 000000 0001 0001 0C 000004"),
        card("END", ". 000004 ...... 0001"),
    ];
    let deck = write_deck(&modules("A CSECT; ENTRY E; DC V(B);E DC A(E); END E")).unwrap();
    let columns = |card: &[u8]| hexadecimal(&card[..72]);
    assert_eq!(deck.chunks(80).map(columns).collect::<Vec<_>>(), expected.map(|card| columns(&card)));
}

#[test]
fn modules_link_alike_from_source_from_decks_and_from_one_file() {
    let program = linked(&both(), 0x1000);
    assert_eq!(
        hexadecimal(&program.bytes[..19]),
        "00000000 00001054 00001005 00000000 001058".replace(' ', "")
    );
    assert_eq!(
        (program.entry, hexadecimal(&program.bytes[0x54..])),
        (0x1004, "FFFFFFC00000000000000000".into())
    );
    for others in
        [read_deck("a.obj", &write_deck(&both()).unwrap()).unwrap(), modules(&format!("{MAIN};{SUB}; END"))]
    {
        let other = linked(&others, 0x1000);
        assert_eq!((other.entry, &other.bytes), (program.entry, &program.bytes));
    }
}

#[test]
fn a_control_section_that_presets_a_common_area_has_room_for_it() {
    let program = "C CSECT; DC X'01';NEXT CSECT; DC X'02'; END ,;USER CSECT; DC X'03';C COM; DS XL9; END";
    crate::check(program, "0100000000000000 0000000000000000 0200000000000000 03");
}

#[test]
fn decks_of_other_assemblers_are_read() {
    let deck = [
        card("SYM", ""),
        card("ESD", "...... 0010 .. 0007 ........ 04 000100 00 000000"),
        vec![ebcdic::BLANK; 80],
        card("TXT", ". 000100 .. 0006 .. 0007 00000104 0002"),
        card("RLD", "...... 000C .... 0007 0007 0D 000100 06 000104"),
        card("END", "........................ 0000000A"),
    ];
    let program = linked(&read_deck("a.obj", &deck.concat()).unwrap(), 0x108);
    assert_eq!(hexadecimal(&program.bytes), "0000010CFFFA00000000");
}

#[test]
fn a_damaged_deck_names_the_card() {
    let deck = write_deck(&modules("A CSECT; DC A(A)")).unwrap();
    let damaged = |index: usize, byte: u8| {
        let mut deck = deck.clone();
        deck[index] = byte;
        read_deck("a.obj", &deck).unwrap_err()
    };
    assert_eq!(damaged(24, 9), "card 1 (ESD): `A` has the unknown type 09");
    assert_eq!(damaged(80 + 11, 57), "card 2 (TXT): it claims 57 bytes, but has room for 56");
    assert_eq!(damaged(80 + 7, 1), "card 2 (TXT): address 000001 is outside the section `A`");
    assert_eq!(damaged(160 + 17, 5), "card 3 (RLD): no ESD item has the ID 5");
    assert_eq!(
        read_deck("a.obj", &deck[..240]).unwrap_err(),
        "card 3: the deck stops here, without an END card"
    );
    assert_eq!(read_deck("a.obj", &deck[..100]).unwrap_err(), "card 2: it has only 20 of its 80 columns");
}

#[test]
fn any_damage_gives_a_sound_program_or_a_message() {
    let (deck, mut random) = (write_deck(&both()).unwrap(), fastrand::Rng::with_seed(80));
    for _ in 0..5000 {
        let mut deck = deck.clone();
        for _ in 0..random.usize(1..4) {
            let index = random.usize(..deck.len() / 80) * 80 + random.usize(..40);
            deck[index] = [0, 1, 2, 0xFF, random.u8(..)][random.usize(..5)];
        }
        match read_deck("a.obj", &deck).map(|modules| link(&modules, 0x1000)) {
            Ok(Ok(linked)) => assert_eq!(linked.program.check(), Ok(())),
            Ok(Err(error)) => assert_eq!(error.file, "a.obj"),
            Err(problem) => assert!(problem.starts_with("card "), "{problem}"),
        }
    }
}

#[test]
fn names_must_be_defined_once() {
    let undefined = link(&modules(MAIN), 0).unwrap().undefined;
    assert_eq!(
        undefined.iter().map(|error| &error.message).collect::<Vec<_>>(),
        ["the external name `SUB` is not defined"]
    );
    let twice = link(&[modules(SUB), modules(SUB)].concat(), 0).unwrap_err();
    assert_eq!(twice.message, "`OTHER` is also defined in a.bal");
    assert!(write_deck(&modules("NINELONGS CSECT")).unwrap_err().contains("longer than the 8 characters"));
}

#[test]
fn a_deck_loads_itself_wherever_it_was_assembled() {
    let body = "GO BALR 12,0; USING *,12; MVC 72(4),=A(CCW); SIO 14; LPSW STOP;STOP DC 0D'0',X'00020000',F'0';\
        CCW CCW 9,TEXT,X'20',2; LTORG; DC 2000X'FF'; DS 2000X;TEXT DC C'OK'";
    for (start, end) in
        [("A CSECT", ""), ("A START 2048", ""), (" DC C'SOME DATA'", "GO"), (" DC A(0,GO); ORG *+200", "")]
    {
        let deck = write_ipl_deck(&modules(&format!("{start};{body}; END {end}"))).unwrap();
        let machine = System360::bare(&deck, &[], Program::default(), Options::default()).unwrap();
        assert_eq!(finish(machine, ""), ("OK\n".to_owned(), Stop::Exited(0)), "{start}");
    }
}
