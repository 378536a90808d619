//! The one table of single keys. The key bar and the help are made from it.

/// What a key does.
#[derive(Clone, Copy)]
pub enum Action {
    /// Obeys a command.
    Command(&'static str),
    /// Obeys a command about the selected value, or starts to type it if none is selected.
    OnValue(&'static str),
    /// Opens the command line with this text.
    Prompt(&'static str),
    Assign,
    Breakpoint,
    RunToCursor,
    /// Selects a frame so many calls outwards.
    Frame(isize),
    /// Shows the source so many files on.
    File(isize),
    Recentre,
    SwapSide,
    Zoom,
    Help,
}

use Action::{Command, OnValue, Prompt};

/// A key, its action, and its line of help.
pub const KEYS: &[(char, Action, &str)] = &[
    ('s', Command("step"), "step, into calls"),
    ('n', Command("next"), "next line, over calls"),
    ('f', Command("finish"), "finish this call"),
    ('c', Command("continue"), "continue"),
    ('i', Command("stepi"), "one instruction"),
    ('S', Command("reverse-step"), "step back"),
    ('N', Command("reverse-next"), "back a line, over calls"),
    ('F', Command("reverse-finish"), "back to before this call"),
    ('C', Command("reverse-continue"), "continue backwards"),
    ('I', Command("reverse-stepi"), "back one instruction"),
    ('t', Action::RunToCursor, "run to the cursor"),
    ('g', Prompt("goto "), "go to a position"),
    ('r', Command("restart"), "restart"),
    ('b', Action::Breakpoint, "breakpoint on or off"),
    ('w', OnValue("why"), "why: back to its last change"),
    ('W', OnValue("watch"), "watch: stop when it changes"),
    ('a', OnValue("display"), "add it to the watches pane"),
    ('p', OnValue("print"), "print it"),
    ('e', Action::Assign, "edit it"),
    ('x', Prompt("x "), "examine memory"),
    ('u', Action::Frame(1), "up to the caller"),
    ('d', Action::Frame(-1), "down to the callee"),
    ('.', Action::Recentre, "show the current line"),
    ('[', Action::File(-1), "previous source file"),
    (']', Action::File(1), "next source file"),
    ('m', Action::SwapSide, "machine or variables"),
    ('z', Action::Zoom, "zoom the pane"),
    (':', Prompt(""), "type a command"),
    ('?', Action::Help, "this help"),
    ('q', Command("quit"), "quit"),
];

/// The help for keys that are no characters, and for the mouse.
pub const OTHER_KEYS: &[(&str, &str)] = &[
    ("Tab 1-9", "choose a pane"),
    ("↑↓ j k", "move; also PgUp, PgDn, Home, End"),
    ("← →", "fold, unfold, or scroll sideways"),
    ("Enter", "unfold"),
    ("Delete", "remove a watch"),
    ("Esc", "back to the source"),
    ("Ctrl-C", "interrupt"),
    ("Ctrl-D", "end the program's input"),
    ("Ctrl-L", "redraw"),
    ("click", "margin: breakpoint; timeline: go"),
];

/// Keys and what they do, the most useful first.
pub type Bar = &'static [(&'static str, &'static str)];

pub const CODE_BAR: Bar = &[
    ("s", "step"),
    ("n", "next"),
    ("f", "finish"),
    ("c", "continue"),
    ("SNFC", "back"),
    ("b", "break"),
    ("m", "machine"),
    ("t", "to cursor"),
    ("Tab", "pane"),
    ("z", "zoom"),
];
pub const VALUE_BAR: Bar = &[
    ("Enter", "unfold"),
    ("w", "why"),
    ("W", "watch"),
    ("a", "display"),
    ("e", "edit"),
    ("s", "step"),
    ("n", "next"),
    ("Tab", "pane"),
    ("z", "zoom"),
];
pub const RUNNING_BAR: Bar = &[("Ctrl-C", "interrupt"), ("b", "break"), ("7", "type to the program")];
pub const INPUT_BAR: Bar =
    &[("Enter", "send"), ("Ctrl-D", "end input"), ("Ctrl-C", "interrupt"), ("Esc", "leave")];
pub const COMMAND_BAR: Bar = &[("Enter", "obey"), ("Tab", "complete"), ("↑↓", "history"), ("Esc", "leave")];
pub const HELP_BAR: Bar = &[("↑↓", "scroll to the commands"), ("Esc", "leave")];
/// Ends the bar whenever single keys work.
pub const EXITS: Bar = &[("?", "help"), ("q", "quit")];
