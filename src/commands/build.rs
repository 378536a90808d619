//! `coreloom build`. Nothing is written until the whole image is ready.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use coreloom_image::Program;
use coreloom_machine::Source;

use crate::failure::{Failure, Outcome, Status};
use crate::languages::Translator;
use crate::loader::{self, Linking, Loader, Purpose};
use crate::messages;

/// Compile a program to an image, which runs without its source
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom build queens.cpl
  coreloom build --strip queens.cpl -o small.loom
  coreloom build main.arpas print.arpas --listing main.lst")]
pub struct Build {
    /// The source, an image to strip, or ARPAS sources to link; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the image [default: the first FILE with the extension .loom]
    #[arg(short, long, value_name = "IMAGE")]
    output: Option<PathBuf>,
    /// Leave out the source text and the names of variables
    #[arg(long)]
    strip: bool,
    /// Also write the instructions beside their source lines
    #[arg(long, value_name = "FILE")]
    listing: Option<PathBuf>,
    /// Where an ARPAS file is laid, such as 210B; repeat it for the files in order
    #[arg(long, value_name = "ADDRESS")]
    origin: Vec<String>,
    /// Where an ARPAS program starts: a label or an address
    #[arg(long, value_name = "ADDRESS")]
    start: Option<String>,
    #[command(flatten)]
    loader: Loader,
}

impl Build {
    pub fn execute(self) -> Outcome {
        let first = &self.files[0];
        let output = match &self.output {
            Some(output) => output.clone(),
            None if first.as_os_str() == "-" => first.clone(),
            None => first.with_extension(coreloom_image::EXTENSION),
        };
        self.check_destination(&output, "an image", "name the image with `-o NAME.loom`")?;
        if let Some(listing) = &self.listing {
            let advice = "name the listing with `--listing NAME.lst`";
            self.check_destination(listing, "a listing", advice)?;
            if *listing == output {
                return Err(Failure::file(listing, "the listing would overwrite the image").help(advice));
            }
        }
        let program = self.load()?;
        let listing = self.listing.as_ref().map(|path| (path, loader::listing(&program)));
        let image = coreloom_image::encode(&self.for_storage(program)?);
        let image = image.map_err(|error| Failure::file(&output, error))?;
        if let Some((path, text)) = listing {
            write(path, text.as_bytes())?;
        }
        write(&output, &image)?;
        Ok(0)
    }

    fn load(&self) -> Result<Program, Failure> {
        match &self.files[..] {
            [file] if self.origin.is_empty() && self.start.is_none() => {
                self.loader.load_for(Purpose::Building, file)
            }
            files => {
                let (origins, start) = (self.origin.clone(), self.start.clone());
                self.loader.link(files, Linking { origins, start, ..self.loader.linking() })
            }
        }
    }

    /// `what` is a noun with its article.
    fn check_destination(&self, path: &Path, what: &str, advice: &str) -> Result<(), Failure> {
        if path.as_os_str() == "-" {
            return Err(Failure::new(Status::Refused, format_args!("{what} needs a file name")).help(advice));
        }
        let Ok(existing) = path.canonicalize() else { return Ok(()) };
        let victim = if self.files.iter().any(|file| file.canonicalize().is_ok_and(|input| input == existing))
        {
            "its own source"
        } else if Translator::of_file(&existing).is_some() {
            "a source file"
        } else {
            return Ok(());
        };
        let noun = what.rsplit(' ').next().unwrap_or(what);
        Err(Failure::file(path, format_args!("the {noun} would overwrite {victim}")).help(advice))
    }

    fn for_storage(&self, program: Program) -> Result<Program, Failure> {
        match program {
            Program::Bytecode(verified) => {
                let mut module = verified.into_module();
                drop_folder(&mut module.source);
                if self.strip {
                    module.strip();
                }
                loader::verified(module)
            }
            Program::Sds940(mut program) => {
                program.sources.iter_mut().for_each(drop_folder);
                if self.strip {
                    program.strip();
                }
                Ok(Program::Sds940(program))
            }
        }
    }
}

/// So that an image is the same wherever it is built from.
fn drop_folder(source: &mut Arc<Source>) {
    let name = Path::new(&source.name).file_name().unwrap_or_default();
    *source = Source::new(name.to_string_lossy(), source.text.clone());
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    coreloom_image::write_atomically(path, bytes)
        .map_err(|error| Failure::file(path, format_args!("cannot write it: {}", messages::reason(&error))))
}
