//! The panes that grow at the bottom: the program's terminal and the debugger's messages.

use coreloom_debugger::Progress;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::console::Console;
use crate::layout::Pane;
use crate::screen::{Mode, Screen};
use crate::{text, theme};

/// How much of the console can be scrolled back to. It is laid out anew for each picture.
const SCROLLBACK_BYTES: usize = 64 << 10;

impl Screen {
    pub(super) fn program_lines(&mut self, frame: &mut Frame, area: Rect) -> Vec<Line<'static>> {
        // A running program gets only what can fill the pane, at four bytes to a character.
        let bytes = if self.is_busy() { 4 * area.area() as usize } else { SCROLLBACK_BYTES };
        let mut console = Console::new(area.width.into(), &self.debugger.transcript(bytes));
        if self.progress == Progress::WaitingForInput {
            console.write(self.debugger.prompt().unwrap_or_default(), theme::ACCENT);
        }
        let (before, after) = self.input_line.halves();
        console.write(before, theme::ACCENT);
        let cursor = (self.plan.focus == Pane::Program && self.mode == Mode::Panes).then(|| console.cursor());
        console.write(after, theme::ACCENT);
        let mut lines = console.into_lines();
        if cursor.is_none() {
            lines.pop_if(|line| line.spans.is_empty());
        }
        let rows = self.window(Pane::Program).fit_tail(lines.len(), area.height.into());
        if let Some((column, row)) = cursor.filter(|cursor| rows.contains(&cursor.1)) {
            frame.set_cursor_position((area.x + column as u16, area.y + (row - rows.start) as u16));
        }
        lines.drain(rows).collect()
    }

    pub(super) fn message_lines(&mut self, area: Rect) -> Vec<Line<'static>> {
        let kept = if self.is_busy() { area.height.into() } else { self.messages.len() };
        let mut lines = self.wrap_messages(kept, area.width.into());
        let rows = self.window(Pane::Messages).fit_tail(lines.len(), area.height.into());
        lines.drain(rows).collect()
    }

    /// The rows that the answer to the last typed command needs.
    pub(super) fn answer_rows(&self, width: usize) -> usize {
        self.answer_lines
            .filter(|_| !self.is_busy())
            .map_or(0, |count| self.wrap_messages(count, width).len())
    }

    /// The last `count` lines of messages, as rows of `width`.
    fn wrap_messages(&self, count: usize, width: usize) -> Vec<Line<'static>> {
        let messages = self.messages.range(self.messages.len().saturating_sub(count)..);
        let rows = messages.flat_map(|message| {
            let rows = text::wrap(&message.content, width).into_iter();
            rows.map(|row| Span::styled(row.to_owned(), message.style).into())
        });
        rows.collect()
    }
}
