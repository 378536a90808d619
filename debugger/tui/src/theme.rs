//! Every style. They use only the terminal's own named colours, and never set a background.
//! What matters is also bold, reversed or marked, so that it shows without colour.

use ratatui::style::Style;

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dim();
pub const TITLE: Style = Style::new().bold();
pub const ACCENT: Style = Style::new().cyan();
pub const FOCUSED: Style = Style::new().cyan().bold().reversed();
pub const KEY: Style = Style::new().cyan().bold();
pub const CURSOR: Style = Style::new().reversed();
pub const CURRENT: Style = Style::new().green().bold();
pub const BREAKPOINT: Style = Style::new().red().bold();
pub const CHANGED: Style = Style::new().yellow().bold().underlined();
pub const ATTENTION: Style = Style::new().yellow().bold();
pub const ERROR: Style = Style::new().red();
pub const KEYWORD: Style = Style::new().magenta().bold();
pub const COMMENT: Style = Style::new().dim().italic();
pub const STRING: Style = Style::new().green();
pub const NUMBER: Style = Style::new().cyan();
