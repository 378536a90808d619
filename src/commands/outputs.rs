//! The files that a subcommand writes, none of which may take the place of a source or of another.

use std::path::{Path, PathBuf};

use coreloom_image::Program;

use crate::failure::{Failure, Status};
use crate::languages::Translator;
use crate::loader::{self, Linking, Loader, Purpose, bal};
use crate::messages;

/// A kind of file to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Image,
    Listing,
    Deck,
    IplDeck,
}

impl Output {
    /// Its article, its noun, and how it is named.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Image => ["an", "image", "-o NAME.loom"],
            Self::Listing => ["a", "listing", "--listing NAME.lst"],
            Self::Deck => ["an", "object deck", "--deck NAME.obj"],
            Self::IplDeck => ["an", "IPL deck", "--ipl-deck NAME.ipl"],
        }
    }
}

/// Refuses destinations that would lose something.
pub fn check(inputs: &[PathBuf], outputs: &[(Output, Option<&Path>)]) -> Result<(), Failure> {
    for (index, &(output, path)) in outputs.iter().enumerate() {
        let Some(path) = path else { continue };
        let [article, noun, option] = output.words();
        let advice = format!("name the {noun} with `{option}`");
        if path.as_os_str() == "-" {
            return Err(Failure::new(Status::Refused, format_args!("{article} {noun} needs a file name"))
                .help(advice));
        }
        let earlier = outputs[..index].iter().find(|(_, other)| *other == Some(path));
        let earlier = earlier.map(|(other, _)| format!("the {}", other.words()[1]));
        if let Some(victim) = source_at(path, output, inputs).map(str::to_owned).or(earlier) {
            return Err(Failure::file(path, format_args!("the {noun} would overwrite {victim}")).help(advice));
        }
    }
    Ok(())
}

/// What writing to `path` would destroy. A deck may replace an older one.
fn source_at(path: &Path, output: Output, inputs: &[PathBuf]) -> Option<&'static str> {
    let existing = path.canonicalize().ok()?;
    if inputs.iter().any(|file| file.canonicalize().is_ok_and(|input| input == existing)) {
        return Some("its own source");
    }
    let is_replaced = matches!(output, Output::Deck | Output::IplDeck) && bal::is_named_as_deck(&existing);
    (Translator::of_file(&existing).is_some() && !is_replaced).then_some("a source file")
}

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
