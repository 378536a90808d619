//! The tree of a command. Runs of operators are flat, so only nesting makes it deep.

use coreloom_machine::Span;

use crate::protocol::Service;

#[derive(Debug)]
pub struct Command {
    pub action: Action,
    pub line: u32,
    pub span: Span,
}

#[derive(Debug)]
pub enum Action {
    Nothing,
    /// A command that is one call of the library.
    Simple(Service, Vec<Expression>),
    Let(String, Expression),
    /// `.call`, or a plain command line.
    Call(Expression, Vec<Expression>),
    If(Expression, Vec<Command>),
    While(Expression, Vec<Command>),
    On(Expression, Vec<Command>),
    For(String, Vec<Expression>, Vec<Command>),
}

#[derive(Debug)]
pub enum Expression {
    /// `true`, `false`, `null`, or a number as written.
    Constant(String),
    Text(String),
    Name(String),
    Parenthesized(Box<Expression>),
    Prefix(&'static str, Box<Expression>),
    /// Each operator applies to all before it.
    Chain(Box<Expression>, Vec<(&'static str, Expression)>),
    Call(Box<Expression>, Vec<Expression>),
}
