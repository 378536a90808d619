//! Making variables and closures.

use coreloom_bytecode::Opcode;

use super::{Emitter, Want};
use crate::builtin::Service;
use crate::compiler::storage::Home;
use crate::compiler::tree::*;
use crate::description::Description;
use crate::types::Type;

impl Emitter<'_> {
    /// Writes a definition of a section, whose functions may be `exported`.
    pub(super) fn definition(&mut self, steps: &[Step<'_>], exported: bool) {
        let known = self.revealed.len();
        self.steps(steps);
        if exported {
            (known..self.revealed.len()).for_each(|position| self.export(self.revealed[position]));
        }
    }

    pub(super) fn steps(&mut self, steps: &[Step<'_>]) {
        for step in steps {
            match *step {
                Step::Variable(binding, value) => {
                    self.statement(self.program[binding].span.to(self.extent_of(value)));
                    self.evaluate(value, Want::owned(self.type_of(binding)));
                    self.make_binding(binding);
                }
                Step::Forward(function) => {
                    let binding = self.program[function].binding;
                    if self.needs_cell(binding) {
                        self.code.op(Opcode::Undefined);
                        self.make_binding(binding);
                    }
                }
                Step::Function(function) => self.make_function(function),
                Step::Reveal(bindings) => self.reveal_all(bindings),
                Step::Hide(count) => self.hide_after(self.revealed.len() - count),
            }
        }
    }

    /// The section that has the definitions of the program itself: inside its brackets, if it is one section.
    pub(super) fn outermost_section(&self, program: CommandId) -> CommandId {
        match &self.program[program].kind {
            CommandKind::Section(items) if let [Item::Command(only)] = items[..] => only,
            _ => program,
        }
    }

    /// Offers a function or routine to other languages, from the moment it is defined.
    fn export(&mut self, binding: BindingId) {
        let is_published = matches!(self.program[binding].extent, Extent::Published(_));
        if let (signature @ Description::Procedure(_), false) = (self.describe(binding), is_published) {
            let global = self.module.export(self.name(binding), signature.to_string());
            self.load_binding(binding);
            self.code.op1(Opcode::StoreGlobal, global);
        }
    }

    fn reveal_all(&mut self, bindings: &[BindingId]) {
        bindings.iter().for_each(|&binding| self.reveal(binding));
        if bindings.iter().any(|&binding| matches!(self.program[binding].extent, Extent::Published(_))) {
            self.published += bindings.len() as u32;
            self.number(self.published.into());
            self.perform(Service::Defined, 1);
        }
    }

    fn make_function(&mut self, function: FunctionId) {
        let binding = self.program[function].binding;
        if matches!(self.storage.kept(binding).home, Home::Constant(_)) {
            return;
        }
        self.statement(self.program[binding].span);
        let count = self.storage.captures(function).len();
        for position in 0..count {
            let captured = self.storage.captures(function)[position];
            match self.program[captured] {
                Binding { kind: BindingKind::Copy(original), owner, .. } if owner == function => {
                    self.load_binding(original);
                    self.copy_if_array(self.type_of(original));
                }
                _ => self.load_place(captured),
            }
        }
        self.code.op2(Opcode::Closure, self.numbers[function.index()], count as u32);
        if self.needs_cell(binding) { self.store_binding(binding) } else { self.make_binding(binding) }
    }

    /// An open function cannot trust its caller to transfer the arguments. This
    /// code has no source, so that a failure in it is put down to the call.
    pub(super) fn parameters(&mut self, function: &Function<'_>) {
        for (slot, &parameter) in (1..).zip(&function.parameters) {
            self.places[parameter.index()] = Some(slot);
            let (declared, needs_cell) = (self.type_of(parameter), self.needs_cell(parameter));
            let followed = self.program[parameter].extent == Extent::Input { followed: true };
            if !function.open && !needs_cell && !followed {
                continue;
            }
            self.load(slot);
            if followed {
                self.code.op(Opcode::LoadRef);
            } else if self.program[parameter].is_alias() {
                self.typed_service(Service::Accept, declared);
            } else if function.open {
                self.transfer(Type::Dynamic, declared);
            }
            if needs_cell {
                self.code.op(Opcode::NewCell);
            }
            self.code.op1(Opcode::StoreLocal, slot);
        }
        function.parameters.iter().for_each(|&parameter| self.reveal(parameter));
    }
}
