//! The expressions of conditional assembly, which are evaluated as they are read.
//!
//! From the loosest to the tightest: OR and XOR, AND, NOT, relations, `+ -`, `* /`, signs.

use std::cmp::Ordering;

use coreloom_s360::ebcdic;
use coreloom_source::with_stack;

use super::definition::Block;
use super::references::at_variable;
use super::variables::{Globals, Kind, Scope, Setting};
use crate::layout::Layout;
use crate::report::{Problem, Result};
use crate::session::Budget;
use crate::text::{self, Cursor, deeper};

/// The longest character value, in bytes. A macro that doubles a value soon reaches it.
const MAX_VALUE_BYTES: usize = 64 << 10;

type Relation = (&'static str, fn(Ordering) -> bool);

const RELATIONS: [Relation; 6] = [
    ("EQ", Ordering::is_eq),
    ("NE", Ordering::is_ne),
    ("LT", Ordering::is_lt),
    ("LE", Ordering::is_le),
    ("GT", Ordering::is_gt),
    ("GE", Ordering::is_ge),
];

/// What part of an expression comes to.
pub enum Term {
    Number(i32),
    /// What was written as a string.
    String(String),
    /// The text of a bare variable symbol, which is a number unless it is compared with a string.
    Bare(String),
}

pub struct Evaluator<'a> {
    pub scope: &'a Scope,
    pub globals: &'a Globals,
    pub layout: &'a mut Layout,
    pub open_code: &'a Block,
    pub budget: &'a Budget,
    pub depth: usize,
}

/// Refuses a character value that is too long.
pub fn bounded(length: usize) -> Result<()> {
    if length > MAX_VALUE_BYTES {
        return Err(format!("a value is longer than {MAX_VALUE_BYTES} characters").into());
    }
    Ok(())
}

/// Passes an operator that is a word.
fn eat_word(cursor: &mut Cursor<'_>, word: &str) -> bool {
    let mut ahead = *cursor;
    ahead.skip_blanks();
    let is_next = ahead.name().is_some_and(|name| name.eq_ignore_ascii_case(word));
    if is_next {
        *cursor = ahead;
    }
    is_next
}

impl Evaluator<'_> {
    /// The operand of a SET.
    pub fn setting(&mut self, kind: Kind, operand: &str) -> Result<Setting> {
        let mut cursor = Cursor::new(operand);
        let term = self.disjunction(&mut cursor)?;
        cursor.expect_end()?;
        Ok(match (kind, term) {
            (Kind::Character, Term::String(text) | Term::Bare(text)) => Setting::Text(text),
            (Kind::Character, Term::Number(number)) => Setting::Text(Setting::Number(number).into_text()),
            (Kind::Binary, term) => Setting::Number((self.number_of(term)? != 0).into()),
            (Kind::Arithmetic, term) => Setting::Number(self.number_of(term)?),
        })
    }

    /// An operand that is one arithmetic expression.
    pub fn whole_number(&mut self, operand: &str) -> Result<i32> {
        let mut cursor = Cursor::new(operand);
        let number = self.number(&mut cursor)?;
        cursor.expect_end().map(|()| number)
    }

    /// An expression in brackets.
    pub fn bracketed(&mut self, cursor: &mut Cursor<'_>) -> Result<i32> {
        cursor.expect("(")?;
        let number = self.number(cursor)?;
        cursor.expect(")").map(|()| number)
    }

    pub(super) fn number(&mut self, cursor: &mut Cursor<'_>) -> Result<i32> {
        let term = self.disjunction(cursor)?;
        self.number_of(term)
    }

    fn number_of(&self, term: Term) -> Result<i32> {
        match term {
            Term::Number(number) => Ok(number),
            Term::Bare(text) | Term::String(text) => self.number_in(&text).ok_or_else(|| {
                Problem::new(format!("`{text}` is not a number that is known here"))
                    .at(text)
                    .help("conditional assembly computes with self-defining terms, and with symbols equated earlier")
            }),
        }
    }

    fn number_in(&self, text: &str) -> Option<i32> {
        let (sign, term) = text.strip_prefix('-').map_or((1, text), |term| (-1, term));
        let value = if text.is_empty() { Some(0) } else { text::self_defining(term) };
        value.or_else(|| self.layout.symbols.absolute(&term.to_ascii_uppercase()))?.checked_mul(sign)
    }

    fn truth(&self, term: Term) -> Result<bool> {
        Ok(self.number_of(term)? != 0)
    }

    /// Every cycle of the recursion passes through here.
    fn disjunction(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        self.depth = deeper(self.depth)?;
        let mut left = with_stack(|| self.conjunction(cursor))?;
        while let Some(operator) = ["OR", "XOR"].into_iter().find(|word| eat_word(cursor, word)) {
            let right = with_stack(|| self.conjunction(cursor))?;
            let (first, second) = (self.truth(left)?, self.truth(right)?);
            left = Term::Number((if operator == "OR" { first | second } else { first ^ second }).into());
        }
        self.depth -= 1;
        cursor.skip_blanks();
        Ok(left)
    }

    fn conjunction(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        let mut left = self.negation(cursor)?;
        while eat_word(cursor, "AND") {
            let right = self.negation(cursor)?;
            left = Term::Number((self.truth(left)? & self.truth(right)?).into());
        }
        Ok(left)
    }

    fn negation(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        let negations = std::iter::from_fn(|| eat_word(cursor, "NOT").then_some(())).count();
        let term = self.relation(cursor)?;
        Ok(if negations == 0 {
            term
        } else {
            Term::Number((self.truth(term)? ^ (negations % 2 == 1)).into())
        })
    }

    fn relation(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        let left = self.sum(cursor)?;
        let Some((_, holds)) = RELATIONS.iter().find(|(word, _)| eat_word(cursor, word)) else {
            return Ok(left);
        };
        // Of two strings the shorter is the lesser, whatever its characters.
        let collate = |text: &str| (text.chars().count(), ebcdic::encode_lossy(text));
        let order = match (left, self.sum(cursor)?) {
            (Term::String(left), Term::String(right) | Term::Bare(right))
            | (Term::Bare(left), Term::String(right)) => {
                if left == right {
                    Ordering::Equal
                } else {
                    collate(&left).cmp(&collate(&right))
                }
            }
            (left, right) => self.number_of(left)?.cmp(&self.number_of(right)?),
        };
        Ok(Term::Number(holds(order).into()))
    }

    fn sum(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        self.chain(cursor, ["+", "-"], Self::product)
    }

    fn product(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        self.chain(cursor, ["*", "/"], Self::signed)
    }

    fn chain(
        &mut self,
        cursor: &mut Cursor<'_>,
        operators: [&str; 2],
        operand: fn(&mut Self, &mut Cursor<'_>) -> Result<Term>,
    ) -> Result<Term> {
        let mut left = operand(self, cursor)?;
        loop {
            cursor.skip_blanks();
            let Some(operator) = operators.into_iter().find(|operator| cursor.eat(operator)) else {
                return Ok(left);
            };
            let right = operand(self, cursor)?;
            left = self.apply(operator, left, right)?;
        }
    }

    fn apply(&self, operator: &str, left: Term, right: Term) -> Result<Term> {
        let (left, right) = (self.number_of(left)?, self.number_of(right)?);
        let result = match operator {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            _ if right == 0 => Some(0),
            _ => left.checked_div(right),
        };
        result
            .map(Term::Number)
            .ok_or_else(|| format!("{left}{operator}{right} does not fit into a word").into())
    }

    fn signed(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        let minuses = cursor.take_while(|byte| b"+- ".contains(&byte)).matches('-').count();
        let term = self.primary(cursor)?;
        if minuses % 2 == 1 { self.apply("-", Term::Number(0), term) } else { Ok(term) }
    }

    fn primary(&mut self, cursor: &mut Cursor<'_>) -> Result<Term> {
        if cursor.eat("(") {
            let inside = self.disjunction(cursor)?;
            cursor.expect(")")?;
            if cursor.peek() != Some(b'\'') {
                return Ok(inside);
            }
            let copies = self.number_of(inside)?;
            return self.concatenation(cursor, copies);
        }
        if cursor.peek() == Some(b'\'') {
            return self.concatenation(cursor, 1);
        }
        if let Some(number) = cursor.self_defining()? {
            return Ok(Term::Number(number));
        }
        if let Some(letter) = cursor.attribute() {
            return self.attribute(letter, cursor);
        }
        if let Some(name) = cursor.name() {
            return Ok(Term::Bare(name.to_owned()));
        }
        if !at_variable(cursor) {
            return Err(cursor.expected("a term"));
        }
        Ok(match self.variable(cursor)? {
            Setting::Number(number) => Term::Number(number),
            Setting::Text(text) => Term::Bare(text),
        })
    }

    /// Strings joined by full stops, which may be left out after a substring. The first is repeated.
    fn concatenation(&mut self, cursor: &mut Cursor<'_>, mut copies: i32) -> Result<Term> {
        let mut result = String::new();
        loop {
            let string = self.string(cursor)?;
            let count = usize::try_from(copies).map_err(|_| "a duplication factor cannot be negative")?;
            bounded(string.len().saturating_mul(count).saturating_add(result.len()))?;
            self.budget.spend(string.len() * count)?;
            result += &string.repeat(count);
            let goes_on = matches!(
                (cursor.peek(), cursor.ahead(1)),
                (Some(b'\''), _) | (Some(b'.'), Some(b'\'' | b'('))
            );
            if !goes_on {
                return Ok(Term::String(result));
            }
            cursor.eat(".");
            copies = if cursor.peek() == Some(b'(') { self.bracketed(cursor)? } else { 1 };
        }
    }

    /// A string, or a substring `'...'(start,length)`, which stops at the string's end.
    fn string(&mut self, cursor: &mut Cursor<'_>) -> Result<String> {
        let (opening, mut string) = (cursor.rest(), String::new());
        cursor.expect("'")?;
        loop {
            match cursor.peek() {
                None => return Err(text::unclosed(opening)),
                Some(b'\'') if cursor.eat("''") => string.push('\''),
                Some(b'\'') => break cursor.expect("'")?,
                Some(_) => self.copy_piece(cursor, &mut string)?,
            }
        }
        if !cursor.eat("(") {
            return Ok(string);
        }
        let start = self.number(cursor)?;
        cursor.expect(",")?;
        let length = if cursor.eat("*") { i32::MAX } else { self.number(cursor)? };
        cursor.expect(")")?;
        if length < 0 || start < 1 && length > 0 {
            return Err(format!("there is no substring ({start},{length})").into());
        }
        Ok(string.chars().skip(start.max(1) as usize - 1).take(length as usize).collect())
    }
}
