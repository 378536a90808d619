//! The diagnostics of one parse, limited in number.

use coreloom_source::Diagnostic;

/// After this many errors the text is hardly CPL. The limit also bounds the
/// work of recovery, which reads a faulty command again.
const MAX_ERRORS: usize = 100;

/// Later warnings are dropped, lest they use more memory than the program.
const MAX_WARNINGS: usize = 1000;

#[derive(Default)]
pub(super) struct Report {
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Report {
    #[cold]
    pub(super) fn add(&mut self, diagnostic: Diagnostic) {
        let (count, limit) = match diagnostic.is_error() {
            true => (&mut self.errors, MAX_ERRORS),
            false => (&mut self.warnings, MAX_WARNINGS),
        };
        if *count < limit {
            *count += 1;
            self.diagnostics.push(diagnostic);
        }
    }

    pub(super) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub(super) fn is_full(&self) -> bool {
        self.errors == MAX_ERRORS
    }

    pub(super) fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
        self.diagnostics
    }
}
