//! Labels and jumps (sections 10.1 and 12).
//!
//! A jump that only leaves blocks drops their slots and jumps. One that enters
//! blocks must run their definitions, which are not written twice. Instead it
//! takes the label's number to the *dispatcher* of the innermost block that holds
//! both ends. That passes it to a label of its own or to an inner block, which
//! keeps it in a hidden slot while its definitions run and then dispatches in turn.
//!
//! A label value lands at the dispatcher of the innermost block that is active,
//! which first passes outwards any number that it does not hold.

use std::mem;
use std::ops::Range;

use coreloom_bytecode::{Label, Opcode, RegionKind};
use coreloom_machine::Span;
use coreloom_source::Diagnostic;

use super::Emitter;
use crate::compiler::tree::{BlockId, CommandId, DomainId, LabelId, LabelScope, Step};

/// What the hidden slot holds when a block is entered from its top. No label has this number.
const NO_LABEL: f64 = 0.0;

/// A block that has labels, and whose end is not yet written.
#[derive(Debug)]
pub struct OpenBlock {
    id: BlockId,
    /// Slots in use after its definitions.
    depth: u32,
    /// Its first instruction after them.
    start: u32,
    /// Takes a label's number on top of `depth` slots.
    dispatcher: Label,
    /// Where the dispatcher sends each run of numbers, with the first of the run.
    ways: Vec<(u32, Way)>,
}

#[derive(Clone, Copy, Debug)]
enum Way {
    Label(Label),
    /// The definitions of an inner block, which take the number along.
    Block(Label),
}

impl<'a> Emitter<'a> {
    pub(super) fn label_scope(&mut self, scope: &'a LabelScope<'a>) {
        let depth = self.code.depth();
        for token in scope.domains.iter().filter_map(|&domain| self.program[domain].token) {
            self.code.op(Opcode::NewScope);
            self.make_binding(token);
        }
        self.domain(scope.domains[0], scope.command);
        if self.code.is_reachable() {
            self.code.drop_to(depth);
        }
    }

    pub(super) fn domain(&mut self, domain: DomainId, command: CommandId) {
        let root = self.program[domain].root;
        if self.program[root].labels.is_empty() {
            return self.command(command);
        }
        let outer = mem::replace(&mut self.domain, domain);
        self.push_block(root);
        self.command(command);
        self.close_block();
        self.domains.remove(&domain);
        self.domain = outer;
    }

    fn blocks(&mut self) -> &mut Vec<OpenBlock> {
        self.domains.entry(self.domain).or_default()
    }

    fn push_block(&mut self, id: BlockId) -> Label {
        let (depth, start, dispatcher) = (self.code.depth(), self.code.pc(), self.code.label());
        self.blocks().push(OpenBlock { id, depth, start, dispatcher, ways: Vec::new() });
        dispatcher
    }

    fn add_way(&mut self, first: u32, way: Way) {
        self.blocks().last_mut().expect("the root block is open").ways.push((first, way));
    }

    /// Writes the definitions of a block that has labels.
    pub(super) fn open_block(&mut self, block: BlockId, steps: &[Step<'_>], exported: bool) {
        if !self.program[self.domain].dispatched {
            self.definition(steps, exported);
            self.push_block(block);
            return;
        }
        let (number, entry, from_top) = (self.code.depth(), self.code.label(), self.code.label());
        self.add_way(self.program[block].labels.start, Way::Block(entry));
        self.number(NO_LABEL);
        self.code.place(entry);
        self.definition(steps, exported);
        let dispatcher = self.push_block(block);
        self.jump_if(number, Opcode::Equal, NO_LABEL, from_top);
        self.load(number);
        self.code.jump(Opcode::Jump, dispatcher);
        self.code.place(from_top);
    }

    /// Writes the dispatcher of the innermost block, out of the way of its commands.
    pub(super) fn close_block(&mut self) {
        let block = self.blocks().pop().expect("a block is open");
        let domain = &self.program[self.domain];
        if !domain.dispatched {
            return;
        }
        let (depth, past) = (self.code.depth(), self.code.label());
        if let Some(token) = domain.token {
            let scope = self.places[token.index()].expect("the token is made on entry to its scope");
            self.code.region(RegionKind::Landing { scope }, block.start, block.dispatcher, block.depth, 0);
        }
        self.jump(past);
        self.code.set_depth(block.depth + 1);
        self.code.place(block.dispatcher);
        if let Some(&OpenBlock { depth, dispatcher, .. }) =
            self.blocks().last().filter(|_| domain.token.is_some())
        {
            self.pass_outwards(&self.program[block.id].labels, depth, dispatcher);
        }
        self.search(&block.ways);
        self.code.set_depth(depth);
        self.code.place(past);
    }

    fn pass_outwards(&mut self, held: &Range<u32>, depth: u32, dispatcher: Label) {
        let (number, outside, within) = (self.top(), self.code.label(), self.code.label());
        self.jump_if(number, Opcode::Less, held.start.into(), outside);
        self.jump_if(number, Opcode::Less, held.end.into(), within);
        self.code.place(outside);
        self.slide_to(depth);
        self.code.jump(Opcode::Jump, dispatcher);
        self.code.place(within);
    }

    /// A binary search, so that code is linear in the labels however deeply blocks nest.
    fn search(&mut self, ways: &[(u32, Way)]) {
        match *ways {
            [(_, Way::Label(label))] => {
                self.code.op1(Opcode::Drop, 1);
                self.code.jump(Opcode::Jump, label);
            }
            [(_, Way::Block(entry))] => self.code.jump(Opcode::Jump, entry),
            _ => {
                let ((earlier, later), second_half) = (ways.split_at(ways.len() / 2), self.code.label());
                self.jump_if(self.top(), Opcode::GreaterEqual, later[0].0.into(), second_half);
                self.search(earlier);
                self.code.place(second_half);
                self.search(later);
            }
        }
    }

    fn code_label(&mut self, label: LabelId) -> Label {
        *self.labels.entry(label).or_insert_with(|| self.code.label())
    }

    pub(super) fn place_label(&mut self, label: LabelId) {
        let place = self.code_label(label);
        self.add_way(self.program[label].number, Way::Label(place));
        self.code.place(place);
        self.code.mark(self.symbols.text(self.program[label].name));
    }

    pub(super) fn label_value(&mut self, label: LabelId) {
        let label = &self.program[label];
        self.load_binding(self.program[label.domain].token.expect("a label that is a value has a token"));
        self.code.op1(Opcode::MakeLabel, label.number);
    }

    pub(super) fn jump_to(&mut self, id: LabelId, span: Span) {
        let label = &self.program[id];
        let Some(open) = self.domains.get(&label.domain) else {
            self.doomed(self.code.depth(), Diagnostic::warning(span, "a jump cannot enter a `for` command"));
            return self.code.op1(Opcode::Drop, 1);
        };
        let holds_label = |block: &OpenBlock| self.program[block.id].labels.contains(&label.number);
        let common = &open[open.partition_point(holds_label) - 1];
        let (is_own, dispatcher) = (common.id == label.block, common.dispatcher);
        self.code.drop_to(common.depth);
        let destination = if is_own { self.code_label(id) } else { dispatcher };
        if !is_own {
            self.number(label.number.into());
        }
        self.code.jump(Opcode::Jump, destination);
    }
}
