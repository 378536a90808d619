//! Dynamically bound names, as an outer frame sees them.
//!
//! A name's cell holds its innermost binding. So for an expression in an outer frame the
//! bindings of that frame's level are put in force, and afterwards the innermost again.

use std::ops::RangeInclusive;

use coreloom_bytecode::Module;

use crate::bindings::{Binding, Hidden};
use crate::engine::Engine;
use crate::inspector::Inspector;
use crate::value::Value;

/// The bindings that a watch keeps to: the cell of each of its names, and that binding's level.
/// With none it follows whichever are in force.
#[derive(Debug, Default)]
pub(super) struct Pins(Vec<(u32, usize)>);

impl<'a> Inspector<'a> {
    /// The levels whose bindings are a frame's own, if its language binds names dynamically.
    pub(super) fn levels(self, frame: usize) -> Option<RangeInclusive<usize>> {
        self.presenter.levels(self.calls().nth(frame)?, frame == 0)
    }

    /// The binding of each name that is in force at a level, in order of name.
    pub(super) fn bindings_at(self, level: usize) -> impl Iterator<Item = Binding<'a>> {
        let (bindings, words) = (&self.state.bindings, &self.heap().arena.words);
        let visible = move |binding: Binding<'a>| {
            bindings.seen_from(words, bindings.find(self.runtime, binding.name)?, level)
        };
        self.bindings().into_iter().filter_map(visible)
    }

    /// The bindings of a probe's names in a frame, provided that each has a value there.
    pub(super) fn pins(self, frame: usize, probe: &Module) -> Option<Pins> {
        let (bindings, level) = (&self.state.bindings, *self.levels(frame)?.end());
        let pin = |name: &str| {
            let cell = bindings.find(self.runtime, name)?;
            let binding = bindings.seen_from(&self.heap().arena.words, cell, level)?;
            (binding.value != Value::UNDEFINED || binding.level > 0).then_some((cell, binding.level))
        };
        let names = probe.globals.iter().filter(|global| global.shared);
        names.map(|global| pin(&global.name)).collect::<Option<_>>().map(Pins)
    }
}

impl Engine {
    /// Puts a frame's bindings in force, until [`reveal`](Self::reveal).
    pub(super) fn hide_above_frame(&mut self, frame: usize, runtime: usize) -> Hidden {
        match self.inspector(runtime).levels(frame) {
            Some(levels) => self.state.bindings.hide_above(&mut self.state.heap.arena.words, *levels.end()),
            None => Hidden::default(),
        }
    }

    /// The same for a watch's bindings. `None` while one of them does not exist.
    pub(super) fn hide_above_pins(&mut self, Pins(pins): &Pins) -> Option<Hidden> {
        let (bindings, words) = (&mut self.state.bindings, &mut self.state.heap.arena.words);
        let hold_at = |level| {
            let level_of = |cell| bindings.seen_from(words, cell, level).map(|binding| binding.level);
            pins.iter().all(|&(cell, pinned)| level_of(cell) == Some(pinned))
        };
        if hold_at(bindings.level()) {
            return Some(Hidden::default());
        }
        let level = pins.iter().map(|&(_, level)| level).max()?;
        hold_at(level).then(|| bindings.hide_above(words, level))
    }

    pub(super) fn reveal(&mut self, hidden: &Hidden) {
        self.state.bindings.reveal(&mut self.state.heap.arena.words, hidden);
    }
}
