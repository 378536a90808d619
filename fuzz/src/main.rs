//! Every fuzz target, in one program so that one build serves them all. `FUZZ_TARGET` names the one to run.
//!
//! A target has found a fault if it panics, overflows the native stack, or passes libFuzzer's limit of time or memory.

#![no_main]

mod bytecode;
mod choices;
mod debugger;
mod files;
mod languages;
mod processors;
mod running;

use std::sync::LazyLock;

use crate::languages::Language;

type Target = fn(&[u8]);

const TARGETS: &[(&str, Target)] = &[
    ("cpl", |input| files::source(Language::Cpl, input)),
    ("lcc", |input| files::source(Language::Lcc, input)),
    ("mcl", |input| files::source(Language::Mcl, input)),
    ("ccp", |input| files::source(Language::Ccp, input)),
    ("arpas", |input| files::source(Language::Arpas, input)),
    ("bal", |input| files::source(Language::Bal, input)),
    ("deck", files::deck),
    ("image", files::image),
    ("bytecode", bytecode::generated),
    ("s360", processors::s360),
    ("sds940", processors::sds940),
    ("debugger", debugger::session),
];

static CHOSEN: LazyLock<Target> = LazyLock::new(|| {
    let wanted = std::env::var("FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|(name, _)| *name == wanted).expect("FUZZ_TARGET must name a target").1
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| CHOSEN(input));
