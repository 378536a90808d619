//! Operands: each leaves one value on the stack.

use coreloom_bytecode::Opcode;

use super::Compiler;
use crate::integer::Operator;
use crate::library::as_real;
use crate::protocol::{Service, argument_name};
use crate::syntax::ast::{Dummy, Name, Operand, Term, Value};

impl Compiler<'_> {
    /// A variable that is to be set leaves nothing.
    pub(super) fn operand(&mut self, operand: &Operand) {
        match operand {
            Operand::Value(value) => self.value(value),
            Operand::Label(name) => self.label(name),
            Operand::Mode(is_executive) => self.boolean(*is_executive),
            Operand::Variable(_) | Operand::DummyName(_) => {}
        }
    }

    pub(super) fn value(&mut self, value: &Value) {
        match value {
            Value::Expression(terms) => self.expression(terms),
            Value::Text(bytes) => self.text(bytes),
            Value::Dummy(dummy) => self.dummy(dummy),
            Value::Label(name) => self.label(name),
            Value::Nothing => self.code.op(Opcode::False),
        }
    }

    fn label(&mut self, name: &Name) {
        self.code.op1(Opcode::Whole, 0);
        self.code.op1(Opcode::MakeLabel, self.names.label_number(name).unwrap_or(u32::MAX));
    }

    fn expression(&mut self, terms: &[Term]) {
        for term in terms {
            match term {
                &Term::Number(number) => match as_real(number) {
                    Some(real) => self.real(real),
                    None => self.code.push(self.module.literal(&number.to_string())),
                },
                Term::Variable(name) => self.load_shared(self.names.spelling(name)),
                Term::Negate => self.code.op(Opcode::Negate),
                Term::Identity => self.code.op(Opcode::ExpectReal),
                Term::Binary(Operator::Add) => self.code.op(Opcode::Add),
                Term::Binary(Operator::Subtract) => self.code.op(Opcode::Subtract),
                Term::Binary(Operator::Multiply) => self.code.op(Opcode::Multiply),
                Term::Binary(Operator::Divide) => {
                    self.code.op(Opcode::Divide);
                    self.code.op(Opcode::Truncate);
                }
                Term::Binary(Operator::Power) => self.import(Service::Power, 2),
            }
        }
        if let [Term::Variable(_)] = terms {
            self.code.op(Opcode::ExpectDefined);
        }
    }

    fn dummy(&mut self, Dummy { name, subscript }: &Dummy) {
        self.dummies.insert(name.clone());
        let [Term::Number(number)] = subscript[..] else {
            self.text(name.as_bytes());
            self.expression(subscript);
            return self.import(Service::Argument, 2);
        };
        self.load_shared(&argument_name(name, 0));
        self.real(number as f64);
        self.code.op(Opcode::GreaterEqual);
        self.require(Service::OutOfBounds);
        self.load_shared(&argument_name(name, number));
    }

    pub(super) fn boolean(&mut self, boolean: bool) {
        self.code.op(if boolean { Opcode::True } else { Opcode::False });
    }

    pub(super) fn real(&mut self, real: f64) {
        self.code.push(self.module.real(real));
    }

    pub(super) fn text(&mut self, bytes: &[u8]) {
        self.code.push(self.module.text(bytes));
    }

    fn load_shared(&mut self, name: &str) {
        self.code.op1(Opcode::LoadGlobal, self.module.shared_global(name));
    }

    pub(super) fn store_shared(&mut self, name: &str) {
        self.code.op1(Opcode::StoreGlobal, self.module.shared_global(name));
    }
}
