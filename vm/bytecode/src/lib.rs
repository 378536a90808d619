//! The stack bytecode that every language compiles to.
//!
//! A front end writes a [`Module`] with a [`ModuleBuilder`]; [`verify`] turns it
//! into the [`Verified`] module that an engine accepts. This crate knows neither
//! how code runs nor any language.
//!
//! # Frames
//!
//! A call has one stack of slots. Local variables are simply its lower slots,
//! so none is ever uninitialized, and leaving a block is one `drop`.
//!
//! ```text
//! slot   0        1 ..= parameters     ...                 top
//!      ┌────────┬───────────────────┬──────────────────────────┐
//!      │ callee │ arguments         │ variables and operands   │
//!      └────────┴───────────────────┴──────────────────────────┘
//! ```
//!
//! # One instruction set for many languages
//!
//! Each [`Opcode`] defines its common case, such as `add` on two reals whose sum
//! is in the module's [`RealRange`]. Every other case *falls back* to the
//! run-time library of the module's language, which gives the result, calls
//! guest code or reports the error in its own words.
//!
//! Positions in code (`pc`) count instructions, not bytes.

mod builder;
mod disassemble;
mod encoding;
mod imports;
mod module;
mod opcode;
mod verify;

pub use builder::{FunctionBuilder, Label, ModuleBuilder};
pub use disassemble::{disassemble, instruction_text};
pub use module::{
    Constant, Export, Function, Global, LineEntry, Mark, Module, Place, RealRange, Region, RegionKind,
    Variable, WholeRange,
};
pub use opcode::{Flow, Instruction, Opcode, Operand};
pub use verify::{MAX_FRAME_SLOTS, Shape, Verified, VerifiedFunction, VerifyError, verify};
