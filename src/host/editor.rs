//! Line editing, completion and history at a terminal.
//!
//! Nothing is set up before the first prompt. History is a convenience, so a
//! file that cannot be read or written does not disturb the conversation.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Behavior, CompletionType, Config};

use super::{Alarm, Vocabulary};

type LineEditor = rustyline::Editor<Vocabulary, DefaultHistory>;

/// Lines of history kept: as many as a shell keeps.
const HISTORY_LINES: usize = 1000;

/// The terminals at which the editor would only read a line, in a wait that no signal ends.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// What the user did at a prompt.
pub enum Typed {
    /// Without its line feed. Pasted text may hold several lines.
    Line(String),
    /// Ctrl-D.
    End,
    /// Ctrl-C, or the alarm.
    Interrupt,
}

/// Whether a person is typing the input.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal()
}

/// Reads edited lines.
pub struct Editor {
    editor: Option<LineEditor>,
    history: Option<PathBuf>,
}

impl Editor {
    /// An editor that keeps its lines in the file `history`.
    pub fn new(history: Option<PathBuf>) -> Self {
        Self { editor: None, history }
    }

    /// Prompts and waits. `None` if the terminal does not allow editing.
    pub fn read(&mut self, prompt: &str, vocabulary: Option<Vocabulary>, alarm: &Alarm) -> Option<Typed> {
        let kind = std::env::var_os("TERM").unwrap_or_default();
        if self.editor.is_none() && !PLAIN_TERMINALS.iter().any(|plain| kind.eq_ignore_ascii_case(plain)) {
            self.editor = self.open().ok();
        }
        let editor = self.editor.as_mut()?;
        editor.set_helper(vocabulary);
        match alarm.watch_over(|| editor.readline(prompt))? {
            Ok(line) => {
                // Saved line by line, so that a conversation that is killed loses none.
                if let (Ok(true), Some(history)) = (editor.add_history_entry(&line), &self.history) {
                    let _ = editor.append_history(history);
                }
                Some(Typed::Line(line))
            }
            Err(ReadlineError::Eof) => Some(Typed::End),
            Err(ReadlineError::Interrupted) => Some(Typed::Interrupt),
            Err(_) => None,
        }
    }

    fn open(&self) -> rustyline::Result<LineEditor> {
        // Prompts go to the terminal itself, so that redirected output holds only results.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder()
            .behavior(behavior)
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_LINES)?
            .build();
        let mut editor = LineEditor::with_config(config)?;
        if let Some(history) = &self.history {
            let _ = history.parent().map(std::fs::create_dir_all);
            let _ = editor.load_history(history);
        }
        Ok(editor)
    }
}
