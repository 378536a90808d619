//! No output of a command takes the place of an input, a source file or another output.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::PathBuf;

use crate::support::{Ended, Folder};

const BUILD_OUTPUTS: &[&str] = &["-o", "--listing", "--deck", "--ipl-deck"];
const RUN_OUTPUTS: &[&str] = &["--listing", "--profile-folded", "--punch"];

/// What `a.bal` brings in: by COPY, by COPY from that, and by naming a macro.
const MEMBERS: [&str; 3] = ["outer.cpy", "INNER", "leave.mac"];

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("a.bal", "A CSECT\n USING A,15\n COPY OUTER\n LEAVE\n END\n");
    folder.write("outer.cpy", " COPY INNER\n");
    folder.write("INNER", " XPNCH A,1\n");
    folder.write("leave.mac", " MACRO\n LEAVE\n SR 15,15\n BR 14\n MEND\n");
    folder.write("b.bal", "B CSECT\n BR 14\n END\n");
    folder.write("a.lcc", "EXTERNAL(@A); A(1)\n");
    folder.write("data", "1\n");
    folder.run("build b.bal --deck b.obj").prints("");
    folder.run("build a.bal").prints("");
    folder
}

fn contents(folder: &Folder) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

/// The command is refused in these words, and changes nothing.
#[track_caller]
fn check(folder: &Folder, words: &str, refusal: &str) {
    let before = contents(folder);
    let ended = folder.run(words);
    assert!(ended.status == Some(2) && ended.errors.contains(refusal), "{words}: {ended:?}");
    assert!(contents(folder) == before, "{words}");
}

#[test]
fn no_output_replaces_an_input() {
    let folder = folder();
    let commands: [(&str, &[&str], &[&str]); 7] = [
        ("build a.bal b.obj", BUILD_OUTPUTS, &["a.bal", "b.obj"]),
        ("run a.bal", RUN_OUTPUTS, &["a.bal"]),
        ("run a.lcc --external a.bal --external b.obj", RUN_OUTPUTS, &["a.lcc", "a.bal", "b.obj"]),
        ("run --ipl a.bal --reader data", &RUN_OUTPUTS[1..], &["a.bal", "data"]),
        ("repl lcc --external a.bal --external b.obj", &RUN_OUTPUTS[1..], &["a.bal", "b.obj"]),
        ("debug --batch a.bal --input data", &["--punch"], &["a.bal", "data"]),
        ("debug --batch --ipl a.bal --reader data", &["--punch"], &["a.bal", "data"]),
    ];
    for (command, outputs, inputs) in commands {
        for output in outputs {
            for input in inputs.iter().chain(&MEMBERS) {
                let victim = if *input == "data" { "the program's input" } else { "its own source" };
                check(&folder, &format!("{command} {output} {input}"), &format!("would overwrite {victim}"));
            }
        }
    }
}

#[test]
fn a_file_is_known_under_any_name() {
    let folder = folder();
    symlink("a.loom", folder.path("link")).unwrap();
    symlink("b.bal", folder.path("other")).unwrap();
    for output in RUN_OUTPUTS {
        check(&folder, &format!("a.loom {output} ./a.loom"), "would overwrite its own source");
        check(&folder, &format!("a.loom {output} link"), "would overwrite its own source");
        check(&folder, &format!("link {output} a.loom"), "would overwrite its own source");
        check(&folder, &format!("a.loom {output} other"), "would overwrite a source file");
        check(&folder, &format!("a.loom {output} -"), "needs a file name");
    }
}

#[test]
fn standard_input_is_an_input() {
    let folder = folder();
    let before = contents(&folder);
    for (words, input) in [("a.bal --punch data", "data"), ("build --language bal - -o INNER", "INNER")] {
        let child = folder.command(words).stdin(File::open(folder.path(input)).unwrap()).spawn().unwrap();
        Ended::of(child).says(2, &["would overwrite"]);
    }
    assert!(contents(&folder) == before);
}

#[test]
fn no_two_outputs_share_a_file() {
    let folder = folder();
    for (command, outputs) in [("build a.bal", BUILD_OUTPUTS), ("run a.bal", RUN_OUTPUTS)] {
        for (index, first) in outputs.iter().enumerate() {
            for second in &outputs[..index] {
                for name in ["new", "data"] {
                    check(
                        &folder,
                        &format!("{command} {first} {name} {second} ./{name}"),
                        "would overwrite the",
                    );
                }
            }
        }
    }
}

#[test]
fn an_older_output_is_replaced_and_a_device_is_shared() {
    let folder = folder();
    for words in ["a.bal --punch data", "a.bal --punch b.obj"] {
        folder.run(words).prints("");
    }
    assert_eq!([folder.read("data").len(), folder.read("b.obj").len()], [80, 80]);
    folder.run("build b.bal --deck b.obj --listing INNER").prints("");
    assert!(folder.read("b.obj").len() > 80 && folder.read("INNER").starts_with(b"b.bal"));
    folder.run("build b.bal -o /dev/null --listing /dev/null").prints("");
}

#[test]
fn a_piped_source_keeps_its_members() {
    let folder = folder();
    let before = contents(&folder);
    for member in ["outer.cpy", "leave.mac"] {
        let words = format!("build --language bal - -o b.loom --listing {member}");
        folder.feed(&words, folder.read("a.bal")).says(2, &["would overwrite its own source"]);
    }
    assert_eq!(contents(&folder), before);
}
