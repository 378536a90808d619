//! The program's own arguments (§5.0), and dummies whose subscripts are computed.

use coreloom_engine::{Context, Value};

use super::errors::{Failure, Result, refusal};
use super::values::{NON_STRING, integer, new_integer, string};
use super::{Arguments, Library};
use crate::integer::Operator;
use crate::protocol::argument_name;
use crate::syntax::Parser;
use crate::syntax::ast::{self, Term, key_of};

impl Library {
    pub(super) fn take_arguments(&self, context: &mut Context<'_>) -> Result<()> {
        let bad = |text: &str| refusal(format!("BAD ARGUMENT {text}"));
        let constants: Vec<(Option<ast::Value>, &String)> = match &self.options.arguments {
            Arguments::Words(words) => words.iter().map(|word| (constant_of_word(word), word)).collect(),
            Arguments::List(list) => {
                let values = Parser::new(list).values().map_err(|_| bad(list))?;
                values.into_iter().map(|value| (Some(value), list)).collect()
            }
        };
        let mut values = vec![Value::real(constants.len() as f64)];
        for (constant, text) in constants {
            let heap = context.heap_mut();
            let value = match constant {
                Some(ast::Value::Text(bytes)) => Some(heap.new_text(&bytes)?),
                Some(ast::Value::Expression(terms)) => {
                    evaluate(&terms).map(|number| new_integer(heap, number))
                }
                Some(ast::Value::Label(name)) => {
                    self.defined(&name.text).map(|number| heap.new_label(0.0, number))
                }
                Some(ast::Value::Nothing) => Some(NON_STRING),
                Some(ast::Value::Dummy(_)) | None => None,
            };
            values.push(value.ok_or_else(|| bad(text))?);
        }
        for (number, value) in values.into_iter().enumerate() {
            let cell = context.shared_global(&argument_name("$", number));
            context.write(cell, value)?;
        }
        Ok(())
    }

    fn defined(&self, name: &str) -> Option<u32> {
        let is_it = |(label, is_defined): &(String, bool)| *is_defined && key_of(label) == key_of(name);
        self.program.labels.iter().position(is_it).map(|number| number as u32)
    }
}

/// `None` if it has the look of a label or an integer, and is neither.
fn constant_of_word(word: &str) -> Option<ast::Value> {
    let inside = |opening, closing| word.strip_prefix(opening)?.strip_suffix(closing);
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    let is_digit = |next: char| next.is_ascii_digit();
    let is_arithmetic = |text: &str| {
        text.contains(is_digit) && text.chars().all(|next| is_digit(next) || "+-*/^↑() ".contains(next))
    };
    if !digits.is_empty() && digits.chars().all(is_digit) {
        return Some(ast::Value::Expression(vec![Term::Number(word.parse().ok()?)]));
    }
    if inside('"', '"').is_some() || inside('(', ')').is_some_and(is_arithmetic) {
        return Parser::new(word).values().ok().filter(|values| values.len() == 1)?.pop();
    }
    Some(ast::Value::Text(inside('\'', '\'').unwrap_or(word).into()))
}

fn evaluate(terms: &[Term]) -> Option<i64> {
    let mut stack = Vec::new();
    for term in terms {
        let result = match *term {
            Term::Number(number) => number,
            Term::Variable(_) => return None,
            Term::Identity => continue,
            Term::Negate => Operator::Subtract.apply(0, stack.pop()?)?,
            Term::Binary(operator) => {
                let right = stack.pop()?;
                operator.apply(stack.pop()?, right)?
            }
        };
        stack.push(result);
    }
    stack.pop()
}

pub fn fetch(context: &mut Context<'_>, [dummy, subscript]: [Value; 2]) -> Result<Value> {
    let dummy = String::from_utf8(string(context.heap(), dummy)?).map_err(|_| Failure::WrongType)?;
    let number = integer(context.heap(), subscript)?;
    let mut argument = |number: i64| {
        let cell = context.shared_global(&argument_name(&dummy, number));
        context.inspect().read(cell)
    };
    let count = argument(0).and_then(Value::as_real).map_or(-1, |count| count as i64);
    (0..=count).contains(&number).then(|| argument(number)).flatten().ok_or(Failure::OutOfBounds)
}
