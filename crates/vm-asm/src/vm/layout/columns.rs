//! Chooses the column of each comment.

use unicode_width::UnicodeWidthStr;

use super::lines::{INDENT, Line};
use crate::source::Span;

/// Comments after code start here, unless the code of their paragraph is too wide.
const USUAL_COLUMN: usize = 28;

/// Code that is wider than this does not push its neighbours' comments to the right.
const WIDEST_ALIGNED: usize = 58;

const TAB_STOP: usize = 8;

pub(super) fn place_comments(text: &str, lines: &mut [Line]) {
    let mut indent_below = INDENT;
    for line in lines.iter_mut().rev() {
        match line.comment {
            _ if !line.words.is_empty() => indent_below = line.comment_indent,
            Some(comment) if written_column(text, comment) > 0 => {
                line.comment_column = indent_below;
            }
            _ => {}
        }
    }
    for paragraph in lines.chunk_by_mut(|_, next| !next.follows_blank) {
        align(text, paragraph);
    }
}

fn align(text: &str, paragraph: &mut [Line]) {
    let ends = paragraph.iter().filter(|it| it.comment.is_some()).map(|it| it.indent + it.width);
    let widest = ends.filter(|&end| end <= WIDEST_ALIGNED).max().unwrap_or(0);
    let shared = (widest + 1).next_multiple_of(INDENT).max(USUAL_COLUMN);
    // Where the comment after the code above was written, and where it goes.
    let mut above = None;
    for line in paragraph {
        let written = line.comment.map(|comment| written_column(text, comment));
        above = match (written, above) {
            (Some(written), _) if !line.words.is_empty() => {
                Some((written, shared.max(line.indent + line.width + 1)))
            }
            // It goes on with that comment.
            (Some(written), Some((column, _))) if written == column && written > 2 * INDENT => {
                above
            }
            _ => None,
        };
        if let Some((_, column)) = above {
            line.comment_column = column;
        }
    }
}

fn written_column(text: &str, comment: Span) -> usize {
    let before = text[..comment.start as usize].rsplit('\n').next().unwrap_or_default();
    let mut pieces = before.split('\t').map(UnicodeWidthStr::width);
    let first = pieces.next().unwrap_or(0);
    pieces.fold(first, |column, width| (column + 1).next_multiple_of(TAB_STOP) + width)
}
