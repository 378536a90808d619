//! The state of the screen, and how it keeps up with the debugger.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use coreloom_debugger::{Debugger, Progress, State};
use coreloom_machine::{Disassembled, Source};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use crate::editor::Editor;
use crate::layout::{Pane, Place, Plan};
use crate::remembered::Remembered;
use crate::tree::{Changes, Row, Tree};
use crate::window::Window;
use crate::{FRAME_TIME, Options, text, theme};

/// The lines of messages that can be scrolled back to. A `log` in a loop makes millions.
const MAX_MESSAGE_LINES: usize = 1000;

/// The instructions fetched on each side of the one in view: more than a pane shows.
const LISTING_REACH: usize = 200;

/// Who has the keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Panes,
    Command,
    Help,
}

/// The source in view.
pub struct OpenFile {
    pub source: Arc<Source>,
    /// The byte at which each line starts.
    pub line_starts: Vec<usize>,
}

/// A debugger, and the view of it.
pub struct Screen {
    pub debugger: Debugger,
    pub progress: Progress,
    pub mode: Mode,
    pub plan: Plan,
    pub no_colour: bool,
    /// Whether something else may have written on the terminal.
    pub needs_clearing: bool,
    pub windows: [Window; Pane::ALL.len()],
    pub help: Window,
    pub file: Option<OpenFile>,
    pub listing: Vec<Disassembled>,
    pub memory_address: u64,
    /// For the variables, the watches and the machine.
    pub trees: [Tree; 3],
    pub changes: Changes,
    pub messages: VecDeque<Span<'static>>,
    /// How many of the last messages answer a typed command, until the next key.
    pub answer_lines: Option<usize>,
    pub command_line: Editor,
    pub candidates: Vec<String>,
    pub input_line: Editor,
    /// Where things were last drawn, for the mouse.
    pub places: Vec<Place>,
    pub timeline: Rect,
    /// Commands that wait for the present motion to end.
    pub queue: VecDeque<String>,
    /// The pane from which a waiting program took the focus.
    lender: Option<Pane>,
    /// The position, frame and address that the code panes last moved to.
    followed: Option<(u64, usize, u64)>,
    last_stop: u64,
    revision: Option<u64>,
    remembered: Option<Remembered>,
}

impl Screen {
    pub fn new(debugger: Debugger, options: Options) -> Self {
        let memory_address = debugger.machine().address();
        let has_memory = debugger.machine().memory(memory_address, 1).is_some();
        let mut screen = Self {
            debugger,
            progress: Progress::Idle,
            mode: Mode::Panes,
            plan: Plan {
                focus: Pane::Source,
                is_zoomed: false,
                prefers_machine: has_memory,
                has_source: true,
                has_memory,
                watch_count: 0,
                answer_rows: 0,
            },
            no_colour: options.no_colour,
            needs_clearing: false,
            windows: Default::default(),
            help: Window::default(),
            file: None,
            listing: Vec::new(),
            memory_address,
            trees: Default::default(),
            changes: Changes::default(),
            messages: VecDeque::new(),
            answer_lines: None,
            command_line: Editor::default(),
            candidates: Vec::new(),
            input_line: Editor::default(),
            places: Vec::new(),
            timeline: Rect::ZERO,
            queue: options.commands.into(),
            lender: None,
            followed: None,
            last_stop: 0,
            revision: None,
            remembered: None,
        };
        match options.state_file.map(|path| Remembered::load(path, &mut screen.debugger)).transpose() {
            Ok(remembered) => screen.remembered = remembered,
            Err(error) => screen.complain(&error),
        }
        screen
    }

    pub fn has_quit(&self) -> bool {
        self.debugger.has_quit()
    }

    /// Whether keys go to a line of text, at which the terminal's cursor stands.
    pub fn is_typing(&self) -> bool {
        self.mode == Mode::Command || (self.mode == Mode::Panes && self.plan.focus == Pane::Program)
    }

    /// Whether [`advance`](Self::advance) has more to do without the user.
    pub fn is_busy(&self) -> bool {
        self.progress == Progress::Busy || (self.progress == Progress::Idle && !self.queue.is_empty())
    }

    /// Does a little of the pending work, and says whether the picture may have changed.
    pub fn advance(&mut self) -> bool {
        if *self.debugger.state() != State::Running
            && let Some(command) = self.queue.pop_front()
        {
            self.execute(&command);
        }
        let before = std::mem::replace(&mut self.progress, self.debugger.advance());
        // The pane shows the transcript, which goes back in time with the program.
        self.debugger.take_output();
        let has_spoken = self.collect_messages();
        if self.progress != before {
            self.lend_focus();
        }
        let is_revised = self.revision.replace(self.debugger.revision()) != Some(self.debugger.revision());
        if is_revised && self.progress != Progress::Busy {
            self.remember();
        }
        is_revised || has_spoken || self.progress != before || self.progress == Progress::Busy
    }

    /// Shows a command and obeys it.
    pub fn execute(&mut self, command: &str) {
        self.say(&format!("› {command}"), theme::FAINT);
        self.windows[Pane::Messages as usize] = Window::default();
        if let Some(("x", rest)) = command.trim().split_once(' ') {
            let address =
                rest.split_whitespace().next().map(|word| self.debugger.machine().parse_address(word));
            self.memory_address = address.and_then(Result::ok).unwrap_or(self.memory_address);
        }
        let clock = Instant::now();
        self.debugger.execute(command);
        // A slow `restart` has shown its progress on the command line.
        self.needs_clearing |= clock.elapsed() > FRAME_TIME;
        self.collect_messages();
    }

    pub fn remember(&mut self) {
        if let Some(Err(error)) = self.remembered.as_mut().map(|file| file.save(&self.debugger)) {
            self.complain(&error);
        }
    }

    fn complain(&mut self, error: &str) {
        self.say(&format!("error: {error}"), theme::ERROR);
    }

    fn collect_messages(&mut self) -> bool {
        let messages = self.debugger.take_messages();
        for message in &messages[messages.len().saturating_sub(MAX_MESSAGE_LINES)..] {
            if message.is_error {
                self.complain(&message.text)
            } else {
                self.say(&message.text, theme::PLAIN)
            }
        }
        !messages.is_empty()
    }

    fn say(&mut self, message: &str, style: Style) {
        for line in message.lines() {
            self.messages.push_back(text::span(text::expand_tabs(line), style));
            self.answer_lines = self.answer_lines.map(|count| count + 1);
        }
        self.messages.drain(..self.messages.len().saturating_sub(MAX_MESSAGE_LINES));
    }

    /// A program that waits has the keyboard until its motion ends, so that typing ahead is safe.
    fn lend_focus(&mut self) {
        match (self.progress, self.plan.focus) {
            (Progress::Busy, _) | (Progress::WaitingForInput, Pane::Program) => {}
            (Progress::WaitingForInput, pane) => {
                self.lender = Some(pane);
                self.plan.is_zoomed = false;
                self.plan.focus_on(Pane::Program);
            }
            (Progress::Idle, Pane::Program) => self.plan.focus_on(self.lender.take().unwrap_or(Pane::Source)),
            (Progress::Idle, _) => self.lender = None,
        }
    }

    /// Brings the view up to date with the program's place, before it is drawn.
    pub fn follow(&mut self) {
        let (position, frame) = (self.debugger.position(), self.debugger.selected_frame());
        self.changes.is_running = self.progress != Progress::Idle;
        if !self.changes.is_running && std::mem::replace(&mut self.last_stop, position) != position {
            self.changes.begin_stop();
        }
        let place = Some((position, frame, self.debugger.address()));
        if std::mem::replace(&mut self.followed, place) != place || self.is_file_replaced() {
            self.recentre();
        }
    }

    /// Whether `restart` has compiled another text of the file in view.
    fn is_file_replaced(&self) -> bool {
        let Some((file, location)) = self.file.as_ref().zip(self.debugger.location()) else { return false };
        file.source.name == location.source.name && !Arc::ptr_eq(&file.source, &location.source)
    }

    /// Moves the code panes to where the selected frame stands.
    pub fn recentre(&mut self) {
        let had_code_focus = self.plan.focus == self.plan.code_pane();
        match self.debugger.location() {
            Some(location) => {
                self.open(location.source);
                self.window(Pane::Source).select((location.line as usize).saturating_sub(1));
            }
            None if self.file.is_some() => {}
            None => {
                self.debugger.machine().sources().into_iter().take(1).for_each(|source| self.open(source))
            }
        }
        self.plan.has_source = self.file.as_ref().is_some_and(|file| !file.source.text.is_empty());
        self.plan.focus_on(if had_code_focus { self.plan.code_pane() } else { self.plan.focus });
        self.list_around(self.debugger.address());
    }

    pub fn open(&mut self, source: Arc<Source>) {
        if self.file.as_ref().is_some_and(|file| Arc::ptr_eq(&file.source, &source)) {
            return;
        }
        let ends = source.text.match_indices('\n').map(|(index, _)| index + 1);
        let line_starts = [0].into_iter().chain(ends).filter(|&start| start < source.text.len()).collect();
        self.file = Some(OpenFile { source, line_starts });
        *self.window(Pane::Source) = Window::default();
    }

    /// Fetches the instructions around an address, and selects that one.
    pub fn list_around(&mut self, address: u64) {
        self.listing = self.debugger.machine().disassemble(address, LISTING_REACH, LISTING_REACH);
        let row = self.listing.iter().position(|instruction| instruction.address == address);
        self.window(Pane::Instructions).select(row.unwrap_or(0));
    }

    /// The breakpoints that were set by address: each one's address and number.
    pub fn address_breakpoints(&self) -> Vec<(u64, u32)> {
        let address = |subject: &str| self.debugger.machine().parse_address(subject.strip_prefix('*')?).ok();
        let breakpoints = self.debugger.breakpoints().into_iter();
        breakpoints
            .filter_map(|breakpoint| Some((address(&breakpoint.subject)?, breakpoint.number)))
            .collect()
    }

    pub fn window(&mut self, pane: Pane) -> &mut Window {
        &mut self.windows[pane as usize]
    }

    /// The index in `trees` of a pane's own.
    pub fn tree_index(pane: Pane) -> Option<usize> {
        [Pane::Variables, Pane::Watches, Pane::Machine].iter().position(|&other| other == pane)
    }

    /// The value under the cursor of the focused pane.
    pub fn selected_row(&self) -> Option<&Row> {
        self.trees[Self::tree_index(self.plan.focus)?].row(self.windows[self.plan.focus as usize].cursor)
    }
}
