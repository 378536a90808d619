//! From CPL text to a syntax tree. Nothing here knows what a name means.

pub mod ast;
mod symbol;

pub use symbol::{Symbol, Symbols};
