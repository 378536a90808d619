//! Command files and conversations, compiled and run on the engine.

mod decimals;
mod generated;
mod harness;
mod limits;
mod transcripts;
