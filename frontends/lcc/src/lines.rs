//! Continued and cancelled lines (Appendix D).

use coreloom_source::lookalikes::{is_blank, plain};

use crate::syntax::begins_comment;

const MARKS: [char; 3] = ['□', '/', '-'];

/// Joins typed lines into steps.
#[derive(Clone, Debug, Default)]
pub struct Joiner {
    pending: String,
}

impl Joiner {
    /// Takes a line without its line end, and gives the step that it completes.
    pub fn take(&mut self, line: &str) -> Option<String> {
        let continued = match mark(line) {
            Some((before, '-')) => Some(before),
            Some(_) => return None,
            None => None,
        };
        self.pending.push_str(continued.unwrap_or(line));
        continued.is_none().then(|| std::mem::take(&mut self.pending))
    }

    /// What is left at the end of the input.
    pub fn finish(&mut self) -> Option<String> {
        Some(std::mem::take(&mut self.pending)).filter(|rest| !rest.is_empty())
    }

    /// How many bytes wait for the rest of their step.
    pub fn pending(&self) -> usize {
        self.pending.len()
    }
}

/// What stands before the mark that continues or cancels a line, and the mark.
///
/// It is the very last character. But only a comment can end in one of these and not mean it, so
/// where there is none the mark may be a look-alike, and blanks may follow it.
fn mark(line: &str) -> Option<(&str, char)> {
    let (offset, written) = line.trim_end_matches(is_blank).char_indices().next_back()?;
    let mark = Some(plain(written)).filter(|mark| MARKS.contains(mark))?;
    (line.ends_with(mark) || !line.contains(begins_comment)).then(|| (&line[..offset], mark))
}

/// A line that a [`Joiner`] takes as just this text, apart from outer blanks.
pub fn whole_line(text: &str) -> String {
    format!("{text}{}\n", if text.ends_with(MARKS) { " " } else { "" })
}
