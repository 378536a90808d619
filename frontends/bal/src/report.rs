//! What is wrong with a statement, and where that is shown.
//!
//! An error in what a macro made is shown at the call in open code, which is the user's own text.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use coreloom_machine::{Source, Span};
use coreloom_source::{Diagnostic, Severity};

use crate::cards::Card;
use crate::text::continues_name;

/// After so many errors, or warnings, no more are kept. An endless macro might make millions.
const MAX_DIAGNOSTICS: usize = 200;

/// The assembly also ends when a loop has made the same errors so many times.
const MAX_REPEATS: usize = 2000;

pub type Result<T> = std::result::Result<T, Problem>;

/// An error or warning that has no place yet.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Empty if it only follows from an error that has been reported.
    message: String,
    /// The text to point at, if the statement holds it.
    word: String,
    help: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    pub fn already_reported() -> Self {
        Self::default()
    }

    /// Names the text to point at, unless something narrower is named.
    pub fn at(mut self, word: impl ToString) -> Self {
        if self.word.is_empty() {
            self.word = word.to_string();
        }
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn perhaps(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

impl From<String> for Problem {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl From<&str> for Problem {
    fn from(message: &str) -> Self {
        Self::new(message)
    }
}

/// Where a statement came from.
#[derive(Clone)]
pub struct Origin {
    /// The statement of open code.
    pub card: Rc<Card>,
    /// The innermost statement in a macro of the user's.
    pub model: Option<Rc<Card>>,
    /// Its text, if that is not the card's.
    pub generated: Option<Rc<str>>,
}

impl Origin {
    pub fn of(card: &Rc<Card>) -> Self {
        Self { card: card.clone(), model: None, generated: None }
    }
}

/// The errors and warnings of one file.
#[derive(Clone, Debug)]
pub struct Report {
    /// A file that was assembled or copied.
    pub source: Arc<Source>,
    /// In the order of its text.
    pub diagnostics: Vec<Diagnostic>,
}

/// The files that an assembly has read, and what it has to say of them.
#[derive(Default)]
pub struct Reporter {
    pub sources: Vec<Arc<Source>>,
    /// By source and by the start of the statement.
    diagnostics: BTreeMap<(usize, u32), Vec<Diagnostic>>,
    seen: HashSet<(usize, u32, String)>,
    errors: usize,
    warnings: usize,
    /// The errors that were dropped because their card had the same one.
    repeats: usize,
}

impl Reporter {
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn is_full(&self) -> bool {
        self.errors >= MAX_DIAGNOSTICS || self.repeats >= MAX_REPEATS
    }

    pub fn error(&mut self, origin: &Origin, problem: Problem) {
        self.add(Severity::Error, origin, problem);
    }

    pub fn warning(&mut self, origin: &Origin, problem: Problem) {
        self.add(Severity::Warning, origin, problem);
    }

    fn add(&mut self, severity: Severity, origin: &Origin, problem: Problem) {
        let (card, Problem { message, word, help }) = (&origin.card, problem);
        let count = if severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        if message.is_empty() || *count >= MAX_DIAGNOSTICS {
            return;
        }
        if !self.seen.insert((card.source, card.span.start, message.clone())) {
            self.repeats += usize::from(severity == Severity::Error);
            return;
        }
        *count += 1;
        let mut diagnostic = Diagnostic { severity, ..Diagnostic::error(self.span(card, &word), message) };
        diagnostic = diagnostic.with_stranger_named(&self.sources[card.source].text);
        match &origin.model {
            Some(model) if model.source == card.source => {
                diagnostic = diagnostic.secondary(self.span(model, &word), "in this statement of the macro");
            }
            Some(model) => {
                let file = &self.sources[model.source].name;
                diagnostic = diagnostic.note(format!("the macro's statement is at {file}:{}", model.line));
            }
            None => {}
        }
        if let Some(text) = &origin.generated {
            diagnostic = diagnostic.note(format!("the statement generated is `{}`", text.trim()));
        }
        if let Some(help) = help {
            diagnostic = diagnostic.help(help);
        }
        self.diagnostics.entry((card.source, card.span.start)).or_default().push(diagnostic);
    }

    /// The lines of a card, as they are in its file.
    pub fn text(&self, card: &Card) -> &str {
        &self.sources[card.source].text[card.span.start as usize..card.span.end as usize]
    }

    /// Where `word` stands in a card, among the operands if it can; otherwise the whole statement.
    pub fn span(&self, card: &Card, word: &str) -> Span {
        let (text, word) = (self.text(card).to_ascii_uppercase(), word.to_ascii_uppercase());
        let is_joined = |left: Option<u8>, right: Option<u8>| {
            left.zip(right).is_some_and(|(left, right)| continues_name(left) && continues_name(right))
        };
        let stands_alone = |&start: &usize| {
            !is_joined(text[..start].bytes().last(), word.bytes().next())
                && !is_joined(word.bytes().last(), text[start + word.len()..].bytes().next())
        };
        let places = || text.match_indices(&word).map(|(start, _)| start).filter(stands_alone);
        let operands = (card.operand_span.start - card.span.start) as usize
            ..(card.operand_span.end - card.span.start) as usize;
        match places().find(|start| operands.contains(start)).or_else(|| places().next()) {
            Some(start) if !word.is_empty() => {
                let start = card.span.start + start as u32;
                Span::new(start, start + word.len() as u32)
            }
            _ => card.statement_span(),
        }
    }

    /// What has been said of a card.
    pub fn of_card(&self, card: &Card) -> &[Diagnostic] {
        self.diagnostics.get(&(card.source, card.span.start)).map_or(&[], Vec::as_slice)
    }

    pub fn finish(self) -> Vec<Report> {
        let mut reports: Vec<Report> =
            self.sources.into_iter().map(|source| Report { source, diagnostics: Vec::new() }).collect();
        for ((source, _), diagnostics) in self.diagnostics {
            reports[source].diagnostics.extend(diagnostics);
        }
        reports.retain(|report| !report.diagnostics.is_empty());
        reports
    }
}
