//! LCC programs and conversations, compiled and run on the engine.

mod generated;
mod harness;
mod scale;
mod transcripts;
