//! What evaluating an expression can do besides giving a value.
//!
//! The answers err on the side of more effect. They let code leave out a copy of
//! an array, or an operand of `∧`, where no program could tell.

use super::deduce::Types;
use super::tree::*;
use crate::syntax::ast::Relation;
use crate::types::Type;

/// In order: each allows what those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It gives a value, and that is all.
    None,
    /// It may do anything but change an element of an array that exists.
    SparesArrays,
    Any,
}

#[derive(Debug)]
pub struct Effects {
    expressions: Vec<Effect>,
    /// Whether a call of each function may change an element of an array that exists.
    writers: Vec<bool>,
}

impl Effects {
    pub fn find(program: &Program<'_>, types: &Types) -> Self {
        let mut effects = Self { expressions: Vec::new(), writers: writers(program, types) };
        for expression in (0..program.expressions.len() as u32).map(ExprId) {
            let mut effect = effects.own_effect(program, types, expression);
            program.operands(expression, |operand| effect = effect.max(effects.of(operand)));
            effects.expressions.push(effect);
        }
        effects
    }

    pub fn of(&self, expression: ExprId) -> Effect {
        self.expressions[expression.index()]
    }

    pub fn writes_arrays(&self, function: FunctionId) -> bool {
        self.writers[function.index()]
    }

    fn own_effect(&self, program: &Program<'_>, types: &Types, expression: ExprId) -> Effect {
        let is_plain = |operand: ExprId| types.of(operand).is_plain();
        let cannot_fail = match &program[expression].kind {
            ExprKind::Call(function, _) if self.writes_arrays(*function) => return Effect::Any,
            ExprKind::Apply(applied, _) if !matches!(types.of(*applied), Type::Array(..)) => {
                return Effect::Any;
            }
            ExprKind::Where(..) | ExprKind::ResultOf(_) => return Effect::Any,
            ExprKind::Number(..) | ExprKind::Boolean(_) | ExprKind::String(_) => true,
            ExprKind::Name(binding) => !program[*binding].is_alias(),
            ExprKind::Relation(first, rest) => {
                let adds = |relation| matches!(relation, Relation::MuchLess | Relation::MuchGreater);
                is_plain(*first)
                    && rest.iter().all(|&(relation, _, operand)| is_plain(operand) && !adds(relation))
            }
            ExprKind::Not(operand) => types.of(*operand) == Type::BOOLEAN,
            ExprKind::Binary(operator, left, right) => {
                operator.is_logic() && [left, right].iter().all(|&&it| types.of(it) == Type::BOOLEAN)
            }
            _ => false,
        };
        if cannot_fail { Effect::None } else { Effect::SparesArrays }
    }
}

fn writers(program: &Program<'_>, types: &Types) -> Vec<bool> {
    let mut callers = vec![Vec::new(); program.functions.len()];
    let mut found = Vec::new();
    for (index, function) in program.functions.iter().enumerate() {
        let mut writes = function.writes_outside || matches!(function.body, Body::Elsewhere(_));
        for &application in &function.applications {
            match program[application].kind {
                ExprKind::Call(callee, _) => callers[callee.index()].push(index),
                ExprKind::Apply(applied, _) => writes |= !matches!(types.of(applied), Type::Array(..)),
                _ => {}
            }
        }
        found.extend(writes.then_some(index));
    }
    let mut writers = vec![false; program.functions.len()];
    while let Some(index) = found.pop() {
        writers[index] = true;
        found.append(&mut callers[index]);
    }
    writers
}
