//! From the screen's state to cells. A pane makes only the lines that are in sight.

mod bars;
mod code;
mod streams;
mod values;

use coreloom_debugger::Progress;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Color;
use ratatui::text::Line;
use ratatui::widgets::{Block, Borders, Paragraph};

use crate::layout::{Pane, Place};
use crate::screen::{Mode, Screen};
use crate::text::span;
use crate::theme;

/// The columns of a code pane in which a click sets a breakpoint: the marks and the line's number.
pub const MARGIN_WIDTH: u16 = 6;

/// How far a pane scrolls sideways, and so how much of a long line is coloured.
pub const MAX_COLUMNS: u16 = 2000;

impl Screen {
    pub fn draw(&mut self, frame: &mut Frame) {
        self.follow();
        let [body, timeline, command, keys] =
            Layout::vertical([Fill(1), Length(1), Length(1), Length(1)]).areas(frame.area());
        if self.mode == Mode::Help {
            self.draw_help(frame, body);
        } else {
            self.draw_panes(frame, body);
        }
        self.draw_timeline(frame, timeline);
        self.draw_command_line(frame, command);
        frame.render_widget(self.key_bar(keys.width.into()), keys);
        if self.no_colour {
            frame.buffer_mut().content.iter_mut().for_each(|cell| cell.fg = Color::Reset);
        }
    }

    fn draw_panes(&mut self, frame: &mut Frame, area: Rect) {
        let watches = self.watch_roots();
        self.plan.watch_count = watches.len().max(self.window(Pane::Watches).count);
        self.plan.answer_rows = self.answer_rows(usize::from(area.width / 2).saturating_sub(1));
        self.places = self.plan.arrange(area);
        for place in self.places.clone() {
            let (pane, inner) = (place.pane, place.inner());
            let height = usize::from(inner.height);
            let lines = match pane {
                Pane::Source => self.source_lines(height),
                Pane::Instructions => self.instruction_lines(height),
                Pane::Stack => self.stack_lines(height),
                Pane::Memory => self.memory_lines(height),
                Pane::Watches => self.tree_lines(pane, &watches, height),
                Pane::Variables | Pane::Machine => {
                    let roots =
                        if pane == Pane::Machine { self.machine_roots() } else { self.variable_roots() };
                    self.tree_lines(pane, &roots, height)
                }
                Pane::Program => self.program_lines(frame, inner),
                Pane::Messages => self.message_lines(inner),
            };
            self.draw_border(frame, place);
            frame.render_widget(Paragraph::new(lines).scroll((0, self.window(pane).left)), inner);
            self.draw_cursor(frame, place);
        }
    }

    fn draw_border(&self, frame: &mut Frame, Place { pane, outer }: Place) {
        let has_focus = self.plan.focus == pane && self.mode == Mode::Panes;
        let style = if has_focus { theme::FOCUSED } else { theme::TITLE };
        let mut title = vec![span(format!(" {} ", pane.title()), style)];
        match (pane, &self.file) {
            (Pane::Source, Some(file)) => title.push(span(format!(" {} ", file.source.name), theme::ACCENT)),
            (Pane::Program, _) if self.progress == Progress::WaitingForInput => {
                title.push(span(" waiting for input ", theme::ATTENTION));
            }
            _ => {}
        }
        let borders = if outer.x > 0 { Borders::TOP | Borders::LEFT } else { Borders::TOP };
        frame.render_widget(Block::new().borders(borders).border_style(theme::FAINT), outer);
        let window = &self.windows[pane as usize];
        let above = if window.top > 0 { "↑" } else { "" };
        let below = if window.top + window.height < window.count { "↓" } else { "" };
        let heading = Rect { x: outer.x + 1, width: outer.width.saturating_sub(2), height: 1, ..outer };
        frame.render_widget(Line::from(format!("{above}{below}")).right_aligned(), heading);
        // The rule is faint, and a title must not inherit that.
        title.iter_mut().for_each(|part| part.style = part.style.not_dim());
        frame.render_widget(Line::from(title), heading);
    }

    /// Marks the selected row: all of a value, but only the margin of code, to keep its colours.
    fn draw_cursor(&self, frame: &mut Frame, place: Place) {
        let (inner, window) = (place.inner(), &self.windows[place.pane as usize]);
        let has_focus = self.plan.focus == place.pane;
        let (x, width) = match place.pane {
            Pane::Source | Pane::Instructions if has_focus => (inner.x + 2, MARGIN_WIDTH - 3),
            Pane::Variables | Pane::Watches | Pane::Machine | Pane::Stack if has_focus => {
                (inner.x, inner.width)
            }
            _ => return,
        };
        if let Some(row) = window.cursor.checked_sub(window.top).filter(|&row| row < window.height) {
            let area = Rect::new(x, inner.y + row as u16, width, 1);
            frame.buffer_mut().set_style(area.intersection(inner), theme::CURSOR);
        }
    }
}
