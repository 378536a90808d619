//! Breakpoints: which instructions a [`Site`] means, and stopping there.
//!
//! The fast form of a function is made for one set of stops, and leaves those
//! instructions to the exact form. So a breakpoint costs nothing until it is met.

use std::rc::Rc;

use coreloom_bytecode::LineEntry;
use coreloom_machine::{Location, Site};

use crate::code::{Code, Loaded};
use crate::engine::Engine;
use crate::fast::FastCode;
use crate::state::State;
use crate::value::Value;

/// The statements of a function that can run.
fn statements(loaded: &Loaded) -> impl Iterator<Item = &LineEntry> {
    let shapes = &loaded.verified().shapes;
    let can_run =
        |entry: &&LineEntry| shapes.get(entry.pc as usize).is_some_and(|shape| shape.is_reachable());
    loaded.function().lines.iter().filter(|entry| entry.statement && entry.line != 0).filter(can_run)
}

fn is_in_file(loaded: &Loaded, file: &str) -> bool {
    loaded.linked.verified.module().source.name == file
}

/// The instructions of a function that a site means. Of several statements in a
/// row on one line, that is the first.
fn instructions(loaded: &Loaded, site: &Site) -> Vec<u32> {
    match site {
        _ if loaded.linked.is_probe() => Vec::new(),
        Site::Line { file, line } if is_in_file(loaded, file) => {
            let mut previous = 0;
            let starts_line = |entry: &&LineEntry| {
                std::mem::replace(&mut previous, entry.line) != *line && entry.line == *line
            };
            statements(loaded).filter(starts_line).map(|entry| entry.pc).collect()
        }
        Site::Name(name) => {
            let function = loaded.function();
            let entry =
                (function.name == *name).then(|| statements(loaded).next().map_or(0, |entry| entry.pc));
            let marks = function.marks.iter().filter(|mark| mark.name == *name).map(|mark| mark.pc);
            entry.into_iter().chain(marks).collect()
        }
        &Site::Address(address) if loaded.address(address as u32) == address => vec![address as u32],
        _ => Vec::new(),
    }
}

pub(super) fn is_at(loaded: &Loaded, pc: u32, site: &Site) -> bool {
    // Most sites are ruled out by the line, without a walk over the function.
    let is_other_line = |line| loaded.function().line_entry(pc).is_none_or(|entry| entry.line != line);
    !matches!(*site, Site::Line { line, .. } if is_other_line(line))
        && instructions(loaded, site).contains(&pc)
}

/// The instructions of a function that any site means, in order.
pub(crate) fn stops(loaded: &Loaded, sites: &[Site]) -> Vec<u32> {
    let mut stops: Vec<u32> = sites.iter().flat_map(|site| instructions(loaded, site)).collect();
    stops.sort_unstable();
    stops.dedup();
    stops
}

impl State {
    pub(super) fn set_sites(&mut self, sites: &[Site], depth: usize) {
        let mut exact_returns = depth;
        if *self.sites != *sites {
            self.sites = Rc::from(sites);
            let is_stale = |code: &Code, loaded: &Loaded, fast: &FastCode| {
                let has_stops = |&function: &u32| !stops(code.running(function), sites).is_empty();
                fast.stops() != stops(loaded, sites) || fast.copied().iter().any(has_stops)
            };
            if self.code.forget_fast(is_stale) {
                // Any caller might go on in code that is now freed.
                exact_returns = usize::MAX;
            }
        }
        self.trap_depth = depth;
        for caller in self.callers.iter_mut().take(exact_returns) {
            caller.resume = std::ptr::null();
        }
    }

    /// Whether so few calls are active that each instruction is a trap.
    #[inline]
    pub fn is_shallow(&self) -> bool {
        self.callers.len() < self.trap_depth
    }

    #[inline]
    pub fn is_at_stop(&mut self) -> bool {
        let pc = self.pc;
        !self.sites.is_empty() && self.fast_code().stops().binary_search(&pc).is_ok()
    }
}

impl Engine {
    /// What a shared global holds. Of several functions of that name, it is the present one.
    fn function_held_by(&self, name: &str) -> Option<&Loaded> {
        let State { bindings, heap, code, .. } = &self.state;
        let cell = bindings.find(self.main_runtime, name)?;
        code.get(heap.function_of(Value(heap.arena.words[cell as usize])))
    }

    pub(super) fn locate_site(&self, site: &Site) -> Result<Option<Location>, String> {
        let functions = self.functions().into_iter();
        let (found, problem) = match site {
            Site::Line { file, line } => {
                let all = functions.filter(|loaded| is_in_file(loaded, file));
                let all = all.flat_map(|loaded| statements(loaded).map(move |entry| (loaded, entry)));
                let next = all.filter(|(_, entry)| entry.line >= *line).min_by_key(|(_, entry)| entry.line);
                (
                    next.map(|(loaded, entry)| (loaded, entry.pc)),
                    format!("{file} has no code at or after line {line}"),
                )
            }
            Site::Name(name) => (
                first(self.function_held_by(name).into_iter().chain(functions), site),
                format!("there is no function or label `{name}`"),
            ),
            Site::Address(_) => (first(functions, site), "there is no instruction at that address".into()),
        };
        match found {
            Some((loaded, pc)) => Ok(loaded.location(pc)),
            None if self.presenter(self.main_runtime).loads_code() => Ok(None),
            None => Err(problem),
        }
    }
}

fn first<'a>(mut functions: impl Iterator<Item = &'a Loaded>, site: &Site) -> Option<(&'a Loaded, u32)> {
    functions.find_map(|loaded| Some((loaded, *instructions(loaded, site).first()?)))
}
