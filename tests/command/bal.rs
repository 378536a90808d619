//! The System/360's assembler through the command: linking, decks, listings and images.

use std::fs;

use crate::support::{Folder, project};

const MAIN: &str = "MAIN PROLOG\n CALL GREET\n EPILOG\n END MAIN\n";
const GREET: &str = "GREET CSECT\n COPY Words\n BR 14\n END\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("main.bal", MAIN);
    folder.write("greet.bal", GREET);
    folder.write("words.cpy", " WTO 'HELLO'\n");
    folder
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn sources_and_decks_are_linked() {
    let folder = folder();
    folder.run("build main.bal greet.bal").prints("");
    folder.run("main.loom").prints("HELLO\n");
    for _ in 0..2 {
        folder.run("build greet.bal --deck greet.obj").prints("");
    }
    assert!(!folder.path("greet.loom").exists());
    folder.run("build greet.obj main.bal --deck both.text -o both.loom").prints("");
    folder.run("both.text").prints("HELLO\n");
    folder.run("both.loom").prints("HELLO\n");
}

#[test]
fn an_undefined_external_name_stops_only_a_link() {
    let folder = folder();
    folder.run("main.bal").says(2, &["main.bal:2: error: the external name `GREET`"]);
    folder.run("check main.bal").says(0, &["warning: the external name `GREET`"]);
    folder.run("build main.bal --deck main.obj").prints("");
    folder.run("main.obj").says(2, &["error: main.obj: the external name `GREET`"]);
    assert!(folder.run("disasm main.obj").says(0, &["warning"]).output.contains("BALR  14,15"));
}

#[test]
fn a_source_may_be_in_ebcdic() {
    let (folder, lines) = (Folder::new(), [" WTO 'A ¬ B'", " BR 14", " END"]);
    for text in [lines.map(|line| format!("{line:80}")).concat(), lines.join("\u{85}")] {
        folder.write("a.bal", coreloom_s360::ebcdic::encode_lossy(&text));
        folder.run("a.bal").prints("A ¬ B\n");
    }
}

#[test]
fn a_damaged_deck_names_its_card() {
    let folder = folder();
    folder.run("build greet.bal --deck a.obj").prints("");
    folder.write("a.obj", &folder.read("a.obj")[..100]);
    folder.run("a.obj").says(2, &["a.obj: card 2"]);
}

#[test]
fn a_listing_is_written_even_with_errors() {
    let folder = folder();
    folder.run("greet.bal --listing a.lst").prints("HELLO\n");
    assert!(text(&folder, "a.lst").contains("1=  WTO 'HELLO'"));
    folder.write("words.cpy", " FROB\n");
    folder.run("build greet.bal --listing a.lst").says(2, &["words.cpy:1: error: `FROB`"]);
    assert!(text(&folder, "a.lst").contains("*** ERROR: `FROB`"));
}

#[test]
fn the_example_deck_loads_itself() {
    let folder = Folder::new();
    folder.write("a.bal", fs::read(project("examples/ipl/powers.bal")).unwrap());
    folder.run("build a.bal --ipl-deck a.ipl").prints("");
    folder.run("a.ipl").says(2, &["run it with `--ipl`"]);
    folder.run("run --ipl a.ipl").prints(&fs::read_to_string(project("examples/ipl/powers.out")).unwrap());
}

#[test]
fn a_stored_image_still_runs() {
    let folder = Folder::new();
    folder.write("a.loom", fs::read(project("tests/fixtures/s360-1.loom")).unwrap());
    assert!(folder.run("a.loom").says(0, &[]).output.ends_with("Disc 2 from B to C\nDisc 1 from A to C\n"));
}
