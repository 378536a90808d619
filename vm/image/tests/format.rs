//! Images survive the round trip, and every kind of wrong one names its cause.

use std::fs;

use coreloom_bytecode::{FunctionBuilder, ModuleBuilder, Opcode, RealRange, verify};
use coreloom_image::{ImageError, Program, decode, encode, write_atomically};
use coreloom_machine::{Source, Span};

fn sample() -> Vec<u8> {
    let mut module = ModuleBuilder::new("test", Source::new("sample", "2.5"), RealRange::Finite);
    let index = module.declare_function();
    let mut entry = FunctionBuilder::new("main", 0, 0);
    entry.statement(1, Span::new(0, 3));
    entry.push(module.real(2.5));
    entry.push(module.import("Show", 1));
    entry.op(Opcode::Return);
    module.define_function(index, entry);
    encode(&Program::Bytecode(verify(module.finish()).unwrap())).unwrap()
}

/// The sample after `change`, with its length and checksum put right.
fn forged(change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut image = sample();
    change(&mut image);
    let length = image.len() as u32 - 20;
    image[12..16].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&[&image[..16], &image[20..]].concat());
    image[16..20].copy_from_slice(&checksum.to_le_bytes());
    image
}

#[track_caller]
fn check(image: &[u8], expected: &str) {
    assert_eq!(decode(image).unwrap_err().to_string(), expected);
}

#[test]
fn decoding_and_encoding_gives_the_same_bytes() {
    assert_eq!(encode(&decode(&sample()).unwrap()).unwrap(), sample());
    assert_eq!(forged(|_| ()), sample());
}

#[test]
fn every_truncation_is_named() {
    let image = sample();
    for found in 0..image.len() {
        let needed = if found < 20 { 20 } else { image.len() };
        assert_eq!(decode(&image[..found]).unwrap_err(), ImageError::Truncated { found, needed });
    }
}

#[test]
fn every_change_of_one_byte_is_refused() {
    let good = sample();
    for (position, change) in (0..good.len()).flat_map(|at| (1..=u8::MAX).map(move |change| (at, change))) {
        let mut image = good.clone();
        image[position] ^= change;
        let message = decode(&image).unwrap_err().to_string();
        let causes: &[&str] = match position {
            0..8 => &["not a coreloom image"],
            12..16 => &["truncated", "damaged"],
            _ => &["damaged"],
        };
        assert!(causes.iter().any(|cause| message.contains(cause)), "byte {position}: {message}");
    }
}

#[test]
fn every_forged_change_of_one_byte_is_refused_or_verified() {
    let length = sample().len();
    for (position, byte) in (20..length).flat_map(|at| (0..=u8::MAX).map(move |byte| (at, byte))) {
        let outcome = decode(&forged(|image| image[position] = byte));
        assert!(matches!(outcome, Ok(_) | Err(ImageError::Malformed(_) | ImageError::Invalid(_))));
    }
}

#[test]
fn each_cause_has_its_own_words() {
    check(b"Print[1]", "this is not a coreloom image: it does not begin with the magic bytes");
    check(
        &forged(|image| image[8] = 2),
        "the image has format version 2, newer than this coreloom's version 1",
    );
    check(&forged(|image| image[8] = 0), "the image is malformed: there is no format version 0");
    check(
        &forged(|image| image[10] = 9),
        "the image is for target machine 9, which this coreloom does not have",
    );
    check(&forged(|image| image.push(0)), "the image is malformed: bytes are left over after its last table");
    check(&forged(|image| image[21] = 0xFF), "the image is malformed: a name or the source is not UTF-8");
    let (image, length) = ([sample(), vec![0]].concat(), sample().len());
    check(&image, &format!("the image is damaged: it has {} bytes and its header says {length}", length + 1));
}

#[test]
fn writing_replaces_the_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.loom");
    write_atomically(&path, b"old and long").unwrap();
    write_atomically(&path, b"new").unwrap();
    assert!(write_atomically(folder.path(), b"new").is_err());
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn writing_follows_a_link() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    std::os::unix::fs::symlink(&file, &link).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&file).unwrap(), b"new");
}
