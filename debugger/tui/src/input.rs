//! What keys and the mouse do. Ctrl-C works in every mode.

use std::sync::Arc;

use coreloom_debugger::Progress;
use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use crate::draw::{MARGIN_WIDTH, MAX_COLUMNS};
use crate::keys::{Action, KEYS};
use crate::layout::{Pane, Place};
use crate::screen::{Mode, Screen};
use crate::tree::Kind;
use crate::window::Window;

/// The rows of one notch of the wheel.
const WHEEL_ROWS: isize = 3;

/// The columns of one sideways scroll.
const SIDEWAYS_COLUMNS: i16 = 8;

impl Screen {
    pub fn handle(&mut self, event: Event) {
        // Events can come faster than pictures, and each must act on the present place.
        self.follow();
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) => self.point(mouse),
            Event::Paste(text) => self.paste(&text),
            _ => {}
        }
        self.remember();
    }

    fn press(&mut self, key: KeyEvent) {
        self.candidates.clear();
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, self.mode) {
            (KeyCode::Char('c'), _) if control => self.interrupt(),
            (KeyCode::Char('l'), _) if control => self.needs_clearing = true,
            // A line feed, as scripts and some terminals send for Enter.
            (KeyCode::Char('j'), _) if control => self.press(KeyCode::Enter.into()),
            (_, Mode::Help) => match rows_moved(key.code, self.help.height) {
                Some(rows) => self.help.scroll(rows),
                None => self.mode = Mode::Panes,
            },
            (_, Mode::Command) => self.type_command(key),
            (_, Mode::Panes) if self.plan.focus == Pane::Program => self.type_input(key),
            (_, Mode::Panes) if control => {}
            (code, Mode::Panes) => self.press_in_pane(code),
        }
    }

    fn interrupt(&mut self) {
        self.queue.clear();
        self.debugger.interrupt();
        self.command_line.replace("");
        self.input_line.replace("");
        self.mode = Mode::Panes;
        if self.progress == Progress::Idle && self.plan.focus == Pane::Program {
            self.plan.focus_on(Pane::Source);
        }
    }

    fn type_command(&mut self, key: KeyEvent) {
        match key.code {
            KeyCode::Esc => self.mode = Mode::Panes,
            KeyCode::Backspace if self.command_line.is_empty() => self.mode = Mode::Panes,
            KeyCode::Enter => {
                self.mode = Mode::Panes;
                self.answer_lines = Some(0);
                match self.command_line.submit().trim() {
                    "" => self.debugger.repeat(),
                    command => self.execute(command),
                }
            }
            KeyCode::Tab => {
                let completion = self.debugger.complete(self.command_line.halves().0);
                self.command_line.complete(&completion);
                self.candidates = completion.candidates;
            }
            _ => self.command_line.edit(key),
        }
    }

    fn type_input(&mut self, key: KeyEvent) {
        let is_end = key == KeyEvent::new(KeyCode::Char('d'), KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Esc | KeyCode::Tab | KeyCode::BackTab | KeyCode::PageUp | KeyCode::PageDown => {
                return self.press_in_pane(key.code);
            }
            KeyCode::Enter => self.send_input(),
            _ if is_end && self.input_line.is_empty() => self.debugger.end_input(),
            _ => self.input_line.edit(key),
        }
        *self.window(Pane::Program) = Window::default();
    }

    fn send_input(&mut self) {
        self.debugger.give_input((self.input_line.submit() + "\n").as_bytes());
    }

    /// Pasted text is never taken for single keys, and never obeyed without Enter.
    fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if self.mode == Mode::Command || self.plan.focus != Pane::Program {
            self.mode = Mode::Command;
            return self.command_line.insert(&text.trim_end().replace('\n', " "));
        }
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.send_input();
            }
            self.input_line.insert(line);
        }
    }

    fn press_in_pane(&mut self, code: KeyCode) {
        let pane = self.plan.focus;
        self.answer_lines = None;
        if let Some(rows) = rows_moved(code, self.window(pane).height) {
            return self.move_cursor(pane, rows);
        }
        match code {
            KeyCode::Tab => self.cycle_focus(1),
            KeyCode::BackTab => self.cycle_focus(Pane::ALL.len() - 1),
            KeyCode::Esc => {
                self.plan.is_zoomed = false;
                self.plan.focus_on(Pane::Source);
            }
            KeyCode::Enter | KeyCode::Char(' ') => self.toggle_fold(pane),
            KeyCode::Left | KeyCode::Char('h') => self.move_sideways(pane, -SIDEWAYS_COLUMNS),
            KeyCode::Right | KeyCode::Char('l') => self.move_sideways(pane, SIDEWAYS_COLUMNS),
            KeyCode::Delete | KeyCode::Backspace => {
                if let Some(command) = self.selected_row().and_then(|row| row.removal.clone()) {
                    self.execute(&command);
                }
            }
            KeyCode::Char(digit @ '1'..='9') => self.plan.focus_on(Pane::ALL[digit as usize - '1' as usize]),
            KeyCode::Char(key) => {
                if let Some(&(_, action, _)) = KEYS.iter().find(|binding| binding.0 == key) {
                    self.act(action);
                }
            }
            _ => {}
        }
    }

    fn act(&mut self, action: Action) {
        let value =
            self.selected_row().filter(|row| row.kind != Kind::Note).map(|row| row.expression.clone());
        match (action, value) {
            (Action::Command(command), _) => self.execute(command),
            (Action::OnValue(command), Some(value)) => self.execute(&format!("{command} {value}")),
            (Action::OnValue(command), None) => self.prompt(&format!("{command} ")),
            (Action::Prompt(text), _) => self.prompt(text),
            (Action::Assign, Some(value)) => self.prompt(&format!("set {value} = ")),
            (Action::Assign, None) => self.prompt("set "),
            (Action::Breakpoint, _) => self.toggle_breakpoint(),
            (Action::RunToCursor, _) => self.run_to_cursor(),
            (Action::Frame(calls), _) => self.move_cursor(Pane::Stack, calls),
            (Action::File(files), _) => self.change_file(files),
            (Action::Recentre, _) => self.recentre(),
            (Action::SwapSide, _) => {
                self.plan.focus_on(Pane::Source);
                self.plan.prefers_machine ^= true;
            }
            (Action::Zoom, _) => self.plan.is_zoomed ^= true,
            (Action::Help, _) => (self.mode, self.help) = (Mode::Help, Window::default()),
        }
    }

    fn prompt(&mut self, text: &str) {
        self.mode = Mode::Command;
        self.command_line.replace(text);
    }

    fn cycle_focus(&mut self, stride: usize) {
        let after = |step| Pane::ALL[(self.plan.focus as usize + step * stride) % Pane::ALL.len()];
        let next = (1..Pane::ALL.len()).map(after).find(|&pane| self.plan.has(pane));
        self.plan.focus_on(next.unwrap_or(Pane::Source));
    }

    fn move_cursor(&mut self, pane: Pane, rows: isize) {
        match pane {
            Pane::Program | Pane::Messages => self.window(pane).scroll(rows),
            Pane::Memory => self.scroll_memory(rows),
            Pane::Stack => {
                let frames = self.stack();
                let selected = frames.iter().position(|frame| frame.0 == self.debugger.selected_frame());
                let row = selected.unwrap_or(0).saturating_add_signed(rows);
                if let Some((index, _)) = frames.get(row).or(frames.last()) {
                    self.debugger.select_frame(*index);
                }
            }
            Pane::Instructions => {
                self.window(pane).move_cursor(rows);
                let row = self.window(pane).cursor;
                if let Some(address) = self.listing.get(row).map(|instruction| instruction.address) {
                    self.list_around(address);
                }
            }
            _ => self.window(pane).move_cursor(rows),
        }
    }

    /// Only the machine knows how many addresses a row has, so it is asked for two rows.
    fn scroll_memory(&mut self, rows: isize) {
        let memory = |address| self.debugger.machine().memory(address, 64).unwrap_or_default();
        let stride = match &memory(self.memory_address)[..] {
            [first, second, ..] => second.address.abs_diff(first.address),
            _ => 1,
        };
        let address = self.memory_address.saturating_add_signed((rows as i64).saturating_mul(stride as i64));
        if !memory(address).is_empty() {
            self.memory_address = address;
        }
    }

    fn move_sideways(&mut self, pane: Pane, columns: i16) {
        let is_scrolled = self.window(pane).left > 0;
        match self.selected_row() {
            Some(row) if !is_scrolled && row.item.children > 0 && row.is_open == (columns < 0) => {
                self.toggle_fold(pane);
            }
            _ if matches!(pane, Pane::Program | Pane::Messages) => {}
            _ => {
                self.window(pane).left =
                    self.window(pane).left.saturating_add_signed(columns).min(MAX_COLUMNS)
            }
        }
    }

    fn toggle_fold(&mut self, pane: Pane) {
        if let Some(index) = Self::tree_index(pane) {
            self.trees[index].toggle(self.windows[pane as usize].cursor);
        }
    }

    fn change_file(&mut self, files: isize) {
        let mut sources = self.debugger.machine().sources();
        sources.retain(|source| !source.text.is_empty());
        let is_open = |source| self.file.as_ref().is_some_and(|file| Arc::ptr_eq(&file.source, source));
        let index = sources.iter().position(is_open).unwrap_or(0) as isize + files;
        if let Some(index) = index.checked_rem_euclid(sources.len() as isize) {
            self.open(sources.swap_remove(index as usize));
            self.plan.has_source = true;
        }
    }

    /// Whether the cursor that counts is on an instruction, not on a line.
    fn is_on_instruction(&self) -> bool {
        self.plan.focus == Pane::Instructions || !self.plan.has_source
    }

    fn cursor_line(&self) -> Option<(String, u32)> {
        let line = self.windows[Pane::Source as usize].cursor as u32 + 1;
        Some((self.file.as_ref()?.source.name.clone(), line))
    }

    fn toggle_breakpoint(&mut self) {
        if !self.is_on_instruction() {
            let Some((file, line)) = self.cursor_line() else { return };
            return self.debugger.toggle_breakpoint(&file, line);
        }
        let Some(instruction) = self.listing.get(self.windows[Pane::Instructions as usize].cursor) else {
            return;
        };
        let command = match self.address_breakpoints().iter().find(|found| found.0 == instruction.address) {
            Some((_, number)) => format!("delete {number}"),
            None => format!("break *{}", instruction.address_text),
        };
        self.execute(&command);
    }

    fn run_to_cursor(&mut self) {
        let place = if self.is_on_instruction() {
            let instruction = self.listing.get(self.windows[Pane::Instructions as usize].cursor);
            instruction.map(|instruction| format!("*{}", instruction.address_text))
        } else {
            self.cursor_line().map(|(file, line)| format!("{file}:{line}"))
        };
        if let Some(place) = place {
            self.execute(&format!("until {place}"));
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let place = self.places.iter().copied().find(|place| place.outer.contains(at));
        let rows = match mouse.kind {
            MouseEventKind::ScrollUp => -WHEEL_ROWS,
            MouseEventKind::ScrollDown => WHEEL_ROWS,
            MouseEventKind::Down(MouseButton::Left) => return self.click(place, at),
            _ => return,
        };
        match place.map(|place| place.pane) {
            _ if self.mode == Mode::Help => self.help.scroll(rows),
            Some(Pane::Memory) => self.scroll_memory(rows),
            Some(pane) => self.window(pane).scroll(rows),
            None => {}
        }
    }

    fn click(&mut self, place: Option<Place>, at: Position) {
        if std::mem::replace(&mut self.mode, Mode::Panes) == Mode::Help {
            return;
        }
        if self.timeline.contains(at) {
            let length = u128::from(self.debugger.furthest()) * u128::from(at.x - self.timeline.x);
            let position = length / u128::from(self.timeline.width - 1).max(1);
            return self.execute(&format!("goto {}", position.max(self.debugger.oldest().into())));
        }
        let Some(place) = place else {
            return if at.y == self.timeline.y + 1 {
                self.mode = Mode::Command
            };
        };
        let (pane, inner) = (place.pane, place.inner());
        self.plan.focus_on(pane);
        let row = self.window(pane).top + usize::from(at.y.saturating_sub(inner.y));
        if !inner.contains(at) || row >= self.window(pane).count {
            return;
        }
        self.window(pane).cursor = row;
        match pane {
            Pane::Source | Pane::Instructions if at.x - inner.x < MARGIN_WIDTH => self.toggle_breakpoint(),
            Pane::Stack => {
                self.stack().get(row).into_iter().for_each(|frame| self.debugger.select_frame(frame.0))
            }
            _ => self.toggle_fold(pane),
        }
    }
}

/// How far a key moves in a list of which `height` rows are in sight.
fn rows_moved(code: KeyCode, height: usize) -> Option<isize> {
    let page = height.saturating_sub(1).max(1) as isize;
    match code {
        KeyCode::Up | KeyCode::Char('k') => Some(-1),
        KeyCode::Down | KeyCode::Char('j') => Some(1),
        KeyCode::PageUp => Some(-page),
        KeyCode::PageDown => Some(page),
        KeyCode::Home => Some(isize::MIN),
        KeyCode::End => Some(isize::MAX),
        _ => None,
    }
}
