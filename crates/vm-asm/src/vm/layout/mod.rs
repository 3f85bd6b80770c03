//! The standard layout of a file that has no syntax errors.
//!
//! It never moves or drops a token but a comma, so it comes down to what stands between tokens, and
//! to the letter case of some. [`lines`] decides which tokens share a line, and [`columns`] where
//! comments go.

mod columns;
mod lines;

use std::ops::Range;

use self::lines::Line;
use super::syntax::Tree;
use crate::source::Span;

/// In order. `text` is that of the first file of `tree`.
pub(super) fn edits(text: &str, tree: &Tree) -> Vec<(Range<usize>, String)> {
    let (mut lines, words) = lines::of(text, tree);
    columns::place_comments(text, &mut lines);
    let mut editor = Editor { text, done: 0, edits: Vec::new() };
    let mut gap = String::new();
    for Line { follows_blank, indent, words: own, width, comment, comment_column, .. } in lines {
        if follows_blank && !gap.is_empty() {
            gap.push('\n');
        }
        pad(&mut gap, indent);
        for word in &words[own.clone()] {
            pad(&mut gap, word.has_blank_before.into());
            editor.keep(word.span, &mut gap);
            if word.is_lower_case {
                editor.lower_case(word.span);
            }
        }
        if let Some(comment) = comment {
            pad(&mut gap, comment_column - indent - width);
            editor.keep(comment, &mut gap);
        }
        gap.push('\n');
    }
    editor.keep(Span::new(text.len(), text.len()), &mut gap);
    editor.edits
}

fn pad(gap: &mut String, count: usize) {
    gap.extend(std::iter::repeat_n(' ', count));
}

struct Editor<'a> {
    text: &'a str,
    done: usize,
    edits: Vec<(Range<usize>, String)>,
}

impl Editor<'_> {
    /// Moves `gap` into the place of what comes before `span`.
    fn keep(&mut self, span: Span, gap: &mut String) {
        let old = &self.text[self.done..span.start as usize];
        if old != gap {
            // Each line keeps its own end, in a file that has several kinds.
            let kept = old.starts_with('\n') && gap.starts_with('\n');
            let (start, new) = (self.done + usize::from(kept), &gap[kept.into()..]);
            self.edits.push((start..span.start as usize, new.to_owned()));
        }
        gap.clear();
        self.done = span.end as usize;
    }

    fn lower_case(&mut self, span: Span) {
        let word = span.of(self.text);
        if word.bytes().any(|byte| byte.is_ascii_uppercase()) {
            self.edits.push((span.range(), word.to_ascii_lowercase()));
        }
    }
}
