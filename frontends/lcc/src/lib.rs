//! LCC, as *Conversational Programming: LCC* (1971) describes it.
//!
//! Each step is compiled to a function of its own. A program, or a conversation,
//! is a loop that takes a line, and either stores it as a step or calls it.
//! [`compile`] compiles a file's lines in advance; the library that [`runtime`]
//! gives compiles whatever is typed, altered or made while running.

mod atoms;
mod compiler;
mod library;
mod lines;
mod protocol;
mod spelling;
mod step;
mod syntax;

pub use compiler::{compile, conversation};
pub use library::{Arithmetic, Options, Routines, runtime};

/// The name by which modules and the command know the language.
pub const LANGUAGE: &str = "lcc";
