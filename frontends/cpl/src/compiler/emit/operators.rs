//! Operators and conditions (sections 4.2, 9, 25.4 and 26.1).

use coreloom_bytecode::{Label, Opcode};
use coreloom_machine::Span;
use coreloom_source::{Diagnostic, with_stack};

use super::{Emitter, Want};
use crate::builtin::Service;
use crate::compiler::effects::Effect;
use crate::compiler::tree::*;
use crate::syntax::ast::Relation;
use crate::types::Type;
use crate::wording::wrong_operands;

impl Emitter<'_> {
    pub(super) fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId, span: Span) {
        let opcode = match operator {
            Operator::Add => Opcode::Add,
            Operator::Subtract => Opcode::Subtract,
            Operator::Multiply | Operator::Juxtapose => Opcode::Multiply,
            Operator::Divide => Opcode::Divide,
            Operator::Power => Opcode::Power,
            Operator::Concatenate => {
                return self.instruction(Opcode::Concatenate, &[left, right], Type::STRING, span);
            }
            _ => return self.logic(operator, left, right, span),
        };
        if self.types.of(left).arithmetic(self.types.of(right)) == Type::Never {
            return self.misapplied(operator, left, right, span);
        }
        if opcode == Opcode::Multiply && self.constant(left) == Some(-1.0) {
            return self.instruction(Opcode::Negate, &[right], self.types.of(right), span);
        }
        let squares =
            self.value(left).is_plain() && opcode == Opcode::Power && self.constant(right) == Some(2.0);
        match *self.kind_of(left) {
            _ if !squares => _ = self.value(right),
            ExprKind::Name(variable) => self.load_binding(variable),
            _ => self.load(self.top()),
        }
        self.at(span);
        self.code.op(if squares { Opcode::Multiply } else { opcode });
    }

    pub(super) fn constant(&self, expression: ExprId) -> Option<f64> {
        if let ExprKind::Number(number, _) = *self.kind_of(expression) { Some(number) } else { None }
    }

    /// One instruction, on operands of one type.
    pub(super) fn instruction(&mut self, opcode: Opcode, operands: &[ExprId], wanted: Type, span: Span) {
        operands.iter().for_each(|&operand| self.value_as(operand, self.or_dynamic(operand, wanted)));
        self.at(span);
        self.code.op(opcode);
    }

    /// The type to evaluate to for an instruction that falls back on an operand of the wrong type.
    fn or_dynamic(&self, expression: ExprId, wanted: Type) -> Type {
        if self.types.of(expression) == Type::Dynamic { Type::Dynamic } else { wanted }
    }

    fn misapplied(&mut self, operator: Operator, left: ExprId, right: ExprId, span: Span) {
        let depth = self.code.depth();
        let types = [self.value(left), self.value(right)];
        if types.contains(&Type::Never) {
            return self.slide_to(depth);
        }
        let warning = Diagnostic::warning(span, wrong_operands(symbol(operator), types[0], types[1]));
        let text = &self.source.text[span.start as usize..span.end as usize];
        let inside = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
        let takes_arguments = matches!(types[0], Type::FUNCTION | Type::ROUTINE | Type::Array(..));
        let warning = match (operator, inside) {
            (Operator::Juxtapose, Some(inside)) if takes_arguments => {
                warning.suggest("arguments and subscripts go in square brackets", span, format!("[{inside}]"))
            }
            (Operator::Juxtapose, _) => warning.note("two operands side by side are multiplied"),
            (Operator::Add, _) if types == [Type::STRING; 2] => {
                warning.suggest("strings are joined by `<=>`", span, "<=>")
            }
            _ => warning,
        };
        self.doomed(depth, warning);
    }

    fn logic(&mut self, operator: Operator, left: ExprId, right: ExprId, span: Span) {
        let common = self.types.of(left).logic(self.types.of(right));
        if common == Type::Never {
            return self.misapplied(operator, left, right, span);
        }
        let opcode = match (operator, common.width()) {
            (Operator::And, None) => Opcode::And,
            (Operator::And, Some(_)) => Opcode::BitAnd,
            (Operator::Or, None) => Opcode::Or,
            (Operator::Or, Some(_)) => Opcode::BitOr,
            (_, None) => Opcode::Xor,
            (_, Some(_)) => Opcode::BitXor,
        };
        self.instruction(opcode, &[left, right], common, span);
        if operator == Operator::Equivalent {
            self.complement(common);
        }
    }

    pub(super) fn not(&mut self, operand: ExprId, span: Span) {
        let own = self.types.of(operand);
        let result = own.logic(own);
        self.value_as(operand, if result == Type::Never { Type::BOOLEAN } else { result });
        self.at(span);
        self.complement(result);
    }

    pub(super) fn complement(&mut self, operand: Type) {
        let Some(width) = operand.width() else { return self.code.op(Opcode::Not) };
        self.ones(width);
        self.code.op(Opcode::BitXor);
    }

    pub(super) fn relations(&mut self, first: ExprId, links: &[(Relation, Span, ExprId)]) {
        let depth = self.code.depth();
        // An array is compared as it was when it was evaluated, whatever a later operand does.
        let owned = links.iter().any(|link| self.effects.of(link.2) == Effect::Any);
        for operand in [first].into_iter().chain(links.iter().map(|link| link.2)) {
            self.evaluate(operand, Want { owned, ..Want::seen(self.types.of(operand)) });
        }
        let mut left = self.types.of(first);
        for (slot, &(relation, span, operand)) in (depth..).zip(links) {
            if links.len() > 1 {
                self.load(slot);
                self.load(slot + 1);
            }
            self.relate(relation, left, self.types.of(operand), span);
            if slot > depth {
                self.code.op(Opcode::And);
            }
            left = self.types.of(operand);
        }
        self.slide_to(depth);
    }

    /// Relates the two values on top of the stack.
    fn relate(&mut self, relation: Relation, left: Type, right: Type, span: Span) {
        let (symbol, opcode) = match relation {
            Relation::Equal => ("=", Opcode::Equal),
            Relation::NotEqual => ("≠", Opcode::NotEqual),
            Relation::Less => ("<", Opcode::Less),
            Relation::LessOrEqual => ("≤", Opcode::LessEqual),
            Relation::Greater => (">", Opcode::Greater),
            Relation::GreaterOrEqual => ("≥", Opcode::GreaterEqual),
            Relation::MuchLess => ("<<", Opcode::Add),
            Relation::MuchGreater => (">>", Opcode::Add),
        };
        if !is_defined(opcode, left, right) {
            return self
                .doomed(self.top() - 1, Diagnostic::warning(span, wrong_operands(symbol, left, right)));
        }
        self.at(span);
        let (opcode, inverted) = match (opcode, left, right) {
            (Opcode::Add, ..) => return self.negligible(relation == Relation::MuchLess),
            (Opcode::Equal | Opcode::NotEqual, Type::STRING, Type::STRING) => {
                (Opcode::TextEqual, opcode == Opcode::NotEqual)
            }
            (Opcode::Equal | Opcode::NotEqual, Type::BOOLEAN, Type::BOOLEAN) => {
                (Opcode::Xor, opcode == Opcode::Equal)
            }
            _ => (opcode, false),
        };
        self.code.op(opcode);
        if inverted {
            self.code.op(Opcode::Not);
        }
    }

    fn negligible(&mut self, small_is_first: bool) {
        if !small_is_first {
            self.code.op(Opcode::Swap);
        }
        self.service(Service::MuchLess, 2);
    }

    /// Jumps to `label` if a condition has the value `wanted`.
    pub(super) fn branch(&mut self, test: ExprId, wanted: bool, label: Label) {
        let is_boolean = |operand: ExprId| self.types.of(operand) == Type::BOOLEAN;
        match *self.kind_of(test) {
            ExprKind::Boolean(truth) if truth == wanted => self.code.jump(Opcode::Jump, label),
            ExprKind::Not(operand) if is_boolean(operand) => {
                with_stack(|| self.branch(operand, !wanted, label))
            }
            // CPL has no short cut, but nothing can tell whether such an operand was evaluated.
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right)
                if is_boolean(left) && is_boolean(right) && self.effects.of(right) == Effect::None =>
            {
                let (decisive, past) = (operator == Operator::Or, self.code.label());
                with_stack(|| self.branch(left, decisive, if decisive == wanted { label } else { past }));
                with_stack(|| self.branch(right, wanted, label));
                self.code.place(past);
            }
            _ => {
                let own = self.or_dynamic(test, Type::BOOLEAN);
                self.value_as(test, own);
                if own == Type::Dynamic {
                    self.at(self.span(test));
                }
                self.code.jump(if wanted { Opcode::JumpIf } else { Opcode::JumpUnless }, label);
            }
        }
    }
}

/// Whether a relation, known by its instruction, can hold between values of these types.
fn is_defined(opcode: Opcode, left: Type, right: Type) -> bool {
    let is_ordered = |operand: Type| match operand {
        Type::Dynamic | Type::Never => true,
        Type::STRING => opcode != Opcode::Add,
        _ => operand.is_numeric() && !operand.is_complex(),
    };
    let is_equality = matches!(opcode, Opcode::Equal | Opcode::NotEqual);
    left.is_comparable_with(right) && (is_equality || is_ordered(left) && is_ordered(right))
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply | Operator::Juxtapose => "×",
        Operator::Divide => "/",
        Operator::Power => "↑",
        Operator::Concatenate => "<=>",
        Operator::And => "∧",
        Operator::Or => "∨",
        Operator::Equivalent => "≡",
        Operator::NotEquivalent => "≢",
    }
}
