//! The `.loom` file: a compiled program behind a checked header.
//!
//! Whatever bytes [`decode`] is given, it returns a verified program or names
//! what is wrong, using memory in proportion to their length. The same program
//! always encodes to the same bytes. This crate knows no language.

mod error;
mod file;
mod header;
mod payload;

use coreloom_bytecode::{Verified, verify};

pub use error::ImageError;
pub use file::write_atomically;
use header::Target;
pub use header::{FORMAT_VERSION, MAX_IMAGE_BYTES, is_image};

/// The extension of an image's file name.
pub const EXTENSION: &str = "loom";

/// What an image holds: code for one of the machines, ready to run.
#[derive(Clone, Debug)]
pub enum Program {
    /// A module for the bytecode engine.
    Bytecode(Verified),
    /// A user's memory for the SDS 940.
    Sds940(coreloom_sds940::Program),
    /// A linked program for the System/360.
    S360(coreloom_s360::Program),
}

/// The bytes of a program's image.
///
/// # Errors
/// If they would be more than [`MAX_IMAGE_BYTES`], and so could not be loaded.
pub fn encode(program: &Program) -> Result<Vec<u8>, ImageError> {
    match program {
        Program::Bytecode(verified) => header::wrap(Target::Bytecode, &payload::encode(verified.module())?),
        Program::Sds940(program) => header::wrap(Target::Sds940, &payload::encode(program)?),
        Program::S360(program) => header::wrap(Target::S360, &payload::encode(program)?),
    }
}

/// Checks the header, decodes the payload and verifies the code.
///
/// # Errors
/// The first thing that is wrong.
pub fn decode(image: &[u8]) -> Result<Program, ImageError> {
    let (target, payload) = header::unwrap(image)?;
    match target {
        Target::Bytecode => Ok(Program::Bytecode(verify(payload::decode(payload)?)?)),
        Target::Sds940 => {
            let program: coreloom_sds940::Program = payload::decode(payload)?;
            program.check().map_err(ImageError::Malformed)?;
            Ok(Program::Sds940(program))
        }
        Target::S360 => {
            let program: coreloom_s360::Program = payload::decode(payload)?;
            program.check().map_err(ImageError::Malformed)?;
            Ok(Program::S360(program))
        }
    }
}
