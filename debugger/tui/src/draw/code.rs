//! The panes that show where the program stands: source, instructions and calls.

use coreloom_debugger::{Breakpoint, BreakpointKind, State};
use coreloom_machine::Frame;
use ratatui::text::{Line, Span};

use super::MAX_COLUMNS;
use crate::highlight::highlight;
use crate::layout::Pane;
use crate::screen::Screen;
use crate::text::{self, span};
use crate::theme;

/// The calls listed on each side of the selected one. A runaway recursion has millions.
const STACK_REACH: usize = 200;

impl Screen {
    pub(super) fn source_lines(&mut self, height: usize) -> Vec<Line<'static>> {
        let Some(file) = &self.file else { return Vec::new() };
        let rows = self.windows[Pane::Source as usize].fit(file.line_starts.len(), height);
        let syntax = self.debugger.machine().syntax(&file.source);
        let here = self.debugger.location().filter(|location| location.source.name == file.source.name);
        let breakpoints = self.debugger.breakpoints();
        let digits = file.line_starts.len().to_string().len().max(3);
        let line = |row: usize| {
            let number = row as u32 + 1;
            let is_current = here.as_ref().is_some_and(|location| location.line == number);
            let breakpoint = breakpoints.iter().find(|breakpoint| {
                breakpoint
                    .location
                    .as_ref()
                    .is_some_and(|at| at.line == number && at.source.name == file.source.name)
            });
            let mut spans = vec![
                span(breakpoint.map_or(" ", breakpoint_mark), theme::BREAKPOINT),
                self.arrow(is_current),
                span(format!("{number:digits$} "), if is_current { theme::CURRENT } else { theme::FAINT }),
            ];
            let characters = file.source.text[file.line_starts[row]..].chars().take(MAX_COLUMNS.into());
            let code = text::expand_tabs(&characters.take_while(|&next| next != '\n').collect::<String>());
            let pieces = highlight(&syntax, &code);
            // An accent must stay in the span of its letter.
            spans.extend(pieces.chunk_by(|one, next| one.1 == next.1).map(|run| {
                let style = if is_current { run[0].1.bold() } else { run[0].1 };
                span(run.iter().map(|piece| piece.0).collect::<String>(), style)
            }));
            Line::from(spans)
        };
        rows.map(line).collect()
    }

    pub(super) fn instruction_lines(&mut self, height: usize) -> Vec<Line<'static>> {
        let rows = self.windows[Pane::Instructions as usize].fit(self.listing.len(), height);
        let (here, breakpoints) = (self.debugger.address(), self.address_breakpoints());
        let current_line = self.debugger.location().map(|location| location.line);
        let shown = &self.listing[rows];
        let shared = shared_name(shown.iter().map(|instruction| instruction.address_text.as_str()));
        let widths = shown.iter().map(|instruction| text::width(&instruction.address_text[shared..]));
        let width = widths.max().unwrap_or(0).max(3);
        let lines = shown.iter().map(|instruction| {
            let is_current = instruction.address == here;
            let has_breakpoint = breakpoints.iter().any(|found| found.0 == instruction.address);
            let is_of_line = instruction.location.as_ref().map(|location| location.line) == current_line;
            let style = if is_of_line || !self.plan.has_source { theme::PLAIN } else { theme::FAINT };
            let address = &instruction.address_text[shared..];
            Line::from(vec![
                span(if has_breakpoint { "●" } else { " " }, theme::BREAKPOINT),
                self.arrow(is_current),
                span(format!("{}{address} ", " ".repeat(width - text::width(address))), theme::FAINT),
                span(text::expand_tabs(&instruction.text), if is_current { theme::CURRENT } else { style }),
            ])
        });
        lines.collect()
    }

    /// The calls near the selected one, with their indices.
    pub fn stack(&self) -> Vec<(usize, Frame)> {
        self.debugger.frames(self.debugger.selected_frame().saturating_sub(STACK_REACH), 2 * STACK_REACH)
    }

    pub(super) fn stack_lines(&mut self, height: usize) -> Vec<Line<'static>> {
        let (frames, selected) = (self.stack(), self.debugger.selected_frame());
        let row = frames.iter().position(|frame| frame.0 == selected).unwrap_or(0);
        let window = self.window(Pane::Stack);
        if window.cursor != row || window.count != frames.len() {
            window.select(row);
        }
        let rows = window.fit(frames.len(), height);
        let line = |(index, frame): &(usize, Frame)| {
            let place = frame.location.as_ref().map(|location| {
                let file = location.source.name.rsplit('/').next().unwrap_or_default();
                format!(" {file}:{}", location.line)
            });
            Line::from(vec![
                self.arrow(*index == selected),
                span(format!("{index} "), theme::FAINT),
                span(&frame.name, if *index == selected { theme::CURRENT } else { theme::PLAIN }),
                span(place.unwrap_or_default(), theme::FAINT),
            ])
        };
        frames[rows].iter().map(line).collect()
    }

    /// Hollow in a caller's frame, and red at a fault.
    fn arrow(&self, is_current: bool) -> Span<'static> {
        let mark =
            if self.debugger.selected_frame() <= self.debugger.innermost_frame() { "▶" } else { "▷" };
        match self.debugger.state() {
            _ if !is_current => Span::raw(" "),
            State::Exited(_) => Span::raw(" "),
            State::Faulted(_) => span(mark, theme::BREAKPOINT),
            State::Running | State::Stopped(_) => span(mark, theme::CURRENT),
        }
    }
}

fn breakpoint_mark(breakpoint: &Breakpoint) -> &'static str {
    match breakpoint.kind {
        _ if !breakpoint.is_enabled => "○",
        BreakpointKind::Log(_) => "◆",
        _ if breakpoint.condition.is_some() => "◉",
        _ => "●",
    }
}

/// The length of `NAME` if every address is `NAME+OFFSET`. A narrow pane has no room to repeat it.
fn shared_name<'a>(addresses: impl Iterator<Item = &'a str>) -> usize {
    let mut names = addresses.map(|address| address.rsplit_once('+').map_or("", |halves| halves.0));
    let first = names.next().unwrap_or_default();
    if names.all(|name| name == first) { first.len() } else { 0 }
}
