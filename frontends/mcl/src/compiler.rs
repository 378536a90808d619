//! From commands to bytecode. A command, with all that it holds, is one function.
//!
//! Every variable is a shared global, which an invocation's sealed block makes
//! its own. Each command lies in a handler region whose target runs the on-unit
//! and goes on after that command, so a command that signals nothing pays nothing.

use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, Label, Module, ModuleBuilder, Opcode, RegionKind};
use coreloom_machine::{Source, Span};
use coreloom_source::{Diagnostic, with_stack};

use crate::LANGUAGE;
use crate::library::constant_is_valid;
use crate::protocol::{COMMAND, RANGE, STRING_LENGTH, Service};
use crate::reader::{Piece, Reader, Reading};
use crate::syntax::ast::{Action, Command, Expression};
use crate::syntax::{self, SyntaxError};

/// How much of an expanded command is its function's name, which a call stack shows.
const NAME_LENGTH: usize = 120;

pub fn new_module(source: Arc<Source>) -> ModuleBuilder {
    ModuleBuilder::new(LANGUAGE, source, RANGE)
}

/// Tells commands apart by their expanded text and their lines after the first.
pub fn key(pieces: &[Piece]) -> String {
    pieces
        .iter()
        .map(|piece| format!("{} {} {}", piece.line - pieces[0].line, piece.text.len(), piece.text))
        .collect()
}

/// Compiles a file. A malformed command fails only when it is reached, so there is
/// a module whatever the diagnostics say.
pub fn compile(source: &Arc<Source>) -> (Module, Vec<Diagnostic>) {
    let mut module = new_module(source.clone());
    let (entry, mut main) = (module.declare_function(), FunctionBuilder::new("", COMMAND, 0));
    let (mut reader, mut diagnostics, mut may_abbreviate) =
        (Reader::new(source.clone(), Some(&source.text)), Vec::new(), false);
    while let Reading::Command(pieces) = reader.next(None, &[]) {
        let typed = |piece: &Piece| source.text.get(piece.span.start as usize..piece.span.end as usize);
        let is_as_typed = pieces.iter().all(|piece| typed(piece) == Some(piece.text.trim()));
        match compile_command(&mut module, &pieces) {
            Ok(function) => {
                main.at(pieces[0].line, pieces[0].span);
                main.op1(Opcode::Whole, pieces[0].line);
                main.push(module.text(key(&pieces).as_bytes()));
                main.op2(Opcode::Closure, function, 0);
                main.push(module.import(Service::Known.name(), 3));
                main.op1(Opcode::Drop, 1);
            }
            // Arguments or abbreviations may yet make it sound.
            Err(error) if is_as_typed && !may_abbreviate => {
                diagnostics.push(Diagnostic::error(error.span, error.message))
            }
            Err(_) => {}
        }
        may_abbreviate |=
            pieces.iter().any(|piece| piece.text.contains(".define") || piece.text.contains(".use"));
    }
    main.at(0, Span::default());
    main.push(module.text(source.text.as_bytes()));
    (begin(module, entry, main), diagnostics)
}

/// The program of `coreloom repl mcl`.
pub fn conversation() -> Module {
    let mut module = new_module(Source::new("stdin", ""));
    let (entry, mut main) = (module.declare_function(), FunctionBuilder::new("", COMMAND, 0));
    main.op(Opcode::Undefined);
    begin(module, entry, main)
}

fn begin(mut module: ModuleBuilder, entry: u32, mut main: FunctionBuilder) -> Module {
    main.push(module.import(Service::Begin.name(), 1));
    main.op(Opcode::Return);
    module.define_function(entry, main);
    module.finish()
}

/// Adds the function of a command to a module, and gives its index.
pub fn compile_command(module: &mut ModuleBuilder, pieces: &[Piece]) -> Result<u32, SyntaxError> {
    let command = syntax::parse(pieces)?;
    let texts: Vec<&str> = pieces
        .iter()
        .take(NAME_LENGTH)
        .map(|piece| piece.text.trim())
        .filter(|text| !text.is_empty())
        .collect();
    let name = format!("{:.NAME_LENGTH$}", texts.join("; "));
    Ok(Compiler::function(module, &name, |compiler| {
        compiler.command(&command);
        compiler.code.op(Opcode::Undefined);
    }))
}

/// An expression of the debugger's or, given a variable, an assignment to it.
pub fn compile_inspection(text: &str, variable: Option<&str>) -> Result<Module, SyntaxError> {
    let expression =
        syntax::parse_expression(&Piece { text: text.to_owned(), line: 0, span: Span::default() })?;
    let mut module = new_module(Source::new("", ""));
    Compiler::function(&mut module, "", |compiler| {
        compiler.expression(&expression);
        if let Some(variable) = variable {
            compiler.named(Opcode::StoreGlobal, variable);
            compiler.code.op(Opcode::Undefined);
        }
    });
    Ok(module.finish())
}

struct Compiler<'a> {
    module: &'a mut ModuleBuilder,
    code: FunctionBuilder,
    /// For each command: where its handler goes, where that goes on, and its place.
    handlers: Vec<(Label, Label, u32, Span)>,
}

impl<'a> Compiler<'a> {
    /// `body` leaves the result on the stack.
    fn function(module: &'a mut ModuleBuilder, name: &str, body: impl FnOnce(&mut Self)) -> u32 {
        let index = module.declare_function();
        let mut compiler =
            Self { module, code: FunctionBuilder::new(name, COMMAND, 0), handlers: Vec::new() };
        body(&mut compiler);
        compiler.code.op(Opcode::Return);
        for (handler, after, line, span) in std::mem::take(&mut compiler.handlers) {
            compiler.code.place(handler);
            compiler.code.at(line, span);
            compiler.perform(Service::Signal, 1);
            compiler.code.jump(Opcode::Jump, after);
        }
        compiler.module.define_function(index, compiler.code);
        index
    }

    fn named(&mut self, opcode: Opcode, name: &str) {
        self.code.op1(opcode, self.module.shared_global(name));
    }

    fn text(&mut self, text: &str) {
        self.code.push(self.module.text(text.as_bytes()));
    }

    fn import(&mut self, service: Service, arguments: usize) {
        self.code.push(self.module.import(service.name(), arguments as u32));
    }

    fn perform(&mut self, service: Service, arguments: usize) {
        self.import(service, arguments);
        self.code.op1(Opcode::Drop, 1);
    }

    fn group(&mut self, commands: &[Command]) {
        commands.iter().for_each(|command| with_stack(|| self.command(command)));
    }

    fn command(&mut self, command: &Command) {
        if matches!(command.action, Action::Nothing) {
            return;
        }
        let (start, depth, handler, after) =
            (self.code.pc(), self.code.depth(), self.code.label(), self.code.label());
        self.code.statement(command.line, command.span);
        self.action(command, after);
        self.code.region(RegionKind::Handler, start, handler, depth, 0);
        self.code.place(after);
        self.handlers.push((handler, after, command.line, command.span));
    }

    fn action(&mut self, command: &Command, after: Label) {
        match &command.action {
            Action::Nothing => {}
            Action::Simple(service, operands) => {
                operands.iter().for_each(|operand| self.expression(operand));
                self.perform(*service, operands.len());
            }
            Action::Let(name, value) => {
                self.expression(value);
                self.named(Opcode::StoreGlobal, name);
            }
            Action::Call(callee, arguments) => {
                self.call(callee, arguments, false);
                self.code.op1(Opcode::Drop, 1);
            }
            Action::If(condition, group) | Action::While(condition, group) => {
                let top = self.code.label();
                self.code.place(top);
                self.expression(condition);
                self.code.jump(Opcode::JumpUnless, after);
                self.group(group);
                if matches!(command.action, Action::While(..)) {
                    self.code.at(command.line, command.span);
                    self.code.jump(Opcode::Jump, top);
                }
            }
            Action::On(name, group) => {
                self.expression(name);
                let unit = Compiler::function(self.module, "on-unit", |compiler| {
                    compiler.group(group);
                    compiler.import(Service::Resumed, 0);
                });
                self.code.op2(Opcode::Closure, unit, 0);
                self.perform(Service::On, 2);
            }
            Action::For(name, values, group) => self.repeat(command, name, values, group),
        }
    }

    /// The group is compiled once. Each value leaves its number on the stack, by which the next is found.
    fn repeat(&mut self, command: &Command, name: &str, values: &[Expression], group: &[Command]) {
        let (body, depth) = (self.code.label(), self.code.depth());
        let starts: Vec<Label> = values.iter().map(|_| self.code.label()).collect();
        for (number, (value, &start)) in (1..).zip(values.iter().zip(&starts)) {
            self.code.place(start);
            self.code.set_depth(depth);
            self.code.statement(command.line, command.span);
            self.expression(value);
            self.named(Opcode::StoreGlobal, name);
            self.code.op1(Opcode::Whole, number);
            self.code.jump(Opcode::Jump, body);
        }
        self.code.place(body);
        self.group(group);
        self.code.at(command.line, command.span);
        self.code.switch(&starts);
    }

    fn call(&mut self, callee: &Expression, arguments: &[Expression], is_function: bool) {
        if let Expression::Name(name) = callee {
            self.named(Opcode::LoadGlobal, name);
            self.text(name);
        } else {
            self.expression(callee);
            self.text("");
        }
        let variables =
            arguments.iter().map(|argument| if let Expression::Name(name) = argument { name } else { "-" });
        self.text(&variables.collect::<Vec<_>>().join(" "));
        self.code.op(if is_function { Opcode::True } else { Opcode::False });
        arguments.iter().for_each(|argument| self.expression(argument));
        self.import(Service::Call, 4 + arguments.len());
    }

    fn expression(&mut self, expression: &Expression) {
        with_stack(|| match expression {
            Expression::Constant(text) if constant_is_valid(text) => {
                self.code.push(self.module.literal(text))
            }
            // It is out of range, which is a condition when it is reached.
            Expression::Constant(text) => {
                self.text(text);
                self.import(Service::Number, 1);
            }
            Expression::Text(text) => {
                self.text(text);
                if text.chars().count() > STRING_LENGTH {
                    self.import(Service::Cut, 1);
                }
            }
            Expression::Name(name) => {
                self.named(Opcode::LoadGlobal, name);
                self.code.op(Opcode::ExpectDefined);
            }
            Expression::Parenthesized(inner) => self.expression(inner),
            Expression::Prefix(operator, operand) => {
                self.expression(operand);
                match *operator {
                    "+" => self.import(Service::Number, 1),
                    "-" => self.code.op(Opcode::Negate),
                    _ => self.code.op(Opcode::Not),
                }
            }
            Expression::Chain(first, rest) => {
                self.expression(first);
                for (operator, operand) in rest {
                    self.expression(operand);
                    self.operator(operator);
                }
            }
            Expression::Call(callee, arguments) => self.call(callee, arguments, true),
        });
    }

    fn operator(&mut self, operator: &str) {
        self.code.op(match operator {
            "**" => return self.import(Service::Power, 2),
            "/" => return self.import(Service::Divide, 2),
            "||" => return self.concatenate(),
            "*" => Opcode::Multiply,
            "+" => Opcode::Add,
            "-" => Opcode::Subtract,
            "=" => Opcode::Equal,
            "^=" => Opcode::NotEqual,
            "<" => Opcode::Less,
            "<=" | "^>" => Opcode::LessEqual,
            ">" => Opcode::Greater,
            ">=" | "^<" => Opcode::GreaterEqual,
            "&" => Opcode::And,
            _ => Opcode::Or,
        });
    }

    fn concatenate(&mut self) {
        let fits = self.code.label();
        self.code.op(Opcode::Concatenate);
        self.code.op1(Opcode::LoadLocal, self.code.depth() - 1);
        self.code.op(Opcode::TextLength);
        self.code.op1(Opcode::Whole, STRING_LENGTH as u32);
        self.code.op(Opcode::Greater);
        self.code.jump(Opcode::JumpUnless, fits);
        self.import(Service::Cut, 1);
        self.code.place(fits);
    }
}
