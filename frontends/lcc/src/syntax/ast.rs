//! The tree of a step. Runs of operators and suffixes are flat, so only nesting makes it deep.

use coreloom_machine::Span;

use crate::protocol::Verb;

pub type Name = String;

#[derive(Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form {
    Number(String),
    Logic(u32),
    Text(String),
    Name(Name),
    Parenthesized(Box<Expression>),
    Unary(&'static str, Box<Expression>),
    /// Each operator, with its place, applies to all before it.
    Chain(Box<Expression>, Vec<(&'static str, Span, Expression)>),
    Suffixed(Box<Expression>, Vec<Suffix>),
    If(Box<[Expression; 3]>),
    /// The selector, the cases, and OTHERWISE.
    Case(Box<Expression>, Vec<Expression>, Option<Box<Expression>>),
    Assign(Box<Expression>, Box<Expression>),
    Block(Vec<Statement>),
    Compound(Vec<Statement>),
    Part(Box<Expression>, Option<Vec<Statement>>),
    Steps(Box<Group>),
    Request(Box<Request>),
    Evaluate(Box<Expression>),
    GroupText(Box<Group>),
    /// These three are no values: only a whole right side, actual or result is one.
    Pointer(Variable),
    Procedure(Vec<Name>, Vec<Statement>),
    Structure(Vec<Bounds>),
}

#[derive(Debug)]
pub enum Suffix {
    Subscripts(Vec<Expression>),
    Actuals(Vec<Expression>),
    Extractor(Box<[Option<Expression>; 2]>),
}

/// A lower bound, unless it is 1, and an upper.
pub type Bounds = (Option<Expression>, Expression);

/// The manual's *varid*.
#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub subscripts: Vec<Expression>,
}

/// With no first number, every step.
#[derive(Debug, Default)]
pub struct Group {
    pub of_parts: bool,
    pub first: Option<Expression>,
    pub last: Option<Expression>,
}

#[derive(Debug)]
pub struct Request {
    pub is_text: bool,
    pub message: Option<String>,
    pub variable: Option<Variable>,
}

#[derive(Debug, Default)]
pub struct ForClause {
    pub variable: Option<Name>,
    pub from: Option<Expression>,
    pub by: Option<Expression>,
    pub to: Option<Expression>,
    pub condition: Option<Expression>,
}

#[derive(Debug)]
pub enum TypeObject {
    Value(Expression),
    Repeated(Box<ForClause>, Vec<TypeObject>),
}

#[derive(Debug)]
pub enum SaveObject {
    All,
    Values,
    Groups(Vec<Group>),
    Variables(Vec<Variable>),
}

#[derive(Debug)]
pub struct Statement {
    pub labels: Vec<(Name, Span)>,
    pub action: Box<Action>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Action {
    Empty,
    Expression(Expression),
    /// Whether it is NEW, and the names that share each list of bounds.
    Arrays(bool, Vec<(Vec<Name>, Vec<Bounds>)>),
    New(Vec<(Name, Option<Expression>)>),
    If(Expression, Statement, Option<Statement>),
    Case(Expression, Vec<Statement>, Option<Statement>),
    For(ForClause, Statement),
    GoTo(Expression),
    Return(Option<Expression>),
    Execute(Expression),
    Requests(Vec<Request>),
    Type(Vec<TypeObject>),
    /// With the file of its AS.
    Write(Vec<TypeObject>, Option<Expression>),
    Object(Verb, SaveObject, Option<Expression>),
    /// A statement that is one call of the library. What is left out is passed as undefined.
    Simple(crate::protocol::Service, Option<Group>, Vec<Argument>),
}

/// An argument of a [`Action::Simple`] statement.
#[derive(Debug)]
pub enum Argument {
    Number(Option<Expression>),
    Value(Option<Expression>),
    Flag(bool),
}

/// The labels that belong to a list of statements: not those within its blocks,
/// loops, procedures and expressions.
pub fn labels(statements: &[Statement]) -> Vec<&(Name, Span)> {
    let (mut found, mut waiting): (_, Vec<&Statement>) = (Vec::new(), statements.iter().rev().collect());
    while let Some(statement) = waiting.pop() {
        found.extend(&statement.labels);
        match &*statement.action {
            Action::If(_, then, otherwise) => waiting.extend(otherwise.iter().chain([then])),
            Action::Case(_, cases, otherwise) => waiting.extend(cases.iter().chain(otherwise).rev()),
            Action::Expression(Expression { form: Form::Compound(inner), .. }) => {
                waiting.extend(inner.iter().rev())
            }
            _ => {}
        }
    }
    found
}
