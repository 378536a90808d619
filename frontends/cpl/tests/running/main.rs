//! CPL as its users meet it: source in, output and errors out.

mod code;
mod conversation;
mod diagnostics;
mod generated;
mod harness;
mod programs;
mod scale;
