//! The debugger without a screen: commands, breakpoints and time travel over any
//! [`Machine`](coreloom_machine::Machine).
//!
//! Nothing here blocks or takes long, but for the [`Program::start`] of a `restart`. A front end gives a line to
//! [`Debugger::execute`], then calls [`Debugger::advance`] until that answers
//! [`Progress::Idle`]. After each call it shows first the new output, then the
//! messages. Any text may hold control characters; the front end makes it printable.

mod commands;
mod debugger;
mod motion;
mod points;
mod program;
mod status;
mod time;
mod view;

pub use debugger::Debugger;
pub use points::HitCondition;
pub use program::{Program, Settings};
pub use status::{
    Breakpoint, BreakpointKind, Channel, CommandHelp, Completion, Message, Progress, Reason, Shown, State,
    Target, Text,
};
