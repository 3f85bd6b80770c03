//! From a program back to source text.

mod instruction;
mod listing;

pub use listing::disassemble;

/// Whether `character` may be part of the name of a label or a host function.
#[inline]
pub fn is_name_char(character: char) -> bool {
    matches!(character, '_' | '.' | '-')
        || character.is_alphanumeric()
        // Many scripts cannot be written without combining marks.
        || (!character.is_ascii() && unicode_ident::is_xid_continue(character))
}

/// Whether `text` can be the name of a label or a host function.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}
