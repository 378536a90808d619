//! `coreloom build`. No image or deck is written until all of them are ready.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use coreloom_image::Program;
use coreloom_machine::Source;

use super::outputs;
use crate::failure::{Failure, Outcome, Status};
use crate::loader::{self, Linking, Loader, Purpose, bal};
use crate::overwriting::{Files, Output};
use crate::progress;

/// Compile a program to an image, which runs without its source
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom build queens.cpl
  coreloom build --strip queens.cpl -o small.loom
  coreloom build main.arpas print.arpas --listing main.lst
  coreloom build main.bal sort.obj -o main.loom
  coreloom build sort.bal --deck sort.obj")]
pub struct Build {
    /// The source, an image to strip, or assembler sources and object decks to link; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the image [default: the first FILE with the extension .loom, unless a deck is written]
    #[arg(short, long, value_name = "IMAGE")]
    output: Option<PathBuf>,
    /// Leave out the source text and the names of variables
    #[arg(long)]
    strip: bool,
    /// Also write the instructions beside their source lines
    #[arg(long, value_name = "FILE")]
    listing: Option<PathBuf>,
    /// Write a System/360 program as an object deck, which is not yet linked
    #[arg(long, value_name = "FILE")]
    deck: Option<PathBuf>,
    /// Write a System/360 program as a deck that loads itself, for `run --ipl`
    #[arg(long, value_name = "FILE")]
    ipl_deck: Option<PathBuf>,
    /// Where an ARPAS file is laid, such as 210B; repeat it for the files in order
    #[arg(long, value_name = "ADDRESS")]
    origin: Vec<String>,
    /// Where an ARPAS program starts: a label or an address
    #[arg(long, value_name = "ADDRESS")]
    start: Option<String>,
    #[command(flatten)]
    loader: Loader,
}

/// A file to write, and its contents.
type Ready<'a> = (&'a Path, Vec<u8>);

impl Build {
    pub fn execute(self) -> Outcome {
        progress::during("building", &self.files, || self.build())
    }

    fn build(&self) -> Outcome {
        let (first, has_deck) = (&self.files[0], self.deck.is_some() || self.ipl_deck.is_some());
        let image = match &self.output {
            Some(output) => Some(output.clone()),
            None if has_deck => None,
            None if first.as_os_str() == "-" => Some(first.clone()),
            None => Some(first.with_extension(coreloom_image::EXTENSION)),
        };
        let (image, listing) = (image.as_deref(), self.listing.as_deref());
        self.check_files(image)?;
        let linking =
            Linking { origins: self.origin.clone(), start: self.start.clone(), ..self.loader.linking() };
        let (mut ready, program) = if has_deck {
            self.decks(&linking, image.is_some())?
        } else {
            (Vec::new(), Some(outputs::load(&self.loader, Purpose::Building, &self.files, linking, listing)?))
        };
        if let Some((path, program)) = image.zip(program) {
            let bytes = coreloom_image::encode(&self.for_storage(program)?);
            ready.push((path, bytes.map_err(|error| Failure::file(path, error))?));
        }
        ready.iter().try_for_each(|(path, bytes)| outputs::write(path, bytes))?;
        Ok(0)
    }

    fn check_files(&self, image: Option<&Path>) -> Result<(), Failure> {
        let mut files = Files::default();
        self.files.iter().for_each(|path| self.loader.add_file(path, &mut files));
        files.writes(Output::Image, image);
        files.writes(Output::Listing, self.listing.as_deref());
        files.writes(Output::Deck, self.deck.as_deref());
        files.writes(Output::IplDeck, self.ipl_deck.as_deref());
        files.check()
    }

    /// The decks that are asked for, and the linked program if it is too.
    fn decks(
        &self,
        linking: &Linking,
        is_linked: bool,
    ) -> Result<(Vec<Ready<'_>>, Option<Program>), Failure> {
        if !self.loader.is_bal(&self.files[0]) {
            return Err(Failure::file(
                &self.files[0],
                "a deck is made of System/360 sources and object decks alone",
            )
            .help("if this is one, add `--language bal`"));
        }
        let modules = outputs::modules(&self.loader, &self.files, linking, self.listing.as_deref())?;
        let mut ready = Vec::new();
        if let Some(path) = self.deck.as_deref() {
            let cards = coreloom_bal::write_deck(&modules);
            ready.push((path, cards.map_err(|problem| Failure::new(Status::Refused, problem))?));
        }
        if let Some(path) = self.ipl_deck.as_deref() {
            ready.push((
                path,
                coreloom_bal::write_ipl_deck(&modules).map_err(|errors| bal::link_failure(&errors))?,
            ));
        }
        let linked = is_linked.then(|| bal::link(&modules, false)).transpose()?;
        Ok((ready, linked.map(|(program, _)| Program::S360(program))))
    }

    fn for_storage(&self, program: Program) -> Result<Program, Failure> {
        match program {
            Program::Bytecode(mut verified) => {
                drop_folder(verified.source_mut());
                if !self.strip {
                    return Ok(Program::Bytecode(verified));
                }
                let mut module = verified.into_module();
                module.strip();
                loader::verified(module)
            }
            Program::Sds940(mut program) => {
                program.sources.iter_mut().for_each(drop_folder);
                if self.strip {
                    program.strip();
                }
                Ok(Program::Sds940(program))
            }
            Program::S360(mut program) => {
                program.sources.iter_mut().for_each(drop_folder);
                if self.strip {
                    program.strip();
                }
                Ok(Program::S360(program))
            }
        }
    }
}

/// So that an image is the same wherever it is built from.
fn drop_folder(source: &mut Arc<Source>) {
    let name = Path::new(&source.name).file_name().unwrap_or_default();
    *source = Source::new(name.to_string_lossy(), source.text.clone());
}
