//! The trees that a debugger unfolds: fields by their declared types, registers and save areas.

use std::ops::Range;

use coreloom_machine::{Item, Subject};

use super::formula::{Formula, Register, Shape, View};
use super::parser::{address_of, shape_of};
use super::value::{Value, doubleword_text};
use super::{Compiled, compiled};
use crate::machine::{System, System360};
use crate::storage::wrap;

/// The elements that stand for an array until it is unfolded.
const PREVIEW: u32 = 8;
/// More save areas than a pane is scrolled through. It also ends a chain that is a ring.
const MAX_SAVE_AREAS: usize = 100;
/// In a save area: the caller's, and then R14 to R12.
const BACK_LINK: u32 = 4;
pub const SAVED_REGISTERS: u32 = 12;

enum Node {
    Plain(String),
    Field(u32, Shape),
    Group(String, Vec<(String, Node)>),
}

fn plain(name: impl Into<String>, value: impl ToString) -> (String, Node) {
    (name.into(), Node::Plain(value.to_string()))
}

/// A field's value, or the first values of an array.
fn field_text(view: &View, address: u32, shape: Shape) -> String {
    if shape.count == 1 {
        return view.read(address, shape).to_string();
    }
    let element = |index: u32| view.read(address + index * shape.length, shape.element()).brief();
    let elements: Vec<String> = (0..shape.count.min(PREVIEW)).map(element).collect();
    format!("[{}{}]", elements.join(", "), if shape.count > PREVIEW { ", …" } else { "" })
}

impl Node {
    fn item(&self, view: &View, name: String) -> Item {
        let (value, type_name, children) = match self {
            Self::Plain(value) => (value.clone(), String::new(), 0),
            &Self::Field(address, shape) => (
                field_text(view, address, shape),
                shape.name(),
                if shape.count > 1 { shape.count as usize } else { 0 },
            ),
            Self::Group(value, children) => (value.clone(), String::new(), children.len()),
        };
        Item { name, value, type_name, children }
    }

    fn children(self, range: Range<usize>) -> Vec<(String, Self)> {
        match self {
            Self::Field(address, shape) if shape.count > 1 => {
                let element = |index: usize| {
                    (
                        format!("[{index}]"),
                        Self::Field(address + index as u32 * shape.length, shape.element()),
                    )
                };
                (range.start..range.end.min(shape.count as usize)).map(element).collect()
            }
            Self::Group(_, children) => children.into_iter().take(range.end).skip(range.start).collect(),
            _ => Vec::new(),
        }
    }
}

impl System360 {
    pub(super) fn list(
        &self,
        subject: &Subject,
        path: &[usize],
        range: Range<usize>,
    ) -> Result<Vec<Item>, String> {
        let (Subject::Locals(frame) | Subject::Globals(frame) | Subject::Expression(frame, _)) = *subject
        else {
            return Ok(unfold(&self.view(0), self.registers(), path, range));
        };
        let view = self.view(frame);
        let roots = match subject {
            Subject::Expression(_, expression) => {
                let Compiled { text, formula } = compiled(expression)?;
                match formula {
                    Formula::Stored(address, shape) => {
                        vec![(text.clone(), Node::Field(address.address(&view)?, *shape))]
                    }
                    _ => vec![plain(text, formula.value(&view)?)],
                }
            }
            _ => self.fields(frame, matches!(subject, Subject::Globals(_))),
        };
        Ok(unfold(&view, roots, path, range))
    }

    /// The fields of the control sections, or else those of the DSECTs that a frame can address.
    fn fields(&self, frame: usize, are_loaded: bool) -> Vec<(String, Node)> {
        let (program, view, place) = (&self.program, self.view(frame), self.place(frame));
        let mut symbols: Vec<_> =
            program.symbols.iter().filter(|symbol| program.is_loaded(symbol) == are_loaded).collect();
        symbols.sort_by_key(|symbol| (symbol.section, symbol.value, symbol.count > 0));
        let field = |symbol| {
            let address = address_of(program, place, symbol)?.address(&view).ok()?;
            Some((symbol.name.clone(), Node::Field(address, shape_of(program, symbol)?)))
        };
        symbols.into_iter().filter_map(field).collect()
    }

    fn registers(&self) -> Vec<(String, Node)> {
        let (view, psw) = (self.view(0), self.core.cpu.psw);
        let state = if psw.is_problem() { "problem" } else { "supervisor" };
        let masks = format!("system {:08b}, program {:04b}", psw.system_mask, psw.program_mask);
        let meaning =
            ["equal, zero", "low, minus", "high, plus", "overflow, ones"][usize::from(psw.condition)];
        let mut nodes = vec![
            plain("PSW", doubleword_text(psw.bits(0, 0))),
            plain("CC", format!("{} ({meaning})", psw.condition)),
        ];
        nodes.extend(
            (0..16).map(|number| plain(format!("R{number}"), view.register(Register::General(number)))),
        );
        nodes.extend(
            [0, 2, 4, 6].map(|number| plain(format!("F{number}"), view.register(Register::Floating(number)))),
        );
        nodes.extend([plain("state", format!("{state}, key {}", psw.key)), plain("masks", masks)]);
        let (name, group) = match &self.system {
            System::Hosted(_) => ("save areas", self.save_areas()),
            System::Bare(bare) => {
                let devices = bare
                    .pending()
                    .map(|(device, status)| plain(format!("device {device:03X}"), doubleword_text(status)));
                let external =
                    (bare.external != 0).then(|| plain("external", format!("{:02X}", bare.external)));
                (
                    "pending",
                    devices
                        .chain(external)
                        .chain(bare.machine_check.then(|| plain("machine check", 1)))
                        .collect(),
                )
            }
        };
        nodes.push((name.to_owned(), Node::Group(group.len().to_string(), group)));
        nodes
    }

    /// The chain from R13 backwards, each with the call that was last saved in it.
    fn save_areas(&self) -> Vec<(String, Node)> {
        let word = |address: u32| self.core.storage.word(address);
        let chain = std::iter::successors(Some(wrap(self.core.register(13))), |&area| {
            Some(wrap(word(area + BACK_LINK)))
        });
        let node = |area: u32| {
            let saved = |index: u32| word(area + SAVED_REGISTERS + 4 * index);
            let summary = match wrap(saved(0)) {
                0 => "unused".to_owned(),
                back => {
                    format!("{} returns to {}", self.address_text(wrap(saved(1))), self.address_text(back))
                }
            };
            let registers =
                (0..15).map(|index| plain(format!("R{}", (index + 14) % 16), Value::Word(saved(index))));
            (self.address_text(area), Node::Group(summary, registers.collect()))
        };
        chain.take_while(|&area| area != 0).take(MAX_SAVE_AREAS).map(node).collect()
    }
}

fn unfold(view: &View, roots: Vec<(String, Node)>, path: &[usize], range: Range<usize>) -> Vec<Item> {
    let descend = |node: Node, &index: &usize| {
        node.children(index..index.saturating_add(1)).pop().map(|(_, child)| child)
    };
    let parent = path.iter().try_fold(Node::Group(String::new(), roots), descend);
    parent
        .into_iter()
        .flat_map(|parent| parent.children(range.clone()))
        .map(|(name, node)| node.item(view, name))
        .collect()
}
