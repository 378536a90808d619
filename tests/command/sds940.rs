//! The SDS 940 through the command: `probe`, linking, images, the debugger and the teletype.

use std::fs;
use std::io::Write;

use rustix::termios::{LocalModes, tcgetattr};

use crate::support::{Folder, Watcher, project};
use crate::terminal::spawn_at_terminal;

/// Calls a routine that skips, a programmed operator and the system.
const CALLS: &str = "OUT POPD 101B5,1
 STA T
 TCO T
 BRR 0
T DATA 0
SUB ZRO
 MIN N
 MIN SUB
 BRR SUB
N DATA 0
GO BRM SUB
 HLT
 LDA =41B
 OUT 0
 TCO =152B
 BRM SUB
 HLT
 BRS 10
 END GO
";

fn folder_with(program: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("a.arpas", program);
    folder
}

fn request(memory: &str, steps: u64) -> String {
    let state = format!(r#"{{"a":5,"b":0,"x":0,"p":8,"ov":0,"mode":"normal","mem":{memory}}}"#);
    format!("{{\"initial\":{state},\"steps\":{steps}}}\n")
}

#[test]
fn probe_answers_each_line_from_a_fresh_state() {
    let (store, load_itself) = (0o03500020, 0o07640010);
    let input = request(&format!("[[8,{store}]]"), 1)
        + &request("[]", 9)
        + &request(&format!("[[8,{load_itself}]]"), 9);
    let answer = |p: u32, memory: String, stop: &str| {
        format!(r#"{{"a":5,"b":0,"x":0,"p":{p},"ov":0,"mode":"normal","mem":{memory},"stop":{stop}}}"#) + "\n"
    };
    Folder::new().feed("probe sds940", input).prints(
        &(answer(9, format!("[[8,{store}],[16,5]]"), "null")
            + &answer(9, "[]".into(), "\"halt\"")
            + &answer(8, format!("[[8,{load_itself}]]"), "\"illegal\"")),
    );
}

#[test]
fn probe_names_the_line_of_a_bad_request() {
    for bad in ["{\n".to_owned(), request("[[8,16777216]]", 1), request("[[65536,1]]", 1)] {
        let ended = Folder::new().feed("probe sds940", request("[]", 0) + &bad);
        assert_eq!(ended.says(2, &["line 2:"]).output.lines().count(), 1);
    }
}

#[test]
fn files_are_linked_at_their_origins_and_listed() {
    let folder = folder_with(" HLT\nGO BRM SAY\n BRS 10\n END\n");
    folder.write("b.arpas", b"* a stray byte: \xA7\n$SAY ZRO\n TCO =42B\n BRR SAY\n END\n");
    folder.run("build a.arpas b.arpas --origin 1000B --origin 2000B --start GO --listing a.lst").prints("");
    folder.run("a.loom").prints("B");
    let listing = String::from_utf8(folder.read("a.lst")).unwrap();
    for part in ["01001  04302000  BRM    SAY", "GO BRM SAY", "SAY        02000"] {
        assert!(listing.contains(part), "{listing}");
    }
    folder.run("disasm a.loom").prints(&listing);
    folder.run("check a.arpas").says(2, &["a.arpas:2", "SAY"]);
    folder.run("build a.arpas b.arpas --start NOWHERE").says(2, &["NOWHERE"]);
    folder.run("build a.arpas b.arpas --listing b.arpas").says(2, &["would overwrite its own source"]);
    folder.write("c.cpl", "Print[1]\n");
    folder.run("build a.arpas c.cpl").says(2, &["c.cpl", "only ARPAS"]);
}

#[test]
fn faults_and_limits_give_the_line_also_from_a_stripped_image() {
    let folder = folder_with(" CLA\nL LDA* L\n END\n");
    folder.run("build --strip a.arpas").prints("");
    for file in ["a.arpas", "a.loom"] {
        folder.run(file).says(1, &["illegal instruction at 00241", "a.arpas:2"]);
    }
    folder.write("a.arpas", "L BRU L\n END\n");
    folder.run("run --max-steps 1000 a.arpas").says(3, &["1000 steps", "a.arpas:1"]);
}

#[test]
fn a_stored_image_still_runs() {
    let folder = Folder::new();
    folder.write("a.loom", fs::read(project("tests/fixtures/sds940-1.loom")).unwrap());
    folder.run("a.loom").prints("AHELLO\n");
}

#[test]
fn the_debugger_steps_over_calls_and_goes_back() {
    let commands = "next\nnext\nnext\nnext\nwatch N\ncontinue\nreverse-continue\nprint N\n\
                    delete\nbreak *SUB+1\nreverse-continue\nbacktrace\n";
    let ended = folder_with(CALLS).feed("debug --batch a.arpas", commands);
    let mut rest = ended.output.as_str();
    for part in [
        "a.arpas:13 (step)",
        "a.arpas:14 (step)",
        "a.arpas:15 (step)",
        "a.arpas:16 (step)",
        "N changed from 00000001 (1) to 00000002 (2)",
        "N = 00000001 (1)",
        "a.arpas:7 (breakpoint 2)",
        "#1 program at a.arpas:11",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part} in\n{}", ended.output)).1;
    }
}

#[test]
fn an_echo_table_makes_the_terminal_raw_until_the_end() {
    let program = " LDA =2\n LDX =-1\n BRS 12\n TCO =36B\nL TCI T\n SKE =144B\n BRU *+2\n BRS 10
 LDB =8\n LDX =1\n BRS 36\n TCO =14B\n BRU L\nT DATA 0\n END\n";
    let folder = folder_with(program);
    let (mut child, mut keyboard) = spawn_at_terminal(folder.command("a.arpas"));
    let mut screen = Watcher::new(keyboard.try_clone().unwrap());
    // The prompt is put out when the program waits, and by then the mode has changed.
    screen.expect(">");
    for (key, shown) in
        [("a", "A41,"), ("\r", "\r\n155,"), ("\n", "152,"), ("\x7F", "141,"), ("\x03", "143,")]
    {
        keyboard.write_all(key.as_bytes()).unwrap();
        screen.expect(shown);
    }
    keyboard.write_all(b"\x04").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert!(tcgetattr(&keyboard).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO));
    folder.feed("a.arpas", "a\n\x04").prints(">41,155,");
}
