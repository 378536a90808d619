//! The engine, tested on bytecode alone.

mod agreement;
mod instructions;
mod limits;
mod support;
