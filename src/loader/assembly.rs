//! From ARPAS files to one program for the SDS 940.

use std::path::Path;
use std::sync::Arc;

use coreloom_arpas::Options;
use coreloom_image::Program;
use coreloom_machine::Source;
use coreloom_source::DecodeError;

use crate::failure::{Failure, Status};
use crate::messages;

/// Assembles and links files, each given with its contents.
pub fn assemble(files: &[(&Path, Vec<u8>)], options: &Options) -> Result<Program, Failure> {
    let sources: Vec<Arc<Source>> = files
        .iter()
        .map(|(path, bytes)| decode(&messages::file_name(path), bytes))
        .collect::<Result<_, _>>()
        .map_err(|error| Failure::new(Status::Refused, error))?;
    let assembly = coreloom_arpas::assemble(&sources, options)
        .map_err(|problem| Failure::new(Status::Refused, format_args!("--origin or --start: {problem}")))?;
    assembly.program.map(Program::Sds940).ok_or_else(|| {
        let reports = sources.iter().zip(&assembly.diagnostics).filter(|(_, errors)| !errors.is_empty());
        let text =
            reports.map(|(source, errors)| coreloom_source::render(source, errors, messages::colour()));
        Failure { status: Status::Refused, text: text.collect() }
    })
}

/// Sources read from old tapes have stray bytes in their comments. Elsewhere the assembler refuses them.
fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>, DecodeError> {
    coreloom_source::decode(name, bytes).or_else(|error| match error {
        DecodeError::Malformed { encoding: "UTF-8", .. } => {
            coreloom_source::decode(name, String::from_utf8_lossy(bytes).as_bytes())
        }
        _ => Err(error),
    })
}
