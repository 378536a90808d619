//! The IBM System/360. This crate knows nothing of the bytecode or of the assembler.

pub mod ebcdic;
mod fields;
mod instructions;
mod program;
pub mod services;

pub use fields::hexadecimal;
pub use instructions::{
    BRANCH_CONDITIONS, Class, Data, Format, INSTRUCTIONS, Instruction, Operation, instruction_length,
};
pub use program::{Line, Program, Section, Symbol, Using};

/// All that 24 bits can address. Every run has this much.
pub const STORAGE_BYTES: u32 = 1 << 24;
