//! Calls of standard functions. The common ones are instructions; the rest are imports.

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;
use coreloom_source::Diagnostic;

use super::Emitter;
use crate::builtin::{Builtin, FREESPACE, HALVES, Service};
use crate::compiler::tree::*;
use crate::types::Type;

impl Emitter<'_> {
    pub(super) fn call_library(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
        as_routine: bool,
        span: Span,
    ) {
        use Builtin::*;
        if let Some(message) = builtin.misuse(as_routine, arguments.len()) {
            return self.doomed_call(self.code.depth(), arguments, Diagnostic::warning(span, message));
        }
        let first = arguments.first().map_or(Type::Never, |&first| self.types.of(first));
        let result = builtin.result(first, first);
        match builtin {
            Sqrt => self.numerical(Opcode::SquareRoot, arguments, span),
            Mod => self.numerical(Opcode::Absolute, arguments, span),
            Intpt => self.numerical(Opcode::Truncate, arguments, span),
            Rem => self.numerical(Opcode::Remainder, arguments, span),
            Index | Integer | Real | Double | Logical | LongLogical => self.value_as(arguments[0], result),
            Length => self.instruction(Opcode::TextLength, arguments, Type::STRING, span),
            First | Last => {
                self.number(1.0);
                let opcode = if builtin == First { Opcode::Character } else { Opcode::Finals };
                self.instruction(opcode, arguments, Type::STRING, span);
            }
            Character => self.substring(Opcode::Character, arguments, span),
            Initials => self.substring(Opcode::Initials, arguments, span),
            Finals => self.substring(Opcode::Finals, arguments, span),
            Head | Tail => {
                self.half_word(builtin, arguments[0], span);
                self.code.op1(Opcode::LoadElement, 1);
            }
            Join => self.join(arguments, span),
            LShift | RShift | Rotate | Ones | Longones | Mask | Field | Bit if result.width().is_some() => {
                self.bit_function(builtin, arguments, result, span);
            }
            _ => self.import(builtin, arguments, span),
        }
    }

    fn import(&mut self, builtin: Builtin, arguments: &[ExprId], span: Span) {
        let needs_types = matches!(builtin, Builtin::Write | Builtin::Print) || builtin.is_on_patterns();
        for &argument in arguments {
            if needs_types { self.value_as(argument, Type::Dynamic) } else { self.operand(argument) }
        }
        self.at(span);
        self.code.push(self.module.import(builtin.name(), arguments.len() as u32));
    }

    fn numerical(&mut self, opcode: Opcode, arguments: &[ExprId], span: Span) {
        arguments.iter().for_each(|&argument| self.operand(argument));
        self.at(span);
        self.code.op(opcode);
    }

    fn substring(&mut self, opcode: Opcode, arguments: &[ExprId], span: Span) {
        self.operand(arguments[0]);
        self.instruction(opcode, &arguments[1..], Type::STRING, span);
    }

    /// Pushes the vector and the subscript of `Head[address]` or `Tail[address]` (section 27).
    pub(super) fn half_word(&mut self, half: Builtin, address: ExprId, span: Span) {
        self.load_shared(HALVES[usize::from(half == Builtin::Tail)]);
        self.operand(address);
        self.at(span);
    }

    fn load_shared(&mut self, name: &str) {
        self.code.op1(Opcode::LoadGlobal, self.module.shared_global(name));
    }

    fn join(&mut self, halves: &[ExprId], span: Span) {
        let depth = self.code.depth();
        let (word, used_before, found) = (depth + 2, self.code.label(), self.code.label());
        halves.iter().for_each(|&half| self.value_as(half, Type::LOGICAL));
        self.at(span);
        self.load_shared(FREESPACE);
        self.jump_if(word, Opcode::NotEqual, 0.0, used_before);
        self.service(Service::NewWord, 0);
        self.code.op1(Opcode::StoreLocal, word);
        self.jump(found);
        self.code.place(used_before);
        self.load_shared(HALVES[1]);
        self.load(word);
        self.code.op1(Opcode::LoadElement, 1);
        self.code.op1(Opcode::StoreGlobal, self.module.shared_global(FREESPACE));
        self.code.place(found);
        for (slot, half) in (depth..).zip(HALVES) {
            self.load(slot);
            self.load_shared(half);
            self.load(word);
            self.code.op1(Opcode::StoreElement, 1);
        }
        self.slide_to(depth);
    }
}
