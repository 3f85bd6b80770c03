//! Fitting text into rows. All text reaches the screen through [`draw`], which makes it harmless.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use vm_report::stand_in;

const TAB_WIDTH: usize = 4;

/// Draws as many of `rows` as fit. One that is too long ends in `…`.
pub(super) fn draw(frame: &mut Frame<'_>, area: Rect, rows: Vec<Line<'_>>) {
    for (area, mut row) in area.rows().zip(rows) {
        for span in &mut row.spans {
            span.content = harmless(span.content.chars(), 0).into();
        }
        let padding = row
            .spans
            .last()
            .map_or(0, |span| span.content.len() - span.content.trim_end_matches(' ').len());
        let is_cut = row.width() - padding > area.width.into();
        frame.render_widget(row, area);
        if is_cut && area.width > 0 {
            frame.render_widget(Span::from("…"), Rect { x: area.right() - 1, width: 1, ..area });
        }
    }
}

/// Text that begins in `column`, with spaces for its tabs and pictures for its control characters.
pub(super) fn harmless(characters: impl IntoIterator<Item = char>, mut column: usize) -> String {
    let mut text = String::new();
    for character in characters.into_iter().map(stand_in) {
        let width = width_at(character, column);
        match character {
            '\t' => text.extend(std::iter::repeat_n(' ', width)),
            _ => text.push(character),
        }
        column += width;
    }
    text
}

fn width_at(character: char, column: usize) -> usize {
    match stand_in(character) {
        '\t' => TAB_WIDTH - column % TAB_WIDTH,
        shown => shown.width().unwrap_or(1),
    }
}

/// Breaks `line` wherever a row is full. An empty line is one row.
pub(super) fn wrap_anywhere(line: &str, width: usize) -> Vec<&str> {
    let (mut rows, mut start, mut column) = (Vec::new(), 0, 0);
    for (offset, character) in line.char_indices() {
        if column > 0 && column + width_at(character, column) > width {
            rows.push(&line[start..offset]);
            (start, column) = (offset, 0);
        }
        column += width_at(character, column);
    }
    rows.push(&line[start..]);
    rows
}

/// Breaks `text` between words.
pub(super) fn wrap_words(text: &str, width: usize) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match rows.last_mut() {
            Some(row) if row.width() + 1 + word.width() <= width => row.extend([" ", word]),
            _ => rows.extend(wrap_anywhere(word, width).into_iter().map(String::from)),
        }
    }
    rows
}

/// `text` in exactly `width` columns, for the ASCII of numbers and of the debugger's own words.
pub(super) fn column(text: &str, width: usize) -> String {
    match width.checked_sub(1) {
        Some(kept) if text.len() > width => format!("{text:.kept$}…"),
        _ => format!("{text:width$.width$}"),
    }
}
