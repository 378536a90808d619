//! From a file to a verified program, and from that to a machine.
//!
//! A file is an image if it begins with the magic, whatever its name.

pub mod advice;
pub mod arpas;
pub mod bal;
pub mod s360;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use clap::builder::PossibleValuesParser;
use coreloom_bytecode::{Module, Verified, verify};
use coreloom_engine::{Engine, LoadError, Options};
use coreloom_image::{MAX_IMAGE_BYTES, Program};
use coreloom_machine::Machine;
use coreloom_s360::System360;
use coreloom_sds940::UserMachine;
use coreloom_source::{Diagnostic, MAX_SOURCE_BYTES, Severity};

use crate::failure::{Failure, Status};
use crate::languages::{ASSEMBLERS, Assembler, Language, Setting, Translator};
use crate::messages;
use crate::overwriting::{Files, Input};

/// The options that say how files are read.
#[derive(Args, Default)]
pub struct Loader {
    /// The language of the source, if its extension does not say
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = PossibleValuesParser::new(Translator::names()))]
    language: Option<String>,
    /// A library to assemble the source with: `cp` is the Compiler Package, for ARPAS
    #[arg(long, value_name = "LIBRARY", ignore_case = true, value_parser = PossibleValuesParser::new(libraries()))]
    with: Option<String>,
}

fn libraries() -> impl Iterator<Item = &'static str> {
    ASSEMBLERS.iter().flat_map(|assembler| assembler.libraries).copied()
}

/// A file's name and contents.
pub struct SourceFile<'a> {
    pub path: &'a Path,
    pub bytes: Vec<u8>,
}

impl<'a> SourceFile<'a> {
    fn read(path: &'a Path) -> Result<Self, Failure> {
        Ok(Self { path, bytes: read(path).map_err(|error| advice::unreadable(path, &error))? })
    }
}

/// What the command line asks of an assembler.
#[derive(Default)]
pub struct Linking {
    /// `--with`, in lower case.
    pub library: Option<String>,
    /// Each `--origin`.
    pub origins: Vec<String>,
    /// `--start`.
    pub start: Option<String>,
    /// Whether a name that another file could define draws only a warning.
    pub may_be_incomplete: bool,
}

impl Linking {
    fn check_library(&self, offered: &[&str], path: &Path) -> Result<(), Failure> {
        match self.library.as_deref().filter(|name| !offered.contains(name)) {
            Some(name) => {
                Err(Failure::file(path, format_args!("its language has no library `{name}` (--with)")))
            }
            None => Ok(()),
        }
    }
}

/// Why a file is loaded, which decides what becomes of a statement that would fail only when reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It is left to the run.
    Running,
    /// It draws a warning.
    Building,
    /// It is an error.
    Checking,
    /// It is passed over.
    Showing,
}

impl Loader {
    /// One that takes any source for this language's.
    pub fn of_language(name: &str) -> Self {
        Self { language: Some(name.to_owned()), ..Self::default() }
    }

    /// Reads an image, or compiles source and shows its warnings. `-` is standard input.
    pub fn load_for(&self, purpose: Purpose, path: &Path) -> Result<Program, Failure> {
        let (program, warnings) = self.load_quietly(purpose, path)?;
        messages::show(&warnings);
        Ok(program)
    }

    /// As [`load_for`](Self::load_for), but gives the text of the warnings.
    pub fn load_quietly(&self, purpose: Purpose, path: &Path) -> Result<(Program, String), Failure> {
        self.translate(purpose, SourceFile::read(path)?)
    }

    /// The program in an image or source that has been read, and the text of the warnings. Nothing is printed.
    pub fn translate(&self, purpose: Purpose, file: SourceFile<'_>) -> Result<(Program, String), Failure> {
        let SourceFile { path, bytes } = &file;
        let is_image = coreloom_image::is_image(bytes);
        let named_as_image = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(coreloom_image::EXTENSION));
        let by_contents =
            || Translator::named(coreloom_bal::LANGUAGE).filter(|_| coreloom_bal::is_deck(bytes));
        match self.translator(path).or_else(by_contents).filter(|_| !is_image) {
            Some(Translator::Assembler(assembler)) => {
                let may_be_incomplete = matches!(purpose, Purpose::Checking | Purpose::Showing);
                let linking = Linking { may_be_incomplete, ..self.linking() };
                linking.check_library(assembler.libraries, path)?;
                (assembler.assemble)(&[file], &linking)
            }
            Some(Translator::Compiler(language)) => {
                self.linking().check_library(&[], path)?;
                compile(language, purpose, path, bytes)
            }
            None if is_image || named_as_image => {
                let program = coreloom_image::decode(bytes).map_err(|error| Failure::file(path, error))?;
                Ok((program, String::new()))
            }
            None => bal::refuse_ipl_deck(path, bytes).and_then(|()| Err(advice::no_language(path))),
        }
    }

    /// Assembles and links one or more files, all for one assembler, and shows their warnings.
    pub fn link(&self, paths: &[PathBuf], linking: Linking) -> Result<Program, Failure> {
        let (assembler, files) = self.read_all(paths, &linking)?;
        let (program, warnings) = (assembler.assemble)(&files, &linking)?;
        messages::show(&warnings);
        Ok(program)
    }

    /// Reads files that must all be for one assembler.
    pub fn read_all<'a>(
        &self,
        paths: &'a [PathBuf],
        linking: &Linking,
    ) -> Result<(Assembler, Vec<SourceFile<'a>>), Failure> {
        let assembler = self.assembler(&paths[0])?;
        linking.check_library(assembler.libraries, &paths[0])?;
        let file = |path| match self.assembler(path)?.name {
            name if name == assembler.name => SourceFile::read(path),
            name => {
                Err(Failure::file(path, format_args!("`{name}` cannot be linked with `{}`", assembler.name)))
            }
        };
        Ok((assembler, paths.iter().map(PathBuf::as_path).map(file).collect::<Result<_, _>>()?))
    }

    /// Whether a file is taken for a source or object deck of the System/360.
    pub fn is_bal(&self, path: &Path) -> bool {
        self.assembler(path).is_ok_and(|assembler| assembler.name == coreloom_bal::LANGUAGE)
    }

    /// Adds a file that is to be loaded.
    pub fn add_file<'a>(&self, path: &'a Path, files: &mut Files<'a>) {
        files.reads(if self.is_bal(path) { Input::Bal } else { Input::Program }, path);
    }

    /// What these options ask of an assembler.
    pub fn linking(&self) -> Linking {
        Linking { library: self.with.as_deref().map(str::to_ascii_lowercase), ..Linking::default() }
    }

    fn translator(&self, path: &Path) -> Option<Translator> {
        self.language.as_deref().map_or_else(|| Translator::of_file(path), Translator::named)
    }

    fn assembler(&self, path: &Path) -> Result<Assembler, Failure> {
        if let Some(Translator::Assembler(assembler)) = self.translator(path) {
            return Ok(assembler);
        }
        let names = ASSEMBLERS.iter().map(|assembler| assembler.name).collect::<Vec<_>>();
        let kinds = names.join(" or ").to_ascii_uppercase();
        Err(Failure::file(
            path,
            format_args!("only {kinds} sources can be linked, or given an origin or a start"),
        )
        .help(format_args!("if this is one, add `--language {}`", names.join("|"))))
    }
}

/// Stops one byte past the largest file, so that an endless one is refused for its size.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let most = MAX_SOURCE_BYTES.max(MAX_IMAGE_BYTES) as u64 + 1;
    let file: Box<dyn Read> =
        if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    // Room for a typical program, so that it takes one read.
    let mut bytes = Vec::with_capacity(16 << 10);
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn compile(
    language: Language,
    purpose: Purpose,
    path: &Path,
    bytes: &[u8],
) -> Result<(Program, String), Failure> {
    let source = coreloom_source::decode(&messages::file_name(path), bytes)
        .map_err(|error| Failure::new(Status::Refused, error))?;
    let (mut module, mut diagnostics) = (language.compile)(&source);
    match purpose {
        _ if module.is_none() => {}
        Purpose::Running | Purpose::Showing => diagnostics.retain(|diagnostic| !diagnostic.is_error()),
        Purpose::Building => {
            diagnostics.iter_mut().for_each(|diagnostic| diagnostic.severity = Severity::Warning)
        }
        Purpose::Checking => module = module.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)),
    }
    let text = coreloom_source::render(&source, &diagnostics, !diagnostics.is_empty() && messages::colour());
    let Some(module) = module else { return Err(Failure { status: Status::Refused, text }) };
    Ok((verified(module)?, text))
}

/// The source or image of a file that a running program calls. The error is one line.
pub fn library(language: &str, name: &str, bytes: &[u8]) -> Result<Arc<Verified>, String> {
    let wrong = |problem: &dyn std::fmt::Display| format!("{name}: {problem}");
    if coreloom_image::is_image(bytes) || name.ends_with(coreloom_image::EXTENSION) {
        return match coreloom_image::decode(bytes).map_err(|error| wrong(&error))? {
            Program::Bytecode(verified) if verified.module().language == language => Ok(Arc::new(verified)),
            _ => Err(wrong(&format_args!("it is not an image of a `{language}` program"))),
        };
    }
    let source = coreloom_source::decode(name, bytes).map_err(|error| error.to_string())?;
    let compile = Language::named(language).ok_or_else(|| wrong(&"its language is unknown"))?.compile;
    let (module, diagnostics) = compile(&source);
    let module = module.ok_or_else(|| {
        let lines = coreloom_source::LineIndex::new(&source.text);
        let describe = |error: &Diagnostic| {
            format!("{name}:{}: {}", lines.line(error.primary.span.start), error.message)
        };
        diagnostics.iter().find(|diagnostic| diagnostic.is_error()).map(describe).unwrap_or_default()
    })?;
    verify(module).map(Arc::new).map_err(|error| wrong(&error))
}

/// Verifies what a front end made.
pub fn verified(module: Module) -> Result<Program, Failure> {
    let source = module.source.clone();
    verify(module).map(Program::Bytecode).map_err(|error| Failure::file(Path::new(&source.name), error))
}

/// A machine that stands before the first instruction of the program that came from `path`.
pub fn start(
    program: Program,
    path: &Path,
    options: Options,
    setting: &Setting,
) -> Result<Box<dyn Machine>, Failure> {
    match program {
        Program::Bytecode(verified) => {
            let name = &verified.module().language;
            let language = Language::named(name).ok_or_else(|| {
                Failure::file(path, format_args!("this coreloom does not have the language `{name:.40}`"))
            })?;
            let mut engine = Engine::new(options);
            for needed in language.calls.iter().filter_map(|name| Language::named(name)).chain([language]) {
                engine.add_runtime((needed.runtime)(setting));
            }
            if !language.takes_arguments {
                warn_of_arguments(setting);
            }
            engine.start(Arc::new(verified)).map_err(|error| match error {
                LoadError::OutOfMemory => Failure::new(
                    Status::Limit,
                    "the program does not fit in the memory allowed (--max-memory)",
                ),
                _ => Failure::file(path, error),
            })?;
            Ok(Box::new(engine))
        }
        Program::Sds940(program) => {
            warn_of_arguments(setting);
            Ok(Box::new(UserMachine::new(program).map_err(|problem| Failure::file(path, problem))?))
        }
        Program::S360(program) => {
            let options =
                coreloom_s360::Options { arguments: setting.arguments.clone(), ..setting.s360.clone() };
            Ok(Box::new(System360::hosted(program, options).map_err(|problem| Failure::file(path, problem))?))
        }
    }
}

fn warn_of_arguments(setting: &Setting) {
    if let Some(first) = setting.arguments.first() {
        messages::show(&messages::warning(format_args!(
            "the program cannot read arguments, so those from `{first}` on are ignored"
        )));
    }
}

/// A program's instructions beside its source lines, safe for a terminal.
pub fn listing(program: &Program) -> String {
    let text = match program {
        Program::Bytecode(verified) => coreloom_bytecode::disassemble(verified),
        Program::Sds940(program) => program.listing(),
        Program::S360(program) => program.listing(),
    };
    text.lines().map(|line| coreloom_source::printable(&line.replace('\t', " ")) + "\n").collect()
}
