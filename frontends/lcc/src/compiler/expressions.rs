//! Expressions. Each pushes one slot.
//!
//! A call may give a pointer, a procedure or nothing. [`Compiler::result`] leaves
//! that as it is, [`Compiler::whole`] demands something, and [`Compiler::value`]
//! follows it down to a number, logic value or string.

use coreloom_bytecode::{Label, Opcode};
use coreloom_machine::Span;
use coreloom_source::with_stack;

use super::Compiler;
use crate::protocol::{Mode, Service, kind};
use crate::syntax::ast::{Bounds, Expression, Form, Group, Request, Suffix, Variable};

/// Whether an expression, outside its subscripts, has a call, statements, a request or an assignment.
fn shows_effect(expression: &Expression) -> bool {
    with_stack(|| match &expression.form {
        Form::Number(_) | Form::Logic(_) | Form::Text(_) | Form::Name(_) | Form::GroupText(_) => false,
        Form::Pointer(_) | Form::Procedure(..) | Form::Structure(_) => false,
        Form::Parenthesized(inner) | Form::Unary(_, inner) => shows_effect(inner),
        Form::Chain(first, rest) => {
            shows_effect(first) || rest.iter().any(|(_, _, operand)| shows_effect(operand))
        }
        Form::Suffixed(operand, suffixes) => {
            suffixes.iter().any(|suffix| matches!(suffix, Suffix::Actuals(_))) || shows_effect(operand)
        }
        Form::If(parts) => parts.iter().any(shows_effect),
        _ => true,
    })
}

impl Compiler<'_> {
    pub(super) fn value(&mut self, expression: &Expression) {
        self.followed(expression, Mode::Value);
    }

    pub(super) fn followed(&mut self, expression: &Expression, mode: Mode) {
        if self.evaluate(expression, mode) {
            self.fetch(0, mode);
        }
    }

    /// A whole right side, actual or RETURN operand. A procedure is called `name` in a call stack.
    pub(super) fn whole(&mut self, expression: &Expression, name: &str) {
        match &expression.form {
            Form::Procedure(formals, body) => with_stack(|| self.procedure(name, formals, body)),
            _ if self.evaluate(expression, Mode::Result) => self.code.op(Opcode::ExpectDefined),
            _ => {}
        }
    }

    pub(super) fn result(&mut self, expression: &Expression) {
        self.evaluate(expression, Mode::Result);
    }

    pub(super) fn number(&mut self, expression: &Expression) {
        self.value(expression);
        self.code.op(Opcode::ExpectReal);
    }

    pub(super) fn optional_number(&mut self, expression: Option<&Expression>) {
        match expression {
            Some(expression) => self.number(expression),
            None => self.code.op(Opcode::Undefined),
        }
    }

    /// ENTIER(X + .5) of the number on the stack.
    pub(super) fn round(&mut self) {
        self.real(0.5);
        self.code.op(Opcode::Add);
        self.code.op(Opcode::Floor);
    }

    pub(super) fn jump_unless(&mut self, condition: &Expression, label: Label) {
        self.condition(condition);
        self.code.jump(Opcode::JumpUnless, label);
    }

    /// Pushes what a jump can test.
    pub(super) fn condition(&mut self, condition: &Expression) {
        self.value(condition);
        let mut inner = condition;
        while let Form::Parenthesized(deeper) = &inner.form {
            inner = deeper;
        }
        let last = if let Form::Chain(_, rest) = &inner.form {
            rest.last().map(|operation| operation.0)
        } else {
            None
        };
        // A relation nearly always gives true or false, and then fuses with the jump.
        if !matches!(last, Some("<" | "≤" | "=" | "≥" | ">" | "≠")) {
            self.code.op(Opcode::Truth);
        }
    }

    /// Gives true if what it leaves is the result of a call, rather than surely a value.
    fn evaluate(&mut self, expression: &Expression, mode: Mode) -> bool {
        let is_result = with_stack(|| match &expression.form {
            Form::Name(_) | Form::Suffixed(..) => self.primary(expression, mode),
            form => {
                self.other_form(expression);
                matches!(form, Form::Block(_) | Form::Compound(_) | Form::Part(..) | Form::Steps(_))
            }
        });
        self.at(expression.span);
        is_result
    }

    fn other_form(&mut self, expression: &Expression) {
        let span = expression.span;
        match &expression.form {
            Form::Name(_) | Form::Suffixed(..) => self.value(expression),
            Form::Block(statements) => self.with_exit(|compiler| compiler.block(statements)),
            Form::Compound(statements) => self.with_exit(|compiler| compiler.scoped(statements)),
            Form::Part(number, braces) => self.call_part(number, braces.as_deref(), span),
            Form::Steps(group) => self.call_steps(group, span),
            Form::Number(text) => self.code.push(self.module.literal(text)),
            Form::Logic(bits @ (0 | u32::MAX)) => self.flag(*bits != 0),
            Form::Logic(bits) => self.code.push(self.module.literal(&format!("0x{bits:X}"))),
            Form::Text(text) => self.text(text),
            Form::Parenthesized(inner) => self.value(inner),
            Form::Unary(operator, operand) => {
                self.value(operand);
                self.at(span);
                match *operator {
                    "-" => self.code.op(Opcode::Negate),
                    "↓" => self.code.op(Opcode::Truncate),
                    "¬" => self.code.op(Opcode::Not),
                    _ => {}
                }
            }
            Form::Chain(first, rest) => {
                self.value(first);
                for (operator, span, operand) in rest {
                    self.value(operand);
                    self.at(*span);
                    self.operator(operator);
                }
            }
            Form::If(parts) => self.conditional(&parts[0], &parts[1], Some(&parts[2]), Self::value),
            Form::Case(selector, cases, otherwise) => {
                self.select(selector, cases, otherwise.as_deref(), Self::value, |compiler| {
                    compiler.import(Service::NoSuchCase, 0)
                });
            }
            Form::Assign(target, value) => {
                let first = self.code.depth();
                let subscripts = self.assignment_target(target, value);
                self.value(value);
                self.at(span);
                self.assign_and_keep(first, subscripts);
            }
            Form::Request(request) => self.request(request, span),
            Form::Evaluate(text) => {
                self.value(text);
                self.at(span);
                self.import(Service::Evaluate, 1);
            }
            Form::GroupText(group) => {
                self.group(group);
                self.at(span);
                self.import(Service::Text, 3);
            }
            Form::Pointer(variable) => self.pointer(variable, span),
            Form::Procedure(formals, body) => self.procedure("", formals, body),
            Form::Structure(bounds) => self.structure(bounds, span),
        }
    }

    fn operator(&mut self, operator: &str) {
        let opcodes: &[Opcode] = match operator {
            "↑" => &[Opcode::Power],
            "*" => &[Opcode::Multiply],
            "/" => &[Opcode::Divide],
            "÷" => &[Opcode::Divide, Opcode::Truncate],
            "•" => &[Opcode::Remainder],
            "+" => &[Opcode::Add],
            "-" => &[Opcode::Subtract],
            "<" => &[Opcode::Less],
            "≤" => &[Opcode::LessEqual],
            "=" => &[Opcode::Equal],
            "≥" => &[Opcode::GreaterEqual],
            ">" => &[Opcode::Greater],
            "≠" => &[Opcode::NotEqual],
            "∧" => &[Opcode::And],
            "∨" => &[Opcode::Or],
            "≡" => &[Opcode::Xor, Opcode::Not],
            "□" => &[Opcode::Concatenate],
            _ => {
                self.code.op(Opcode::ExpectReal);
                return self
                    .import(if operator == "←←" { Service::ShiftLeft } else { Service::ShiftRight }, 2);
            }
        };
        opcodes.iter().for_each(|&opcode| self.code.op(opcode));
    }

    /// Assigns, given the operands of `assign` from the slot `first`, and leaves the value.
    fn assign_and_keep(&mut self, first: u32, subscripts: u32) {
        self.copy(first, self.code.depth());
        self.code.op1(Opcode::Assign, subscripts);
        self.code.op1(Opcode::Slide, subscripts + 1);
    }

    /// A name or a suffixed operand. Gives true as `evaluate` does.
    fn primary(&mut self, expression: &Expression, mode: Mode) -> bool {
        if let (Form::Name(name), Mode::Value | Mode::Result) = (&expression.form, mode)
            && (self.hints)(name)
        {
            self.at(expression.span);
            self.named(Opcode::LoadGlobal, name);
            self.code.op2(Opcode::Call, 0, kind::PROCEDURE.into());
            // It tells this call from one that is written, as in `X()`.
            self.code.op1(Opcode::Slide, 0);
            return true;
        }
        let last = if let Form::Suffixed(_, suffixes) = &expression.form { suffixes.last() } else { None };
        let subscripts = self.target(expression);
        self.at(expression.span);
        match last {
            Some(Suffix::Extractor(_)) => false,
            Some(Suffix::Actuals(_)) => true,
            Some(Suffix::Subscripts(_)) | None => {
                self.fetch(subscripts as usize, mode);
                mode == Mode::Result
            }
        }
    }

    /// Pushes the base and subscripts that `fetch` or `assign` takes, and gives the number of subscripts.
    pub(super) fn target(&mut self, expression: &Expression) -> u32 {
        match &expression.form {
            Form::Name(name) => self.named(Opcode::RefGlobal, name),
            Form::Suffixed(operand, suffixes) => {
                return with_stack(|| self.suffixed(operand, suffixes, expression.span));
            }
            Form::Parenthesized(inner) => return with_stack(|| self.target(inner)),
            Form::Request(request)
                if let Some(variable) = &request.variable
                    && variable.subscripts.is_empty() =>
            {
                self.request(request, expression.span);
                self.code.op1(Opcode::Drop, 1);
                self.named(Opcode::RefGlobal, &variable.name);
            }
            _ => self.result(expression),
        }
        0
    }

    /// As `target`. The manual elaborates a target before its right side; `assign` does so
    /// after, which is faster, and is kept unless the right side shows that it may have an effect.
    pub(super) fn assignment_target(&mut self, target: &Expression, value: &Expression) -> u32 {
        let subscripts = self.target(target);
        let Form::Name(name) = &target.form else { return subscripts };
        if shows_effect(value) {
            let ready = self.code.label();
            self.at(target.span);
            self.named(Opcode::LoadGlobal, name);
            self.code.op(Opcode::Defined);
            self.code.jump(Opcode::JumpUnless, ready);
            self.named(Opcode::RefGlobal, name);
            self.fetch(0, Mode::Target);
            self.code.op(Opcode::Defined);
            self.code.jump(Opcode::JumpIf, ready);
            self.import(Service::Elaborate, 1);
            self.code.place(ready);
        }
        subscripts
    }

    fn suffixed(&mut self, operand: &Expression, suffixes: &[Suffix], span: Span) -> u32 {
        let mut subscripts = match (&operand.form, suffixes.first()) {
            // The engine calls a procedure directly; the library sees to whatever else the name holds.
            (Form::Name(name), Some(Suffix::Actuals(_))) => {
                self.named(Opcode::LoadGlobal, name);
                0
            }
            _ => self.target(operand),
        };
        for suffix in suffixes {
            match suffix {
                Suffix::Subscripts(more) => {
                    more.iter().for_each(|subscript| self.value(subscript));
                    subscripts += more.len() as u32;
                }
                Suffix::Actuals(actuals) => {
                    if subscripts > 0 {
                        self.fetch(std::mem::take(&mut subscripts) as usize, Mode::Callee);
                    }
                    actuals.iter().for_each(|actual| self.whole(actual, ""));
                    self.at(span);
                    self.code.op2(Opcode::Call, actuals.len() as u32, kind::PROCEDURE.into());
                }
                Suffix::Extractor(ends) => {
                    self.fetch(std::mem::take(&mut subscripts) as usize, Mode::Value);
                    ends.iter().for_each(|end| self.optional_number(end.as_ref()));
                    self.at(span);
                    self.import(Service::Extract, 3);
                }
            }
        }
        subscripts
    }

    pub(super) fn is_element(&self, expression: &Expression) -> bool {
        matches!(&expression.form, Form::Suffixed(_, suffixes) if matches!(suffixes.last(), Some(Suffix::Subscripts(_))))
    }

    pub(super) fn element_pointer(&mut self, element: &Expression) {
        let subscripts = self.target(element);
        self.import(Service::Point, subscripts + 1);
    }

    pub(super) fn pointer(&mut self, variable: &Variable, span: Span) {
        if variable.subscripts.is_empty() {
            return self.named(Opcode::RefBinding, &variable.name);
        }
        self.named(Opcode::RefGlobal, &variable.name);
        variable.subscripts.iter().for_each(|subscript| self.value(subscript));
        self.at(span);
        self.import(Service::Point, variable.subscripts.len() as u32 + 1);
    }

    pub(super) fn structure(&mut self, bounds: &[Bounds], span: Span) {
        let first = self.code.depth();
        for (lower, upper) in bounds {
            self.value_or_one(lower.as_ref());
            self.code.op(Opcode::ExpectReal);
            self.number(upper);
        }
        self.at(span);
        self.import_from(Service::Structure, first);
    }

    /// Pushes the three slots of a group.
    pub(super) fn group(&mut self, group: &Group) {
        self.flag(group.of_parts);
        self.optional_number(group.first.as_ref());
        self.optional_number(group.last.as_ref());
    }

    pub(super) fn request(&mut self, request: &Request, span: Span) {
        let first = self.code.depth();
        if let Some(variable) = &request.variable {
            self.named(Opcode::RefGlobal, &variable.name);
            variable.subscripts.iter().for_each(|subscript| self.number(subscript));
        }
        let end = self.code.depth();
        self.at(span);
        if let Some(message) = &request.message {
            self.text(message);
        } else {
            self.text(request.variable.as_ref().map_or("?", |variable| &variable.name));
            self.copy(first + 1, end);
            self.import_from(Service::Prompt, end);
        }
        self.flag(request.is_text);
        self.import(Service::Request, 2);
        if end > first {
            self.assign_and_keep(first, end - first - 1);
        }
    }
}
