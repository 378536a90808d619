//! The parser's view of the tokens. It stops at the first error, as LCC's translator did.

use coreloom_machine::Span;
use coreloom_source::lookalikes::describe;
use coreloom_source::with_stack;

use super::lexer::{self, Case, Token};
use super::{Result, SyntaxError};

/// How deeply constructs may nest. It bounds the recursion of compiling and dropping a tree.
pub const MAX_NESTING: usize = 2_500;

pub struct Parser<'a> {
    text: &'a str,
    case: Case,
    token: Token<'a>,
    pub span: Span,
    /// The end of the last token taken.
    end: u32,
    depth: usize,
    /// Where the present statement's first token is.
    pub statement_start: u32,
    /// Where the latest expression ended, which an operator could have continued.
    pub expression_end: u32,
    /// In an ALTER pattern, outside brackets, `←` ends the expression.
    pub in_pattern: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, case: Case) -> Self {
        let (token, span) = lexer::next(text, 0, case);
        Self {
            text,
            case,
            token,
            span,
            end: 0,
            depth: 0,
            statement_start: u32::MAX,
            expression_end: u32::MAX,
            in_pattern: false,
        }
    }

    pub fn peek(&self) -> &Token<'a> {
        &self.token
    }

    pub fn second(&self) -> Token<'a> {
        lexer::next(self.text, self.span.end as usize, self.case).0
    }

    /// The next token if it is a keyword or symbol, and otherwise nothing.
    pub fn symbol(&self) -> &'static str {
        if let Token::Symbol(symbol) = self.token { symbol } else { "" }
    }

    pub fn advance(&mut self) -> Token<'a> {
        let (token, span) = lexer::next(self.text, self.span.end as usize, self.case);
        (self.end, self.span) = (self.span.end, span);
        std::mem::replace(&mut self.token, token)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.symbol() == symbol;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, symbol: &str, error: u8) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.error(error)) }
    }

    /// As `expect`, for a word that Appendix F has no error for.
    pub fn expect_word(&mut self, word: &str, text: &'static str) -> Result<()> {
        self.expect(word, 4).map_err(|error| error.saying(text))
    }

    /// Takes the closer of a list of statements.
    pub fn close(&mut self, closer: &str, error: u8) -> Result<()> {
        match self.symbol() {
            _ if self.eat(closer) => Ok(()),
            "END" | "}" | "∇" => Err(self.error(error)),
            _ if self.token == Token::End => Err(self.error(error)),
            _ => self.finish(),
        }
    }

    /// Requires the end of the text, and names what stands there instead.
    pub fn finish(&self) -> Result<()> {
        Err(self.error(match self.symbol() {
            _ if self.token == Token::End => return Ok(()),
            "]" => 5,
            ")" => 9,
            "END" => 10,
            "THEN" => 11,
            "ELSE" => 12,
            "}" => 26,
            "∇" => 32,
            "," | ":" | "←" => 8,
            _ if self.expression_end == self.end => 4,
            _ => 8,
        }))
    }

    /// An error at the next token, or that token's own.
    pub fn error(&self, number: u8) -> SyntaxError {
        match self.token {
            Token::Malformed(text) => SyntaxError::new(2, self.span).saying(text),
            Token::Unclosed(other) => {
                let hint = other.map(|other| format!("; {} IS OF ANOTHER KIND", named(other)));
                let text = format!("THE STRING HAS NO CLOSING QUOTE{}", hint.unwrap_or_default());
                SyntaxError::new(2, self.span).saying(text)
            }
            Token::Stray(stray) => {
                SyntaxError::new(7, self.span).saying(format!("LCC HAS NO CHARACTER {}", named(stray)))
            }
            _ => SyntaxError::new(number, self.span),
        }
    }

    /// The first case of a list, which cannot be its OTHERWISE.
    pub fn first_case<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.symbol() == "OTHERWISE" { Err(self.error(18)) } else { rule(self) }
    }

    pub fn at_terminator(&self) -> bool {
        is_terminator(&self.token)
    }

    pub fn identifier(&mut self, error: u8) -> Result<String> {
        let Token::Identifier(name) = self.token else { return Err(self.error(error)) };
        self.advance();
        Ok(name.to_owned())
    }

    /// From a position to the end of the last token taken.
    pub fn since(&self, start: u32) -> Span {
        Span::new(start, self.end.max(start))
    }

    /// Parses one level deeper.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(SyntaxError::new(96, self.span).saying("THE STEP IS NESTED TOO DEEPLY"));
        }
        self.depth += 1;
        let parsed = with_stack(|| rule(self));
        self.depth -= 1;
        parsed
    }

    /// Parses with `in_pattern` set or cleared.
    pub fn with_pattern<T>(
        &mut self,
        in_pattern: bool,
        rule: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.in_pattern, in_pattern);
        let parsed = rule(self);
        self.in_pattern = outer;
        parsed
    }

    /// One or more of something, parted by commas.
    pub fn list<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![rule(self)?];
        while self.eat(",") {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// Something that a word introduces, if that is there.
    pub fn after<T>(&mut self, word: &str, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.eat(word).then(|| rule(self)).transpose()
    }
}

fn named(character: char) -> String {
    describe(character).to_ascii_uppercase()
}

pub fn is_terminator(token: &Token<'_>) -> bool {
    matches!(token, Token::End | Token::Symbol(";" | "END" | "}" | "ELSE" | "∇"))
}
