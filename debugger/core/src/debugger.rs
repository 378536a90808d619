//! A debugging session, as a front end sees it.
#![allow(unused_variables)]

use coreloom_machine::{Inspect, Location, Machine};

use crate::*;

/// One program under the debugger.
pub struct Debugger {
    machine: Box<dyn Machine>,
    state: State,
}

impl Debugger {
    /// Starts the program, stopped before its first instruction. It says nothing.
    ///
    /// # Errors
    /// Those of [`Program::start`].
    pub fn new(mut program: Box<dyn Program>, settings: Settings) -> Result<Self, String> {
        Ok(Self { machine: program.start()?, state: State::Stopped(Reason::Start) })
    }
    /// Obeys one command, which may begin a motion. A blank line or `#` comment does nothing.
    /// A pending motion is interrupted first, unless the command is `help`.
    pub fn execute(&mut self, line: &str) {}
    /// What an empty line does at the screen: the last command again, if it was a motion.
    pub fn repeat(&mut self) {}
    /// Does about 10 ms of the pending motion. Output made in it comes before its messages.
    pub fn advance(&mut self) -> Progress {
        Progress::Idle
    }
    /// Abandons the pending motion, if there is one.
    pub fn interrupt(&mut self) {}
    /// Whether `quit` was given.
    pub fn has_quit(&self) -> bool {
        false
    }
    /// The messages since this was last called.
    pub fn take_messages(&mut self) -> Vec<Message> {
        Vec::new()
    }
    /// Adds to what the program may read. It reads whole lines, so end each with a line feed.
    pub fn give_input(&mut self, bytes: &[u8]) {}
    /// Ends the input after what was given. Giving more opens it again.
    pub fn end_input(&mut self) {}
    /// The prompt of the read that waits, if it has one.
    pub fn prompt(&self) -> Option<&str> {
        None
    }
    /// What the program wrote for the first time since this was last called; never its input.
    pub fn take_output(&mut self) -> Vec<Text> {
        Vec::new()
    }
    /// At most the last `bytes` of the console, as it was at the present position.
    pub fn transcript(&self, bytes: usize) -> Vec<Text> {
        Vec::new()
    }
    /// The machine at the present position.
    pub fn machine(&self) -> &dyn Inspect {
        &*self.machine
    }
    /// The same, for `items` and `compile`. Leave `assign` and `set_traps` to the debugger.
    pub fn machine_mut(&mut self) -> &mut dyn Inspect {
        &mut *self.machine
    }
    /// Up to `count` of the calls that are shown, from index `first` outwards, with their indices.
    pub fn frames(&self, first: usize, count: usize) -> Vec<(usize, coreloom_machine::Frame)> {
        Vec::new()
    }
    /// The index of the frame that expressions see.
    pub fn selected_frame(&self) -> usize {
        0
    }
    /// Selects a frame by its index, if there is one. It says nothing.
    pub fn select_frame(&mut self, index: usize) {}
    /// Where the selected frame stands.
    pub fn location(&self) -> Option<Location> {
        None
    }
    /// How many instructions are done.
    pub fn position(&self) -> u64 {
        0
    }
    /// The greatest position reached.
    pub fn furthest(&self) -> u64 {
        0
    }
    /// The least position that can still be reached.
    pub fn oldest(&self) -> u64 {
        0
    }
    /// The bytes that history holds.
    pub fn history_bytes(&self) -> usize {
        0
    }
    /// Where the program stands.
    pub fn state(&self) -> &State {
        &self.state
    }
    /// A number that changes whenever anything shown may have.
    pub fn revision(&self) -> u64 {
        0
    }
    /// Every breakpoint, log and watch, by number.
    pub fn breakpoints(&self) -> Vec<Breakpoint> {
        Vec::new()
    }
    /// Deletes the breakpoints of a line, or sets one if it has none. A pending motion goes on.
    pub fn toggle_breakpoint(&mut self, file: &str, line: u32) {}
    /// The watches, with their values now.
    pub fn watches(&mut self) -> Vec<Shown> {
        Vec::new()
    }
    /// The displays, with their values in the selected frame.
    pub fn displays(&mut self) -> Vec<Shown> {
        Vec::new()
    }
    /// Completes the end of a command line.
    pub fn complete(&mut self, line: &str) -> Completion {
        Completion::default()
    }
    /// The command table.
    pub fn commands() -> impl Iterator<Item = CommandHelp> {
        std::iter::empty()
    }
    /// The breakpoints, watches and displays as versioned JSON, for a later session.
    pub fn export(&self) -> String {
        String::new()
    }
    /// Adds those that [`export`](Self::export) gave.
    ///
    /// # Errors
    /// If the text is damaged, or of a newer version. Nothing is added, and the caller should
    /// show the error and keep the file.
    pub fn import(&mut self, json: &str) -> Result<(), String> {
        Ok(())
    }
}
