//! The pieces that messages are made of.

use super::{Code, Report};
use crate::source::Span;

/// Source text in a message is cut off after this many characters.
const MAX_QUOTED_CHARS: usize = 60;

/// `text` made fit for a message: short, and with nothing that a terminal would obey or hide.
pub(crate) fn shorten(text: &str) -> String {
    let mut short = String::new();
    let mut characters = text.chars();
    for character in characters.by_ref().take(MAX_QUOTED_CHARS) {
        match character {
            '\t' => short.push(' '),
            '\\' | '\'' | '"' => short.push(character),
            _ if vm_bytecode::is_name_char(character) => short.push(character),
            _ => short.extend(character.escape_debug()),
        }
    }
    short.extend(characters.next().map(|_| '…'));
    short
}

/// `text` [shortened](shorten) and in backticks.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", shorten(text))
}

/// `no operands`, `1 operand`, `2 operands`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// The candidate that `typed` is most likely a slip for, if any is near enough.
pub(crate) fn closest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if typed.len() > MAX_QUOTED_CHARS {
        return None;
    }
    let typed = typed.to_lowercase();
    let length = typed.chars().count();
    let tolerance = (length / 3).max(1).min(length.saturating_sub(1));
    (candidates.into_iter())
        .filter(|candidate| candidate.len().abs_diff(typed.len()) <= tolerance * char::MAX_LEN_UTF8)
        .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// What follows a suggestion that differs from what was typed in letter case alone.
pub(crate) fn case_note(typed: &str, defined: &str) -> &'static str {
    if typed.to_lowercase() == defined.to_lowercase() {
        " Letter case matters in names"
    } else {
        ""
    }
}

/// The error of a name that stands at `first` and is defined `again`.
pub(crate) fn duplicate(text: &str, what: &str, again: Span, first: Span) -> Report {
    let message = format!("the {what} {} is defined twice", quote(again.of(text)));
    Report::new(Code::Duplicate, message, again, "defined again here")
        .label(first, "first defined here")
        .help("rename one of them, or remove it")
}
