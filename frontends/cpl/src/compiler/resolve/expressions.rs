//! Expressions (sections 4, 9, 11, 14 to 16, 18 and 22).

use std::mem;

use coreloom_machine::Span;
use coreloom_source::{Diagnostic, with_stack};

use super::{Place, Resolver, labels};
use crate::builtin::Builtin;
use crate::compiler::tree::*;
use crate::syntax::ast::{self, BinaryOperator, Chain, Name, ProductOperator};
use crate::types::Type;

impl<'p> Resolver<'_, 'p> {
    pub(super) fn expression(&mut self, expression: &ast::Expr<'_>) -> ExprId {
        use ast::ExprKind as Written;
        with_stack(|| {
            let kind = match expression.kind {
                Written::Product(chain) => return self.product(chain),
                Written::Binary(chain) => return self.binary(chain),
                Written::Conditional { choice, bracketed } => {
                    return self.conditional(choice, bracketed, expression.span);
                }
                Written::Apply(ast::Application { applied, arguments }) => {
                    return self.application(applied, arguments, expression.span);
                }
                Written::Name(name) => self.name(name),
                Written::Number(number) => ExprKind::Number(number, Type::REAL),
                Written::Boolean(truth) => ExprKind::Boolean(truth),
                Written::Logical { bits, long } => {
                    ExprKind::Number(bits as f64, if long { Type::LONG_LOGICAL } else { Type::LOGICAL })
                }
                Written::String(text) => ExprKind::String(self.arena.alloc_str(text)),
                Written::Relation(chain) => {
                    let first = self.expression(&chain.first);
                    let links = self.each(chain.rest, |this, link| {
                        (link.operator, link.span, this.expression(&link.operand))
                    });
                    ExprKind::Relation(first, links)
                }
                Written::Not(operand) => ExprKind::Not(self.expression(operand)),
                Written::Where((inner, clauses)) => self.inner_scope(|this| {
                    let mut steps = Vec::new();
                    this.clauses(clauses, &mut steps);
                    ExprKind::Where(this.keep(&steps), this.expression(inner))
                }),
                Written::ResultOf(section) => self.inner_scope(|this| this.result_of(section)),
                Written::Type(_) | Written::Bounds(..) => {
                    let error =
                        Diagnostic::error(expression.span, "a type or a pair of bounds is not a value");
                    self.faulty(error.note("they are arguments of `Newarray` and `Formarray` alone"))
                }
                Written::Error => ExprKind::Faulty,
            };
            self.add_expression(kind, expression.span)
        })
    }

    /// A name that is not followed by arguments.
    pub(super) fn name(&mut self, name: Name) -> ExprKind<'p> {
        let Some(binding) = self.look_up(name) else { return ExprKind::Faulty };
        match self.program[binding].kind {
            BindingKind::Function(function) if self.program[function].form == Form::Substitution => {
                self.note_application();
                ExprKind::Call(function, &[])
            }
            BindingKind::Function(function) => {
                self.program[function].open = true;
                ExprKind::Name(binding)
            }
            BindingKind::Builtin(builtin) => {
                self.program.closed = false;
                self.program.offers |= builtin.is_reader();
                ExprKind::Builtin(builtin)
            }
            BindingKind::Label(label) => self.label_value(label, binding),
            BindingKind::Faulty => ExprKind::Faulty,
            BindingKind::Variable(_) | BindingKind::Alias(_) | BindingKind::Copy(_) => {
                ExprKind::Name(binding)
            }
        }
    }

    /// Notes that the next expression to be added is a call or an element.
    fn note_application(&mut self) {
        let next = ExprId(self.program.expressions.len() as u32);
        self.program[self.place.function].applications.push(next);
    }

    pub(super) fn list(&mut self, expressions: &[ast::Expr<'_>]) -> &'p [ExprId] {
        self.each(expressions, Self::expression)
    }

    fn product(&mut self, chain: &Chain<'_, ProductOperator>) -> ExprId {
        let first = self.expression(&chain.first);
        let rest = self.each(chain.rest, |this, link| this.expression(&link.operand));
        chain.rest.iter().enumerate().rfold(rest[rest.len() - 1], |right, (position, link)| {
            let left = if position == 0 { first } else { rest[position - 1] };
            let operator = match link.operator {
                ProductOperator::Multiply | ProductOperator::Sign => Operator::Multiply,
                ProductOperator::Juxtapose => Operator::Juxtapose,
                ProductOperator::Divide => Operator::Divide,
                ProductOperator::Power => Operator::Power,
            };
            self.operation(operator, left, right, link.span)
        })
    }

    fn binary(&mut self, chain: &Chain<'_, BinaryOperator>) -> ExprId {
        let first = self.expression(&chain.first);
        chain.rest.iter().fold(first, |left, link| {
            let operator = match link.operator {
                BinaryOperator::Add => Operator::Add,
                BinaryOperator::Subtract => Operator::Subtract,
                BinaryOperator::Concatenate => Operator::Concatenate,
                BinaryOperator::And => Operator::And,
                BinaryOperator::Or => Operator::Or,
                BinaryOperator::Equivalent => Operator::Equivalent,
                BinaryOperator::NotEquivalent => Operator::NotEquivalent,
            };
            let right = self.expression(&link.operand);
            self.operation(operator, left, right, link.span)
        })
    }

    fn operation(&mut self, operator: Operator, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let folded = match (&self.program[left].kind, &self.program[right].kind) {
            (&ExprKind::Number(x, _), &ExprKind::Number(y, _)) => fold(operator, x, y),
            _ => None,
        };
        let kind =
            folded.map_or(ExprKind::Binary(operator, left, right), |it| ExprKind::Number(it, Type::REAL));
        self.add_expression(kind, span)
    }

    fn conditional(&mut self, choice: &ast::Conditional<'_>, bracketed: bool, span: Span) -> ExprId {
        let ast::Conditional { arms, last } = choice;
        let arms: Vec<_> =
            arms.iter().map(|(test, value)| (self.expression(test), self.expression(value))).collect();
        let last = self.expression(last);
        arms.into_iter().rfold(last, |no, (test, yes)| {
            let kind = ExprKind::Conditional { test, arms: [yes, no], bracketed };
            self.add_expression(kind, span)
        })
    }

    fn result_of(&mut self, section: &ast::Section<'_>) -> ExprKind<'p> {
        let first_binding = BindingId(self.program.bindings.len() as u32);
        let inside =
            Place { results: Some(Vec::new()), ..Place::new(self.place.function, self.place.extent.clone()) };
        let outside = mem::replace(&mut self.place, inside);
        let body = self.label_scope(labels::in_section(section), |this| this.section(section, false));
        let results = mem::replace(&mut self.place, outside).results.unwrap_or_default();
        ExprKind::ResultOf(self.arena.alloc(ResultOf { body, results: self.keep(&results), first_binding }))
    }

    fn application(&mut self, applied: &ast::Expr<'_>, arguments: &[ast::Expr<'_>], span: Span) -> ExprId {
        let kind = match (self.named_by(applied), applied.kind) {
            (Some(BindingKind::Builtin(Builtin::Newarray)), _) => self.array(arguments, None, span),
            (Some(BindingKind::Builtin(Builtin::Formarray)), _) => {
                let error = Diagnostic::error(span, "`Formarray` needs a second list, of the elements");
                self.faulty(error.help("write it as `Formarray[real, (1, 3)][10, 20, 30]`"))
            }
            (Some(BindingKind::Builtin(builtin)), _) => ExprKind::Library(builtin, self.list(arguments)),
            (Some(BindingKind::Function(function)), ast::ExprKind::Name(name))
                if self.program[function].form != Form::Substitution =>
            {
                self.look_up(name);
                self.call(function, arguments)
            }
            (_, ast::ExprKind::Apply(ast::Application { applied: inner, arguments: shape }))
                if matches!(self.named_by(inner), Some(BindingKind::Builtin(Builtin::Formarray))) =>
            {
                self.array(shape, Some(arguments), span)
            }
            _ => self.through_value(applied, arguments),
        };
        self.add_expression(kind, span)
    }

    fn named_by(&mut self, expression: &ast::Expr<'_>) -> Option<BindingKind> {
        let ast::ExprKind::Name(name) = expression.kind else { return None };
        self.meaning(name.symbol).map(|binding| self.program[binding].kind)
    }

    fn call(&mut self, function: FunctionId, arguments: &[ast::Expr<'_>]) -> ExprKind<'p> {
        let arguments = self.list(arguments);
        for (position, &argument) in arguments.iter().enumerate() {
            let parameter = self.program[function].parameters.get(position);
            if parameter.is_some_and(|&it| self.program[it].is_alias()) {
                self.share(argument, self.place.function);
            }
        }
        self.note_application();
        ExprKind::Call(function, arguments)
    }

    fn through_value(&mut self, applied: &ast::Expr<'_>, arguments: &[ast::Expr<'_>]) -> ExprKind<'p> {
        let applied = self.expression(applied);
        if matches!(self.program[applied].kind, ExprKind::Faulty) {
            // A misspelt `Newarray` is one mistake, not one for each pair of bounds.
            let is_value =
                |it: &&ast::Expr<'_>| !matches!(it.kind, ast::ExprKind::Type(_) | ast::ExprKind::Bounds(..));
            for argument in arguments.iter().filter(is_value) {
                self.expression(argument);
            }
            return ExprKind::Faulty;
        }
        let arguments = self.list(arguments);
        self.note_application();
        ExprKind::Apply(applied, arguments)
    }

    /// `Newarray[shape]` or `Formarray[shape][elements]` (sections 15 and 16).
    fn array(
        &mut self,
        shape: &[ast::Expr<'_>],
        elements: Option<&[ast::Expr<'_>]>,
        span: Span,
    ) -> ExprKind<'p> {
        let malformed = |span, message| {
            Diagnostic::error(span, message)
                .help("give a type, then `(low, high)` for each subscript: `[real, (1, 10)]`")
        };
        let [ast::Expr { kind: ast::ExprKind::Type(element), .. }, bounds @ ..] = shape else {
            let first = shape.first().map_or(span, |first| first.span);
            return self.faulty(malformed(first, "expected the type of the array's elements"));
        };
        if element.dimensions > 0 {
            return self.faulty(malformed(element.span, "the elements of an array cannot be arrays"));
        }
        if bounds.is_empty() {
            return self.faulty(malformed(span, "the array has no bounds"));
        }
        let mut operands = Vec::new();
        for pair in bounds {
            let ast::ExprKind::Bounds(low, high) = &pair.kind else {
                return self.faulty(malformed(pair.span, "expected a pair of bounds"));
            };
            operands.extend([self.expression(low), self.expression(high)]);
        }
        operands.extend(self.list(elements.unwrap_or_default()));
        let (dimensions, filled) = (bounds.len() as u32, elements.is_some());
        ExprKind::Array { element: element.scalar, dimensions, operands: self.keep(&operands), filled }
    }
}

/// The result of an operation on constants, unless it fails or is not the same on every computer.
fn fold(operator: Operator, x: f64, y: f64) -> Option<f64> {
    let result = match operator {
        Operator::Add => x + y,
        Operator::Subtract => x - y,
        Operator::Multiply | Operator::Juxtapose => x * y,
        Operator::Divide => x / y,
        _ => return None,
    };
    result.is_finite().then_some(result)
}
