//! CCP, the Conditional Command Processor of the Berkeley time-sharing system (1967).
//!
//! A program types at a pseudo teletype and searches what that printed. What is at the
//! other end is the host's affair. Sections (§) are those of the manual.

mod compiler;
mod integer;
mod library;
mod names;
mod protocol;
mod syntax;

pub use compiler::compile;
pub use library::{Arguments, Options, file_name, runtime};

/// The name by which modules and the command know the language.
pub const LANGUAGE: &str = "ccp";
