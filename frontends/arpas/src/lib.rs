//! ARPAS, the assembler of the Berkeley time-sharing system for the SDS 940.
//!
//! Each file is read once, which expands its macros and fixes every location.
//! Words that name a later or external symbol wait for the link, which also lays
//! out the literals.

mod assembler;
mod directives;
mod expression;
mod library;
mod link;
mod macros;
mod statement;
mod unit;

pub use library::{Declared, Library, LibraryFile, Parameter};
pub use link::{Assembly, Options, assemble, assemble_with};

/// The name by which the command knows the language, and its files' extension.
pub const LANGUAGE: &str = "arpas";
