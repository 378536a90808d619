//! The command's own words on standard error.
//!
//! Every line made here is safe for a terminal, whatever a name in it holds.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::builder::StyledStr;
use clap::builder::styling::{AnsiColor, Style};
use coreloom_source::printable;

/// Whether messages may use colour.
pub fn colour() -> bool {
    !is_colour_declined() && io::stderr().is_terminal()
}

/// Whether the environment asks for no colour.
pub fn is_colour_declined() -> bool {
    env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|value| value == "dumb")
}

/// A line that reports an error.
pub fn error(message: impl Display) -> String {
    line("error", AnsiColor::BrightRed, message)
}

/// A line that reports something doubtful.
pub fn warning(message: impl Display) -> String {
    line("warning", AnsiColor::Yellow, message)
}

/// A line of advice.
pub fn help(message: impl Display) -> String {
    line("help", AnsiColor::BrightCyan, message)
}

fn line(level: &str, tint: AnsiColor, message: impl Display) -> String {
    let style = if colour() { tint.on_default().bold() } else { Style::new() };
    format!("{style}{level}{style:#}: {}\n", printable(&message.to_string()))
}

/// A message without its colours, for the debugger or a teletype.
pub fn plain(text: String) -> String {
    StyledStr::from(text).to_string()
}

/// Puts text on standard error. If that fails, there is nowhere left to say so.
pub fn show(text: &str) {
    let mut screen = io::stderr().lock();
    crate::progress::erase();
    let _ = screen.write_all(text.as_bytes());
}

/// What messages call a file.
pub fn file_name(path: &Path) -> String {
    if path.as_os_str() == "-" { "<stdin>".to_owned() } else { path.to_string_lossy().into_owned() }
}

/// The system's words for an error, without its number.
pub fn reason(error: &io::Error) -> String {
    let mut words = error.to_string();
    words.truncate(words.find(" (os error").unwrap_or(words.len()));
    words
}
