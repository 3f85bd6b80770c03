//! Places in the text, as byte offsets and as lines and columns.

use std::ops::Range;

use vm_bytecode::Position;

use super::FileStart;

/// A range of bytes, within one line if it is to be shown. The size limit keeps decoded text far below 4 GiB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(crate) fn of(self, text: &str) -> &str {
        &text[self.range()]
    }
}

/// Finds lines and columns, at a cost that goes with the distance from the place before.
pub(crate) struct Locator<'a> {
    text: &'a str,
    files: &'a [FileStart],
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(text: &'a str, files: &'a [FileStart]) -> Self {
        Self { text, files, offset: 0, line: 1, column: 1 }
    }

    /// `span`, counted from the start of the `file` that it is in.
    pub(crate) fn bytes_in(&self, file: u32, span: Span) -> Range<usize> {
        let start = self.files.get(file as usize).map_or(0, |file| file.offset);
        span.start as usize - start..span.end as usize - start
    }

    pub(crate) fn position(&mut self, span: Span) -> Position {
        let target = span.start as usize;
        let passed = &self.text[self.offset.min(target)..self.offset.max(target)];
        let line_ends = memchr::memchr_iter(b'\n', passed.as_bytes()).count();
        let forward = target >= self.offset;
        let step = |from: usize, by: usize| if forward { from + by } else { from - by };
        self.line = step(self.line, line_ends);
        self.column = if line_ends == 0 {
            step(self.column, passed.chars().count())
        } else {
            let before = &self.text[..target];
            let line_start = memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |end| end + 1);
            before[line_start..].chars().count() + 1
        };
        self.offset = target;
        let length = span.of(self.text).chars().count() as u32;
        let file = self.files.partition_point(|file| file.offset <= target).saturating_sub(1);
        let line = self.line - self.files.get(file).map_or(0, |file| file.lines_before);
        Position { file: file as u32, line: line as u32, column: self.column as u32, length }
    }
}
