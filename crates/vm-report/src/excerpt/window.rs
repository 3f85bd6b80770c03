//! The part of a line that an excerpt shows. Every position is clamped here, and only here.

use std::ops::Range;

use vm_bytecode::Position;

use super::SourceText;
use crate::stand_in;

/// No more characters of a line are shown than this.
const WIDTH: usize = 120;

/// Where a line's start must go, this many characters stay before the place of interest.
const LEAD: u32 = 30;

/// A short, harmless stretch of a line, with `…` for what is left out.
pub(super) struct Window {
    pub(super) text: String,
    line: u32,
    /// The column that the first character of `text` stands for.
    first_column: u32,
    length: usize,
}

impl Window {
    /// The surroundings of `position`, unless the text is not at hand or has no such place.
    pub(super) fn around(source: &SourceText<'_>, position: Position) -> Option<Self> {
        let Position { line, column, .. } = position;
        let first_column = if column <= WIDTH as u32 - LEAD { 1 } else { column - LEAD };
        let rest = source.line_from(line, first_column)?;
        let mut characters = Vec::from_iter(rest.take(WIDTH + 1).map(stand_in));
        if characters.len() > WIDTH {
            characters[WIDTH] = '…';
        }
        if let Some(first) = characters.first_mut().filter(|_| first_column > 1) {
            *first = '…';
        }
        let length = characters.len();
        let window = Self { text: String::from_iter(characters), line, first_column, length };
        window.range_of(position).map(|_| window)
    }

    /// The characters of `text` that `position` covers, of which there is at least one.
    pub(super) fn range_of(&self, position: Position) -> Option<Range<usize>> {
        let start = position.column.checked_sub(self.first_column)? as usize;
        let end = start.saturating_add(position.length.max(1) as usize).min(self.length);
        (position.line == self.line && start < end.min(WIDTH)).then_some(start..end)
    }
}
