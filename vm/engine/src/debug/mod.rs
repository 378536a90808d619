//! The engine as a debugger sees it.
//!
//! An instruction's address is its function's serial number, which is never
//! reused, and its position there:
//!
//! ```text
//! [serial:32 | pc:32]
//! ```

mod evaluate;
mod items;
mod language;
mod levels;
mod sites;
mod watch;

use std::ops::Range;
use std::sync::Arc;

use coreloom_bytecode::instruction_text;
use coreloom_machine::{
    Change, Disassembled, Expression, Frame, Inspect, Item, Location, Site, Source, Subject, Syntax, Traps,
};
pub(crate) use language::Plain;
pub use language::{Compiled, Presenter, Shown};
pub(crate) use sites::stops;
pub(crate) use watch::Watching;

use crate::code::Loaded;
use crate::engine::Engine;

/// How many of the top slots a line of a trace shows.
const TRACED_SLOTS: usize = 4;

/// How many characters it shows of each.
const TRACED_CHARACTERS: usize = 20;

impl Loaded {
    pub(crate) fn address(&self, pc: u32) -> u64 {
        u64::from(self.linked.first_serial.wrapping_add(self.index as u32)) << 32 | u64::from(pc)
    }

    pub(crate) fn location(&self, pc: u32) -> Option<Location> {
        self.linked.verified.module().location(self.function(), pc)
    }

    /// Its name, or for glue its serial number.
    fn title(&self) -> String {
        match self.function().name.as_str() {
            "" => format!("#{}", self.address(0) >> 32),
            name => name.to_owned(),
        }
    }
}

impl Engine {
    /// The program's functions, in the order in which they were loaded.
    fn functions(&self) -> Vec<&Loaded> {
        let mut functions: Vec<_> =
            self.state.code.iter().filter(|loaded| !loaded.linked.is_probe()).collect();
        functions.sort_by_key(|loaded| loaded.address(0));
        functions
    }
}

impl Inspect for Engine {
    fn depth(&self) -> usize {
        self.state.callers.len() + usize::from(self.has_program())
    }

    fn frame(&self, index: usize) -> Option<Frame> {
        let (frame, runtime) = (self.state.frame(index)?, self.state.site(index)?.0.linked.runtime);
        let name = self.presenter(runtime).call_name(self.inspector(runtime), index);
        Some(Frame { name: name.unwrap_or(frame.name), ..frame })
    }

    fn address(&self) -> u64 {
        self.state.site(0).map_or(0, |(loaded, pc)| loaded.address(pc))
    }

    fn at_statement(&self) -> bool {
        self.state.site(0).is_some_and(|(loaded, pc)| {
            loaded.function().line_entry(pc).is_some_and(|entry| entry.statement && entry.pc == pc)
        })
    }

    fn trace_line(&self) -> String {
        let Some((running, pc)) = self.state.site(0) else { return String::new() };
        let (base, top) = (self.state.base, self.state.top());
        let line = running.function().line_entry(pc).map_or(0, |entry| entry.line);
        let site = format!("{}+{pc}", running.title().escape_debug());
        let instruction = instruction_text(&running.linked.verified, running.index, pc).unwrap_or_default();
        let shown = (base + 1).max(top.saturating_sub(TRACED_SLOTS));
        let show =
            |&value| items::brief(&self.inspector(running.linked.runtime).text(value, ""), TRACED_CHARACTERS);
        let slots: Vec<String> = self.state.stack[shown..top].iter().map(show).collect();
        let more = if shown > base + 1 { "… " } else { "" };
        format!(
            "{:>7}  line {line:<4} {site:<16} {instruction:<36} [{more}{}]",
            self.state.position,
            slots.join(", ")
        )
    }

    fn sources(&self) -> Vec<Arc<Source>> {
        let mut seen = std::collections::HashSet::new();
        let sources = self.functions().into_iter().map(|loaded| &loaded.linked.verified.module().source);
        sources.filter(|source| seen.insert(Arc::as_ptr(source))).cloned().collect()
    }

    fn syntax(&self, source: &Arc<Source>) -> Syntax {
        let owner =
            self.state.code.iter().find(|loaded| loaded.linked.verified.module().source.name == source.name);
        self.presenter(owner.map_or(self.main_runtime, |loaded| loaded.linked.runtime)).syntax()
    }

    fn items(&mut self, subject: &Subject, path: &[usize], range: Range<usize>) -> Result<Vec<Item>, String> {
        self.list_items(subject, path, range)
    }

    fn compile(&mut self, frame: usize, text: &str) -> Result<Expression, String> {
        self.compile_probe(frame, text, None).map(evaluate::Probe::into_expression)
    }

    fn holds(&mut self, frame: usize, condition: &Expression) -> Result<bool, String> {
        let probe = evaluate::Probe::of(condition)?;
        self.evaluate(frame, probe, |engine, value| {
            engine.presenter(probe.runtime).truth(&engine.state.heap, value)
        })?
        .ok_or_else(|| "the condition is neither true nor false".to_owned())
    }

    fn assign(&mut self, frame: usize, target: &str, value: &str) -> Result<(), String> {
        let probe = self.compile_probe(frame, value, Some(target))?;
        self.perform(frame, &probe)
    }

    fn disassemble(&self, address: u64, before: usize, after: usize) -> Vec<Disassembled> {
        let pc = address as u32;
        let Some(loaded) = self.state.code.iter().find(|loaded| loaded.address(pc) == address) else {
            return Vec::new();
        };
        let end =
            (pc as usize).saturating_add(after).saturating_add(1).min(loaded.verified().instructions.len());
        let line = |pc: u32| Disassembled {
            address: loaded.address(pc),
            address_text: format!("{}+{pc}", loaded.title()),
            text: instruction_text(&loaded.linked.verified, loaded.index, pc).unwrap_or_default(),
            location: loaded.location(pc),
        };
        ((pc as usize).saturating_sub(before)..end).map(|pc| line(pc as u32)).collect()
    }

    /// `NAME+N`, `NAME`, or `N` alone for an instruction of the running function.
    fn parse_address(&self, text: &str) -> Result<u64, String> {
        let (name, pc) = match text.rsplit_once('+') {
            Some((name, pc)) => (
                name.trim(),
                pc.trim().parse().map_err(|_| format!("`{pc}` is not an instruction's number"))?,
            ),
            None => text.trim().parse().map_or((text.trim(), 0), |pc: u32| ("", pc)),
        };
        let running = self
            .state
            .site(0)
            .map(|(loaded, _)| loaded)
            .filter(|loaded| name.is_empty() || loaded.title() == name);
        let loaded = running.or_else(|| self.functions().into_iter().find(|loaded| loaded.title() == name));
        let loaded = loaded.ok_or_else(|| format!("there is no function `{name}`"))?;
        match loaded.verified().instructions.len() {
            count if (pc as usize) < count => Ok(loaded.address(pc)),
            count => Err(format!("`{}` has only {count} instructions", loaded.title())),
        }
    }

    fn locate(&self, site: &Site) -> Result<Option<Location>, String> {
        self.locate_site(site)
    }

    fn is_at(&self, site: &Site) -> bool {
        self.state.site(0).is_some_and(|(loaded, pc)| sites::is_at(loaded, pc, site))
    }

    fn set_traps(&mut self, traps: &Traps) {
        self.state.set_sites(&traps.sites, traps.depth);
        self.set_watches(&traps.watches);
    }

    fn changes(&self) -> &[Change] {
        &self.watching.changes
    }

    fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize)) {
        let state = &self.state;
        let libraries: usize = self.runtimes.iter().flatten().map(|runtime| runtime.bytes()).sum();
        let frames = size_of_val(state.stack.as_slice()) + size_of_val(&state.callers[..]);
        block(None, size_of::<Self>() + libraries + frames + state.bindings.bytes());
        state.code.footprint(block);
        state.heap.footprint(block);
    }
}
