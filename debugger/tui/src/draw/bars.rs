//! What lies outside the panes: the timeline, the command line, the key bar and the help.

use coreloom_debugger::{Debugger, Progress, State};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use unicode_segmentation::UnicodeSegmentation;

use crate::keys::{self, KEYS, OTHER_KEYS};
use crate::layout::Pane;
use crate::screen::{Mode, Screen};
use crate::text::{self, grouped, span};
use crate::theme;

/// The width of a column of the help. Two fit in 80.
const HELP_COLUMN: usize = 40;

impl Screen {
    pub(super) fn draw_timeline(&mut self, frame: &mut Frame, area: Rect) {
        let (state, style) = match self.debugger.state() {
            _ if self.progress == Progress::WaitingForInput => ("waiting".to_owned(), theme::ATTENTION),
            State::Running => ("running".to_owned(), theme::ATTENTION),
            State::Stopped(_) => ("stopped".to_owned(), theme::CURRENT),
            State::Faulted(_) => ("faulted".to_owned(), theme::BREAKPOINT),
            State::Exited(status) => (format!("exited {status}"), theme::KEY),
        };
        let state = span(format!(" {state} "), style.reversed());
        let (position, furthest) = (self.debugger.position(), self.debugger.furthest());
        let end = grouped(furthest);
        let figures = format!("{:>width$} of {end} ", grouped(position), width = end.len());
        let widths = [Length(state.width() as u16), Fill(1), Length(figures.len() as u16)];
        let [left, track, right] = Layout::horizontal(widths).spacing(1).areas(area);
        let column =
            |at: u64| u128::from(at) * u128::from(track.width.max(1) - 1) / u128::from(furthest.max(1));
        let (oldest, now) = (column(self.debugger.oldest()), column(position));
        let cells = (0..u128::from(track.width)).map(|cell| match cell {
            _ if cell == now => span("●", theme::KEY),
            _ if cell < oldest => span("┄", theme::FAINT),
            _ if cell < now => span("━", theme::ACCENT),
            _ => span("─", theme::FAINT),
        });
        frame.render_widget(state, left);
        frame.render_widget(cells.collect::<Line>(), track);
        frame.render_widget(Span::raw(figures), right);
        self.timeline = track;
    }

    pub(super) fn draw_command_line(&self, frame: &mut Frame, area: Rect) {
        if self.mode != Mode::Command || area.is_empty() {
            let idle = match self.debugger.state() {
                State::Faulted(fault) => span(format!(" {}", fault.message), theme::BREAKPOINT),
                _ => span(": for a command, such as print, break or help", theme::FAINT),
            };
            return frame.render_widget(idle, area);
        }
        let (before, after) = self.command_line.halves();
        let mut column = 1;
        let fitting = before.grapheme_indices(true).rev().map_while(|(index, grapheme)| {
            let next = column + text::width(grapheme);
            (next < area.width.into()).then(|| {
                column = next;
                index
            })
        });
        let start = fitting.last().unwrap_or(before.len());
        let typed = span(format!("{}{after}", &before[start..]), theme::PLAIN);
        frame.render_widget(span(":", theme::KEY) + typed, area);
        frame.set_cursor_position((area.x + column as u16, area.y));
    }

    /// As many keys as fit, of those that work now.
    pub(super) fn key_bar(&self, width: usize) -> Line<'static> {
        let (bar, exits) = match (self.mode, self.plan.focus) {
            (Mode::Command, _) if self.candidates.len() > 1 => {
                return span(format!(" {}", self.candidates.join("  ")), theme::ACCENT).into();
            }
            (Mode::Command, _) => (keys::COMMAND_BAR, &[][..]),
            (Mode::Help, _) => (keys::HELP_BAR, &[][..]),
            (_, Pane::Program) => (keys::INPUT_BAR, &[][..]),
            _ if self.progress != Progress::Idle => (keys::RUNNING_BAR, keys::EXITS),
            (_, Pane::Variables | Pane::Watches | Pane::Machine) => (keys::VALUE_BAR, keys::EXITS),
            _ => (keys::CODE_BAR, keys::EXITS),
        };
        let hint = |&(key, meaning): &(&str, &str)| {
            [span(format!(" {key} "), theme::KEY), span(format!("{meaning} "), theme::PLAIN)]
        };
        let with = |count: usize| bar[..count].iter().chain(exits).flat_map(hint).collect::<Line>();
        (1..=bar.len()).rev().map(with).find(|line| line.width() <= width + 1).unwrap_or_else(|| with(0))
    }

    pub(super) fn draw_help(&mut self, frame: &mut Frame, area: Rect) {
        let letters = KEYS.iter().map(|&(key, _, meaning)| (key.to_string(), meaning));
        let keys: Vec<_> =
            letters.chain(OTHER_KEYS.iter().map(|&(key, meaning)| (key.into(), meaning))).collect();
        let height = keys.len().div_ceil((usize::from(area.width) / HELP_COLUMN).max(1));
        let key_row = |row: usize| {
            let entries = keys.iter().skip(row).step_by(height).flat_map(|(key, meaning)| {
                [
                    span(format!("{key:>7} "), theme::KEY),
                    span(format!("{meaning:0$}", HELP_COLUMN - 8), theme::PLAIN),
                ]
            });
            entries.collect::<Line>()
        };
        let mut lines = vec![span(" Keys (\"it\" is the selected value)", theme::TITLE).into()];
        lines.extend((0..height).map(key_row));
        lines.extend([Line::default(), span(" Commands", theme::TITLE).into()]);
        for command in Debugger::commands() {
            let names = command.names();
            lines.push(span(format!("  {names} "), theme::KEY) + span(command.arguments, theme::PLAIN));
            let summary = text::wrap(command.summary, usize::from(area.width).saturating_sub(6));
            lines.extend(summary.into_iter().map(|row| span(format!("      {row}"), theme::PLAIN).into()));
        }
        let rows = self.help.fit(lines.len(), area.height.into());
        frame.render_widget(Paragraph::new(lines.drain(rows).collect::<Vec<_>>()), area);
    }
}
