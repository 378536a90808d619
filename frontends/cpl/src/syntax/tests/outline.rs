//! A tree as one line, in which brackets show all the grouping.

use std::fmt::Debug;

use crate::syntax::Symbols;
use crate::syntax::ast::*;

pub(super) struct Outline<'a>(pub(super) &'a Symbols);

fn joined<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn written_type(written: &Type) -> String {
    format!("{:?}{}", written.scalar, "[]".repeat(written.dimensions as usize))
}

impl Outline<'_> {
    pub(super) fn section(&self, section: &Section) -> String {
        joined(section.items, "; ", |item| match item {
            Item::Definition(definition) => format!("let {}", self.definition(definition)),
            Item::Command(command) => self.command(command),
        })
    }

    fn name(&self, name: &Name) -> String {
        self.0.text(name.symbol).to_owned()
    }

    fn heading(&self, name: &Name, parameters: &[Parameter]) -> String {
        let parameters = joined(parameters, ", ", |Parameter { name, declared, by_reference }| {
            format!(
                "{}{} {}",
                if *by_reference { "ref " } else { "" },
                written_type(declared),
                self.name(name)
            )
        });
        format!("{}[{parameters}]", self.name(name))
    }

    fn qualified(&self, body: String, clauses: &[Definition]) -> String {
        format!("({body} where {})", joined(clauses, " where ", |clause| self.definition(clause)))
    }

    fn definition(&self, definition: &Definition) -> String {
        match definition {
            Definition::Typed(names) => joined(names, ", ", |(name, written)| {
                format!("{} {}", written_type(written), self.name(name))
            }),
            Definition::Initialised(mode, pairs) => joined(pairs, ", ", |(name, value)| {
                format!("{} {mode:?} {}", self.name(name), self.expr(value))
            }),
            Definition::Function(function) => {
                let Function { name, parameters, frozen, body } = &**function;
                format!(
                    "{} {} {}",
                    self.heading(name, parameters),
                    if *frozen { "=" } else { "≡" },
                    self.expr(body)
                )
            }
            Definition::Routine(routine) => {
                format!(
                    "{} be {}",
                    self.heading(&routine.name, routine.parameters),
                    self.command(&routine.body)
                )
            }
            Definition::Rec(inner) => format!("(rec {})", self.definition(inner)),
            Definition::And(members) => {
                format!("({})", joined(members, " and ", |member| self.definition(member)))
            }
            Definition::Where(body, clauses) => self.qualified(self.definition(body), clauses),
            Definition::Error(names) => format!("?{}", joined(names, ",", |name| self.name(name))),
        }
    }

    fn controlled(&self, word: &str, condition: &Condition, body: &Command) -> String {
        let negation = if condition.wanted { "" } else { "not " };
        format!("({word} {negation}{} {})", self.expr(&condition.test), self.command(body))
    }

    fn command(&self, command: &Command) -> String {
        match &command.kind {
            CommandKind::Assign(pairs) => joined(pairs, ", ", |(target, value)| {
                format!("{} := {}", self.expr(target), self.expr(value))
            }),
            CommandKind::Call(call) => self.expr(call),
            CommandKind::Section(section) => format!("{{{}}}", self.section(section)),
            CommandKind::Labelled(labels, body) => {
                format!("{}: {}", joined(labels, ": ", |label| self.name(label)), self.command(body))
            }
            CommandKind::Goto(label) => format!("goto {}", self.expr(label)),
            CommandKind::If(condition, body) => self.controlled("if", condition, body),
            CommandKind::While(condition, body) => self.controlled("while", condition, body),
            CommandKind::Repeat(body, condition) => self.controlled("repeat", condition, body),
            CommandKind::Test(arms, last) => {
                let arms = joined(arms, " or ", |(test, body)| {
                    format!("{} {}", self.expr(test), self.command(body))
                });
                format!("(test {arms} or {})", self.command(last))
            }
            CommandKind::For(command) => {
                let For { variable, external, values, body } = &**command;
                let word = if *external { "for ext" } else { "for" };
                format!("({word} {} {} {})", self.name(variable), self.for_values(values), self.command(body))
            }
            CommandKind::Where(body, clauses) => self.qualified(self.command(body), clauses),
            CommandKind::ResultIs(value) => format!("is {}", self.expr(value)),
            bare => format!("{bare:?}"),
        }
    }

    fn for_values(&self, values: &ForValues) -> String {
        let (form, values) = match values {
            ForValues::Step(first, increment, last) => ("step", vec![first, increment, last]),
            ForValues::To(first, last) => ("to", vec![first, last]),
            ForValues::Progression(first, second, last) => ("dots", vec![first, second, last]),
            ForValues::List(values) => ("list", values.iter().collect()),
        };
        format!("{form}[{}]", joined(&values, ", ", |value| self.expr(value)))
    }

    fn chain(&self, chain: &Chain<impl Debug>) -> String {
        let rest =
            joined(chain.rest, " ", |link| format!("{:?} {}", link.operator, self.expr(&link.operand)));
        format!("({} {rest})", self.expr(&chain.first)).replace("Juxtapose ", "")
    }

    pub(super) fn expr(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Name(name) => self.name(name),
            ExprKind::Number(value) => value.to_string(),
            ExprKind::Boolean(value) => value.to_string(),
            ExprKind::Logical { bits, long } => {
                format!("#{bits:0digits$o}", digits = if *long { 16 } else { 8 })
            }
            ExprKind::String(text) => format!("{text:?}"),
            ExprKind::Apply(Application { applied: callee, arguments }) => {
                format!("{}[{}]", self.expr(callee), joined(arguments, ", ", |argument| self.expr(argument)))
            }
            ExprKind::Product(chain) => self.chain(chain),
            ExprKind::Binary(chain) => self.chain(chain),
            ExprKind::Relation(chain) => self.chain(chain),
            ExprKind::Not(operand) => format!("~{}", self.expr(operand)),
            ExprKind::Conditional { choice: Conditional { arms, last }, .. } => {
                let arms =
                    joined(arms, ", ", |(test, value)| format!("{} → {}", self.expr(test), self.expr(value)));
                format!("({arms}, {})", self.expr(last))
            }
            ExprKind::Where((body, clauses)) => self.qualified(self.expr(body), clauses),
            ExprKind::ResultOf(section) => format!("of{{{}}}", self.section(section)),
            ExprKind::Type(written) => written_type(written),
            ExprKind::Bounds(low, high) => format!("{}..{}", self.expr(low), self.expr(high)),
            ExprKind::Error => "?".to_owned(),
        }
    }
}
