//! A debugging session, as a front end sees it.
//!
//! The state is [`State::Running`] exactly while a motion is pending.

use std::time::{Duration, Instant};

use coreloom_machine::{Frame, Inspect, Location};

use crate::commands::{self, Stride};
use crate::motion::{Motion, Outcome};
use crate::points::{Hit, Points, Saved};
use crate::time::Timeline;
use crate::{
    Breakpoint, CommandHelp, Completion, HitCondition, Message, Program, Progress, Reason, Settings, Shown,
    State, Target, Text, view,
};

/// How long one advance works: less than a frame of the screen.
const ADVANCE: Duration = Duration::from_millis(10);

/// One program under the debugger.
pub struct Debugger {
    pub(crate) timeline: Timeline,
    pub(crate) points: Points,
    pub(crate) displays: Vec<(u32, String)>,
    pub(crate) state: State,
    pub(crate) selected: usize,
    pub(crate) messages: Vec<Message>,
    /// The steps that a count still asks for after the pending one.
    pub(crate) further_steps: Option<(Stride, u64)>,
    /// The file and line at which a bare `list` goes on.
    pub(crate) listed: Option<Location>,
    pub(crate) has_quit: bool,
    /// Whether this run's user has been told that history is full.
    pub(crate) knows_of_loss: bool,
    motion: Option<Motion>,
    last_motion: Option<String>,
    last_display: u32,
    announces_stops: bool,
    pub(crate) revision: u64,
}

impl Debugger {
    /// Starts the program, stopped before its first instruction. It says nothing.
    ///
    /// # Errors
    /// Those of [`Program::start`].
    pub fn new(program: Box<dyn Program>, settings: Settings) -> Result<Self, String> {
        let timeline = Timeline::new(program, settings.history_cap)?;
        Ok(Self {
            selected: view::innermost(&*timeline.machine),
            timeline,
            points: Points::default(),
            displays: Vec::new(),
            state: State::Stopped(Reason::Start),
            messages: Vec::new(),
            further_steps: None,
            listed: None,
            has_quit: false,
            knows_of_loss: false,
            motion: None,
            last_motion: None,
            last_display: 0,
            announces_stops: true,
            revision: 0,
        })
    }

    /// Obeys one command, which may begin a motion. A blank line or `#` comment does nothing.
    /// A pending motion is interrupted first, unless the command is `help`.
    pub fn execute(&mut self, line: &str) {
        let done = self.obey(line);
        self.messages.extend(done.err().map(Message::error));
    }

    /// As [`execute`](Self::execute), but gives its error instead of saying it.
    ///
    /// # Errors
    /// Why the command changed nothing.
    pub fn obey(&mut self, line: &str) -> Result<(), String> {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        self.revision += 1;
        let done = commands::parse(line).and_then(|(command, arguments)| {
            if command.help.name != "help" {
                self.interrupt();
            }
            self.last_motion = command.repeats.then(|| line.to_owned());
            command.obey(self, arguments)
        });
        self.report_loss();
        done
    }

    /// Says no more where a motion ended, for a front end that shows it in its own way.
    pub fn announce_no_stops(&mut self) {
        self.announces_stops = false;
    }

    /// What an empty line does at the screen: the last command again, if it was a motion.
    pub fn repeat(&mut self) {
        if let Some(line) = self.last_motion.clone().filter(|_| self.motion.is_none()) {
            self.execute(&line);
        }
    }

    /// Does about 10 ms of the pending motion. Output made in it comes before its messages.
    pub fn advance(&mut self) -> Progress {
        if self.motion.is_some() && self.timeline.program.take_interrupt() {
            self.interrupt();
        }
        self.timeline.journal.limit_output();
        let (clock, said) = (Instant::now(), self.messages.len());
        while let Some(motion) = &mut self.motion {
            let before = (self.timeline.position(), self.timeline.journal.waiting.is_some());
            let outcome = motion.advance(&mut self.timeline, &mut self.points, &mut self.messages);
            let waits = self.timeline.journal.waiting.is_some();
            self.revision += u64::from(before != (self.timeline.position(), waits));
            self.report_loss();
            match outcome {
                Outcome::Going => {}
                Outcome::Waiting if waits => return self.pause(Progress::WaitingForInput),
                Outcome::Waiting => return self.pause(Progress::Busy),
                Outcome::Stopped(hit) => self.arrive(hit),
                Outcome::Ended(state, notes) => self.settle(state, notes),
            }
            if self.motion.is_some() && (self.messages.len() > said || clock.elapsed() >= ADVANCE) {
                return self.pause(Progress::Busy);
            }
        }
        Progress::Idle
    }

    /// Leaves the session fit to be drawn in the middle of a motion.
    fn pause(&mut self, progress: Progress) -> Progress {
        self.selected = self.innermost_frame();
        progress
    }

    /// Abandons the pending motion, if there is one.
    pub fn interrupt(&mut self) {
        if self.motion.is_some() {
            self.arrive(Reason::Interrupted.into());
        }
    }

    pub(crate) fn begin(&mut self, motion: Motion) {
        (self.motion, self.state) = (Some(motion), State::Running);
        self.selected = self.innermost_frame();
    }

    fn arrive(&mut self, hit: Hit) {
        self.points.count_stop(&hit);
        match self.further_steps.take() {
            Some((stride, count)) if hit.reason == Reason::Step => {
                self.state = State::Stopped(hit.reason);
                self.take_steps(stride, count);
            }
            _ => self.settle(State::Stopped(hit.reason), hit.notes),
        }
    }

    /// Ends any motion, and says where the program stands.
    pub(crate) fn settle(&mut self, state: State, notes: Vec<Message>) {
        (self.motion, self.further_steps, self.listed, self.timeline.journal.waiting) =
            (None, None, None, None);
        self.selected = self.innermost_frame();
        self.revision += 1;
        let place = view::stopping_place(self.machine());
        self.state = state;
        match &self.state {
            _ if !self.announces_stops => {}
            State::Exited(status) => self.say(format!("exited with status {status}")),
            State::Faulted(fault) => {
                let place = fault.location().map_or(place, Location::to_string);
                self.say(format!("stopped at {place} (fault: {})", fault.message));
            }
            State::Stopped(reason) => self.say(format!("stopped at {place} ({reason})")),
            State::Running => {}
        }
        self.messages.extend(notes);
        if matches!(self.state, State::Exited(_)) {
            return;
        }
        self.points.bind_watches(&mut *self.timeline.machine);
        for shown in self.displays().iter().filter(|shown| shown.value.is_ok()) {
            self.say_shown(shown);
        }
    }

    fn report_loss(&mut self) {
        if self.oldest() > 0 && !std::mem::replace(&mut self.knows_of_loss, true) {
            let cap = commands::size_text(self.timeline.cap());
            self.say(format!(
                "history is full at {cap}, so its oldest part is dropped; `set history-cap SIZE` keeps more"
            ));
        }
    }

    pub(crate) fn say(&mut self, text: impl Into<String>) {
        self.messages.push(Message::normal(text));
    }

    pub(crate) fn say_shown(&mut self, shown: &Shown) {
        self.say(format!("{}: {}", shown.number, view::equation(&shown.expression, &shown.value)));
    }

    pub(crate) fn add_display(&mut self, expression: String) -> u32 {
        self.last_display += 1;
        self.displays.push((self.last_display, expression));
        self.last_display
    }

    /// Whether `quit` was given, or the session [is terminated](Self::is_terminated).
    pub fn has_quit(&self) -> bool {
        self.has_quit || self.is_terminated()
    }

    /// Whether the process has been asked to end. Whoever drives the debugger asks often, and then drops it.
    pub fn is_terminated(&self) -> bool {
        self.timeline.program.is_terminated()
    }

    /// The messages since this was last called.
    pub fn take_messages(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.messages)
    }

    /// Adds to what the program may read. It reads whole lines, so end each with a line feed.
    pub fn give_input(&mut self, bytes: &[u8]) {
        self.timeline.journal.input.give(bytes);
    }

    /// Ends the input after what was given. Giving more opens it again.
    ///
    /// Input that is ended before the program asks for any counts as a file: after
    /// `restart`, or `set` in the past, it is read again. Any other is asked for again.
    pub fn end_input(&mut self) {
        self.timeline.journal.input.end();
    }

    /// The prompt of the read that waits, if it has one.
    pub fn prompt(&self) -> Option<&str> {
        self.timeline.journal.waiting.as_ref()?.as_deref()
    }

    /// What the program wrote for the first time since this was last called; never its input.
    pub fn take_output(&mut self) -> Vec<Text> {
        self.timeline.journal.take_output()
    }

    /// At most the last `bytes` of the console, as it was at the present position.
    pub fn transcript(&self, bytes: usize) -> Vec<Text> {
        self.timeline.journal.transcript(bytes)
    }

    /// The machine at the present position.
    pub fn machine(&self) -> &dyn Inspect {
        &*self.timeline.machine
    }

    /// The same, for `items` and `compile`. Leave `assign` and `set_traps` to the debugger.
    pub fn machine_mut(&mut self) -> &mut dyn Inspect {
        &mut *self.timeline.machine
    }

    /// Up to `count` of the calls that are shown, from index `first` outwards, with their indices.
    pub fn frames(&self, first: usize, count: usize) -> Vec<(usize, Frame)> {
        view::frames(self.machine(), first).take(count).collect()
    }

    /// The index of the innermost frame that is shown.
    pub fn innermost_frame(&self) -> usize {
        view::innermost(self.machine())
    }

    /// The index of the frame that expressions see.
    pub fn selected_frame(&self) -> usize {
        self.selected
    }

    /// Selects a frame by its index, if there is one. It says nothing.
    pub fn select_frame(&mut self, index: usize) {
        if index < self.machine().depth() {
            (self.selected, self.listed) = (index, None);
            self.revision += 1;
        }
    }

    /// Where the selected frame stands.
    pub fn location(&self) -> Option<Location> {
        self.machine().frame(self.selected)?.location
    }

    /// The address of the instruction at which the selected frame stands.
    pub fn address(&self) -> u64 {
        view::address(self.machine(), self.selected)
    }

    /// How many instructions are done.
    pub fn position(&self) -> u64 {
        self.timeline.position()
    }

    /// The greatest position reached.
    pub fn furthest(&self) -> u64 {
        self.timeline.furthest()
    }

    /// The least position that can still be reached.
    pub fn oldest(&self) -> u64 {
        self.timeline.oldest()
    }

    /// The bytes that history holds. It always holds one snapshot, even if that passes the cap.
    pub fn history_bytes(&self) -> usize {
        self.timeline.bytes()
    }

    /// Where the program stands.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// A number that changes whenever anything shown may have.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Every breakpoint, log and watch, by number.
    pub fn breakpoints(&self) -> Vec<Breakpoint> {
        self.points.list.iter().map(|point| point.describe(self.machine())).collect()
    }

    /// Deletes the breakpoints of a line, or sets one if it has none. A pending motion goes on.
    pub fn toggle_breakpoint(&mut self, file: &str, line: u32) {
        let done = self.toggle_line(file, line);
        self.messages.extend(done.err().map(Message::error));
        self.notice_breakpoints();
    }

    /// Sets a breakpoint or watch, and says nothing. A pending motion goes on.
    ///
    /// A place that is given a `message` prints it, with the value of each `{EXPRESSION}`, and does not stop.
    ///
    /// # Errors
    /// If the target means nothing in this program.
    pub fn add_breakpoint(
        &mut self,
        target: &Target,
        condition: Option<String>,
        message: Option<String>,
    ) -> Result<Breakpoint, String> {
        self.add_target(target, condition, message).inspect(|_| self.notice_breakpoints())
    }

    /// Makes the one with this number act only at some of its passes, counted from the next. It says nothing.
    pub fn set_hit_condition(&mut self, number: u32, condition: HitCondition) {
        let start = if self.is_before_start() { 0 } else { self.position() + 1 };
        self.points.limit(number, condition, start);
        self.revision += 1;
    }

    /// Deletes the one with this number, if there is one, and says nothing. A pending motion goes on.
    pub fn remove_breakpoint(&mut self, number: u32) {
        self.points.remove(&[number]);
        self.notice_breakpoints();
    }

    fn notice_breakpoints(&mut self) {
        if let Some(motion) = &mut self.motion {
            motion.disarm();
        }
        self.revision += 1;
    }

    /// The watches, with their values now.
    pub fn watches(&mut self) -> Vec<Shown> {
        self.points.watches(&mut *self.timeline.machine)
    }

    /// The displays, with their values in the selected frame.
    pub fn displays(&mut self) -> Vec<Shown> {
        let show = |(number, expression): &(u32, String)| Shown {
            number: *number,
            expression: expression.clone(),
            value: view::evaluate(&mut *self.timeline.machine, self.selected, expression),
        };
        self.displays.iter().map(show).collect()
    }

    /// Completes the end of a command line.
    pub fn complete(&mut self, line: &str) -> Completion {
        commands::complete(self, line)
    }

    /// The command table.
    pub fn commands() -> impl Iterator<Item = CommandHelp> {
        commands::COMMANDS.iter().map(|command| command.help)
    }

    /// The breakpoints, watches and displays as versioned JSON, for a later session.
    pub fn export(&self) -> String {
        let breakpoints = self.points.list.iter().map(|point| point.definition.clone()).collect();
        Saved::write(breakpoints, self.displays.iter().map(|(_, expression)| expression.clone()).collect())
    }

    /// Adds those that [`export`](Self::export) gave.
    ///
    /// # Errors
    /// If the text is damaged, or of a newer version. Nothing is added, and the caller should
    /// show the error and keep the file.
    pub fn import(&mut self, json: &str) -> Result<(), String> {
        let saved = Saved::read(json)?;
        self.interrupt();
        let first = self.points.list.len();
        for definition in saved.breakpoints {
            self.points.add(definition, None, None);
        }
        self.messages.extend(self.points.bind(&mut *self.timeline.machine, first));
        for expression in saved.displays {
            self.add_display(expression);
        }
        self.revision += 1;
        Ok(())
    }
}
