//! Errors and warnings as data. All their spans refer to one source.

use coreloom_machine::Span;

use crate::lookalikes::{describe, plain_columns};

/// Whether a diagnostic stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program runs, but may not mean what its author thinks.
    Warning,
}

/// A place, with a few words to show under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The place.
    pub span: Span,
    /// May be empty.
    pub text: String,
}

/// Advice on putting a mistake right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Help {
    /// The advice.
    pub message: String,
    /// A place, and the text that should stand there instead.
    pub replacement: Option<(Span, String)>,
}

/// Something to tell the author of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// One line, in lower case and without a full stop.
    pub message: String,
    /// Where the trouble is.
    pub primary: Label,
    /// Other places that bear on it.
    pub secondary: Vec<Label>,
    /// Facts that explain it.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Vec<Help>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            primary: Label { span, text: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
        }
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Whether the program is refused.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Sets the words under the primary span.
    #[must_use]
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    /// Points at another place too.
    #[must_use]
    pub fn secondary(mut self, span: Span, text: impl Into<String>) -> Self {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    /// Adds an explanation.
    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Names the first character at its place in an assembler's `text` that only looks as if it belonged there.
    #[must_use]
    pub fn with_stranger_named(self, text: &str) -> Self {
        let place = text.get(self.primary.span.start as usize..self.primary.span.end as usize);
        let is_stranger = |character: &char| *character > '\u{FF}' || *character == '\u{AD}';
        match plain_columns(place.unwrap_or_default()).find(is_stranger) {
            Some(stranger) => self.note(format!("this holds {}", describe(stranger))),
            None => self,
        }
    }

    /// Adds advice.
    #[must_use]
    pub fn help(mut self, message: impl Into<String>) -> Self {
        self.help.push(Help { message: message.into(), replacement: None });
        self
    }

    /// Adds advice, shown with the line as it would be with `replacement` at `span`.
    #[must_use]
    pub fn suggest(mut self, message: impl Into<String>, span: Span, replacement: impl Into<String>) -> Self {
        self.help.push(Help { message: message.into(), replacement: Some((span, replacement.into())) });
        self
    }
}
