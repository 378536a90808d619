//! What every front end needs: decoding source files, and reporting on them.
//!
//! This crate knows no language and does no I/O. Whatever it renders is safe
//! to show on a terminal, whatever the source held.

mod decode;
mod diagnostic;
mod excerpt;
mod lines;
mod render;
mod stack;
mod suggest;

pub use decode::{DecodeError, MAX_SOURCE_BYTES, decode};
pub use diagnostic::{Diagnostic, Help, Label, Severity};
pub use excerpt::printable;
pub use lines::LineIndex;
pub use render::{MAX_SHOWN, render, render_fault, render_place_first};
pub use stack::with_stack;
pub use suggest::did_you_mean;
