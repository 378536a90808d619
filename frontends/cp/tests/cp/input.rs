//! Section 6.

use coreloom_machine::{Host, Machine, MemoryHost, Reply, Request, Stop};
use coreloom_sds940::UserMachine;

use crate::{check, compiler, converse, printed};

/// What is typed back for some keys after the line `old`, and the line that they make.
fn edit(old: &str, keys: &str) -> (String, String) {
    let text = " SBRM GIN; SBRM RDL; SBRM RDL; LDP IP; SKSE SIP; HLT; STRG; BRS 10";
    let output = printed(compiler(text), &mut MemoryHost::with_input(format!("{old}\n{keys}")));
    let (typed, line) = output.strip_prefix("*\n*").unwrap().rsplit_once('\n').unwrap();
    (typed.into(), line.strip_suffix('!').unwrap().into())
}

/// `^A` stands for control-A.
fn with_controls(keys: &str) -> String {
    let control = |rest: &str| format!("{}{}", char::from(rest.as_bytes()[0] - b'@'), &rest[1..]);
    let mut parts = keys.split('^');
    parts.next().unwrap().to_owned() + &parts.map(control).collect::<String>()
}

#[test]
fn each_control_character_has_its_meaning_in_qed() {
    for (keys, typed, line) in [
        ("NEW\n", "", "NEW"),
        ("AB^AC^D", "^ TWO THREE", "AC TWO THREE"),
        ("^AX\n", "\x07", "X"),
        ("AB^NC^F", "^", "ACE TWO THREE"),
        ("A BC ^WD\n", "\\", "A D"),
        ("XYZ^Q^C^C\n", "_\nON", "ON"),
        ("^S^S^F", "%%", "E TWO THREE"),
        ("^ZT\n", "ONE T", "ONE T"),
        ("^OT^OT\n", "ONE TWO ", "ONE TWO "),
        ("^XT^F", "%%%%%", "WO THREE"),
        ("^PT^F", "%%%%", "TWO THREE"),
        ("^ZQ^F", "\x07", "ONE TWO THREE"),
        ("^EN^E^H!\n", "<>ONE TWO THREE", "NONE TWO THREE!"),
        ("X^Y^CY^F", "\nX", "XYE TWO THREE"),
        ("^KXXXX^K^F", "\"\"", "TWO THREE"),
        ("A^IB^IC\n", "             ", "A      B       C"),
        ("^U\n", "ONE TWO", "ONE TWO"),
        ("AB^R\n", "\nE TWO THREE\nAB", "AB"),
        ("AB^T\n", "\n  E TWO THREE\nAB", "AB"),
        ("^V^G^B^L\n", "\x07\x07", "\x07"),
        ("LAST", "", "LAST"),
    ] {
        assert_eq!(edit("ONE TWO THREE", &with_controls(keys)), (typed.into(), line.into()), "{keys}");
    }
}

/// A terminal, where line feed is a key of its own and the system echoes.
struct Keyboard(MemoryHost);

impl Host for Keyboard {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        match request {
            Request::ReadKey => self.0.input.pop_front().map_or(Reply::End, Reply::Key),
            _ => self.0.perform(request),
        }
    }
}

/// The host, after some keys have been struck at the executive.
fn struck(keys: &str) -> MemoryHost {
    let mut keyboard = Keyboard(MemoryHost::with_input(with_controls(keys)));
    let mut machine = UserMachine::new(compiler(" SBRM GIN; BRU RUBOUT")).unwrap();
    assert!(matches!(machine.run(&mut keyboard, 1_000_000), Stop::Exited(0)));
    keyboard.0
}

#[test]
fn a_line_feed_continues_a_line_or_prints_the_next() {
    let host = struck("A.^M1^J2^JX^Q^Q3^MA^JB^M^D1/^J^JWf.");
    let typing = "*APPEND.\n*\n*1\n2\nX_\n_\n3\n*A\nB\n*\n";
    let printing = "*1/\n1\n3\n*\nA\nB\n*\n?\n*WRITE F.\n*\n";
    assert_eq!(String::from_utf8_lossy(&host.output), [typing, printing].concat());
    assert_eq!(host.files["f"], b"13\nAB\n");
}

#[test]
fn at_a_keyboard_a_command_begins_straight_after_a_question_mark() {
    assert_eq!(String::from_utf8_lossy(&struck("ZN.").output), "*Z?\n*NOCODE.\n*\n");
}

#[test]
fn a_line_holds_300_characters() {
    let (full, over) = ("1 ".repeat(149) + "22", "1 ".repeat(149) + "333");
    converse(
        "",
        &format!("A.{full}\n{over}\n\x06{over}\x01\n\x04/"),
        &["LINE TOO LONG", "^", &full, &over[..300], &over[..300]],
    );
}

#[test]
fn a_file_is_read_silently_until_its_end() {
    let text = " SBRM GIN; CLA; BRS 15; HLT; BRS 16; HLT; STA INFIL; LDA =3; STA N
L SBRM RDL; LDP SIP; STRG; SKR N; BRU L; DECL INFIL; BRS 10\nN ZRO 0";
    let mut host = MemoryHost::with_input("f.typed\n");
    host.files.insert("f".into(), b"a  \tb\r\n\nc".into());
    assert_eq!(printed(compiler(text), &mut host), "A   B!!C!*\nTYPED!0 ");
}

#[test]
fn the_line_edit_uses_the_compilers_files() {
    let text = " SBRM GIN; CLA; BRS 15; HLT; BRS 16; HLT; STA SEIFN; CLA; BRS 18; HLT; BRS 19; HLT; STA SEOFN
 SBRM RDL; SBRM RDL; LDP SIP; STRG; BRS 10\n DEF SEIFN,SEOFN";
    let mut host = MemoryHost::with_input("in.out.");
    host.files.insert("in".into(), b"OLD\nB\x04".into());
    assert_eq!(printed(compiler(text), &mut host), "BLD!");
    assert_eq!(host.files["out"], b"*\n*LD\n");
}

#[test]
fn copyst_copies_between_any_two_places_and_nothing_else() {
    const TEXT: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    let mut cases = Vec::new();
    for from in 6..9 {
        for to in (3..=from).chain(21..24) {
            cases.extend([0, 1, 2, 3, 4, 7, 11].map(|length| (from, to, length)));
        }
    }
    let mut text = String::new();
    let mut expected = String::new();
    for (from, to, length) in cases {
        text += &format!(" LDA =3*S-1+{from}; LDB =3*S-1+{from}+{length}; LDX =3*S-1+{to}; BRM TRY\n");
        let mut copy = TEXT.to_owned();
        copy.replace_range(to..to + length, &TEXT[from..from + length]);
        expected += &format!("{copy}!{}!", &copy[..to + length]);
    }
    text += &format!(
        " BRS 10\nTRY ZRO 0; STP P; STX Q+1; LDX =-12\nL LDA O+12,2; STA S+12,2; BRX L
 LDA =P; LDB =Q; SBRM COPYST; LDP ALL; STRG; LDP Q; STRG; BRR TRY
O ASC '{TEXT}'\nS BSS 12\nP BSS 2\nQ DATA 3*S-1,0\nALL DATA 3*S-1,3*S+35"
    );
    check(&text, "", &expected);
}
