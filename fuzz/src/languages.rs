//! From source to a program, with every message rendered, and each language's library.

use std::sync::Arc;

use coreloom_bytecode::{Module, Verified, verify};
use coreloom_engine::Runtime;
use coreloom_image::Program;
use coreloom_machine::Source;
use coreloom_source::{Diagnostic, render};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Cpl,
    Lcc,
    Mcl,
    Ccp,
    Arpas,
    Bal,
}

impl Language {
    pub const ALL: [Self; 6] = [Self::Cpl, Self::Lcc, Self::Mcl, Self::Ccp, Self::Arpas, Self::Bal];

    pub fn translate(self, bytes: &[u8]) -> Option<Program> {
        let source = coreloom_source::decode("input", bytes).map_err(|error| error.to_string()).ok()?;
        let compile = match self {
            Self::Cpl => return cpl(&source).map(Program::Bytecode),
            Self::Lcc => coreloom_lcc::compile,
            Self::Mcl => coreloom_mcl::compile,
            Self::Ccp => coreloom_ccp::compile,
            Self::Arpas => return arpas(source).map(Program::Sds940),
            Self::Bal => return link(&bal(&source)?).map(Program::S360),
        };
        let (module, diagnostics) = compile(&source);
        render(&source, &diagnostics, false);
        Some(Program::Bytecode(verified(module)))
    }

    pub fn conversation(self) -> Option<Program> {
        let module = match self {
            Self::Cpl => coreloom_cpl::conversation(),
            Self::Lcc => coreloom_lcc::conversation(),
            Self::Mcl => coreloom_mcl::conversation(),
            _ => return None,
        };
        Some(Program::Bytecode(verified(module)))
    }
}

pub fn verified(module: Module) -> Verified {
    verify(module).expect("generated code verifies")
}

fn cpl(source: &Arc<Source>) -> Option<Verified> {
    let compilation = coreloom_cpl::compile(source);
    render(source, &compilation.diagnostics, true);
    assert_eq!(compilation.module.is_none(), compilation.diagnostics.iter().any(Diagnostic::is_error));
    compilation.module.map(verified)
}

fn arpas(source: Arc<Source>) -> Option<coreloom_sds940::Program> {
    let assemble =
        if coreloom_cp::is_asked_for(&source) { coreloom_cp::assemble } else { coreloom_arpas::assemble };
    let assembly = assemble(&[source], &coreloom_arpas::Options::default()).ok()?;
    for (source, diagnostics) in assembly.sources.iter().zip(&assembly.diagnostics) {
        render(source, diagnostics, false);
    }
    assembly.program.inspect(|program| program.check().expect("an assembled program is sound"))
}

/// The member `SELF` is the source itself, and there is no other.
pub fn bal(source: &Arc<Source>) -> Option<Vec<coreloom_bal::Module>> {
    let assembly =
        coreloom_bal::assemble(source, &|name, _| Ok((name == "SELF").then(|| source.clone())), true);
    for report in &assembly.reports {
        render(&report.source, &report.diagnostics, false);
    }
    let modules = assembly.modules?;
    if let Ok(deck) = coreloom_bal::write_deck(&modules) {
        coreloom_bal::read_deck("deck", &deck).expect("a written deck can be read");
    }
    Some(modules)
}

pub fn link(modules: &[coreloom_bal::Module]) -> Option<coreloom_s360::Program> {
    let _ = coreloom_bal::link_ipl_deck(modules);
    let program = coreloom_bal::link(modules, coreloom_s360::services::LOAD_ADDRESS).ok()?.program;
    program.check().expect("a linked program is sound");
    Some(program)
}

/// The libraries that a module of this language needs, its own last. The `variant` is LCC's other arithmetic.
pub fn libraries(language: &str, is_variant: bool) -> Vec<Box<dyn Runtime>> {
    let arguments = vec!["first".to_owned(), "2".to_owned()];
    match language {
        coreloom_cpl::LANGUAGE => vec![coreloom_cpl::runtime(false)],
        coreloom_lcc::LANGUAGE => {
            use coreloom_lcc::Arithmetic::{Ieee, System360};
            let arithmetic = if is_variant { System360 } else { Ieee };
            vec![coreloom_lcc::runtime(coreloom_lcc::Options { arithmetic, ..Default::default() })]
        }
        coreloom_mcl::LANGUAGE => {
            let other = Some(coreloom_mcl::OtherLanguage {
                extensions: &[".cpl"],
                load: |name, bytes| {
                    let source = coreloom_source::decode(name, bytes).map_err(|error| error.to_string())?;
                    cpl(&source).map(Arc::new).ok_or_else(|| "it does not compile".to_owned())
                },
                exporter: coreloom_cpl::EXPORTER,
            });
            let options = coreloom_mcl::Options { arguments, other, ..Default::default() };
            vec![coreloom_cpl::runtime(false), coreloom_mcl::runtime(options)]
        }
        coreloom_ccp::LANGUAGE => {
            let arguments = coreloom_ccp::Arguments::Words(arguments);
            vec![coreloom_ccp::runtime(coreloom_ccp::Options { arguments, shows_dialogue: is_variant })]
        }
        _ => vec![Box::new(crate::bytecode::Lenient)],
    }
}
