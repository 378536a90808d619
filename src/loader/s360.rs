//! Setting up a System/360: for a deck that loads itself, or for the routines that LCC calls.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use coreloom_lcc::Routines;
use coreloom_machine::{Limits, Machine};
use coreloom_s360::{Options, Program, System360};

use super::{Linking, Loader, SourceFile, bal};
use crate::driver::{MachineOptions, Runner};
use crate::failure::Failure;
use crate::messages;
use crate::overwriting::{Files, Input, Output};

/// The options that concern a System/360.
#[derive(Args, Default)]
pub struct S360Options {
    /// LCC: what numbers are [default: ieee]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    arithmetic: Option<Arithmetic>,
    /// LCC: let EXTERNAL call the routines of a .bal file or object deck; may be repeated
    #[arg(long, value_name = "FILE")]
    external: Vec<PathBuf>,
    /// System/360: no System/370 instructions, and no unaligned operands
    #[arg(long)]
    strict: bool,
    /// System/360: take the first byte of an XPRNT line as carriage control
    #[arg(long)]
    asa: bool,
    /// System/360: write punched cards to this file, 80 bytes of EBCDIC each
    #[arg(long, value_name = "FILE")]
    punch: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Arithmetic {
    /// IEEE doubles
    Ieee,
    /// The System/360's long hexadecimal floating point
    S360,
}

/// The options of a run on the bare machine.
#[derive(Args)]
#[group(skip)]
pub struct Ipl {
    /// Load FILE from the card reader of a bare System/360: a deck, or a .bal file to make one of
    #[arg(long = "ipl", id = "ipl", conflicts_with = "arguments")]
    pub is_wanted: bool,
    /// With --ipl: cards, or lines of text, that follow the deck in the reader
    #[arg(long, value_name = "FILE", requires = "ipl")]
    reader: Option<PathBuf>,
}

/// Warnings are shown, unless they could spoil the debugger's screen.
fn modules(files: &[SourceFile<'_>], runner: Runner) -> Result<Vec<coreloom_bal::Module>, Failure> {
    let (modules, warnings) = bal::Objects::of(files, &Linking::default(), false)?.checked()?;
    if runner == Runner::Command {
        messages::show(&warnings);
    }
    Ok(modules)
}

impl S360Options {
    pub fn arithmetic(&self) -> coreloom_lcc::Arithmetic {
        match self.arithmetic {
            None | Some(Arithmetic::Ieee) => coreloom_lcc::Arithmetic::Ieee,
            Some(Arithmetic::S360) => coreloom_lcc::Arithmetic::System360,
        }
    }

    /// Adds the files that these options name.
    pub fn add_files<'a>(&'a self, files: &mut Files<'a>) {
        self.external.iter().for_each(|path| files.reads(Input::Bal, path.as_path()));
        files.writes(Output::Punch, self.punch.as_deref().map(Path::new));
    }

    /// Those for the program that came from `path`.
    pub fn for_machine(&self, path: &Path, limits: Limits) -> Options {
        Options {
            name: messages::file_name(path),
            limits,
            is_strict: self.strict,
            has_carriage_control: self.asa,
            arguments: Vec::new(),
            punch: self.punch.clone(),
        }
    }

    /// The `--external` files, linked together.
    pub fn routines(&self, limits: Limits, runner: Runner) -> Result<Option<Routines>, Failure> {
        let Some(first) = self.external.first() else { return Ok(None) };
        let files = self.external.iter().map(|path| SourceFile::read(path)).collect::<Result<Vec<_>, _>>()?;
        let modules = modules(&files, runner)?;
        let machine = System360::hosted(bal::link(&modules, false)?.0, self.for_machine(first, limits));
        Ok(Some(Routines::new(machine.map_err(|problem| Failure::file(first, problem))?)))
    }
}

/// Text becomes lines of UTF-8. Binary cards and those in EBCDIC stay as they are.
fn reader_data(bytes: Vec<u8>) -> Vec<u8> {
    let text = coreloom_source::decode_data(&bytes);
    let is_text = !coreloom_source::is_ebcdic(&bytes)
        && !text.contains(|character: char| character.is_control() && !character.is_whitespace())
        && text.contains('\n');
    if is_text { text.as_bytes().to_vec() } else { bytes }
}

impl Ipl {
    /// Adds the file that these options name.
    pub fn add_files<'a>(&'a self, files: &mut Files<'a>) {
        files.reads(Input::Data, self.reader.as_deref());
    }

    /// A machine that has loaded a deck. One made from source keeps its lines and symbols.
    pub fn start(
        &self,
        path: &Path,
        loader: &Loader,
        options: &MachineOptions,
        runner: Runner,
    ) -> Result<Box<dyn Machine>, Failure> {
        let file = SourceFile::read(path)?;
        if coreloom_image::is_image(&file.bytes) {
            return Err(Failure::file(path, "an image is not a deck")
                .help("make one with `coreloom build --ipl-deck`"));
        }
        let is_source = loader.is_bal(path) && !bal::is_named_as_deck(path);
        let (deck, program) = if is_source || coreloom_bal::is_deck(&file.bytes) {
            let modules = modules(&[file], runner)?;
            coreloom_bal::link_ipl_deck(&modules).map_err(|errors| bal::link_failure(&errors))?
        } else {
            (file.bytes, Program::default())
        };
        let mut data = Vec::new();
        if let Some(reader) = &self.reader {
            data = reader_data(SourceFile::read(reader)?.bytes);
        }
        let machine =
            System360::bare(&deck, &data, program, options.s360.for_machine(path, options.limits()));
        Ok(Box::new(machine.map_err(|problem| Failure::file(path, problem))?))
    }
}
