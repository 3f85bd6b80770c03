//! Text from users and files, made harmless for a terminal.

use std::borrow::Cow;

/// Whether a terminal would obey `character` rather than show it.
fn is_unsafe(character: char) -> bool {
    // Line and paragraph separators, and what changes the direction of text.
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}')
}

/// `text` on one line, with each control character written as an escape such as `\u{1b}`.
pub fn terminal_safe(text: &str) -> Cow<'_, str> {
    replace_unsafe(text, |character| character.escape_default().to_string())
}

pub(crate) fn replace_unsafe(text: &str, escape: impl Fn(char) -> String) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::new();
    for character in text.chars() {
        if is_unsafe(character) { safe.push_str(&escape(character)) } else { safe.push(character) }
    }
    Cow::Owned(safe)
}

/// One harmless character in the place of `character`, so that columns stay as they are.
pub fn stand_in(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => character,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('?'),
        // These show as nothing at all, and would be searched for in vain.
        '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}' => char::REPLACEMENT_CHARACTER,
        _ if is_unsafe(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
