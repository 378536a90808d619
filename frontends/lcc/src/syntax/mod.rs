//! From the text of one step to its tree (Appendix B).

pub mod ast;
mod error;
mod expressions;
mod lexer;
mod parser;
mod statements;

use coreloom_machine::Span;
use coreloom_source::lookalikes::is_layout;
pub use error::SyntaxError;
pub use lexer::{KEYWORDS, begins_comment, number_value};

use self::ast::{Expression, Statement};
use self::lexer::{Case, Token};
use self::parser::Parser;
use crate::step::StepNumber;

type Result<T> = std::result::Result<T, SyntaxError>;

/// The longest step: far above any that is typed, and it keeps offsets small.
pub const MAX_STEP_BYTES: usize = 16 << 20;

/// A line's step number, if it has one, and the offset of its text. Of several numbers the last counts.
pub fn split_number(line: &str) -> Result<(Option<StepNumber>, usize)> {
    let (mut number, mut offset) = (None, 0);
    loop {
        let rest = line[offset..].trim_start_matches(is_layout);
        let start = line.len() - rest.len();
        let digits = &rest[..rest
            .find(|character: char| !character.is_ascii_digit() && character != '.')
            .unwrap_or(rest.len())];
        let after = rest[digits.len()..].trim_start_matches(is_layout);
        let (Ok(value), true) = (digits.parse(), after.starts_with([':', ',']) && !after.starts_with(":="))
        else {
            return Ok((number, start));
        };
        number = Some(StepNumber::nearest(value)).filter(|number| number.is_valid());
        if number.is_none() {
            return Err(SyntaxError::new(44, Span::new(start as u32, (start + digits.len()) as u32)));
        }
        offset = line.len() - after.len() + 1;
    }
}

/// Each name that stands before a `←`, and whether a procedure without formals follows that.
/// Like the parser it stops at a bad token, since finding one may take a search of all the rest.
pub fn assignments(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let after = move |span: Span| lexer::next(text, span.end as usize, Case::Upper);
    let mut next = after(Span::default());
    std::iter::from_fn(move || {
        while !matches!(next.0, Token::End | Token::Unclosed(_) | Token::Malformed(_) | Token::Stray(_)) {
            let following = after(next.1);
            if let (Token::Identifier(name), Token::Symbol("←")) =
                (std::mem::replace(&mut next, following).0, &next.0)
            {
                let opening = after(next.1);
                let has_formals = || {
                    let (bracket, span) = after(opening.1);
                    bracket == Token::Symbol("(") && after(span).0 != Token::Symbol(")")
                };
                return Some((name, opening.0 == Token::Symbol("∇") && !has_formals()));
            }
        }
        None
    })
}

/// The statements of a step's text. Only a delayed step may have labels of its own.
pub fn parse_step(text: &str, is_delayed: bool) -> Result<Vec<Statement>> {
    parse(text, |parser| {
        let statements = parser.statements()?;
        parser.finish()?;
        match ast::labels(&statements).first().filter(|_| !is_delayed) {
            Some(&&(_, span)) => {
                Err(SyntaxError::new(7, span).saying("AN IMMEDIATE STATEMENT CANNOT HAVE A LABEL"))
            }
            None => Ok(statements),
        }
    })
}

/// A string or reply as an expression. It may end in `;` and a comment.
pub fn parse_expression(text: &str) -> Result<Expression> {
    parse(text, |parser| {
        let expression = parser.expression()?;
        if parser.eat(";") && *parser.peek() != Token::End {
            return Err(parser.error(20));
        }
        parser.finish().map(|()| expression)
    })
}

/// If the text is wrong only for keywords in lower case, the error says so.
fn parse<T>(text: &str, rule: impl Fn(&mut Parser<'_>) -> Result<T>) -> Result<T> {
    if text.len() > MAX_STEP_BYTES {
        return Err(SyntaxError::new(97, Span::default()).saying("THE STEP IS TOO LONG"));
    }
    rule(&mut Parser::new(text, lexer::Case::Upper)).map_err(|error| {
        let upper = text.to_ascii_uppercase();
        let is_sound = rule(&mut Parser::new(text, lexer::Case::Any)).is_ok()
            || rule(&mut Parser::new(&upper, lexer::Case::Upper)).is_ok();
        if is_sound { error.saying("KEYWORDS MUST BE IN UPPER CASE, NOT LOWER CASE") } else { error }
    })
}

/// Whether a text is blank or a comment.
pub fn is_empty(text: &str) -> bool {
    lexer::next(text, 0, lexer::Case::Upper).0 == Token::End
}
