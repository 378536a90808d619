//! Which rows of a pane are in sight, and which is selected.

use std::ops::Range;

/// A view of a list that may be far longer than its pane.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub top: usize,
    pub cursor: usize,
    /// Columns hidden on the left.
    pub left: u16,
    pub count: usize,
    pub height: usize,
    /// Whether the next [`fit`](Self::fit) must bring the cursor into sight.
    is_seeking: bool,
}

impl Window {
    /// Rows kept in sight around the cursor, where there is room.
    const MARGIN: usize = 3;

    /// The rows to show, of `count`, in a pane of `height`.
    pub fn fit(&mut self, count: usize, height: usize) -> Range<usize> {
        let is_seeking = std::mem::take(&mut self.is_seeking) || height != self.height;
        (self.count, self.height) = (count, height);
        self.cursor = self.cursor.min(count.saturating_sub(1));
        if is_seeking {
            self.seek();
        }
        self.top = self.top.min(count.saturating_sub(height));
        self.top..count.min(self.top + height)
    }

    /// Scrolls as little as will do for a near cursor, and centres a far one.
    fn seek(&mut self) {
        let margin = Self::MARGIN.min(self.height.saturating_sub(1) / 2);
        let least = (self.cursor + margin + 1).saturating_sub(self.height);
        let top = self.top.max(least).min(self.cursor.saturating_sub(margin));
        let is_far = top.abs_diff(self.top) > self.height / 2;
        self.top = if is_far { self.cursor.saturating_sub(self.height / 2) } else { top };
    }

    pub fn select(&mut self, row: usize) {
        (self.cursor, self.is_seeking) = (row, true);
    }

    pub fn move_cursor(&mut self, rows: isize) {
        self.select(self.cursor.saturating_add_signed(rows).min(self.count.saturating_sub(1)));
    }

    /// Moves the view and leaves the cursor.
    pub fn scroll(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows).min(self.count.saturating_sub(self.height));
    }

    /// The rows to show of a growing list. A view of its end stays at its end.
    pub fn fit_tail(&mut self, count: usize, height: usize) -> Range<usize> {
        if self.top + self.height >= self.count {
            self.top = count;
        }
        (self.height, self.is_seeking) = (height, false);
        self.fit(count, height)
    }
}
