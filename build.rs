//! Lists the files under `examples/` for `src/examples.rs`, so that a new one is built in by being there.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn find_files(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_files(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension != "out") {
            found.push(path);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=examples");
    let mut files = Vec::new();
    find_files(Path::new("examples"), &mut files)?;
    files.sort_by(|one, other| one.file_name().cmp(&other.file_name()));
    let row = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default();
        format!("({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n")
    };
    let list = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("examples.rs");
    fs::write(list, format!("&[\n{}]\n", files.iter().map(row).collect::<String>()))
}
