//! Finds lines and columns in a file, at a cost that does not grow with the file.

use std::cell::OnceCell;

/// A place is looked for from the last bookmark before it, and those are this many bytes apart.
const BOOKMARK_BYTES: usize = 4096;

/// A file that reports point into. Make one for each file, and use it for all reports.
#[derive(Debug)]
pub struct SourceText<'a> {
    pub(super) name: &'a str,
    text: Option<&'a str>,
    bookmarks: OnceCell<Vec<Place>>,
}

/// Ordered as in the text. Lines and columns count from 1.
#[derive(Clone, Copy, Debug)]
struct Place {
    line: u32,
    column: u32,
    offset: usize,
}

impl Place {
    fn after(self, passed: &str) -> Self {
        let line_ends = passed.bytes().filter(|&byte| byte == b'\n').count() as u32;
        let (column, rest) = match passed.rsplit_once('\n') {
            Some((_, rest)) => (1, rest),
            None => (self.column, passed),
        };
        let column = column + rest.chars().count() as u32;
        Self { line: self.line + line_ends, column, offset: self.offset + passed.len() }
    }
}

impl<'a> SourceText<'a> {
    /// A file whose lines end in `\n`. Without its text, reports only name the places.
    /// Neither name nor text is trusted.
    pub fn new(name: &'a str, text: Option<&'a str>) -> Self {
        Self { name, text, bookmarks: OnceCell::new() }
    }

    /// The characters of `line` from `column` on, if the text is at hand and has that place.
    pub fn line_from(
        &self,
        line: u32,
        column: u32,
    ) -> Option<impl Iterator<Item = char> + use<'a>> {
        let text = self.text?;
        let bookmarks = self.bookmarks.get_or_init(|| bookmarks(text));
        let wanted = (line, column);
        let after = bookmarks.partition_point(|place| (place.line, place.column) <= wanted);
        let start = bookmarks[..after].last()?;
        let mut rest = text[start.offset..].chars();
        let mut here = (start.line, start.column);
        while here < wanted {
            here = if rest.next()? == '\n' { (here.0 + 1, 1) } else { (here.0, here.1 + 1) };
        }
        (here == wanted).then(|| rest.take_while(|&character| character != '\n'))
    }
}

fn bookmarks(text: &str) -> Vec<Place> {
    let first = Place { line: 1, column: 1, offset: 0 };
    let next = |place: &Place| {
        let end = text.ceil_char_boundary(place.offset + BOOKMARK_BYTES);
        (end < text.len()).then(|| place.after(&text[place.offset..end]))
    };
    std::iter::successors(Some(first), next).collect()
}
