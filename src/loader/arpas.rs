//! From ARPAS files to one program for the SDS 940.

use std::sync::Arc;

use coreloom_arpas::Options;
use coreloom_image::Program;
use coreloom_machine::Source;
use coreloom_source::decode;

use super::{Linking, SourceFile};
use crate::failure::{Failure, Status};
use crate::messages;

/// Assembles and links files, with the Compiler Package if the options or one of the files ask for it.
pub fn assemble(files: &[SourceFile<'_>], linking: &Linking) -> Result<Program, Failure> {
    let sources: Vec<Arc<Source>> = files
        .iter()
        .map(|file| decode(&messages::file_name(file.path), &file.bytes))
        .collect::<Result<_, _>>()
        .map_err(|error| Failure::new(Status::Refused, error))?;
    let options = Options { origins: linking.origins.clone(), start: linking.start.clone() };
    let has_package =
        linking.library.is_some() || sources.iter().any(|source| coreloom_cp::is_asked_for(source));
    let assemble = if has_package { coreloom_cp::assemble } else { coreloom_arpas::assemble };
    let assembly = assemble(&sources, &options)
        .map_err(|problem| Failure::new(Status::Refused, format_args!("--origin or --start: {problem}")))?;
    if let Some(program) = assembly.program {
        return Ok(Program::Sds940(program));
    }
    let reports = assembly.sources.iter().zip(&assembly.diagnostics).filter(|(_, errors)| !errors.is_empty());
    let text = reports.map(|(source, errors)| {
        let errors: Vec<_> =
            errors.iter().map(|error| error.clone().with_stranger_named(&source.text)).collect();
        coreloom_source::render(source, &errors, messages::colour())
    });
    let failure = Failure { status: Status::Refused, text: text.collect() };
    Err(match coreloom_cp::advice(&assembly.unknown_names).filter(|_| !has_package) {
        Some(advice) => failure.help(advice),
        None => failure,
    })
}
