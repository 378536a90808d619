//! The SDS 940: its processor ([`Cpu`]), and the Berkeley time-sharing system as a
//! user's program saw it ([`UserMachine`]). This crate knows nothing of the bytecode.
//!
//! Numbers are octal, as in the machine's own manuals. A word has 24 bits in two's
//! complement, numbered from 0 at the sign; the bits of a `u32` above them are always 0.
//!
//! ```text
//! bit 0     1         2         3-8     9         10-23
//!     user  index     POP       opcode  indirect  address
//! ```

mod arithmetic;
mod calls;
mod cpu;
mod dispatch;
mod instructions;
mod memory;
mod mnemonics;
mod program;
mod text;
mod user;
mod word;

pub use cpu::{Cpu, Mode, Stop};
pub use memory::{MEMORY_WORDS, Maps, Memory};
pub use mnemonics::{Field, instruction_text, mnemonic};
pub use program::{Line, Program, Symbol};
pub use text::code_of;
pub use user::UserMachine;
pub use word::{ADDRESS_MASK, WORD_MASK};
