//! The one check that no output of a command takes the place of an input, a source file or another output.
//!
//! A command lists all its files and checks them before it writes any. Files that the program itself
//! opens are not known here.

use std::ffi::OsStr;
use std::path::Path;

use crate::failure::{Failure, Status};
use crate::languages::Translator;
use crate::loader::bal;
use crate::system::FileId;

/// A kind of file to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    /// A source or an image.
    Program,
    /// A source or deck for the System/360, which may bring in the files beside it.
    Bal,
    /// What the program reads.
    Data,
}

/// A kind of file to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Image,
    Listing,
    Deck,
    IplDeck,
    Profile,
    Punch,
}

impl Output {
    /// Its article, its noun, and how it is named.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Image => ["an", "image", "-o NAME.loom"],
            Self::Listing => ["a", "listing", "--listing NAME.lst"],
            Self::Deck => ["an", "object deck", "--deck NAME.obj"],
            Self::IplDeck => ["an", "IPL deck", "--ipl-deck NAME.ipl"],
            Self::Profile => ["a", "profile", "--profile-folded NAME.folded"],
            Self::Punch => ["a", "punched deck", "--punch NAME.out"],
        }
    }

    /// Whether a file is named as a source. Cards may replace an older deck.
    fn takes_for_source(self, path: &Path) -> bool {
        let is_cards = matches!(self, Self::Deck | Self::IplDeck | Self::Punch);
        Translator::of_file(path).is_some() && !(is_cards && bal::is_named_as_deck(path))
    }
}

/// What a write would replace, however its path is spelt.
#[derive(PartialEq, Eq)]
enum Place<'a> {
    File(FileId),
    /// A name that a folder does not have yet.
    New(FileId, &'a OsStr),
}

impl<'a> Place<'a> {
    /// `None` for a device or a pipe, where nothing is lost.
    fn of(path: &'a Path) -> Option<Self> {
        match path.metadata() {
            Ok(file) => file.is_file().then(|| Self::File(FileId::of(&file))),
            Err(_) => {
                let folder = Path::new(".").join(path.parent()?).metadata().ok()?;
                Some(Self::New(FileId::of(&folder), path.file_name()?))
            }
        }
    }
}

/// The files of a command.
#[derive(Default)]
pub struct Files<'a> {
    inputs: Vec<(Input, &'a Path)>,
    outputs: Vec<(Output, &'a Path)>,
}

impl<'a> Files<'a> {
    /// Adds an input, if there is one. `-` is standard input.
    pub fn reads(&mut self, input: Input, path: impl Into<Option<&'a Path>>) {
        self.inputs.extend(path.into().map(|path| (input, path)));
    }

    /// Adds an output, if there is one.
    pub fn writes(&mut self, output: Output, path: Option<&'a Path>) {
        self.outputs.extend(path.map(|path| (output, path)));
    }

    /// Refuses destinations that would lose something.
    pub fn check(&self) -> Result<(), Failure> {
        for (index, &(output, path)) in self.outputs.iter().enumerate() {
            let [article, noun, option] = output.words();
            let failure = if path.as_os_str() == "-" {
                Failure::new(Status::Refused, format_args!("{article} {noun} needs a file name"))
            } else if let Some(victim) = self.victim(index) {
                Failure::file(path, format_args!("the {noun} would overwrite {victim}"))
            } else {
                continue;
            };
            return Err(failure.help(format_args!("name the {noun} with `{option}`")));
        }
        Ok(())
    }

    /// What writing one of the outputs would destroy.
    fn victim(&self, index: usize) -> Option<String> {
        let (output, path) = self.outputs[index];
        let place = Place::of(path)?;
        if let Place::File(file) = place {
            let real = path.canonicalize().ok()?;
            match self.read_as(file, &real) {
                Some(Input::Data) => return Some("the program's input".into()),
                Some(_) => return Some("its own source".into()),
                None if output.takes_for_source(&real) => return Some("a source file".into()),
                None => {}
            }
        }
        let is_same = |(_, other): &&(Output, &Path)| Place::of(other).as_ref() == Some(&place);
        self.outputs[..index].iter().find(is_same).map(|(other, _)| format!("the {}", other.words()[1]))
    }

    /// What the command reads a file as, if it does.
    fn read_as(&self, file: FileId, real: &Path) -> Option<Input> {
        let is_it = |path: &Path| match path.as_os_str() == "-" {
            true => FileId::of_standard_input() == Some(file),
            false => Place::of(path) == Some(Place::File(file)),
        };
        // Finding the members takes an assembly, so the name is looked at first. For a pipe, its extension must do.
        let is_member_of = |source| {
            bal::is_named_as_member(real)
                && bal::members(source)
                    .map_or(real.extension().is_some(), |members| members.iter().any(|member| is_it(member)))
        };
        let named = self.inputs.iter().find(|(_, path)| is_it(path));
        let found = named
            .or_else(|| self.inputs.iter().find(|&&(input, path)| input == Input::Bal && is_member_of(path)));
        found.map(|&(input, _)| input)
    }
}
