//! `coreloom build`. Nothing is written until the whole image is ready.

use std::path::{Path, PathBuf};

use clap::Args;
use coreloom_image::Program;
use coreloom_machine::Source;

use crate::failure::{Failure, Outcome, Status};
use crate::languages::Language;
use crate::loader::{self, Loader, Purpose};
use crate::messages;

/// Compile a program to an image, which runs without its source
#[derive(Args)]
#[command(after_help = "Examples:
  coreloom build queens.cpl
  coreloom build --strip queens.cpl -o small.loom")]
pub struct Build {
    /// The source, or an image to strip; `-` is standard input
    file: PathBuf,
    /// Where to write the image [default: FILE with the extension .loom]
    #[arg(short, long, value_name = "IMAGE")]
    output: Option<PathBuf>,
    /// Leave out the source text and the names of variables
    #[arg(long)]
    strip: bool,
    #[command(flatten)]
    loader: Loader,
}

impl Build {
    pub fn execute(self) -> Outcome {
        let output = self.output()?;
        let program = self.for_storage(self.loader.load_for(Purpose::Building, &self.file)?)?;
        let image = coreloom_image::encode(&program).map_err(|error| Failure::file(&output, error))?;
        coreloom_image::write_atomically(&output, &image).map_err(|error| {
            Failure::file(&output, format_args!("cannot write it: {}", messages::reason(&error)))
        })?;
        Ok(0)
    }

    fn output(&self) -> Result<PathBuf, Failure> {
        let output = match &self.output {
            Some(output) => output.clone(),
            None if self.file.as_os_str() == "-" => self.file.clone(),
            None => self.file.with_extension(coreloom_image::EXTENSION),
        };
        let advice = "name the image with `-o NAME.loom`";
        if output.as_os_str() == "-" {
            return Err(Failure::new(Status::Refused, "an image needs a file name").help(advice));
        }
        if let Ok(existing) = output.canonicalize() {
            if self.file.canonicalize().is_ok_and(|input| input == existing) {
                return Err(Failure::file(&output, "the image would overwrite its own source").help(advice));
            }
            if Language::of_file(&existing).is_some() {
                return Err(Failure::file(&output, "the image would overwrite a source file").help(advice));
            }
        }
        Ok(output)
    }

    /// The source's folder is left out, so that the image is the same wherever it is built from.
    fn for_storage(&self, program: Program) -> Result<Program, Failure> {
        match program {
            Program::Bytecode(verified) => {
                let mut module = verified.into_module();
                let name = Path::new(&module.source.name).file_name().unwrap_or_default();
                module.source = Source::new(name.to_string_lossy(), module.source.text.clone());
                if self.strip {
                    module.strip();
                }
                loader::verified(module)
            }
        }
    }
}
