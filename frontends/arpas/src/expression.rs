//! Expressions of 24 bits. One is kept in postfix form until all its symbols have values.

use coreloom_sds940::{WORD_MASK, code_of};

pub type Result<T> = std::result::Result<T, String>;

/// Each infix operator and how tightly it binds.
const INFIX: [(&str, u8); 10] = [
    ("(LSS)", 3),
    ("(EQU)", 3),
    ("(GRT)", 3),
    ("*", 2),
    ("/", 2),
    ("(AND)", 2),
    ("+", 1),
    ("-", 1),
    ("(OR)", 1),
    ("(EOR)", 1),
];

const PREFIX_STRENGTH: u8 = 4;

#[derive(Clone, Debug)]
enum Term {
    Value(u32),
    /// It had no value when the expression was read.
    Symbol(String),
    Prefix(&'static str),
    Infix(&'static str),
}

#[derive(Clone, Debug)]
pub struct Expression(Vec<Term>);

/// What an expression is read in.
pub struct Setting<'a> {
    pub location: u32,
    pub radix: u32,
    pub symbol: &'a dyn Fn(&str) -> Option<u32>,
}

pub fn signed(word: u32) -> i32 {
    (word << 8) as i32 >> 8
}

/// The codes of some text, each of at most so many bits.
pub fn codes(text: &str, bits: u32) -> Result<Vec<u32>> {
    let code = |character: char| {
        u8::try_from(character).ok().and_then(code_of).map(u32::from).filter(|code| code >> bits == 0)
    };
    text.chars()
        .map(|character| {
            code(character).ok_or_else(|| format!("the 940 has no {bits}-bit character {character:?}"))
        })
        .collect()
}

/// `25`, `25D`, `31B` or `3B5`.
fn number(text: &str, radix: u32) -> Result<u32> {
    let (digits, radix, zeros) = match text.split_once('B') {
        Some((digits, zeros)) => {
            (digits, 8, if zeros.is_empty() { Some(0) } else { zeros.parse::<u32>().ok() })
        }
        None => text.strip_suffix('D').map_or((text, radix, Some(0)), |digits| (digits, 10, Some(0))),
    };
    let value =
        digits.chars().try_fold(0, |value, digit| Some((value * radix + digit.to_digit(radix)?) & WORD_MASK));
    value
        .zip(zeros)
        .map(|(value, zeros)| value.unbounded_shl(3 * zeros.min(8)) & WORD_MASK)
        .ok_or_else(|| format!("`{text}` is not a number"))
}

/// The term that starts a text, and its length.
fn term(text: &str, setting: &Setting<'_>) -> Result<(Term, usize)> {
    let word = &text[..text.find(|character: char| !character.is_ascii_alphanumeric()).unwrap_or(text.len())];
    Ok(match text.chars().next() {
        Some('*') => (Term::Value(setting.location), 1),
        Some('\'') => {
            let (inside, length) = crate::statement::delimited(text).ok_or("a quote is not closed")?;
            let codes = Some(codes(inside, 6)?)
                .filter(|codes| codes.len() <= 4)
                .ok_or("at most four characters fit in a word")?;
            (Term::Value(codes.into_iter().fold(0, |word, code| word << 6 | code)), length)
        }
        Some('0'..='9') => (Term::Value(number(word, setting.radix)?), word.len()),
        Some('A'..='Z') => {
            ((setting.symbol)(word).map_or_else(|| Term::Symbol(word.to_owned()), Term::Value), word.len())
        }
        Some(_) => return Err(format!("expected a number or a symbol, found `{text:.20}`")),
        None => return Err("a number or a symbol is missing".into()),
    })
}

impl Expression {
    pub fn constant(value: u32) -> Self {
        Self(vec![Term::Value(value)])
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.0.len() * size_of::<Term>()
    }

    /// Operators wait on a stack of their own, so brackets may nest to any depth.
    pub fn parse(text: &str, setting: &Setting<'_>) -> Result<Self> {
        let upper = text.to_ascii_uppercase();
        let (mut rest, mut terms, mut waiting) =
            (upper.as_str(), Vec::new(), Vec::<(Option<Term>, u8)>::new());
        loop {
            while let Some(mark) = ["+", "-", "(NOT)", "["].into_iter().find(|mark| rest.starts_with(mark)) {
                waiting.push(if mark == "[" {
                    (None, 0)
                } else {
                    (Some(Term::Prefix(mark)), PREFIX_STRENGTH)
                });
                rest = &rest[mark.len()..];
            }
            let (operand, length) = term(rest, setting)?;
            terms.push(operand);
            rest = &rest[length..];
            let (operator, strength) = loop {
                let infix = INFIX.into_iter().find(|(operator, _)| rest.starts_with(operator));
                while let Some((operator, _)) =
                    waiting.pop_if(|(_, strength)| *strength >= infix.map_or(1, |(_, own)| own))
                {
                    terms.extend(operator);
                }
                match (infix, rest.strip_prefix(']')) {
                    (Some(infix), _) => break infix,
                    (None, Some(after)) if waiting.pop().is_some() => rest = after,
                    _ if !rest.is_empty() => return Err(format!("expected an operator, found `{rest:.20}`")),
                    _ => {
                        return if waiting.is_empty() {
                            Ok(Self(terms))
                        } else {
                            Err("a `[` is not closed".into())
                        };
                    }
                }
            };
            waiting.push((Some(Term::Infix(operator)), strength));
            rest = &rest[operator.len()..];
        }
    }

    /// `symbol` gives the value of one that had none at first, or the error.
    pub fn value(&self, symbol: impl Fn(&str) -> Result<u32>) -> Result<u32> {
        let mut stack = Vec::new();
        for term in &self.0 {
            let mut pop = || signed(stack.pop().unwrap_or(0));
            let value = match term {
                Term::Value(value) => *value as i32,
                Term::Symbol(name) => symbol(name)? as i32,
                Term::Prefix("-") => -pop(),
                Term::Prefix("+") => pop(),
                Term::Prefix(_) => !pop(),
                Term::Infix(operator) => {
                    let right = pop();
                    apply(operator, pop(), right)?
                }
            };
            stack.push(value as u32 & WORD_MASK);
        }
        Ok(stack.pop().unwrap_or(0))
    }
}

fn apply(operator: &str, left: i32, right: i32) -> Result<i32> {
    Ok(match operator {
        "(LSS)" => (left < right).into(),
        "(EQU)" => (left == right).into(),
        "(GRT)" => (left > right).into(),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right).ok_or("division by zero")?,
        "(AND)" => left & right,
        "+" => left + right,
        "-" => left - right,
        "(OR)" => left | right,
        _ => left ^ right,
    })
}
