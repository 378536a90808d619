//! Reaching bindings wherever they are kept, and naming them for a debugger.

use std::fmt::Write;

use coreloom_bytecode::{Opcode, Place};

use super::Emitter;
use crate::compiler::storage::Home;
use crate::compiler::tree::*;
use crate::description::{Description, Signature};
use crate::types::Type;

impl Emitter<'_> {
    pub(super) fn type_of(&self, binding: BindingId) -> Type {
        self.types.of_binding(self.program, binding)
    }

    /// Where the present function finds a binding.
    fn place(&mut self, binding: BindingId) -> Place {
        match self.storage.kept(binding).home {
            Home::Constant(function) => Place::Function(self.numbers[function.index()]),
            Home::Global => Place::Global(self.global(binding)),
            Home::Frame => match self.storage.position(self.function, binding) {
                Some(position) => Place::Captured(position),
                None if binding == self.program[self.function].binding => Place::Local(0),
                None => {
                    Place::Local(self.places[binding.index()].expect("a binding is made before it is used"))
                }
            },
        }
    }

    fn global(&mut self, binding: BindingId) -> u32 {
        let name = self.name(binding);
        *self.places[binding.index()].get_or_insert_with(|| match &self.program[binding].extent {
            Extent::Published(shared) => self.module.shared_global(shared),
            _ => self.module.private_global(name),
        })
    }

    /// Pushes what the place of a binding holds, which may be a reference.
    pub(super) fn load_place(&mut self, binding: BindingId) {
        match self.place(binding) {
            Place::Local(slot) => self.load(slot),
            Place::Captured(position) => self.code.op1(Opcode::LoadCaptured, position),
            Place::Global(global) => self.code.op1(Opcode::LoadGlobal, global),
            Place::Function(number) => self.code.op2(Opcode::Closure, number, 0),
        }
    }

    pub(super) fn load_binding(&mut self, binding: BindingId) {
        let binding = self.program.actual(binding);
        let kept = self.storage.kept(binding);
        if binding == self.program[self.function].binding && !matches!(kept.home, Home::Constant(_)) {
            return self.load(0);
        }
        self.load_place(binding);
        if kept.indirect {
            self.code.op(Opcode::LoadRef);
        }
    }

    pub(super) fn store_binding(&mut self, binding: BindingId) {
        match (self.storage.kept(binding).indirect, self.place(binding)) {
            (false, Place::Local(slot)) => self.code.op1(Opcode::StoreLocal, slot),
            (false, Place::Global(global)) => self.code.op1(Opcode::StoreGlobal, global),
            _ => {
                self.load_place(binding);
                self.code.op(Opcode::StoreRef);
            }
        }
    }

    /// Pushes a reference to a variable that is marked as shared.
    pub(super) fn refer_to_binding(&mut self, binding: BindingId) {
        match (self.storage.kept(binding).indirect, self.place(binding)) {
            (false, Place::Global(global)) => self.code.op1(Opcode::RefGlobal, global),
            _ => self.load_place(binding),
        }
    }

    /// Makes a binding from the top of the stack: a reference for an alias, or else a value.
    pub(super) fn make_binding(&mut self, binding: BindingId) {
        if self.needs_cell(binding) {
            self.code.op(Opcode::NewCell);
        }
        if self.storage.kept(binding).home == Home::Global {
            let global = self.global(binding);
            self.code.op1(Opcode::StoreGlobal, global);
        } else {
            self.places[binding.index()] = Some(self.top());
        }
    }

    pub(super) fn needs_cell(&self, binding: BindingId) -> bool {
        self.storage.kept(binding).indirect && !self.program[binding].is_alias()
    }

    /// Whether nothing but the code of its owner can reach a variable.
    pub(super) fn is_private(&self, binding: BindingId) -> bool {
        let kept = self.storage.kept(binding);
        let is_variable = matches!(self.program[binding].kind, BindingKind::Variable(_));
        is_variable && kept.home == Home::Frame && !kept.indirect && !kept.seen_inside
    }

    /// Names a binding from here on.
    pub(super) fn reveal(&mut self, binding: BindingId) {
        let (place, indirect) = (self.place(binding), self.storage.kept(binding).indirect);
        self.write_description(binding);
        self.entries[binding.index()] =
            self.code.variable(self.name(binding), &self.description, place, indirect);
        self.revealed.push(binding);
    }

    /// Ends the names that were revealed after the first `count`.
    pub(super) fn hide_after(&mut self, count: usize) {
        for binding in self.revealed.drain(count..) {
            self.code.end_variable(self.entries[binding.index()]);
        }
    }

    /// Names all that the present function captures or uses of the functions around it.
    pub(super) fn name_outer_bindings(&mut self) {
        let mut outer = [&self.program[self.function].uses, self.storage.captures(self.function)].concat();
        outer.sort_unstable();
        outer.dedup();
        for binding in outer.into_iter().filter(|&binding| self.program[binding].name.is_some()) {
            let actual = self.program.actual(binding);
            let (place, indirect) = (self.place(actual), self.storage.kept(actual).indirect);
            self.write_description(binding);
            self.code.outer_variable(self.name(binding), &self.description, place, indirect);
        }
    }

    fn write_description(&mut self, binding: BindingId) {
        let description = self.describe(binding);
        self.description.clear();
        let _ = write!(self.description, "{description}");
    }

    pub(super) fn describe(&self, binding: BindingId) -> Description {
        let function = match self.program[binding].kind {
            BindingKind::Function(function) => function,
            BindingKind::Copy(_) => return Description::Copy(self.type_of(binding)),
            _ => return Description::Variable(self.type_of(binding)),
        };
        let result = self.types.result(self.program, function);
        let Function { form, ref parameters, open, .. } = self.program[function];
        if form == Form::Substitution {
            return Description::Substitution(result);
        }
        let parameters =
            parameters.iter().map(|&it| (self.type_of(it), self.program[it].is_alias())).collect();
        Description::Procedure(Signature {
            parameters,
            result: (form == Form::Function).then_some(result),
            open,
        })
    }
}
