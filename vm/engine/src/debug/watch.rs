//! Watchpoints: evaluating each watched expression again when it may have changed.

use coreloom_bytecode::Opcode;
use coreloom_machine::{Change, Watch};

use super::evaluate::Probe;
use super::items::{FrameView, brief};
use crate::engine::Engine;
use crate::value::Value;

/// The most characters shown of a value before and after.
const CHANGE_CHARACTERS: usize = 200;

#[derive(Clone, Debug, Default)]
pub(crate) struct Watching {
    watches: Vec<Watched>,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug)]
struct Watched {
    watch: Watch,
    /// Its probe, loaded.
    closure: Value,
    /// The base and top of its frame, while calls lie above that.
    waiting_frame: Option<(usize, usize)>,
    /// What the places of its variables held when it was last evaluated.
    arguments: Option<Vec<Value>>,
    /// Its value then, if that is in this heap. An array is kept as a copy.
    value: Option<Value>,
    text: Option<String>,
}

impl Watching {
    #[inline]
    pub fn is_active(&self) -> bool {
        !self.watches.is_empty()
    }

    pub fn roots(&self) -> impl Iterator<Item = Value> {
        self.watches.iter().flat_map(|watched| {
            watched.arguments.iter().flatten().copied().chain(watched.value).chain([watched.closure])
        })
    }
}

/// Whether an instruction can change what is reached from a value or a name.
fn changes_heap(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(
        opcode,
        StoreGlobal
            | StoreRef
            | StoreElement
            | Assign
            | Chain
            | EnterSealedBlock
            | LeaveBlock
            | Bind
            | GoTo
            | Raise
            | Return
            | ReturnWith
    )
}

impl Engine {
    pub(super) fn set_watches(&mut self, watches: &[Watch]) {
        let load = |watch: &Watch| {
            let closure = Probe::of(&watch.expression)
                .and_then(|probe| self.load_probe(probe))
                .unwrap_or(Value::UNDEFINED);
            Watched {
                watch: watch.clone(),
                closure,
                waiting_frame: None,
                arguments: None,
                value: None,
                text: None,
            }
        };
        self.watching.watches = watches.iter().map(load).collect();
        self.check_watches();
        self.watching.changes.clear();
    }

    pub(super) fn check_watches(&mut self) {
        self.watches_changed(None);
    }

    /// Whether a watch has changed, after the engine alone did `opcode`, or else after anything.
    pub(crate) fn watches_changed(&mut self, opcode: Option<Opcode>) -> bool {
        let mut watching = std::mem::take(&mut self.watching);
        watching.changes.clear();
        for (index, watched) in watching.watches.iter_mut().enumerate() {
            if let Some(old) = self.update(watched, opcode.is_none_or(changes_heap)) {
                let shorten =
                    |text: &Option<String>| text.as_ref().map(|text| brief(text, CHANGE_CHARACTERS));
                watching.changes.push(Change {
                    watch: index,
                    old: shorten(&old),
                    new: shorten(&watched.text),
                });
            }
        }
        self.watching = watching;
        !self.watching.changes.is_empty()
    }

    /// The frame of a watch, without a walk down the stack for each instruction.
    fn watched_frame(&self, watched: &mut Watched) -> Option<FrameView<'_>> {
        let index = (self.state.callers.len() + 1).checked_sub(watched.watch.depth);
        let known = watched.waiting_frame.take().filter(|_| index > Some(1));
        let frame = match known {
            Some((base, top)) => {
                self.state.site(index?).map(|(loaded, pc)| FrameView { loaded, pc, base, top })?
            }
            None => self.state.frame_view(index?).ok()?,
        };
        watched.waiting_frame = (index > Some(0)).then_some((frame.base, frame.top));
        Some(frame)
    }

    /// Brings a watch up to date, and gives its old text if it has changed.
    fn update(&mut self, watched: &mut Watched, heap_changed: bool) -> Option<Option<String>> {
        let mut arguments = std::mem::take(&mut self.operands);
        let frame = self.watched_frame(watched);
        let exists = Probe::of(&watched.watch.expression)
            .ok()?
            .arguments(&self.state, frame, &mut arguments)
            .is_some();
        let now = exists.then_some(arguments.as_slice());
        let is_stale = watched.arguments.as_deref() != now;
        if is_stale {
            watched.arguments = now.map(<[Value]>::to_vec);
        }
        let old = if is_stale || heap_changed { self.evaluate_again(watched, now) } else { None };
        self.operands = arguments;
        old
    }

    fn evaluate_again(
        &mut self,
        watched: &mut Watched,
        arguments: Option<&[Value]>,
    ) -> Option<Option<String>> {
        let hidden = self.hide_above_pins(&Probe::of(&watched.watch.expression).ok()?.pins);
        let old = self.compare(watched, arguments.filter(|_| hidden.is_some()));
        self.reveal(&hidden.unwrap_or_default());
        old
    }

    fn compare(&mut self, watched: &mut Watched, arguments: Option<&[Value]>) -> Option<Option<String>> {
        let probe = Probe::of(&watched.watch.expression).ok()?;
        let text_of = |engine: &Self, value| engine.inspector(probe.runtime).text(value, &probe.type_name);
        let value = arguments.and_then(|arguments| self.state.call_in_place(watched.closure, arguments));
        let heap = &mut self.state.heap;
        let arrays = value.zip(watched.value).and_then(|(new, old)| heap.array(new).zip(heap.array(old)));
        if value.is_some() && value == watched.value
            || arrays.is_some_and(|(new, old)| new.shares_elements(old))
        {
            return None;
        }
        // Text is too short to show all of an array or a string, and too rounded to show all of a real.
        let differs = arrays
            .is_some_and(|(new, old)| new.bounds() != old.bounds() || !new.entries().eq(old.entries()))
            || value
                .and_then(Value::as_real)
                .zip(watched.value.and_then(Value::as_real))
                .is_some_and(|(new, old)| new != old)
            || value
                .zip(watched.value)
                .and_then(|(new, old)| heap.text(new).zip(heap.text(old)))
                .is_some_and(|(new, old)| new[..] != old[..]);
        watched.value = value.map(|value| heap.copy_array(value).unwrap_or(value));
        let text = match (value, arguments) {
            (Some(value), _) => Some(text_of(self, value)),
            (None, Some(arguments)) => {
                self.call_in_copy(watched.closure, arguments).ok().map(|(copy, value)| text_of(&copy, value))
            }
            (None, None) => None,
        };
        (differs || text != watched.text).then(|| std::mem::replace(&mut watched.text, text))
    }
}
