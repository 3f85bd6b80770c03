//! Characters that word processors put in place of plain ones.

use super::{Advice, Code, Report};
use crate::source::Span;

/// What such a character is called, and what it stands for.
pub(crate) fn plain_form(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '＂' => ("typographic quote", "\""),
        '‘' | '’' | '‚' | '‛' | '′' | '´' => ("typographic quote", "'"),
        '−' | '－' => ("typographic minus", "-"),
        '‐' | '‑' | '‒' | '–' | '—' | '―' => ("typographic dash", "-"),
        '×' | '·' => ("typographic multiplication sign", "*"),
        '÷' => ("typographic division sign", "/"),
        '≤' => ("typographic comparison", "<="),
        '≥' => ("typographic comparison", ">="),
        '≠' => ("typographic comparison", "!="),
        '，' => ("full-width comma", ","),
        '：' => ("full-width colon", ":"),
        '＃' => ("full-width number sign", "#"),
        '（' => ("full-width parenthesis", "("),
        '）' => ("full-width parenthesis", ")"),
        _ => return None,
    })
}

pub(crate) fn typographic(character: char, span: Span) -> Option<Report> {
    let (name, plain) = plain_form(character)?;
    let message = format!("{name} `{character}` (U+{:04X})", u32::from(character));
    let minus = if plain == "-" { "minus " } else { "" };
    let report = Report::new(Code::Character, message, span, format!("this is not a `{plain}`"));
    let help = format!("type the plain {minus}`{plain}` instead");
    // A quote can only be mended with its partner, and a dash or a dot may be punctuation.
    Some(report.help(match plain {
        "\"" | "'" => help.into(),
        _ => {
            Advice::edit(help, span, plain).certain_if(!name.ends_with("dash") && character != '·')
        }
    }))
}

/// The report of the first such character in `span`, if there is one.
pub(crate) fn typographic_in(text: &str, span: Span) -> Option<Report> {
    span.of(text).char_indices().find_map(|(offset, character)| {
        let start = span.start as usize + offset;
        typographic(character, Span::new(start, start + character.len_utf8()))
    })
}
