//! Repeated commands (section 13). Every loop tests at its bottom, so a turn takes one jump.

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;

use super::{Emitter, Exit, Want};
use crate::builtin::Service;
use crate::compiler::tree::*;
use crate::types::Type;

impl<'a> Emitter<'a> {
    pub(super) fn cycle(&mut self, condition: Condition, body: CommandId, test_first: bool) {
        let [again, test, end] = [(); 3].map(|()| self.code.label());
        let heading = self.extent_of(condition.test);
        if test_first {
            self.at(heading);
            self.jump(test);
        }
        self.code.place(again);
        self.breaks.push(Exit { label: end, depth: self.code.depth() });
        self.command(body);
        self.breaks.pop();
        self.code.place(test);
        self.statement(heading);
        self.branch(condition.test, condition.wanted, again);
        self.code.place(end);
    }

    /// Reals are counted by the instructions themselves. For any other values
    /// they count the turns, and the value is worked out from that.
    pub(super) fn for_command(&mut self, repeated: &'a For<'a>, span: Span) {
        let (depth, names) = (self.code.depth(), self.revealed.len());
        let held = self.types.of(repeated.typical);
        let heading = Span::new(span.start, self.span(repeated.typical).end);
        let [again, end] = [(); 2].map(|()| self.code.label());
        self.control_values(&repeated.values, held, heading);
        self.at(heading);
        self.code.jump(Opcode::CountStart, end);
        let counted = self.code.depth();
        self.code.place(again);
        self.turn_value(&repeated.values, held, depth);
        self.control(repeated.variable, held, counted, heading);
        self.breaks.push(Exit { label: end, depth: counted });
        self.domain(repeated.domain, repeated.body);
        self.breaks.pop();
        self.hide_after(names);
        self.code.drop_to(counted);
        self.statement(heading);
        self.code.jump(Opcode::CountNext, again);
        self.code.place(end);
        self.code.drop_to(depth);
    }

    /// Pushes what the turns need, then the three operands of `count_start`.
    fn control_values(&mut self, values: &Values<'_>, held: Type, heading: Span) {
        let first = self.code.depth();
        let count = |this: &mut Self, value| {
            if held == Type::Dynamic { this.value_as(value, held) } else { this.operand(value) }
        };
        match values {
            Values::List(list) => {
                list.iter().for_each(|&value| self.evaluate(value, Want::owned(held)));
                return [0, 1, list.len() - 1].into_iter().for_each(|number| self.number(number as f64));
            }
            Values::Step(three) => three.iter().for_each(|&value| count(self, value)),
            Values::To([low, high]) => {
                count(self, *low);
                self.number(1.0);
                count(self, *high);
            }
            Values::Progression([low, second, high]) => {
                count(self, *low);
                count(self, *second);
                if held == Type::Dynamic {
                    // The second value has a say in the type, so it is kept.
                    self.load(first);
                    self.load(first + 1);
                }
                self.load(first);
                self.at(heading);
                self.code.op(Opcode::Subtract);
                count(self, *high);
            }
        }
        if !held.is_plain() {
            let operands = self.code.depth() - 3..self.code.depth();
            self.at(heading);
            self.number(0.0);
            self.number(1.0);
            operands.for_each(|slot| self.load(slot));
            self.service(Service::LastTurn, 3);
        }
    }

    /// Leaves the value of this turn on top: in the counter's own slot if it can.
    fn turn_value(&mut self, values: &Values<'_>, held: Type, first: u32) {
        match values {
            Values::List(list) => self.select(first, list.len()),
            // Whole ends give whole values between them; rounding can pass the end of any others.
            Values::To(_) if held.is_plain() => {}
            _ if held.is_plain() => self.transfer(Type::REAL, held),
            _ => {
                // The five slots of the count lie above the step and the limit.
                let (counter, limit) = (self.top(), self.top() - 5);
                [first, counter, limit - 1].into_iter().for_each(|slot| self.load(slot));
                self.code.op(Opcode::Multiply);
                self.code.op(Opcode::Add);
                if held != Type::Dynamic {
                    return self.typed_service(Service::Transfer, held);
                }
                let second = if matches!(values, Values::To(_)) { first } else { first + 1 };
                [first, second, limit].into_iter().for_each(|slot| self.load(slot));
                self.service(Service::Widest, 4);
            }
        }
    }

    /// Pushes the one of `count` slots from `first` that the counter on top chooses.
    fn select(&mut self, first: u32, count: usize) {
        let (cases, chosen) = ((0..count).map(|_| self.code.label()).collect::<Vec<_>>(), self.code.label());
        self.load(self.top());
        self.code.switch(&cases);
        for (slot, &case) in (first..).zip(&cases) {
            self.code.place(case);
            self.load(slot);
            self.jump(chosen);
        }
        self.code.place(chosen);
    }

    fn control(&mut self, variable: Controlled, held: Type, counted: u32, heading: Span) {
        let is_counter = self.code.depth() == counted;
        match variable {
            Controlled::New(binding) => {
                if is_counter && self.needs_cell(binding) {
                    self.load(self.top());
                }
                self.make_binding(binding);
                self.reveal(binding);
            }
            Controlled::External(target) => {
                if is_counter {
                    self.load(self.top());
                }
                self.store(target, held, heading);
            }
        }
    }
}
