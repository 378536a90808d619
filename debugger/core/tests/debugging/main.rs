//! The debugger driven by its commands, over CPL programs.

mod commands;
mod history;
mod passes;
mod saved;
mod session;
mod walks;
