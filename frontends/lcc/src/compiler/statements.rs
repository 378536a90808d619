//! Statements. Each leaves the stack as it found it.

use coreloom_bytecode::Opcode;
use coreloom_machine::Span;
use coreloom_source::with_stack;

use super::Compiler;
use crate::protocol::{Mode, Service, Verb};
use crate::syntax::ast::{
    Action, Argument, Bounds, Expression, Form, Group, Name, SaveObject, Statement, TypeObject,
};

impl Compiler<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    /// Places a statement's labels, and marks its start for the debugger.
    pub(super) fn begin(&mut self, statement: &Statement) {
        statement.labels.iter().for_each(|(name, _)| self.place_label(name));
        if !matches!(*statement.action, Action::Empty) {
            self.code.statement(self.origin.line, self.origin.span(statement.span));
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        self.begin(statement);
        with_stack(|| self.action(&statement.action, statement.span));
    }

    fn action(&mut self, action: &Action, span: Span) {
        match action {
            Action::Empty => {}
            Action::Expression(expression) => self.expression_statement(expression),
            Action::Arrays(are_new, lists) => {
                lists.iter().for_each(|(names, bounds)| self.arrays(*are_new, names, bounds, span))
            }
            Action::New(declarations) => {
                declarations.iter().for_each(|(name, value)| self.declare(name, value.as_ref()))
            }
            Action::If(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise.as_ref(), Self::statement)
            }
            Action::Case(selector, cases, otherwise) => {
                self.select(selector, cases, otherwise.as_ref(), Self::statement, |compiler| {
                    compiler.perform(Service::NoSuchCase, 0)
                });
            }
            Action::For(clause, body) => {
                self.repeat(clause, std::slice::from_ref(body), span, |compiler| compiler.statement(body))
            }
            Action::GoTo(target) => self.go_to(target, span),
            Action::Return(result) => self.give_back(result.as_ref()),
            Action::Execute(text) => {
                self.value(text);
                self.at(span);
                self.execute();
            }
            Action::Requests(requests) => {
                for request in requests {
                    self.request(request, span);
                    self.code.op1(Opcode::Drop, 1);
                }
            }
            Action::Type(objects) => self.output(objects, Service::Type, span),
            Action::Write(objects, file) => {
                self.use_file(file.as_ref());
                self.output(objects, Service::Write, span);
            }
            Action::Object(verb, object, file) => {
                self.use_file(file.as_ref());
                self.save_object(*verb, object, span);
            }
            Action::Simple(service, group, arguments) => {
                self.simple(*service, group.as_ref(), arguments, span)
            }
        }
    }

    /// An expression that stands as a statement has its value typed, if it has one.
    fn expression_statement(&mut self, expression: &Expression) {
        match &expression.form {
            Form::Assign(target, value) => self.assign(target, value, expression.span),
            Form::Block(statements) => self.block(statements),
            Form::Compound(statements) => self.statements(statements),
            _ => {
                let nothing = self.code.label();
                self.result(expression);
                self.jump_unless_defined(nothing);
                self.fetch(0, Mode::Value);
                self.import(Service::Type, 1);
                self.code.place(nothing);
                self.code.op1(Opcode::Drop, 1);
            }
        }
    }

    fn assign(&mut self, target: &Expression, value: &Expression, span: Span) {
        let subscripts = self.assignment_target(target, value);
        self.whole(value, if let Form::Name(name) = &target.form { name } else { "" });
        self.at(span);
        self.code.op1(Opcode::Assign, subscripts);
    }

    /// Gives a name the array in a slot. Assigning, unlike binding, tells the array whose it is.
    fn give_array(&mut self, name: &str, slot: u32, is_new: bool) {
        if is_new {
            self.code.op(Opcode::Undefined);
            self.named(Opcode::Bind, name);
        }
        self.named(Opcode::RefGlobal, name);
        self.code.op1(Opcode::LoadLocal, slot);
        self.code.op(Opcode::CopyArray);
        self.code.op1(Opcode::Assign, 0);
    }

    fn arrays(&mut self, are_new: bool, names: &[Name], bounds: &[Bounds], span: Span) {
        let slot = self.code.depth();
        self.structure(bounds, span);
        names.iter().for_each(|name| self.give_array(name, slot, are_new));
        self.code.drop_to(slot);
    }

    fn declare(&mut self, name: &Name, value: Option<&Expression>) {
        match value {
            None => self.code.op(Opcode::Undefined),
            Some(Expression { form: Form::Structure(bounds), span }) => {
                return self.arrays(true, std::slice::from_ref(name), bounds, *span);
            }
            Some(pointer @ Expression { form: Form::Pointer(_), .. }) => {
                self.named(Opcode::RefGlobal, name);
                self.whole(pointer, name);
                self.import(Service::CheckNew, 2);
            }
            Some(value) => self.whole(value, name),
        }
        self.named(Opcode::Bind, name);
    }

    /// IF, of statements or of expressions.
    pub(super) fn conditional<T>(
        &mut self,
        condition: &Expression,
        then: &T,
        otherwise: Option<&T>,
        arm: fn(&mut Self, &T),
    ) {
        let (second, end) = (self.code.label(), self.code.label());
        self.jump_unless(condition, second);
        with_stack(|| arm(self, then));
        if otherwise.is_some() && self.code.is_reachable() {
            self.code.jump(Opcode::Jump, end);
        }
        self.code.place(second);
        if let Some(otherwise) = otherwise {
            with_stack(|| arm(self, otherwise));
        }
        self.code.place(end);
    }

    /// CASE, of statements or of expressions.
    pub(super) fn select<T>(
        &mut self,
        selector: &Expression,
        cases: &[T],
        otherwise: Option<&T>,
        arm: fn(&mut Self, &T),
        fail: fn(&mut Self),
    ) {
        let (labels, end): (Vec<_>, _) =
            (cases.iter().map(|_| self.code.label()).collect(), self.code.label());
        self.number(selector);
        self.round();
        self.real(1.0);
        self.code.op(Opcode::Subtract);
        self.code.switch(&labels);
        match otherwise {
            Some(otherwise) => arm(self, otherwise),
            None => fail(self),
        }
        for (case, label) in cases.iter().zip(labels) {
            self.code.jump(Opcode::Jump, end);
            self.code.place(label);
            arm(self, case);
        }
        self.code.place(end);
    }

    fn output(&mut self, objects: &[TypeObject], service: Service, span: Span) {
        for object in objects {
            match object {
                TypeObject::Value(value) => {
                    self.value(value);
                    self.perform(service, 1);
                }
                TypeObject::Repeated(clause, objects) => {
                    with_stack(|| {
                        self.repeat(clause, &[], span, |compiler| compiler.output(objects, service, span))
                    });
                }
            }
        }
    }

    fn use_file(&mut self, file: Option<&Expression>) {
        if let Some(file) = file {
            self.value(file);
            self.perform(Service::Use, 1);
        }
    }

    fn save_object(&mut self, verb: Verb, object: &SaveObject, span: Span) {
        let mut call = |service, write: &dyn Fn(&mut Self)| {
            let first = self.code.depth();
            self.real((verb as u32).into());
            write(self);
            self.at(span);
            self.perform(service, self.code.depth() - first);
        };
        // SAVE takes its whole list at once, so that an error in any item leaves the file as it was.
        let at_once = if verb == Verb::Save { usize::MAX } else { 1 };
        match object {
            SaveObject::Groups(groups) => groups.chunks(at_once).for_each(|groups| {
                call(Service::Steps, &|compiler| groups.iter().for_each(|group| compiler.group(group)))
            }),
            SaveObject::Variables(variables) => variables.chunks(at_once).for_each(|variables| {
                call(Service::Variable, &|compiler| {
                    variables.iter().for_each(|variable| compiler.pointer(variable, span))
                })
            }),
            SaveObject::Values => call(Service::Values, &|_| {}),
            SaveObject::All => call(Service::StepsAndValues, &|_| {}),
        }
    }

    fn simple(&mut self, service: Service, group: Option<&Group>, arguments: &[Argument], span: Span) {
        let first = self.code.depth();
        group.into_iter().for_each(|group| self.group(group));
        for argument in arguments {
            match argument {
                Argument::Number(number) => self.optional_number(number.as_ref()),
                Argument::Value(Some(value)) => self.value(value),
                Argument::Value(None) => self.code.op(Opcode::Undefined),
                Argument::Flag(flag) => self.flag(*flag),
            }
        }
        self.at(span);
        self.perform(service, self.code.depth() - first);
    }
}
