//! The IBM System/360. This crate knows nothing of the bytecode or of the assembler.
//!
//! [`System360`] is the machine that the command runs: *hosted*, with the services of an operating
//! system done in Rust, or *bare*, with channels and devices. [`Probe`] is its processor alone.

mod bare;
mod calls;
mod debug;
pub mod ebcdic;
mod exception;
mod fields;
pub mod float;
mod hosted;
mod instructions;
mod machine;
mod packed;
mod probe;
mod processor;
mod program;
mod psw;
pub mod services;
mod storage;

pub use exception::Exception;
pub use fields::hexadecimal;
pub use instructions::{
    BRANCH_CONDITIONS, Class, Data, Format, INSTRUCTIONS, Instruction, Operation, instruction_length,
};
pub use machine::{Options, System360};
pub use probe::{Interruption, Probe, Registers};
pub use program::{Line, Program, Section, Symbol, Using};

/// All that 24 bits can address. Every run has this much.
pub const STORAGE_BYTES: u32 = 1 << 24;
/// The columns of a card.
pub const CARD_BYTES: usize = 80;
