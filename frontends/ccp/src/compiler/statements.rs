//! Assignments, functions and sends (§3).

use coreloom_bytecode::Opcode;

use super::Compiler;
use crate::protocol::Service;
use crate::syntax::ast::{Action, Function, Name, Operand, Piece, Value};

impl Compiler<'_> {
    pub(super) fn statement(&mut self, action: &Action) {
        match action {
            Action::Assign(variable, value) => self.assign(variable, value),
            Action::Call(function, operands) => self.function(*function, operands),
            Action::Send { is_executive, waits, pieces } => {
                self.boolean(*is_executive);
                self.boolean(*waits);
                self.send(pieces);
            }
        }
    }

    pub(super) fn assign(&mut self, variable: &Name, value: &Value) {
        self.value(value);
        if matches!(value, Value::Dummy(_) | Value::Label(_)) {
            // It refuses a label, which no variable can hold.
            self.code.op2(Opcode::Fetch, 0, 0);
        }
        self.store_shared(self.names.spelling(variable));
    }

    fn function(&mut self, function: Function, operands: &[Operand]) {
        let [first, rest @ ..] = operands else { return };
        match function {
            Function::Jump => self.jump(first, None),
            Function::Sjump | Function::Fjump => self.jump(first, Some(function == Function::Sjump)),
            Function::Ercomp if self.has_errors => self.jump(first, None),
            Function::Ercomp | Function::Declare => {}
            Function::Call => self.call(first, rest, None),
            Function::Scall | Function::Fcall => self.call(first, rest, Some(function == Function::Scall)),
            _ => self.operation(function, operands),
        }
    }

    /// A function that takes its operands from the stack, and may set a variable or predicacy.
    fn operation(&mut self, function: Function, operands: &[Operand]) {
        let depth = self.code.depth();
        operands.iter().for_each(|operand| self.operand(operand));
        self.operate(function, (self.code.depth() - depth) as usize);
        match operands.iter().find(|operand| matches!(operand, Operand::Variable(_))) {
            Some(Operand::Variable(name)) => self.store_shared(self.names.spelling(name)),
            _ if function.compares() || function == Function::Match => self.code.op(Opcode::SetPredicacy),
            _ => self.code.op1(Opcode::Drop, 1),
        }
    }

    pub(super) fn operate(&mut self, function: Function, count: usize) {
        match function {
            Function::Concat => self.code.op(Opcode::Concatenate),
            Function::Equal => self.code.op(Opcode::Equal),
            Function::Grtr => self.code.op(Opcode::Greater),
            Function::Streql => self.code.op(Opcode::TextEqual),
            Function::Null => {
                self.text(b"");
                self.code.op(Opcode::TextEqual);
            }
            Function::Cnstnu => self.import(Service::Cnstnu, count),
            Function::Cnnust => self.import(Service::Cnnust, count),
            Function::Erjump => self.import(Service::Erjump, count),
            Function::Comment => self.import(Service::Comment, count),
            Function::Ttyon => self.import(Service::Ttyon, count),
            Function::Outfile => self.import(Service::Outfile, count),
            Function::Reopen => self.import(Service::Reopen, count),
            Function::Setflag => self.import(Service::Setflag, count),
            Function::Ersflag => self.import(Service::Ersflag, count),
            Function::Time => self.import(Service::Time, count),
            Function::Interact => self.import(Service::Interact, count),
            Function::Match => self.import(Service::Match, count),
            _ => self.import(Service::Gstring, count),
        }
    }

    fn send(&mut self, pieces: &[Piece]) {
        let mut count = 0;
        for piece in pieces {
            match piece {
                Piece::Literal(bytes) => self.text(bytes),
                Piece::Reference(value) => {
                    if count % 2 == 0 {
                        self.text(b"");
                        count += 1;
                    }
                    self.value(value);
                }
            }
            count += 1;
        }
        self.import(Service::Send, 2 + count);
        self.jump_if_late();
    }
}
