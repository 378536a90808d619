//! ARPAS as its users meet it: text in, and words, errors or a run out.

mod errors;
mod language;
mod running;

use coreloom_arpas::{Assembly, Options, assemble};
use coreloom_machine::Source;
use coreloom_sds940::Program;

fn link(texts: &[&str], options: &Options) -> Result<Assembly, String> {
    let sources: Vec<_> = texts.iter().map(|&text| Source::new("test.arpas", text)).collect();
    assemble(&sources, options)
}

fn assembly(text: &str) -> Assembly {
    link(&[text], &Options::default()).unwrap()
}

fn program(text: &str) -> Program {
    let Assembly { program, diagnostics, .. } = assembly(text);
    program.unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}
