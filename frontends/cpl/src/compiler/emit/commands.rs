//! Commands. Each leaves the stack as it found it.

use coreloom_bytecode::Opcode;
use coreloom_source::with_stack;

use super::Emitter;
use crate::builtin::Service;
use crate::compiler::tree::*;
use crate::types::Type;

impl<'a> Emitter<'a> {
    pub(super) fn command(&mut self, id: CommandId) {
        let Command { kind, span } = &self.program[id];
        let depth = self.code.depth();
        if !matches!(kind, CommandKind::Section(_) | CommandKind::Labelled(..) | CommandKind::Loop { .. }) {
            self.statement(*span);
        }
        with_stack(|| match kind {
            CommandKind::Assign(pairs) => self.assign(pairs, *span),
            CommandKind::Call(call) => self.routine_call(*call),
            CommandKind::Show(expression) => self.show(*expression),
            CommandKind::Section(items) => self.section(id, items),
            CommandKind::Labelled(labels, inner) => {
                labels.iter().for_each(|&label| self.place_label(label));
                self.command(*inner);
            }
            CommandKind::Jump(label) => self.jump_to(*label, *span),
            CommandKind::GoTo(label) => self.instruction(Opcode::GoTo, &[*label], Type::LABEL, *span),
            CommandKind::Test(arms, last) => self.test(arms, *last),
            CommandKind::Loop { condition, body, test_first } => self.cycle(*condition, *body, *test_first),
            CommandKind::For(repeated) => self.for_command(repeated, *span),
            CommandKind::ResultIs(value) => self.result_is(*value),
            CommandKind::Break => {
                let exit = self.breaks[self.breaks.len() - 1];
                self.code.drop_to(exit.depth);
                self.jump(exit.label);
            }
            CommandKind::Return => self.return_nothing(),
            CommandKind::Finish => self.perform(Service::Finish, 0),
        });
        self.code.set_depth(depth);
    }

    fn routine_call(&mut self, call: ExprId) {
        self.call(call, true);
        self.code.op1(Opcode::Drop, 1);
    }

    fn show(&mut self, expression: ExprId) {
        if matches!(*self.kind_of(expression), ExprKind::Apply(applied, _) if self.types.of(applied) == Type::ROUTINE)
        {
            return self.routine_call(expression);
        }
        self.value_as(expression, Type::Dynamic);
        self.perform(Service::Show, 1);
    }

    fn section(&mut self, id: CommandId, items: &'a [Item<'a>]) {
        let (exported, ends_program) = (self.exporting_section == Some(id), self.last_section == Some(id));
        let (depth, names) = (self.code.depth(), self.revealed.len());
        let mut labelled = 0;
        for item in items {
            match item {
                Item::Command(command) => self.command(*command),
                Item::Definition(steps, block) if self.program[*block].labels.is_empty() => {
                    self.definition(steps, exported)
                }
                Item::Definition(steps, block) => {
                    self.open_block(*block, steps, exported);
                    labelled += 1;
                }
            }
        }
        // It ends with its variables in place, so that a debugger can still show them.
        if ends_program && self.code.is_reachable() {
            self.return_nothing();
        }
        // A dispatcher has other things in the slots of the names.
        if labelled > 0 && self.program[self.domain].dispatched {
            self.hide_after(names);
        }
        (0..labelled).for_each(|_| self.close_block());
        if self.code.is_reachable() {
            self.code.drop_to(depth);
        }
        // They last until their slots are dropped, so that a watch sees what the last command stored.
        self.hide_after(names);
    }

    /// The innermost section that ends where a command does.
    pub(super) fn final_section(&self, command: CommandId) -> Option<CommandId> {
        let last_part = |&id: &CommandId| match &self.program[id].kind {
            CommandKind::Labelled(_, inner) => Some(*inner),
            CommandKind::Section(items) => match items.last()? {
                Item::Command(last) => Some(*last),
                Item::Definition(..) => None,
            },
            _ => None,
        };
        let is_section = |&id: &CommandId| matches!(self.program[id].kind, CommandKind::Section(_));
        std::iter::successors(Some(command), last_part).filter(is_section).last()
    }

    fn test(&mut self, arms: &[(Condition, CommandId)], last: Option<CommandId>) {
        let end = self.code.label();
        for (position, &(Condition { test, wanted }, command)) in arms.iter().enumerate() {
            let next = self.code.label();
            if position > 0 {
                self.statement(self.extent_of(test));
            }
            self.branch(test, !wanted, next);
            self.command(command);
            if last.is_some() {
                self.jump(end);
            }
            self.code.place(next);
        }
        if let Some(last) = last {
            self.command(last);
            self.code.place(end);
        }
    }
}
