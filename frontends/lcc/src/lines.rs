//! Continued and cancelled lines (Appendix D).

/// Joins typed lines into steps.
#[derive(Clone, Debug, Default)]
pub struct Joiner {
    pending: String,
}

impl Joiner {
    /// Takes a line without its line end, and gives the step that it completes.
    pub fn take(&mut self, line: &str) -> Option<String> {
        if line.ends_with(['□', '/']) {
            return None;
        }
        let continued = line.strip_suffix('-');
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

/// A line that a [`Joiner`] takes as just this text, apart from outer blanks.
pub fn whole_line(text: &str) -> String {
    format!("{text}{}\n", if text.ends_with(['□', '/', '-']) { " " } else { "" })
}
