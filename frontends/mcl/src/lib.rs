//! The command language proposed for Multics.
//!
//! Each command is read in two stages. Its text is isolated and expanded
//! (`reader`), and only then parsed and compiled, to a function that is cached by
//! that text. [`compile`] does the second stage in advance for each command of a
//! file that expansion leaves as it is.

mod abbreviations;
mod compiler;
mod decimal;
mod library;
mod protocol;
mod reader;
mod syntax;

pub use compiler::{compile, conversation};
pub use library::{Options, OtherLanguage, runtime};

/// The name by which modules and the command know the language.
pub const LANGUAGE: &str = "mcl";
