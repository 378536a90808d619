//! Expressions (sections 4, 9, 11, 22, 25.4 and 26.1), by precedence climbing.
//!
//! Operators of one level are gathered in a loop, so their number costs no depth.

use coreloom_machine::Span;

use super::{List, Parse, Parser};
use crate::syntax::ast::{
    Application, BinaryOperator, Chain, Conditional, Expr, ExprKind, Link, Name, ProductOperator,
};
use crate::syntax::token::{Keyword, Kind};

/// Precedence, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Conditional,
    NotEquivalent,
    Equivalent,
    Or,
    And,
    Not,
    Relation,
    Concatenate,
    Sum,
}

fn binary_operator(kind: Kind) -> Option<(BinaryOperator, Level)> {
    Some(match kind {
        Kind::Plus => (BinaryOperator::Add, Level::Sum),
        Kind::Minus => (BinaryOperator::Subtract, Level::Sum),
        Kind::Concatenate => (BinaryOperator::Concatenate, Level::Concatenate),
        Kind::And => (BinaryOperator::And, Level::And),
        Kind::Or => (BinaryOperator::Or, Level::Or),
        Kind::Equivalent => (BinaryOperator::Equivalent, Level::Equivalent),
        Kind::NotEquivalent => (BinaryOperator::NotEquivalent, Level::NotEquivalent),
        _ => return None,
    })
}

impl<'t> Parser<'_, 't> {
    pub(super) fn expression(&mut self) -> Parse<Expr<'t>> {
        self.nested(Self::conditional)
    }

    /// A node that reaches from `start` to the last token taken.
    pub(super) fn expr(&self, kind: ExprKind<'t>, start: Span) -> Expr<'t> {
        Expr { kind, span: self.since(start) }
    }

    fn conditional(&mut self) -> Parse<Expr<'t>> {
        let start = self.span();
        let mut last = self.tighter_than(Level::Conditional)?;
        let mut arms = self.new_list();
        while self.eat(Kind::Arrow) {
            arms.push((last, self.with_line_ends(false, Self::expression)?));
            self.expect(Kind::Comma, "`,` and the value for when the condition is false")?;
            last = self.tighter_than(Level::Conditional)?;
        }
        if arms.is_empty() {
            return Ok(last);
        }
        let choice = self.keep(Conditional { arms: arms.into_bump_slice(), last });
        Ok(self.expr(ExprKind::Conditional { choice, bracketed: false }, start))
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn tighter_than(&mut self, floor: Level) -> Parse<Expr<'t>> {
        let start = self.span();
        let mut left = if self.at(Kind::Not) { self.negation(floor)? } else { self.product()? };
        loop {
            let kind = match (self.kind(), binary_operator(self.kind())) {
                (Kind::Relation(_), _) if Level::Relation > floor => {
                    ExprKind::Relation(self.chain(left, Level::Relation, |kind| match kind {
                        Kind::Relation(relation) => Some(relation),
                        _ => None,
                    })?)
                }
                (_, Some((_, level))) if level > floor => {
                    ExprKind::Binary(self.chain(left, level, |kind| {
                        binary_operator(kind).filter(|found| found.1 == level).map(|found| found.0)
                    })?)
                }
                _ => return Ok(left),
            };
            left = self.expr(kind, start);
        }
    }

    fn chain<T: Copy>(
        &mut self,
        first: Expr<'t>,
        level: Level,
        operator: impl Fn(Kind) -> Option<T>,
    ) -> Parse<&'t Chain<'t, T>> {
        let mut rest = self.new_list();
        while let Some(operator) = operator(self.kind()) {
            rest.push(Link { operator, span: self.advance(), operand: self.tighter_than(level)? });
        }
        Ok(self.keep(Chain { first, rest: rest.into_bump_slice() }))
    }

    /// After a tighter operator, as in `p = ~q`, a negation takes just that operator's operand.
    fn negation(&mut self, floor: Level) -> Parse<Expr<'t>> {
        let start = self.advance();
        let operand = self.nested(|parser| parser.tighter_than(floor.max(Level::Not)))?;
        Ok(self.expr(ExprKind::Not(self.keep(operand)), start))
    }

    fn product(&mut self) -> Parse<Expr<'t>> {
        let start = self.span();
        let (first, mut is_sign) = self.factor()?;
        let mut rest = self.new_list();
        loop {
            let (operator, written) = match self.kind() {
                _ if is_sign => (ProductOperator::Sign, Some(self.previous().span)),
                Kind::Times => (ProductOperator::Multiply, Some(self.advance())),
                Kind::Divide => (ProductOperator::Divide, Some(self.advance())),
                Kind::Power => (ProductOperator::Power, Some(self.advance())),
                _ if self.at_juxtaposed() => (ProductOperator::Juxtapose, None),
                _ => break,
            };
            let operand;
            (operand, is_sign) = self.factor()?;
            rest.push(Link { operator, span: written.unwrap_or(operand.span), operand });
        }
        Ok(if rest.is_empty() { first } else { self.signed(first, rest, start) })
    }

    /// A product, in which a sign before a final constant has become part of that constant.
    fn signed(
        &self,
        mut first: Expr<'t>,
        mut rest: List<'t, Link<'t, ProductOperator>>,
        start: Span,
    ) -> Expr<'t> {
        if let Some(&Link {
            operator: ProductOperator::Sign,
            operand: Expr { kind: ExprKind::Number(value), span, .. },
            ..
        }) = rest.last()
        {
            rest.pop();
            let sign = rest.last_mut().map_or(&mut first, |link| &mut link.operand);
            if let ExprKind::Number(unit) = &mut sign.kind {
                *unit *= value;
            }
            sign.span = sign.span.to(span);
        }
        if rest.is_empty() {
            return first;
        }
        self.expr(ExprKind::Product(self.keep(Chain { first, rest: rest.into_bump_slice() })), start)
    }

    /// An operand, or the ±1 that a prefixed sign stands for; and whether it was a sign.
    fn factor(&mut self) -> Parse<(Expr<'t>, bool)> {
        let unit = match self.kind() {
            Kind::Plus => 1.0,
            Kind::Minus => -1.0,
            _ => return Ok((self.application()?, false)),
        };
        let span = self.advance();
        Ok((self.expr(ExprKind::Number(unit), span), true))
    }

    fn at_juxtaposed(&self) -> bool {
        match self.kind() {
            Kind::Name(_) | Kind::LeftRound => !(self.line_ends_count && self.token().starts_line),
            Kind::Number(_) | Kind::Logical(_) | Kind::String(_) => true,
            Kind::Keyword(Keyword::True | Keyword::False) => true,
            Kind::Keyword(Keyword::Result) => self.next_kind() == Keyword::Of.into(),
            _ => false,
        }
    }

    fn application(&mut self) -> Parse<Expr<'t>> {
        let (start, depth) = (self.span(), self.depth);
        let mut applied = self.primary()?;
        while self.at(Kind::LeftSquare) {
            self.deepen()?;
            let arguments = self.with_line_ends(false, Self::arguments)?;
            applied = self.expr(ExprKind::Apply(self.keep(Application { applied, arguments })), start);
        }
        self.depth = depth;
        Ok(applied)
    }

    fn arguments(&mut self) -> Parse<&'t [Expr<'t>]> {
        let opener = self.advance();
        let arguments = if self.at(Kind::RightSquare) { &mut [] } else { self.list(Self::argument)? };
        self.close_bracket(Kind::RightSquare, "`,` or `]`", opener)?;
        Ok(arguments)
    }

    fn argument(&mut self) -> Parse<Expr<'t>> {
        let start = self.span();
        if self.at_type() {
            let written = self.written_type()?;
            return Ok(self.expr(ExprKind::Type(written), start));
        }
        let outer = self.argument_start.replace(self.position);
        let argument = self.expression();
        self.argument_start = outer;
        argument
    }

    fn primary(&mut self) -> Parse<Expr<'t>> {
        let span = self.span();
        let kind = match self.kind() {
            Kind::Name(symbol) => ExprKind::Name(Name { symbol, span, run: self.word() }),
            Kind::Number(index) => ExprKind::Number(self.lexed.numbers[index as usize]),
            Kind::Logical(index) => {
                let (bits, long) = self.lexed.logicals[index as usize];
                ExprKind::Logical { bits, long }
            }
            Kind::String(index) => {
                ExprKind::String(self.arena.alloc_str(&self.lexed.strings[index as usize]))
            }
            Kind::Keyword(Keyword::True) => ExprKind::Boolean(true),
            Kind::Keyword(Keyword::False) => ExprKind::Boolean(false),
            Kind::Keyword(Keyword::Result) if self.next_kind() != Keyword::Is.into() => {
                return self.result_of();
            }
            Kind::LeftRound => return self.with_line_ends(false, Self::bracketed),
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(Expr { kind, span })
    }

    fn result_of(&mut self) -> Parse<Expr<'t>> {
        let start = self.advance();
        self.expect(Keyword::Of, "`of`")?;
        let section = self.section()?;
        Ok(self.expr(ExprKind::ResultOf(self.keep(section)), start))
    }

    fn bracketed(&mut self) -> Parse<Expr<'t>> {
        let position = self.position;
        let opener = self.advance();
        if self.at(Kind::RightRound) {
            return Err(self.not_one_expression(position, "an expression"));
        }
        let mut inside = self.expression()?;
        if self.at(Kind::Comma) {
            return self.bounds(position, inside);
        }
        if self.at(Keyword::Where) {
            let clauses = self.where_clauses()?;
            inside = self.expr(ExprKind::Where(self.keep((inside, clauses))), opener);
        }
        self.close_bracket(Kind::RightRound, "`)`", opener)?;
        inside.span = self.since(opener);
        if let ExprKind::Conditional { bracketed, .. } = &mut inside.kind {
            *bracketed = true;
        }
        Ok(inside)
    }

    /// The rest of `(low, high)`, which must be a whole argument (section 15).
    fn bounds(&mut self, opener: usize, low: Expr<'t>) -> Parse<Expr<'t>> {
        if self.argument_start != Some(opener) {
            return Err(self.not_one_expression(opener, "`)`"));
        }
        let start = self.lexed.tokens[opener].span;
        let high = self.after_comma("`,`")?;
        self.close_bracket(Kind::RightRound, "`)`", start)?;
        if !self.at(Kind::Comma) && !self.at(Kind::RightSquare) {
            return Err(self.expected("`,` or `]` after a pair of bounds"));
        }
        Ok(self.expr(ExprKind::Bounds(self.keep(low), self.keep(high)), start))
    }
}
