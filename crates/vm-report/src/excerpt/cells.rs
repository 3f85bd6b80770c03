//! Underlining text in which some characters have no width.
//!
//! ariadne draws nothing under such a character, not even the start of an arrow. So it is given a
//! line without them, and they are put back afterwards, each behind the character that carries it.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

/// Carries a character that has nothing to carry it, or that is marked on its own.
const CARRIER: char = '◌';

pub(super) struct Cells {
    /// Each character with a width, and those without that follow it.
    cells: Vec<(char, String)>,
    /// The cell of each character of the text.
    owners: Vec<usize>,
}

impl Cells {
    /// `marked` counts characters of `text`.
    pub(super) fn new(text: &str, marked: &[Range<usize>]) -> Self {
        let (mut cells, mut owners) = (Vec::<(char, String)>::new(), Vec::new());
        for (index, character) in text.chars().enumerate() {
            let starts_mark = marked.iter().any(|range| range.start == index);
            match cells.last_mut() {
                _ if character.width() != Some(0) => cells.push((character, String::new())),
                Some((base, carried)) if !base.is_whitespace() && !starts_mark => {
                    carried.push(character)
                }
                _ => cells.push((CARRIER, character.into())),
            }
            owners.push(cells.len() - 1);
        }
        Self { cells, owners }
    }

    /// The line for ariadne.
    pub(super) fn bases(&self) -> String {
        self.cells.iter().map(|(base, _)| base).collect()
    }

    /// Where some characters of the text, at least one, are in [`Self::bases`].
    pub(super) fn range_of(&self, characters: &Range<usize>) -> Range<usize> {
        self.owners[characters.start]..self.owners[characters.end - 1] + 1
    }

    /// The line as ariadne has `drawn` it, in colour and with its own spaces, made whole again.
    pub(super) fn restore(&self, drawn: &str) -> String {
        let mut visible = self.cells.iter().filter(|(base, _)| !base.is_whitespace());
        let (mut whole, mut is_escape) = (String::new(), false);
        for character in drawn.chars() {
            whole.push(character);
            if is_escape || character == '\x1b' {
                is_escape = character != 'm';
            } else if !character.is_whitespace() {
                whole.extend(visible.next().map(|(_, carried)| carried.as_str()));
            }
        }
        whole
    }
}
