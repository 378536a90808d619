//! Finding lines by offset. An offset past the end belongs to the last line.

use coreloom_machine::Span;

/// Where each line of a text starts.
#[derive(Clone, Debug)]
pub struct LineIndex {
    starts: Vec<u32>,
    length: u32,
}

impl LineIndex {
    /// Indexes a text whose lines end in a line feed.
    pub fn new(text: &str) -> Self {
        let narrow = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        let later = text.match_indices('\n').map(|(offset, _)| narrow(offset + 1));
        Self { starts: std::iter::once(0).chain(later).collect(), length: narrow(text.len()) }
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    /// The bytes of a line, counted from 1, without its line feed.
    pub fn span(&self, line: u32) -> Option<Span> {
        let start = *self.starts.get(line.checked_sub(1)? as usize)?;
        let end = self.starts.get(line as usize).map_or(self.length, |next| next - 1);
        Some(Span::new(start, end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_feed_belongs_to_the_line_it_ends() {
        let index = LineIndex::new("ab\n\nc");
        assert_eq!([0, 2, 3, 4, 99].map(|offset| index.line(offset)), [1, 1, 2, 3, 3]);
        let spans = [0, 1, 2, 3, 4].map(|line| index.span(line).map(|span| span.start..span.end));
        assert_eq!(spans, [None, Some(0..2), Some(3..3), Some(4..5), None]);
    }
}
