//! CPL as its users meet it: source in, output and errors out.

mod code;
mod conversation;
mod debugging;
mod diagnostics;
mod generated;
mod harness;
mod programs;
mod scale;
