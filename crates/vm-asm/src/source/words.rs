//! Lines as blank-separated words, which is all the lexing that `.pp` and p-code need.

use super::{Source, Span};
use crate::diagnostic::Reports;

/// A byte-order mark is blank because joining two files leaves one in the middle.
#[inline]
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{FEFF}'
}

impl Source {
    /// The words of `line` before the first of the `comment_markers`.
    ///
    /// If one of them could not be decoded, that is reported and there is nothing.
    pub(crate) fn words<'a>(
        &'a self,
        line: Span,
        comment_markers: &[&str],
        reports: &mut Reports,
    ) -> Option<impl Iterator<Item = Span> + use<'a>> {
        let written = line.of(&self.text);
        let comment = comment_markers.iter().filter_map(|marker| written.find(marker)).min();
        let code = Span { end: comment.map_or(line.end, |at| line.start + at as u32), ..line };
        if let Some(found) = self.undecodable_in(code) {
            return reports.fail(line, || found.report());
        }
        let words = code.of(&self.text).split(is_blank).filter(|word| !word.is_empty());
        Some(words.map(|word| {
            let start = word.as_ptr().addr() - self.text.as_ptr().addr();
            Span::new(start, start + word.len())
        }))
    }
}
