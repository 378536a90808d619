//! The `coreloom` command.

fn main() {}
