//! One line of typing, with history and completion. The cursor is always between characters.

use coreloom_debugger::Completion;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_segmentation::UnicodeSegmentation;

/// A line being typed, and those typed before it.
#[derive(Default)]
pub struct Editor {
    text: String,
    cursor: usize,
    history: Vec<String>,
    /// How many lines back in the history the text came from.
    recalled: usize,
    /// What was being typed before the history was entered.
    draft: String,
}

impl Editor {
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// The text before the cursor, and the text after it.
    pub fn halves(&self) -> (&str, &str) {
        self.text.split_at(self.cursor)
    }

    pub fn replace(&mut self, text: &str) {
        (self.text, self.cursor, self.recalled) = (text.to_owned(), text.len(), 0);
    }

    pub fn insert(&mut self, text: &str) {
        self.text.insert_str(self.cursor, text);
        self.cursor += text.len();
    }

    /// Takes the line, and keeps it in the history.
    pub fn submit(&mut self) -> String {
        let line = self.text.clone();
        self.replace("");
        if !line.trim().is_empty() && self.history.last() != Some(&line) {
            self.history.push(line.clone());
        }
        line
    }

    /// Obeys the usual keys of a shell, and ignores any other.
    pub fn edit(&mut self, key: KeyEvent) {
        use KeyCode::{Backspace, Char, Delete, Down, End, Home, Left, Right, Up};
        let (before, after) = self.halves();
        let previous = self.cursor - before.graphemes(true).next_back().map_or(0, str::len);
        let next = self.cursor + after.graphemes(true).next().map_or(0, str::len);
        let word = before.trim_end().trim_end_matches(|character: char| !character.is_whitespace()).len();
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (Char(character), false) => self.insert(character.encode_utf8(&mut [0; 4])),
            (Left, _) | (Char('b'), true) => self.cursor = previous,
            (Right, _) | (Char('f'), true) => self.cursor = next,
            (Home, _) | (Char('a'), true) => self.cursor = 0,
            (End, _) | (Char('e'), true) => self.cursor = self.text.len(),
            (Backspace, _) | (Char('h'), true) => self.delete(previous, self.cursor),
            (Delete, _) | (Char('d'), true) => self.delete(self.cursor, next),
            (Char('w'), true) => self.delete(word, self.cursor),
            (Char('u'), true) => self.delete(0, self.cursor),
            (Char('k'), true) => self.text.truncate(self.cursor),
            (Up, _) | (Char('p'), true) => self.recall((self.recalled + 1).min(self.history.len())),
            (Down, _) | (Char('n'), true) => self.recall(self.recalled.saturating_sub(1)),
            _ => {}
        }
    }

    /// Types as much as all the ways to finish the word before the cursor have in common.
    pub fn complete(&mut self, Completion { start, candidates }: &Completion) {
        let (Some(first), Some(typed)) = (candidates.first(), self.text.get(*start..self.cursor)) else {
            return;
        };
        let mut shared = first.clone();
        while !candidates.iter().all(|candidate| candidate.starts_with(&shared)) {
            shared.pop();
        }
        if candidates.len() == 1 && *start == 0 {
            shared.push(' ');
        }
        if shared.len() >= typed.len() {
            self.delete(*start, self.cursor);
            self.insert(&shared);
        }
    }

    fn delete(&mut self, start: usize, end: usize) {
        self.text.replace_range(start..end, "");
        self.cursor = start;
    }

    fn recall(&mut self, back: usize) {
        if self.recalled == 0 {
            self.draft = self.text.clone();
        }
        self.text = self.history.get(self.history.len() - back).unwrap_or(&self.draft).clone();
        (self.cursor, self.recalled) = (self.text.len(), back);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn press(editor: &mut Editor, keys: &[KeyCode]) {
        keys.iter().for_each(|&key| editor.edit(key.into()));
    }

    #[test]
    fn a_letter_and_its_accent_are_one_character() {
        let mut editor = Editor::default();
        editor.insert("ae\u{301}漢");
        press(&mut editor, &[KeyCode::Left, KeyCode::Backspace, KeyCode::Char('x')]);
        assert_eq!(editor.halves(), ("ax", "漢"));
    }

    #[test]
    fn history_gives_the_draft_back() {
        let mut editor = Editor::default();
        editor.insert("old");
        editor.submit();
        editor.insert("draft");
        press(&mut editor, &[KeyCode::Up, KeyCode::Up]);
        assert_eq!(editor.halves(), ("old", ""));
        press(&mut editor, &[KeyCode::Down, KeyCode::Down]);
        assert_eq!(editor.halves(), ("draft", ""));
    }

    #[test]
    fn completion_types_what_is_certain() {
        let mut editor = Editor::default();
        editor.insert("p C");
        editor.complete(&Completion { start: 2, candidates: vec!["Count".into(), "Column".into()] });
        assert_eq!(editor.halves(), ("p Co", ""));
    }
}
