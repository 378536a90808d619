//! Variables and the machine's state, as trees of text.

use std::ops::Range;

use coreloom_bytecode::{Place, Variable};
use coreloom_machine::{Item, Subject};

use super::evaluate::Probe;
use super::language::{Plain, Presenter};
use crate::code::Loaded;
use crate::engine::Engine;
use crate::heap::Array;
use crate::inspector::Inspector;
use crate::state::State;
use crate::value::{Kind, Value, tag};

/// The most characters shown of one value.
const VALUE_CHARACTERS: usize = 2000;

/// How many elements stand in the value of an array; the rest are its children.
const PREVIEW_ELEMENTS: usize = 20;

/// The most slots, and the most bindings, that the machine pane lists.
const PANE_ROWS: usize = 200;

/// Text cut to a length, with its control characters escaped.
pub(super) fn brief(text: &str, most: usize) -> String {
    let mut characters = text.chars();
    let escaped = |character: char| {
        if character.is_control() { character.escape_debug().collect() } else { character.to_string() }
    };
    let shown: String = characters.by_ref().take(most).map(escaped).collect();
    if characters.next().is_some() { shown + "…" } else { shown }
}

/// A named value, or a row of text, that may unfold.
#[derive(Clone)]
struct Node {
    name: String,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Value(Value, String),
    Text(String),
    Group(String, Vec<Node>),
}

impl Node {
    fn value(name: impl Into<String>, value: Value, type_name: &str) -> Self {
        Self { name: name.into(), content: Content::Value(value, type_name.to_owned()) }
    }
}

/// A frame's place on the stack.
#[derive(Clone, Copy)]
pub(super) struct FrameView<'a> {
    pub loaded: &'a Loaded,
    pub pc: u32,
    pub base: usize,
    pub top: usize,
}

impl State {
    pub(super) fn frame_view(&self, index: usize) -> Result<FrameView<'_>, String> {
        let (loaded, pc) = self.site(index).ok_or_else(|| format!("there is no frame {index}"))?;
        let step_out = |(base, _), caller: &crate::state::Caller| (base - caller.distance as usize, base);
        let (base, top) = self.callers.iter().rev().take(index).fold((self.base, self.top()), step_out);
        Ok(FrameView { loaded, pc, base, top })
    }

    /// What a place holds in a frame.
    pub(super) fn read_place(&self, frame: FrameView<'_>, place: Place) -> Option<Value> {
        let linked = &frame.loaded.linked;
        match place {
            Place::Local(slot) => self.stack[frame.base..frame.top].get(slot as usize).copied(),
            Place::Captured(index) => self.heap.captured(self.stack[frame.base], index as usize),
            Place::Global(index) => {
                Some(Value(self.heap.arena.words[*linked.globals.get(index as usize)? as usize]))
            }
            Place::Function(index) => {
                Some(Value::boxed(tag::FUNCTION, (*linked.functions.get(index as usize)?).into()))
            }
        }
    }
}

pub(super) fn is_global(variable: &Variable) -> bool {
    matches!(variable.place, Place::Global(_) | Place::Function(_))
}

impl State {
    /// The variables in sight, outer ones first: the entry function's globals, then the frame's own.
    ///
    /// While the entry is the outermost call, a global is in sight only if it is so there.
    pub(super) fn scope<'a>(&self, frame: FrameView<'a>) -> Vec<&'a Variable> {
        let linked = &frame.loaded.linked;
        let is_entry =
            |loaded: &Loaded| loaded.index == 0 && loaded.linked.first_serial == linked.first_serial;
        let entry_pc = self.site(self.callers.len()).filter(|(loaded, _)| is_entry(loaded)).map(|(_, pc)| pc);
        let is_live = |variable: &Variable, pc| (variable.start..variable.end).contains(&pc);
        let outer = linked.verified.module().functions[0].variables.iter().filter(|variable| {
            frame.loaded.index != 0 && is_global(variable) && entry_pc.is_none_or(|pc| is_live(variable, pc))
        });
        let own = frame.loaded.function().variables.iter();
        outer.chain(own.filter(|variable| is_live(variable, frame.pc))).collect()
    }
}

impl Inspector<'_> {
    /// A value as its language writes it.
    pub fn text(self, value: Value, type_name: &str) -> String {
        let Some(array) = self.heap().array(value) else { return self.simple_text(value, type_name) };
        self.presenter.show(self, value, type_name).unwrap_or_else(|| {
            let element_type = self.presenter.element_type(self.heap(), value);
            let shown = array
                .entries()
                .take(PREVIEW_ELEMENTS)
                .map(|(_, element)| brief(&self.simple_text(element, &element_type), 40));
            let more = (array.entry_count() > PREVIEW_ELEMENTS).then(|| "…".to_owned());
            format!("[{}]", shown.chain(more).collect::<Vec<_>>().join(", "))
        })
    }

    /// The same, without looking inside an array.
    fn simple_text(self, value: Value, type_name: &str) -> String {
        if let Some(text) = self.presenter.show(self, value, type_name) {
            return text;
        }
        match self.heap().kind(value) {
            Kind::Real(real) if real.abs() < 1e15 && real.fract() == 0.0 => format!("{real}"),
            Kind::Real(real) => format!("{real:?}"),
            Kind::Boolean(boolean) => boolean.to_string(),
            Kind::Count(count) => format!("turn {count}"),
            Kind::Word(kind, payload) => format!("word {kind}:{payload}"),
            Kind::Text => self.heap().text(value).map_or_else(String::new, |text| {
                format!("{:?}", String::from_utf8_lossy(&text[..text.len().min(4 * VALUE_CHARACTERS)]))
            }),
            Kind::Record => "record".into(),
            Kind::Undefined => "undefined".into(),
            Kind::Reference => "reference".into(),
            Kind::Function => format!("<{}>", self.function(value).map_or("", |info| &info.function.name)),
            Kind::Array => "array".into(),
            Kind::Label(_, number) => format!("label {number}"),
        }
    }

    /// The value of a variable, given what its place holds.
    pub(super) fn variable_value(self, variable: &Variable, content: Value) -> Value {
        let followed = || self.heap().load(content).or_else(|| self.presenter.follow(self, content));
        if variable.indirect { followed().unwrap_or(content) } else { content }
    }

    fn variable_node(self, variable: &Variable, content: Option<Value>) -> Option<Node> {
        Some(Node::value(&variable.name, self.variable_value(variable, content?), &variable.type_name))
    }

    fn item(self, node: Node) -> Item {
        let (value, type_name, children) = match node.content {
            Content::Text(text) => (text, String::new(), 0),
            Content::Group(text, children) => (text, String::new(), children.len()),
            Content::Value(value, declared) => {
                let children = self
                    .heap()
                    .array(value)
                    .map_or_else(|| self.captures(value).len(), |array| array.entry_count());
                let text = self.text(value, &declared);
                (
                    text,
                    if declared.is_empty() { self.presenter.type_of(self.heap(), value) } else { declared },
                    children,
                )
            }
        };
        Item { name: node.name, value: brief(&value, VALUE_CHARACTERS), type_name, children }
    }

    fn captures(self, closure: Value) -> Vec<Node> {
        let variables = self.function(closure).map_or(&[][..], |info| &info.function.variables);
        let node = |variable: &Variable| match variable.place {
            Place::Captured(index) => self.variable_node(variable, self.captured(closure, index as usize)),
            _ => None,
        };
        variables.iter().filter_map(node).collect()
    }

    fn children(self, content: Content, range: Range<usize>) -> Vec<Node> {
        let all = match content {
            Content::Text(_) => Vec::new(),
            Content::Group(_, children) => children,
            Content::Value(value, _) => match self.heap().array(value) {
                None => self.captures(value),
                Some(array) => {
                    let type_name = self.presenter.element_type(self.heap(), value);
                    let node =
                        |(offset, element)| Node::value(subscripts(array, offset), element, &type_name);
                    return array.entries().skip(range.start).take(range.len()).map(node).collect();
                }
            },
        };
        all.into_iter().skip(range.start).take(range.len()).collect()
    }

    fn descend(self, roots: Vec<Node>, path: &[usize], range: Range<usize>) -> Vec<Item> {
        let child = |content, &index: &usize| {
            Some(self.children(content, index..index.saturating_add(1)).pop()?.content)
        };
        let parent = path.iter().try_fold(Content::Group(String::new(), roots), child);
        parent
            .map_or_else(Vec::new, |parent| self.children(parent, range))
            .into_iter()
            .map(|node| self.item(node))
            .collect()
    }

    /// The shared globals that a frame sees: those bound at its own levels, or else the others.
    fn bound_variables(self, frame: usize, global: bool) -> Vec<Node> {
        let levels = self.levels(frame);
        let is_own = |level| levels.as_ref().is_some_and(|levels| levels.contains(&level));
        self.bindings_at(levels.as_ref().map_or(self.level(), |levels| *levels.end()))
            .filter(|binding| is_own(binding.level) != global)
            .filter(|binding| !global || self.presenter.shows_name(self.heap(), binding.name, binding.value))
            .map(|binding| Node::value(binding.name, binding.value, ""))
            .collect()
    }

    fn variables(self, index: usize, frame: FrameView<'_>, global: bool) -> Vec<Node> {
        // The outermost program has no variables but its globals, so it counts them as its own.
        let outermost = &frame.loaded.linked.verified.module().functions[0].variables;
        let is_own = |variable: &Variable| {
            frame.loaded.index == 0
                || !is_global(variable)
                || !outermost.iter().any(|outer| outer.place == variable.place)
        };
        // A function names again the globals that it uses.
        let scope = self.state.scope(frame);
        let is_repeat = |index: usize| {
            let Variable { name, place, .. } = scope[index];
            scope[..index].iter().any(|earlier| earlier.place == *place && earlier.name == *name)
        };
        let wanted = (0..scope.len())
            .filter(|&index| is_own(scope[index]) != global && !is_repeat(index))
            .map(|index| scope[index]);
        let mut nodes: Vec<Node> = wanted
            .filter_map(|variable| self.variable_node(variable, self.state.read_place(frame, variable.place)))
            .collect();
        nodes.extend(self.bound_variables(index, global));
        nodes
    }

    fn machine(self, frame: FrameView<'_>) -> Vec<Node> {
        let scope = self.state.scope(frame);
        let slot = |slot: usize| {
            let variable = scope.iter().rfind(|variable| variable.place == Place::Local(slot as u32));
            let name =
                variable.map_or_else(|| slot.to_string(), |variable| format!("{slot} {}", variable.name));
            Node::value(
                name,
                self.state.stack[frame.base + slot],
                variable.map_or("", |variable| &variable.type_name),
            )
        };
        let slots: Vec<Node> = (0..frame.top - frame.base).rev().take(PANE_ROWS).map(slot).collect();
        let bound = self.state.bindings.chain(&self.heap().arena.words, self.level()).take(PANE_ROWS);
        let bound = bound.map(|binding| {
            Node::value(format!("{} (level {})", binding.name, binding.level), binding.value, "")
        });
        let text = |(name, text)| Node { name, content: Content::Text(text) };
        let group =
            |name: &str, text, children| Node { name: name.into(), content: Content::Group(text, children) };
        let mut nodes =
            vec![text(("predicacy".into(), if self.state.predicacy { "success" } else { "failure" }.into()))];
        nodes.extend(self.presenter.status(self).into_iter().map(text));
        nodes.push(group("bindings", format!("level {}", self.state.bindings.level()), bound.collect()));
        nodes.push(group("stack", format!("depth {}", frame.top - frame.base), slots));
        nodes
    }
}

/// The subscripts of the element at an offset, as `[2,3]`.
fn subscripts(array: &Array, offset: usize) -> String {
    let subscripts: Vec<String> = array.subscripts(offset).iter().map(i64::to_string).collect();
    format!("[{}]", subscripts.join(","))
}

impl Engine {
    pub(super) fn presenter(&self, runtime: usize) -> &dyn Presenter {
        self.runtimes.get(runtime).and_then(|runtime| runtime.as_ref()?.presenter()).unwrap_or(&Plain)
    }

    pub(super) fn inspector(&self, runtime: usize) -> Inspector<'_> {
        Inspector { state: &self.state, presenter: self.presenter(runtime), runtime }
    }

    pub(super) fn list_items(
        &mut self,
        subject: &Subject,
        path: &[usize],
        range: Range<usize>,
    ) -> Result<Vec<Item>, String> {
        let index = match *subject {
            Subject::Locals(index) | Subject::Globals(index) => index,
            Subject::Machine => 0,
            Subject::Expression(index, ref expression) => {
                let probe = Probe::of(expression)?;
                return self.evaluate(index, probe, |engine, value| {
                    engine.inspector(probe.runtime).descend(
                        vec![Node::value(&probe.text, value, &probe.type_name)],
                        path,
                        range,
                    )
                });
            }
        };
        let frame = self.state.frame_view(index)?;
        let inspector = self.inspector(frame.loaded.linked.runtime);
        let roots = match subject {
            Subject::Machine => inspector.machine(frame),
            _ => inspector.variables(index, frame, matches!(subject, Subject::Globals(_))),
        };
        Ok(inspector.descend(roots, path, range))
    }
}
