//! The names that pass between the package and a compiler.

use coreloom_arpas::Parameter;

/// Names that a program is unlikely to use unless it was written for the package.
pub const HALLMARKS: &[&str] =
    &["GIN", "RUBOUT", "LKUPN", "TMSG", "CERRX", "CPL", "RST", "RBF", "CBF", "DPS", "DPOP", "DSV", "DV"];

pub const EXPORTS: &[&[&str]] = &[];

pub const PARAMETERS: &[Parameter] = &[];
