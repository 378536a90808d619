//! The Compiler Package (Lampson, 1966): a library for writing interactive compilers on the SDS 940.
//!
//! It is written in ARPAS, in `library/`. This crate only holds that text, and tells the assembler which names pass
//! between it and a compiler. Section numbers are those of the package's reference manual.

mod names;
mod switches;

use std::sync::Arc;

use coreloom_arpas::{Assembly, Library, LibraryFile, Options};
use coreloom_machine::Source;

/// The name by which `--with` knows the package.
pub const NAME: &str = "cp";

/// The comment by which a source asks for the package, where no option can be given.
const REQUEST: [&str; 2] = ["WITH", "CP"];

macro_rules! file {
    ($name:literal) => {
        LibraryFile {
            name: concat!("cp/", $name, ".arpas"),
            text: include_str!(concat!("../library/", $name, ".arpas")),
        }
    };
}

const LIBRARY: Library = Library {
    files: &[
        file!("macros"),
        file!("standard"),
        file!("storage"),
        file!("strings"),
        file!("output"),
        file!("input"),
        file!("edit"),
        file!("symbols"),
        file!("initialize"),
        file!("recognizers"),
        file!("lists"),
        file!("compiler"),
        file!("program"),
        file!("recompile"),
        file!("addresses"),
        file!("executive"),
        file!("commands"),
        file!("panic"),
        file!("defaults"),
        file!("prepass"),
    ],
    exports: names::EXPORTS,
    parameters: names::PARAMETERS,
    free_address: Some("LOADED"),
    switches: switches::choose,
};

/// Assembles a compiler's files with the package's macros, and links them with its routines.
///
/// # Errors
/// What is wrong with the options.
pub fn assemble(sources: &[Arc<Source>], options: &Options) -> Result<Assembly, String> {
    coreloom_arpas::assemble_with(&LIBRARY, sources, options)
}

/// Whether a source has the line `* WITH CP`.
pub fn is_asked_for(source: &Source) -> bool {
    let mut comments = source.text.lines().filter_map(|line| line.strip_prefix('*'));
    comments.any(|comment| comment.to_ascii_uppercase().split_whitespace().eq(REQUEST))
}

/// What to tell the author of a program that was assembled without the package, and lacks these names.
pub fn advice(unknown_names: &[String]) -> Option<String> {
    let name = unknown_names.iter().find(|name| names::HALLMARKS.contains(&name.as_str()))?;
    let line = REQUEST.join(" ");
    Some(format!(
        "`{name}` is in the Compiler Package: add `--with {NAME}`, or put the line `* {line}` in the source"
    ))
}
