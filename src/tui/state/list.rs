//! A place in a list, and the words that narrow one.

use std::cell::Cell;
use std::ops::Range;

use crate::tui::keys::{Motion, Step};

/// The selected row of a list. Drawing notes how much of the list fits, hence the cells.
#[derive(Debug, Default)]
pub(in crate::tui) struct Cursor {
    index: usize,
    top: Cell<usize>,
    page: Cell<usize>,
}

impl Cursor {
    /// The selected row among `count`.
    pub(in crate::tui) fn index(&self, count: usize) -> usize {
        self.index.min(count.saturating_sub(1))
    }

    pub(in crate::tui) fn select(&mut self, index: usize) {
        self.index = index;
    }

    pub(in crate::tui) fn go(&mut self, motion: Motion, count: usize) {
        let (step, rows) = match motion {
            Motion::Line(step) => (step, 1),
            Motion::Page(step) => (step, self.page.get().max(1)),
            Motion::End(step) => (step, count),
        };
        self.index = match step {
            Step::Back => self.index(count).saturating_sub(rows),
            Step::Forth => (self.index(count) + rows).min(count.saturating_sub(1)),
        };
    }

    /// Moves a list that has no selection, whose first row shown is the index.
    pub(in crate::tui) fn scroll(&mut self, motion: Motion) {
        self.go(motion, self.top.get() + 1);
    }

    /// The rows to show of a list that [scrolls](Self::scroll).
    pub(in crate::tui) fn scrolled(&self, count: usize, height: usize) -> Range<usize> {
        self.page.set(height);
        self.top.set(count.saturating_sub(height));
        let first = self.index.min(self.top.get());
        first..count.min(first + height)
    }

    /// The rows to show so that `row` is among them, moving as little as possible.
    pub(in crate::tui) fn window(&self, row: usize, count: usize, height: usize) -> Range<usize> {
        let top = self.top.get().max((row + 1).saturating_sub(height)).min(row).min(count.saturating_sub(height));
        self.top.set(top);
        self.page.set(height);
        top..count.min(top + height)
    }
}

/// Words that a row must all contain, in any case, and with `-` and `_` alike.
#[derive(Clone, Debug, Default)]
pub(in crate::tui) struct Filter(pub(in crate::tui) String);

impl Filter {
    /// A word with `=` in it, such as `p=10`, must end where a word of the row ends.
    pub(in crate::tui) fn admits(&self, row: &str) -> bool {
        let folded = |text: &str| text.to_lowercase().replace('-', "_");
        let row = folded(row);
        folded(&self.0).split_whitespace().all(|word| {
            if word.contains('=') && !word.ends_with('=') {
                row.split_whitespace().any(|other| other.ends_with(word))
            } else {
                row.contains(word)
            }
        })
    }

    /// Empties it, and says whether there was anything to drop.
    pub(in crate::tui) fn clear(&mut self) -> bool {
        !std::mem::take(&mut self.0).is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_follows_the_cursor_and_stays_inside_the_list() {
        let mut cursor = Cursor::default();
        assert_eq!(cursor.window(0, 10, 4), 0..4);
        cursor.go(Motion::Page(Step::Forth), 10);
        assert_eq!(cursor.window(cursor.index(10), 10, 4), 1..5);
        cursor.go(Motion::End(Step::Forth), 10);
        assert_eq!(cursor.window(cursor.index(10), 10, 4), 6..10);
        assert_eq!(cursor.window(cursor.index(2), 2, 4), 0..2);
        assert_eq!(cursor.window(cursor.index(0), 0, 0), 0..0);
    }

    #[test]
    fn a_filter_on_a_value_does_not_match_a_longer_value() {
        let admits = |filter: &str, row| Filter(filter.to_owned()).admits(row);
        assert!(admits("RL13 p=10", "rl1304 p=10 optimal"));
        assert!(!admits("p=10", "rl1304 p=100 optimal"));
        assert!(admits("cost-fixing=false", "phase2.reduced_cost_fixing=false"));
    }
}
