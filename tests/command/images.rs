//! Building images, and running good, damaged and hostile ones.

use std::fs;

use coreloom_bytecode::{FunctionBuilder, ModuleBuilder, Opcode, RealRange, verify};
use coreloom_image::Program;
use coreloom_machine::Source;

use crate::support::{Folder, project};

pub const HEADER_BYTES: usize = 20;

fn built(program: &str) -> (Folder, Vec<u8>) {
    let folder = Folder::with_program(program);
    folder.run("build a.cpl").prints("");
    let image = folder.read("a.loom");
    (folder, image)
}

/// `image` with the length and checksum that docs/images.md asks for.
pub fn sealed(mut image: Vec<u8>) -> Vec<u8> {
    let length = (image.len() - HEADER_BYTES) as u32;
    image[12..16].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&[&image[..16], &image[HEADER_BYTES..]].concat());
    image[16..HEADER_BYTES].copy_from_slice(&checksum.to_le_bytes());
    image
}

pub fn changed(image: &[u8], position: usize, byte: u8) -> Vec<u8> {
    let mut image = image.to_vec();
    image[position] = byte;
    image
}

/// The image of a module that returns what `import` gives.
fn calling(language: &str, import: &str) -> Vec<u8> {
    let mut module = ModuleBuilder::new(language, Source::new("made", ""), RealRange::Finite);
    let (index, mut entry) = (module.declare_function(), FunctionBuilder::new("main", 0, 0));
    entry.push(module.import(import, 0));
    entry.op(Opcode::Return);
    module.define_function(index, entry);
    coreloom_image::encode(&Program::Bytecode(verify(module.finish()).unwrap())).unwrap()
}

#[test]
fn an_image_runs_without_its_source_under_any_name() {
    let (folder, image) = built("Print[6 * 7]");
    fs::remove_file(folder.path("a.cpl")).unwrap();
    folder.write("disguised.cpl", &image);
    folder.run("a.loom").prints("42\n");
    folder.run("disguised.cpl").prints("42\n");
    folder.feed("run -", &image).prints("42\n");
    folder.run("check a.loom").prints("");
}

#[test]
fn the_same_source_builds_the_same_bytes_from_anywhere() {
    let source = fs::read_to_string(project("examples/calculator.cpl")).unwrap();
    let (folder, image) = built(&source);
    fs::create_dir(folder.path("inner")).unwrap();
    folder.write("inner/a.cpl", &source);
    folder.run("build inner/a.cpl").prints("");
    assert_eq!(folder.read("inner/a.loom"), image);
}

#[test]
fn a_stripped_image_keeps_lines_but_no_source() {
    let (folder, image) = built("let Secret = 0\nPrint[1/Secret]");
    folder.run("a.loom").says(1, &["a.cpl:2", "Print[1/Secret]"]);
    folder.run("build --strip a.cpl -o small.loom").prints("");
    folder.run("small.loom").says(1, &["a.cpl:2"]);
    let small = folder.read("small.loom");
    assert!(small.len() < image.len() && !String::from_utf8_lossy(&small).contains("Secret"));
    folder.run("build --strip a.loom -o again.loom").prints("");
    assert_eq!(folder.read("again.loom"), small);
}

#[test]
fn a_failed_build_leaves_the_old_image() {
    let (folder, image) = built("Print[1]");
    folder.run("build a.cpl -o absent/a.loom").says(2, &["absent/a.loom: cannot write it"]);
    folder.write("a.cpl", "Print[");
    folder.run("build a.cpl").says(2, &["a.cpl:1"]);
    assert_eq!(folder.read("a.loom"), image);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn a_build_never_overwrites_source() {
    let (folder, _) = built("Print[1]");
    folder.write("b.cpl", "Print[2]");
    std::os::unix::fs::symlink("a.cpl", folder.path("link.loom")).unwrap();
    for words in
        ["build a.cpl -o ./a.cpl", "build a.cpl -o link.loom", "build a.loom", "build b.cpl -o a.cpl"]
    {
        folder.run(words).says(2, &["would overwrite", "-o"]);
    }
    folder.feed("build --language cpl -", "Print[1]").says(2, &["needs a file name"]);
    assert_eq!(folder.read("a.cpl"), b"Print[1]");
}

#[test]
fn a_wrong_image_names_the_cause() {
    let (folder, image) = built("Print[1]");
    let huge_string = [&image[..HEADER_BYTES], &[253], &(1u64 << 40).to_le_bytes()].concat();
    let cases = [
        (Vec::new(), "truncated"),
        (image[..image.len() - 1].to_vec(), "truncated"),
        (changed(&image, 30, !image[30]), "checksum"),
        (b"PK\x03\x04 some other format".to_vec(), "not a coreloom image"),
        (sealed(changed(&image, 8, 2)), "newer"),
        (sealed(changed(&image, 10, 200)), "target machine 200"),
        (sealed(huge_string), "longer than the file"),
        (calling("algol\x1B", "Print"), "language `algol␛`"),
        (calling("cpl", "Launch"), "Launch"),
    ];
    for (bytes, cause) in cases {
        folder.write("bad.loom", bytes);
        folder.run("run bad.loom").says(2, &["bad.loom", cause]);
        folder.run("check bad.loom").says(2, &["bad.loom", cause]);
    }
}

#[test]
fn hostile_code_with_a_valid_checksum_is_refused_or_fails_cleanly() {
    let folder = Folder::with_program(
        "let A = Newarray[real, (1, 3)]\nlet f[x] == A[x] + 1\nfor i = 1 to 3 do A[i] := f[i]\nPrint[A[2], 'a']",
    );
    folder.run("build --strip a.cpl").prints("");
    let image = folder.read("a.loom");
    let mut refused_by_verifier = 0;
    for (position, flip) in (HEADER_BYTES..image.len()).flat_map(|at| [(at, 0x01), (at, 0x12)]) {
        folder.write("bad.loom", sealed(changed(&image, position, image[position] ^ flip)));
        let ended = folder.run("run --max-steps 10000 --max-memory 16M bad.loom");
        assert!(matches!(ended.status, Some(0..=3)), "byte {position} ^ {flip:#x}: {ended:?}");
        refused_by_verifier += usize::from(ended.errors.contains("invalid bytecode"));
    }
    assert!(refused_by_verifier > 0);
}

/// The image must never be built again: it stands for those that users have kept.
#[test]
fn a_stored_image_of_version_1_still_runs() {
    let folder = Folder::new();
    fs::copy(project("tests/fixtures/version-1.loom"), folder.path("a.loom")).unwrap();
    folder.run("a.loom").prints(&fs::read_to_string(project("tests/fixtures/version-1.out")).unwrap());
}
