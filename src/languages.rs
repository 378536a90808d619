//! The one table of languages. Adding a language is adding a row.

use std::path::Path;
use std::sync::Arc;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use coreloom_bytecode::Module;
use coreloom_engine::Runtime;
use coreloom_machine::Source;
use coreloom_source::Diagnostic;

/// A module, unless an error stops the program from running, and what to tell its author.
type Compiled = (Option<Module>, Vec<Diagnostic>);

/// What the command needs of a front end.
#[derive(Clone, Copy)]
pub struct Language {
    /// Its name on the command line and in a module, and its files' extension.
    pub name: &'static str,
    /// Its compiler.
    pub compile: fn(&Arc<Source>) -> Compiled,
    /// Its run-time library, given whether messages may use colour.
    pub runtime: fn(bool) -> Box<dyn Runtime>,
    /// The program that `repl` runs.
    pub conversation: Option<fn() -> Module>,
}

/// Every language.
pub const LANGUAGES: &[Language] = &[Language {
    name: coreloom_cpl::LANGUAGE,
    compile: |source| {
        let compilation = coreloom_cpl::compile(source);
        (compilation.module, compilation.diagnostics)
    },
    runtime: coreloom_cpl::runtime,
    conversation: Some(coreloom_cpl::conversation),
}];

impl Language {
    /// The language of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        LANGUAGES.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension names.
    pub fn of_file(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    /// The names of all languages.
    pub fn names() -> impl Iterator<Item = &'static str> {
        LANGUAGES.iter().map(|language| language.name)
    }
}

impl ValueEnum for Language {
    fn value_variants<'a>() -> &'a [Self] {
        LANGUAGES
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name))
    }
}
