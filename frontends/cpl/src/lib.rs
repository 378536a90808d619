//! CPL, as the Elementary Programming Manual of 1965 describes it.
//!
//! Section numbers in this crate are those of that manual.

pub mod number;
pub mod syntax;
