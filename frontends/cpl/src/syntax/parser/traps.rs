//! Help for the mistakes that CPL invites.
//!
//! Any word is a valid product, so a foreign or miscased one is noticed only
//! some tokens later. These rules look back over the faulty item for the cause.

use coreloom_machine::Span;
use coreloom_source::Diagnostic;

use super::{Parser, Reported};
use crate::syntax::ast::{CommandKind, Expr, ExprKind, Item, Relation};
use crate::syntax::token::{Keyword, Kind, Token};

/// How many tokens before an error are searched for its cause: a long line's worth.
const LOOK_BACK: usize = 80;

/// Large names that the library defines, though they spell basic symbols.
const TRANSFER_FUNCTIONS: [&str; 6] = ["Index", "Integer", "Real", "Double", "Complex", "Logical"];

/// The words that begin a definition in other languages.
const FOREIGN_DEFINERS: [&str; 3] = ["var", "local", "def"];

/// What CPL has in place of another language's word.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "else" | "elseif" | "elif" => "write `test b then C1 or C2` to choose between two commands",
        "begin" | "end" => "commands are grouped by `§` and `§|`, or by `$(` and `$)`",
        _ if FOREIGN_DEFINERS.contains(&word) => "a definition begins with `let`",
        "print" | "write" => "the output routines are `Print[…]` and `Write[…]`",
        _ => return None,
    })
}

fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}

impl Parser<'_, '_> {
    /// Replaces `error` by its cause, or adds help to it, if a trap is recognised.
    pub(super) fn explain(&self, error: Diagnostic) -> Diagnostic {
        let first = self.item_start.max(self.position.saturating_sub(LOOK_BACK));
        // A word on the next line belongs to another item.
        let last = self.position + usize::from(!self.token().starts_line || first == self.position);
        let cause =
            self.mistaken_tag().or_else(|| (first..last).find_map(|position| self.mistaken_word(position)));
        if let Some(cause) = cause {
            return cause;
        }
        let error =
            (first..self.position).fold(error, |error, position| self.with_misreading(error, position));
        self.with_token_help(error)
    }

    /// The word that the token at `position` was cut from, if that token is a name.
    fn word_at(&self, position: usize) -> Option<Span> {
        let token = &self.lexed.tokens[position];
        matches!(token.kind, Kind::Name(_)).then(|| self.lexed.run(token))
    }

    fn mistaken_word(&self, position: usize) -> Option<Diagnostic> {
        let run = self.word_at(position)?;
        let word = self.source(run);
        if let Some(help) = foreign_word(word) {
            let error = Diagnostic::error(run, format!("`{word}` is not a word of CPL"));
            return Some(error.label("this is read as a product of small names").help(help));
        }
        let keyword = Keyword::in_any_case(word)?.text();
        let is_used_as_name = match self.lexed.tokens[position + 1].kind {
            Kind::Colon
            | Kind::Becomes
            | Kind::LeftSquare
            | Kind::Relation(_)
            | Kind::Times
            | Kind::Divide => true,
            Kind::Comma | Kind::RightRound | Kind::RightSquare => position != self.position,
            _ => TRANSFER_FUNCTIONS.contains(&word) && position != self.position,
        };
        (!is_used_as_name).then(|| {
            Diagnostic::error(run, format!("`{word}` is a large name, not the basic symbol `{keyword}`"))
                .suggest("unless it is underlined, a basic symbol is in lower case", run, keyword)
        })
    }

    /// The token after the word at `start`, if that word was meant to begin a definition.
    pub(super) fn after_defining_word(&self, start: usize) -> Option<usize> {
        let run = match self.lexed.tokens[start].kind {
            Kind::Keyword(Keyword::Let | Keyword::Routine) => return Some(start + 1),
            _ => self.word_at(start)?,
        };
        let word = self.source(run);
        let defines = FOREIGN_DEFINERS.contains(&word)
            || matches!(Keyword::in_any_case(word), Some(Keyword::Let | Keyword::Routine));
        defines.then(|| self.lexed.tokens.partition_point(|token| token.span.start < run.end))
    }

    /// Points out two tokens that were probably not meant to be read as they were.
    fn with_misreading(&self, error: Diagnostic, position: usize) -> Diagnostic {
        let (token, next) = (&self.lexed.tokens[position], &self.lexed.tokens[position + 1]);
        let touch = token.span.end == next.span.start;
        match (token.kind, next.kind) {
            _ if !error.help.is_empty() => error,
            (Kind::Divide, Kind::Divide | Kind::Times) if touch => error.help("a comment begins with `||`"),
            (Kind::Relation(Relation::Less), Kind::Relation(Relation::Greater)) if touch => {
                error.suggest("\"not equal\" is `≠` or `~=`", token.span.to(next.span), "~=")
            }
            _ => error,
        }
    }

    fn with_token_help(&self, error: Diagnostic) -> Diagnostic {
        match self.kind() {
            _ if !error.help.is_empty() => error,
            Kind::Divide if self.next_kind() == Kind::Divide => error.help("a comment begins with `||`"),
            Kind::Shares => error.note("`~~` is `≃`; a double negation needs a blank: `~ ~`"),
            Kind::Keyword(Keyword::And) => {
                error.note("`and` joins definitions, and binds more loosely than `where`").help(
                    "join conditions with `∧` or `/\\`; group definitions after `where` in section brackets",
                )
            }
            Kind::Keyword(Keyword::Or) => error
                .note("`or` belongs to `test b then C1 or C2`, and no `;` may come before it")
                .help("join conditions with `∨` or `\\/`"),
            Kind::Keyword(Keyword::Rec) => error.help("a recursive definition begins `let rec`"),
            Kind::Keyword(Keyword::Function) if self.position == self.item_start => {
                error.help("a function is defined by `let F[x] = E`")
            }
            _ if self.position == self.item_start && self.at_type() => {
                error.help("variables are defined by `let x be real`")
            }
            _ => error,
        }
    }

    /// In `§let` or `$(Print[x]`, the word that touches the bracket is its tag.
    fn mistaken_tag(&self) -> Option<Diagnostic> {
        let opener = self.lexed.tokens[self.item_start.checked_sub(1)?];
        let Kind::Open(Some(tag)) = opener.kind else { return None };
        let tag = self.symbols.text(tag);
        let needs_operand = self.position == self.item_start && !self.token().starts_line && !self.at_type();
        // Its primes may be look-alikes, and longer than those of `tag`.
        let bracket =
            self.source(opener.span).find(|next: char| next.is_ascii_alphanumeric() || next == '.')?;
        let start = opener.span.start + bracket as u32;
        (Keyword::from_text(tag).is_some() || needs_operand).then(|| {
            let message = format!("`{tag}` touches the bracket, so it is the section's tag");
            let error = Diagnostic::error(Span::new(start, opener.span.end), message);
            error.suggest(
                "if it begins the first command, put a blank before it",
                Span::new(start, start),
                " ",
            )
        })
    }

    #[cold]
    pub(super) fn not_a_name(&mut self) -> Reported {
        let error = self.mismatch("a name");
        let error = match self.kind() {
            Kind::Name(_) => return self.refuse(self.run_as_name(self.word())),
            Kind::Keyword(Keyword::Ref) => {
                error.help("`ref` and its names come after the parameters: `R[x] ref x`")
            }
            Kind::Keyword(Keyword::Function) if self.previous().kind == Keyword::Let.into() => {
                error.help("a function is defined by `let F[x] = E`")
            }
            _ if self.at_type() && matches!(self.next_kind(), Kind::Name(_)) => {
                error.help("the type comes after the names: `let x be real`")
            }
            Kind::Keyword(keyword) if !self.token().starts_line => {
                let advice = format!("`{}` is a basic symbol; a large name is free", keyword.text());
                error.suggest(advice, self.span(), capitalised(keyword.text()))
            }
            _ => error,
        };
        self.refuse_token(error)
    }

    fn run_as_name(&self, run: Span) -> Diagnostic {
        let word = self.source(run);
        Diagnostic::error(run, format!("`{word}` is not a name"))
            .label("this is a product of small names, one for each letter")
            .suggest("a name of several letters begins with a capital", run, capitalised(word))
    }

    #[cold]
    pub(super) fn missing_equals(&mut self, wanted: &str) -> Reported {
        let error = self.mismatch(wanted);
        let error = match self.kind() {
            Kind::Becomes => error.suggest("`:=` assigns, but `=` defines", self.span(), "="),
            Kind::LeftRound => self.with_square_brackets(error, self.position),
            _ => error,
        };
        self.refuse_token(error)
    }

    /// The heading that began at token `heading` has no `then` or `do` after it.
    #[cold]
    pub(super) fn missing_then(&mut self, heading: usize, wanted: &str) -> Reported {
        let tokens = &self.lexed.tokens[heading..=self.position];
        let error = match tokens.windows(2).find(|pair| pair[1].starts_line) {
            Some([last, _]) if !self.at(Keyword::And) && !self.at(Keyword::Or) => {
                let end = Span::new(last.span.end, last.span.end);
                Diagnostic::error(end, format!("expected {wanted} at the end of this line"))
            }
            _ if self.at(Keyword::Step) => {
                self.mismatch(wanted).help("write `for v = step first, increment, last do`")
            }
            _ => self.mismatch(wanted),
        };
        self.refuse_token(error)
    }

    /// The round bracket at token `opener` holds no expression, or several.
    #[cold]
    pub(super) fn not_one_expression(&mut self, opener: usize, wanted: &str) -> Reported {
        let mut error = self.mismatch(wanted);
        if opener > 0 && matches!(self.lexed.tokens[opener - 1].kind, Kind::Name(_)) {
            error = self.with_square_brackets(error, opener);
        }
        self.refuse_token(error)
    }

    fn with_square_brackets(&self, error: Diagnostic, opener: usize) -> Diagnostic {
        const ADVICE: &str = "arguments and parameters stand in square brackets; round ones only group";
        let mut depth = 0;
        let closer = self.lexed.tokens[opener..].iter().take(LOOK_BACK).find(|token| {
            depth += i32::from(token.kind == Kind::LeftRound) - i32::from(token.kind == Kind::RightRound);
            depth == 0
        });
        let Some(closer) = closer else { return error.help(ADVICE) };
        let opener = self.lexed.tokens[opener].span;
        let inside = self.source(Span::new(opener.end, closer.span.start));
        error.suggest(ADVICE, opener.to(closer.span), format!("[{inside}]"))
    }

    /// `left` is a list of expressions with no `:=` after it, and is not a call.
    #[cold]
    pub(super) fn not_a_command(&mut self, left: &[Expr<'_>], span: Span) -> Reported {
        let equals = left.iter().find_map(|expression| match &expression.kind {
            ExprKind::Relation(chain) if chain.rest[0].operator == Relation::Equal => {
                Some(chain.rest[0].span)
            }
            _ => None,
        });
        let first = self.lexed.tokens.partition_point(|token| token.span.start < span.start);
        let after_name = (first..self.position)
            .find(|&position| !matches!(self.lexed.tokens[position].kind, Kind::Name(_)));
        let error = Diagnostic::error(span, "expected a command, found an expression");
        let error = match (equals, after_name, self.word_at(self.position.saturating_sub(1))) {
            (Some(equals), ..) => Diagnostic::error(equals, "`=` compares, and does not assign")
                .suggest("an assignment is written with `:=`", equals, ":="),
            (_, _, Some(run)) if self.at(Kind::Colon) && run == span => {
                return self.refuse(self.run_as_name(run));
            }
            (_, Some(opener), _) if opener > first && self.lexed.tokens[opener].kind == Kind::LeftRound => {
                self.with_square_brackets(error, opener)
            }
            _ if matches!(left, [Expr { kind: ExprKind::Name(_), .. }]) => {
                error.help("a call needs square brackets, even with no arguments; an assignment needs `:=`")
            }
            _ => error.note("a command that begins with a name is an assignment or a call; start each on a new line, or after `;`"),
        };
        // A conversation does not wait for a `:=` on the next line.
        let wanted_more = self.wants_more;
        self.refuse_token(error);
        self.wants_more = wanted_more;
        Reported
    }

    /// `item` is followed by something that neither continues nor ends it.
    #[cold]
    pub(super) fn unended(&mut self, item: &Item<'_>) -> Reported {
        let error = self.mismatch("`;` or a new line");
        let Token { kind, span, .. } = self.lexed.tokens[self.item_start];
        let error = match item {
            Item::Command(command) if self.at(Keyword::Or) && matches!(command.kind, CommandKind::If(..)) => {
                let advice = "only `test` chooses between two commands";
                if kind == Keyword::If.into() {
                    error.suggest(advice, span, "test")
                } else {
                    error.help(advice)
                }
            }
            _ if self.previous().kind == Keyword::Return.into() => {
                error.help("`return` takes no value; a function gives one by `result of § … result is E §|`")
            }
            _ => error,
        };
        self.refuse_token(error)
    }
}
