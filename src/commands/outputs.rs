//! Writing a subcommand's files, and loading a program whose listing may be one of them.

use std::path::{Path, PathBuf};

use coreloom_image::Program;

use crate::failure::Failure;
use crate::loader::{self, Linking, Loader, Purpose, bal};
use crate::messages;

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    coreloom_image::write_atomically(path, bytes)
        .map_err(|error| Failure::file(path, format_args!("cannot write it: {}", messages::reason(&error))))
}

/// The modules in files for the System/360. Their listing is written even if it shows errors.
pub fn modules(
    loader: &Loader,
    files: &[PathBuf],
    linking: &Linking,
    listing: Option<&Path>,
) -> Result<Vec<coreloom_bal::Module>, Failure> {
    let objects = bal::Objects::of(&loader.read_all(files, linking)?.1, linking, listing.is_some())?;
    let Some(path) = listing else { return objects.into_modules() };
    if !objects.listing.is_empty() {
        write(path, objects.listing.as_bytes())?;
        return objects.into_modules();
    }
    // Decks have no statements, so their code is listed.
    let modules = objects.into_modules()?;
    write(path, loader::listing(&Program::S360(bal::link(&modules, true)?.0)).as_bytes())?;
    Ok(modules)
}

/// Loads one file or links several, and writes their listing if there is a place for it.
pub fn load(
    loader: &Loader,
    purpose: Purpose,
    files: &[PathBuf],
    linking: Linking,
    listing: Option<&Path>,
) -> Result<Program, Failure> {
    let program = match files {
        [first, ..] if listing.is_some() && loader.is_bal(first) => {
            let modules = modules(loader, files, &linking, listing)?;
            return bal::link(&modules, false).map(|(program, _)| Program::S360(program));
        }
        [file] if linking.origins.is_empty() && linking.start.is_none() => loader.load_for(purpose, file)?,
        files => loader.link(files, linking)?,
    };
    listing.map(|path| write(path, loader::listing(&program).as_bytes())).transpose()?;
    Ok(program)
}
