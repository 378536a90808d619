//! Diagnostics and run-time faults as text for a terminal.
//!
//! Every report holds `FILE:LINE`, and ends in a line feed.

use std::mem;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};
use coreloom_machine::{Backtrace, Fault, Frame, Location, Source, Span};

use crate::excerpt::{Excerpt, message};
use crate::{Diagnostic, Label, LineIndex, Severity, printable};

/// The most errors shown in a run, and the most warnings. More would only
/// scroll the first, which matter most, off the screen.
pub const MAX_SHOWN: usize = 50;

/// Shows each diagnostic with its source line, in the order given.
pub fn render(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    render_with(source, diagnostics, colour, Place::UnderMessage)
}

/// As [`render`], but each report opens with `FILE:LINE: `, as an assembler's messages do.
pub fn render_place_first(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    render_with(source, diagnostics, colour, Place::First)
}

/// Where a report names its file and line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    UnderMessage,
    First,
}

fn render_with(source: &Source, diagnostics: &[Diagnostic], colour: bool, place: Place) -> String {
    if diagnostics.is_empty() {
        return String::new();
    }
    let file = File::new(source, place);
    let (mut errors, mut warnings) = (0, 0);
    let mut reports = Vec::new();
    for diagnostic in diagnostics {
        let count = if diagnostic.is_error() { &mut errors } else { &mut warnings };
        *count += 1;
        if *count <= MAX_SHOWN {
            reports.push(file.opening(diagnostic) + &draw(&file.report(diagnostic), colour));
        }
    }
    let hidden = diagnostics.len() - reports.len();
    if hidden > 0 {
        let title = Level::NOTE.primary_title(format!("{hidden} more not shown"));
        reports.push(draw(&[Group::with_title(title)], colour));
    }
    reports.join("\n")
}

/// Shows a run-time error: its message, its line, and the calls that led there.
pub fn render_fault(fault: &Fault, colour: bool) -> String {
    if let Some(report) = &fault.report {
        return report.text.lines().map(|line| crate::printable(line) + "\n").collect();
    }
    let title = Group::with_title(Level::ERROR.primary_title(message(&fault.message)));
    let report = match fault.location() {
        Some(location) => with_location(title, location),
        None => vec![title],
    };
    draw(&report, colour) + &call_stack(&fault.backtrace)
}

fn draw(report: &[Group<'_>], colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(report) + "\n"
}

/// The line number is believed before the span, which may be absent or damaged.
fn with_location<'a>(group: Group<'a>, location: &'a Location) -> Vec<Group<'a>> {
    let file = File::new(&location.source, Place::UnderMessage);
    let Some(line) = file.lines.span(location.line).filter(|line| line.start < line.end) else {
        return vec![group.element(Origin::path(file.name).line(location.line as usize))];
    };
    let is_known = location.span.start < location.span.end;
    let span = if is_known && (line.start..line.end).contains(&location.span.start) {
        location.span
    } else {
        let unindented = file.text[line.start as usize..line.end as usize].trim_start();
        Span::new(line.end - unindented.len() as u32, line.end)
    };
    let mut report = Vec::new();
    let last = file.with_labels(&mut report, group, &Level::ERROR, &Label { span, text: String::new() }, &[]);
    report.push(last);
    report
}

fn call_stack(backtrace: &Backtrace) -> String {
    if backtrace.inner.is_empty() {
        return String::new();
    }
    let describe = |frame: &Frame| match &frame.location {
        Some(location) => format!("  in {}, at {}\n", message(&frame.name), printable(&location.to_string())),
        None => format!("  in {}\n", message(&frame.name)),
    };
    let mut text = String::from("call stack, innermost first:\n");
    text.extend(backtrace.inner.iter().map(describe));
    if backtrace.omitted > 0 {
        text += &format!("  ... {} more ...\n", backtrace.omitted);
    }
    text.extend(backtrace.outer.iter().map(describe));
    text
}

/// A source, ready to be quoted.
struct File<'a> {
    name: String,
    text: &'a str,
    lines: LineIndex,
    place: Place,
}

impl<'a> File<'a> {
    fn new(source: &'a Source, place: Place) -> Self {
        Self { name: printable(&source.name), text: &source.text, lines: LineIndex::new(&source.text), place }
    }

    fn opening(&self, diagnostic: &Diagnostic) -> String {
        match self.place {
            Place::UnderMessage => String::new(),
            Place::First => format!("{}:{}: ", self.name, self.excerpt(diagnostic.primary.span).line),
        }
    }

    fn excerpt(&self, span: Span) -> Excerpt<'a> {
        Excerpt::new(self.text, &self.lines, span.start)
    }

    fn report(&self, diagnostic: &Diagnostic) -> Vec<Group<'a>> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = Group::with_title(level.clone().primary_title(message(&diagnostic.message)));
        let mut report = Vec::new();
        let mut main = self
            .with_labels(&mut report, title, &level, &diagnostic.primary, &diagnostic.secondary)
            .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(message(note))));
        let mut suggestions = Vec::new();
        for help in &diagnostic.help {
            let advice = message(&help.message);
            match help.replacement.as_ref().and_then(|(span, text)| self.patch(*span, text)) {
                Some(patch) => suggestions.push(Level::HELP.secondary_title(advice).element(patch)),
                None => main = main.element(Level::HELP.message(advice)),
            }
        }
        report.push(main);
        report.extend(suggestions);
        report
    }

    /// A replacement can be shown only if it lies within one excerpt.
    fn patch(&self, span: Span, replacement: &str) -> Option<Snippet<'a, Patch<'a>>> {
        let excerpt = self.excerpt(span);
        let patch = Patch::new(excerpt.range(span), message(replacement));
        excerpt.holds(span.end).then(|| Snippet::source(excerpt.text()).line_start(excerpt.line).patch(patch))
    }

    /// Gives the group that is still open, and adds those before it to `report`. A cut line has
    /// no path, and so begins a group: within one the renderer would give it an empty heading.
    fn with_labels(
        &self,
        report: &mut Vec<Group<'a>>,
        mut group: Group<'a>,
        level: &Level<'a>,
        primary: &Label,
        secondary: &[Label],
    ) -> Group<'a> {
        let excerpt = self.excerpt(primary.span);
        let (near, far): (Vec<_>, Vec<_>) =
            secondary.iter().partition(|label| excerpt.holds(label.span.start));
        if self.place == Place::UnderMessage && !excerpt.starts_its_line() {
            let column = excerpt.column(primary.span.start);
            report
                .push(group.element(Origin::path(self.name.clone()).line(excerpt.line).char_column(column)));
            group = Group::with_level(level.clone());
        }
        let snippet = self
            .snippet(&excerpt, AnnotationKind::Primary, primary)
            .annotations(near.into_iter().map(|label| annotation(&excerpt, AnnotationKind::Context, label)));
        group = group.element(snippet);
        for label in far {
            let excerpt = self.excerpt(label.span);
            if !excerpt.starts_its_line() {
                report.push(mem::replace(&mut group, Group::with_level(level.clone())));
            }
            group = group.element(self.snippet(&excerpt, AnnotationKind::Context, label));
        }
        group
    }

    /// The renderer works out the column after the path, rightly only from the start of a line.
    fn snippet(
        &self,
        excerpt: &Excerpt<'_>,
        kind: AnnotationKind,
        label: &Label,
    ) -> Snippet<'a, Annotation<'a>> {
        let has_path = self.place == Place::UnderMessage && excerpt.starts_its_line();
        Snippet::source(excerpt.text())
            .line_start(excerpt.line)
            .path(has_path.then(|| self.name.clone()))
            .annotation(annotation(excerpt, kind, label))
    }
}

fn annotation<'a>(excerpt: &Excerpt<'_>, kind: AnnotationKind, label: &Label) -> Annotation<'a> {
    kind.span(excerpt.range(label.span)).label((!label.text.is_empty()).then(|| message(&label.text)))
}
