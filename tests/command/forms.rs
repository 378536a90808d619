//! Files as people save them give the same result as clean ones, in every language.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use coreloom_s360::ebcdic;

use crate::support::{Ended, Folder};

/// An extension, a program and its output. Blanks, hyphens and quotes are all outside the strings.
const PROGRAMS: [(&str, &str, &str); 6] = [
    ("cpl", "|| café\nlet x' = 7 - 5*-1\nlet Long' = 1 ≠ x' -> -x', 0\n§ Print['é', Long'] §|\n", "é -6.5\n"),
    ("lcc", "# café\n1.1: IF 1 ≠ 2 THEN TYPE 'é', 7 - 5E-1, -\n  1 <= -2\nPART 1\n", "é\n6.5\nFALSE\n"),
    (
        "mcl",
        "# café\n.let x be 7 - 0.5e-0\n.if (x > -1) (\n  .print \"é;\", x )\necho -n \"a\"\n",
        "é; 6.5\na",
    ),
    ("ccp", "# café\nA: X = 7 - -2,\n  CNNUST(T, X) CONCAT(T, 'é', T)\n  COMMENT(T)\n", "é9\n"),
    ("arpas", "* café\nGO LDA =70B-27B\n TCO ='B'; TCO C\n BRS 10\nC DATA 'C'-2\n END GO\n", "BA"),
    (
        "bal",
        "* café\nGO CSECT\n USING GO,15\n XPRNT T,L'T-1\n SR 15,15\n BR 14\nT DC C'éAB'\n END GO\n",
        "éA\n",
    ),
];

type Form = (&'static str, fn(&str) -> Vec<u8>);

/// The ways of saving any text.
const SAVED: [Form; 13] = [
    ("clean", |text| text.into()),
    ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16LE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
    ("UTF-16LE unmarked", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE unmarked", |text| utf16(text, u16::to_be_bytes)),
    ("UTF-16 with CR LF", |text| utf16(&format!("\u{FEFF}{text}").replace('\n', "\r\n"), u16::to_le_bytes)),
    ("Latin-1", windows_1252),
    ("CR LF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("control-Z", |text| format!("{text}\x1A").into()),
    ("control-Z as padding", |text| format!("{}\x1A\x1A\x1A", text.trim_end()).into()),
];

/// The ways of laying out or copying a program.
const COPIED: [Form; 13] = [
    ("form feeds", |text| format!("\x0C\n\x0C{}", text.replace('\n', "\n\x0C")).into()),
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("trailing blanks", |text| text.replace('\n', " \t \n").into()),
    ("blank lines", |text| format!("\n \n{}\n\n", text.replacen('\n', "\n\n", 1)).into()),
    ("no-break spaces", |text| text.replace(' ', "\u{A0}").into()),
    ("thin and zero-width spaces", |text| text.replace(' ', "\u{2009}\u{200B}").into()),
    ("curly quotes", |text| curled(text).into()),
    ("closing quotes only", |text| text.replace('\'', "’").replace('"', "”").into()),
    ("minus signs", |text| text.replace('-', "−").into()),
    ("en dashes", |text| text.replace('-', "–").into()),
    ("em dashes", |text| text.replace('-', "—").into()),
    ("decomposed", |text| text.replace('≠', "=\u{338}").into()),
    ("Windows-1252", |text| windows_1252(&curled(text).replace('-', "–").replace(' ', "\u{A0}"))),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The code page has no `≠`, but in these programs `<` does as well.
fn windows_1252(text: &str) -> Vec<u8> {
    let special =
        |character| "‘’“”•–".chars().zip(0x91..).find(|pair| pair.0 == character).map(|pair| pair.1);
    text.replace('≠', "<").chars().map(|character| special(character).unwrap_or(character as u8)).collect()
}

/// As a word processor does it: a quote opens after a blank or a bracket.
fn curled(text: &str) -> String {
    let curl = |(before, character)| match (character, " [(".contains(before)) {
        ('\'', true) => '‘',
        ('\'', false) => '’',
        ('"', true) => '“',
        ('"', false) => '”',
        _ => character,
    };
    " ".chars().chain(text.chars()).zip(text.chars()).map(curl).collect()
}

#[track_caller]
fn check(ended: &Ended, output: &str, case: [&str; 2]) {
    assert_eq!((ended.status, &*ended.errors, &*ended.output), (Some(0), "", output), "{case:?}");
}

#[test]
fn every_form_of_a_program_runs() {
    let folder = Folder::new();
    for (language, program, output) in PROGRAMS {
        for (name, form) in SAVED.iter().chain(&COPIED) {
            folder.write(format!("a.{language}"), form(program));
            check(&folder.run(&format!("a.{language}")), output, [language, name]);
        }
    }
}

#[test]
fn every_form_is_loaded_called_and_typed() {
    let folder = Folder::new();
    folder.write("load.lcc", "LOAD 'OTHER'");
    folder.write("call.mcl", "OTHER.MCL");
    let [_, lcc, mcl, ..] = PROGRAMS;
    for (name, form) in SAVED.iter().chain(&COPIED) {
        for ((_, program, output), file, caller) in
            [(lcc, "OTHER", "load.lcc"), (mcl, "OTHER.MCL", "call.mcl")]
        {
            folder.write(file, form(program));
            check(&folder.run(caller), output, [caller, name]);
        }
        for (language, program, output) in &PROGRAMS[..3] {
            check(&folder.feed(&format!("repl {language}"), form(program)), output, [language, name]);
        }
    }
}

#[test]
fn every_form_of_input_is_read() {
    let readers = [
        ("cpl", "Write[Read[] + Read[], Readchar[] = '|n', Readchar[]]", "3trueé"),
        ("lcc", "TYPE ?'A' A + ?'B' B, ?$'C' C", "A\nB\n3\nC\né\n"),
        ("arpas", " RPT 4\n TCI C\n TCO C\n ENDR\n BRS 10\nC ZRO", "12"),
        (
            "bal",
            " USING *,15\n XREAD T,1\n XREAD T+1,1\n XREAD T+2,1\n XPRNT T,3\n SR 15,15\n BR 14\nT DS CL3\n END",
            "12é\n",
        ),
    ];
    let folder = Folder::new();
    for (language, program, output) in readers {
        folder.write(format!("a.{language}"), program);
        for (name, form) in SAVED {
            check(&folder.feed(&format!("a.{language}"), form("1\n2\né\n")), output, [language, name]);
        }
    }
    folder.write("a.cpl", "Print[Read[], Read[]]");
    folder.feed("a.cpl", "−1\u{A0}2*–1").prints("-1 0.2\n");
}

#[test]
fn every_form_of_a_data_file_is_read() {
    let folder = Folder::new();
    folder.write(
        "a.arpas",
        " CLA; BRS 15; HLT; BRS 16; HLT; STA F\n RPT 4\n CIO F; CIO =1\n ENDR\n BRS 10\nF ZRO",
    );
    folder.write("a.cpl", "Print[Read[] + Read[]]");
    folder.write("a.mcl", ".use \"TABLE\"; .print one + two");
    for (name, form) in SAVED {
        folder.write("DATA", form("1\n2\n"));
        check(&folder.feed("a.arpas", "DATA."), "1\n2", ["arpas", name]);
        assert!(folder.feed("debug --batch --input DATA a.cpl", "continue").output.contains("3\n"), "{name}");
        folder.write("TABLE", form("\"one\" ::= \"1\"\n\"two\" ::= \"2\"\n"));
        check(&folder.run("a.mcl"), "3\n", ["mcl", name]);
    }
}

#[test]
fn a_host_program_gets_unread_input_as_it_was() {
    let folder = Folder::new();
    folder.write("lib.CPL", "let Next[] = Read[]");
    folder.write("a.mcl", ".print \"lib.CPL$Next\"()\nsh -c \"cat > rest\"");
    folder.feed("a.mcl", b"\xEF\xBB\xBF1\r\n\xE9\r\n\x1A").prints("1.0\n");
    assert_eq!(folder.read("rest"), b"\xE9\r\n\x1A");
}

#[test]
fn card_images_are_assembled() {
    let (folder, (_, program, output)) = (Folder::new(), PROGRAMS[5]);
    let cards: Vec<String> =
        program.lines().zip(1..).map(|(line, count)| format!("{line:72}SEQ{count:05}")).collect();
    for (name, bytes) in [
        ("sequence numbers", cards.join("\n").into_bytes()),
        ("no line ends", cards.concat().into_bytes()),
        ("EBCDIC", ebcdic::encode_lossy(&cards.concat())),
        ("EBCDIC lines", ebcdic::encode_lossy(&program.replace('\n', "\u{85}"))),
    ] {
        folder.write("a.bal", bytes);
        check(&folder.run("a.bal"), output, ["bal", name]);
    }
}

#[test]
fn strings_comments_and_names_of_files_keep_their_look_alikes() {
    let folder = Folder::new();
    for (language, program) in [
        ("cpl", "Print['“a’–\u{A0}”'] || ‘"),
        ("lcc", "TYPE '“a’–\u{A0}”' # a comment –\nX := 1 # another - \nY := 2"),
        ("mcl", "# “\necho \"“\"a’–\"\u{A0}”\""),
        ("ccp", "COMMENT('“a’–\u{A0}”') # ‘"),
    ] {
        folder.write(format!("a.{language}"), program);
        folder.run(&format!("a.{language}")).prints("“a’–\u{A0}”\n");
    }
}

#[test]
fn a_doubtful_character_is_named() {
    let folder = Folder::new();
    for (language, program, named) in [
        ("cpl", "Print['a’]", "U+2019 (a curly quote) does not close"),
        ("cpl", "ﬁnish", "U+FB01 (a ligature"),
        ("lcc", "TYPE 'A’", "U+2019 (A CURLY QUOTE)"),
        ("lcc", "TYPE 1\u{AD}2", "U+00AD (A SOFT HYPHEN"),
        ("mcl", ".print \"a”", "U+201D (a curly double quote) does not close"),
        ("mcl", ".deﬁne \"a\" ::= \"b\"", "U+FB01 (a ligature"),
        ("ccp", "COMMENT('a’)", "U+2019 (a curly quote) does not close"),
        ("ccp", "Х = 1,", "U+0425 (a Cyrillic letter)"),
        ("arpas", " LDА 5", "U+0410 (a Cyrillic letter)"),
        ("arpas", " ASC 'A’", "U+2019 (a curly quote)"),
        ("bal", " LА 1,5\n END", "U+0410 (a Cyrillic letter)"),
        ("bal", " DC C'A’\n END", "U+2019 (a curly quote)"),
    ] {
        folder.write(format!("a.{language}"), program);
        folder.run(&format!("check a.{language}")).says(2, &[named, &format!("a.{language}:1:")]);
    }
}

#[test]
fn the_marker_stands_under_its_character() {
    let folder = Folder::with_program("\tPrint['漢e\u{301}',\t?]");
    let marked = ["a.cpl:1:15\n", "1 |     Print['漢e\u{301}',    ?]\n", &format!("  | {:20}^\n", "")];
    folder.run("a.cpl").says(2, &marked);
}

#[test]
fn any_name_runs_and_builds_in_any_locale() {
    let folder = Folder::new();
    let stems: [(&[u8], &str); 3] =
        [(b"my program", "C"), ("é 漢".as_bytes(), "tr_TR.UTF-8"), (b"caf\xE9", "de_DE.ISO-8859-1")];
    for ((language, program, output), (stem, locale)) in
        PROGRAMS.iter().flat_map(|it| stems.map(|stem| (it, stem)))
    {
        let name =
            |extension: &str| OsStr::from_bytes(&[stem, b".", extension.as_bytes()].concat()).to_owned();
        let run =
            |words, name| Ended::of(folder.command(words).arg(name).env("LC_ALL", locale).spawn().unwrap());
        let source = name(&language.to_uppercase());
        folder.write(&source, program);
        check(&run("", source.clone()), output, [language, locale]);
        run("build", source).prints("");
        check(&run("", name("loom")), output, [language, locale]);
    }
}
