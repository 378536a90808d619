//! CCP programs, run from source to output. They are one binary, so it is linked once.

mod generated;
mod harness;
mod searches;
mod transcripts;
