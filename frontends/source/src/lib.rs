//! What every front end needs: decoding text, reading look-alike characters, and reporting on them.
//!
//! This crate knows no language and does no I/O. Whatever it renders is safe
//! to show on a terminal, whatever the source held.

mod decode;
mod diagnostic;
mod encoding;
mod excerpt;
mod lines;
pub mod lookalikes;
mod render;
mod stack;
mod stream;
mod suggest;

pub use decode::{DecodeError, MAX_SOURCE_BYTES, decode, decode_data};
pub use diagnostic::{Diagnostic, Help, Label, Severity};
pub use encoding::is_ebcdic;
pub use excerpt::printable;
pub use lines::LineIndex;
pub use render::{MAX_SHOWN, render, render_fault, render_place_first};
pub use stack::with_stack;
pub use stream::TextStream;
pub use suggest::did_you_mean;
