//! CPL, as the Elementary Programming Manual of 1965 describes it.
//!
//! [`compile`] turns a source into a module, which an engine runs with the
//! library that [`runtime`] gives. Section numbers in this crate are those of the manual.

mod builtin;
mod compiler;
mod description;
mod library;
mod number;
mod syntax;
mod types;
mod wording;

pub use compiler::{Compilation, compile};
pub use library::{EXPORTER, conversation, runtime};
pub use syntax::MAX_NESTING;

/// The name by which modules and the command know the language.
pub const LANGUAGE: &str = "cpl";
