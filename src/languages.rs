//! The tables of languages and of assemblers. Adding either is adding a row.

use std::path::Path;
use std::sync::Arc;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use coreloom_bytecode::Module;
use coreloom_engine::Runtime;
use coreloom_image::Program;
use coreloom_machine::Source;
use coreloom_source::Diagnostic;

use crate::failure::Failure;
use crate::loader::{self, Linking, SourceFile};

/// A module, unless an error stops the program from running, and what to tell its author.
/// Errors that come with a module are of statements that fail only when they are reached.
type Compiled = (Option<Module>, Vec<Diagnostic>);

/// A program, and the text of its warnings.
type Assembled = Result<(Program, String), Failure>;

/// The circumstances of a run, as far as libraries care.
#[derive(Default)]
pub struct Setting {
    /// Whether messages may use colour.
    pub colour: bool,
    /// Whether the program's prompts reach someone who is typing.
    pub interactive: bool,
    /// Whether the debugger is running it, so that it has no streams of its own.
    pub is_debugged: bool,
    /// The words after the program's name.
    pub arguments: Vec<String>,
    /// In their place, what was typed when CCP asked for its arguments.
    pub argument_list: Option<String>,
    /// Whether the executive is running it, so that it has no streams of its own.
    pub is_on_teletype: bool,
    /// `--ascii`.
    pub ascii: bool,
    /// `--arithmetic`.
    pub arithmetic: coreloom_lcc::Arithmetic,
    /// `--external`.
    pub routines: Option<coreloom_lcc::Routines>,
    /// How a System/360 is set up.
    pub s360: coreloom_s360::Options,
}

/// What the command needs of a front end.
#[derive(Clone, Copy)]
pub struct Language {
    /// Its name on the command line and in a module, and its files' extension.
    pub name: &'static str,
    /// Its compiler.
    pub compile: fn(&Arc<Source>) -> Compiled,
    /// Its run-time library.
    pub runtime: fn(&Setting) -> Box<dyn Runtime>,
    /// Whether its programs read the words after their name.
    pub takes_arguments: bool,
    /// Whether they share their input with host programs, and its prompt completes commands and files.
    pub is_shell: bool,
    /// The languages whose code it calls, and so needs the libraries of.
    pub calls: &'static [&'static str],
    /// The program that `repl` runs.
    pub conversation: Option<fn() -> Module>,
}

/// What joins the two languages, neither of which knows the other.
const CPL_FOR_MCL: coreloom_mcl::OtherLanguage = coreloom_mcl::OtherLanguage {
    extensions: &[".cpl", ".loom"],
    load: |name, bytes| loader::library(coreloom_cpl::LANGUAGE, name, bytes),
    exporter: coreloom_cpl::EXPORTER,
};

/// Every language.
pub const LANGUAGES: &[Language] = &[
    Language {
        name: coreloom_cpl::LANGUAGE,
        compile: |source| {
            let compilation = coreloom_cpl::compile(source);
            (compilation.module, compilation.diagnostics)
        },
        runtime: |setting| coreloom_cpl::runtime(setting.colour),
        takes_arguments: false,
        is_shell: false,
        calls: &[],
        conversation: Some(coreloom_cpl::conversation),
    },
    Language {
        name: coreloom_lcc::LANGUAGE,
        compile: |source| {
            let (module, diagnostics) = coreloom_lcc::compile(source);
            (Some(module), diagnostics)
        },
        runtime: |setting| {
            let &Setting { ascii, interactive, arithmetic, .. } = setting;
            coreloom_lcc::runtime(coreloom_lcc::Options {
                ascii,
                interactive,
                arithmetic,
                routines: setting.routines.clone(),
            })
        },
        takes_arguments: false,
        is_shell: false,
        calls: &[],
        conversation: Some(coreloom_lcc::conversation),
    },
    Language {
        name: coreloom_mcl::LANGUAGE,
        compile: |source| {
            let (module, diagnostics) = coreloom_mcl::compile(source);
            (Some(module), diagnostics)
        },
        runtime: |setting| {
            coreloom_mcl::runtime(coreloom_mcl::Options {
                arguments: setting.arguments.clone(),
                interactive: setting.interactive,
                relays_programs: setting.is_debugged || setting.is_on_teletype,
                other: Some(CPL_FOR_MCL),
            })
        },
        takes_arguments: true,
        is_shell: true,
        calls: &[coreloom_cpl::LANGUAGE],
        conversation: Some(coreloom_mcl::conversation),
    },
    Language {
        name: coreloom_ccp::LANGUAGE,
        compile: |source| {
            let (module, diagnostics) = coreloom_ccp::compile(source);
            (Some(module), diagnostics)
        },
        runtime: |setting| {
            let words = || coreloom_ccp::Arguments::Words(setting.arguments.clone());
            let arguments = setting.argument_list.clone().map_or_else(words, coreloom_ccp::Arguments::List);
            coreloom_ccp::runtime(coreloom_ccp::Options { arguments, shows_dialogue: setting.is_debugged })
        },
        takes_arguments: true,
        is_shell: false,
        calls: &[],
        conversation: None,
    },
];

/// What the command needs of an assembler, whose programs are for a machine of their own.
#[derive(Clone, Copy)]
pub struct Assembler {
    /// Its name on the command line.
    pub name: &'static str,
    /// Its files' extensions.
    pub extensions: &'static [&'static str],
    /// What `--with` may name for it.
    pub libraries: &'static [&'static str],
    /// Assembles and links some files. It prints nothing.
    pub assemble: fn(&[SourceFile<'_>], &Linking) -> Assembled,
}

/// Every assembler.
pub const ASSEMBLERS: &[Assembler] = &[
    Assembler {
        name: coreloom_arpas::LANGUAGE,
        extensions: &[coreloom_arpas::LANGUAGE],
        libraries: &[coreloom_cp::NAME],
        assemble: |files, linking| Ok((loader::arpas::assemble(files, linking)?, String::new())),
    },
    Assembler {
        name: coreloom_bal::LANGUAGE,
        extensions: &[coreloom_bal::LANGUAGE, coreloom_bal::DECK_EXTENSION],
        libraries: &[],
        assemble: loader::bal::assemble,
    },
];

/// What makes a program of a source file.
#[derive(Clone, Copy)]
pub enum Translator {
    Compiler(Language),
    Assembler(Assembler),
}

impl Translator {
    fn all() -> impl Iterator<Item = Self> {
        LANGUAGES.iter().copied().map(Self::Compiler).chain(ASSEMBLERS.iter().copied().map(Self::Assembler))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Compiler(language) => language.name,
            Self::Assembler(assembler) => assembler.name,
        }
    }

    fn own_extensions(self) -> Vec<&'static str> {
        match self {
            Self::Compiler(language) => vec![language.name],
            Self::Assembler(assembler) => assembler.extensions.to_vec(),
        }
    }

    /// What `--language` may name.
    pub fn names() -> impl Iterator<Item = &'static str> {
        Self::all().map(Self::name)
    }

    /// The extensions of all source files.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        Self::all().flat_map(Self::own_extensions)
    }

    /// The one of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|translator| translator.name().eq_ignore_ascii_case(name))
    }

    /// The one that a file's extension names.
    pub fn of_file(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::all().find(|it| it.own_extensions().iter().any(|own| extension.eq_ignore_ascii_case(own)))
    }
}

impl Language {
    /// The language of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        LANGUAGES.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name))
    }
}

impl ValueEnum for Language {
    fn value_variants<'a>() -> &'a [Self] {
        LANGUAGES
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name).hide(self.conversation.is_none()))
    }
}
