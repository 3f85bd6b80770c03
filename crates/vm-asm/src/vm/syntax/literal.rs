//! The values of characters and strings.

use crate::source::Span;

/// Why a literal has no value.
#[derive(Clone, Copy)]
pub(in crate::vm) enum LiteralError {
    Escape(Span),
    /// Single quotes hold this many characters.
    Length(Span, usize),
}

/// One element of a quoted literal.
#[derive(Clone, Copy)]
enum Element {
    Character(char),
    Byte(u8),
}

/// The value of the character literal at `span`: a code point, or the byte of `\xNN`.
pub(in crate::vm) fn character(text: &str, span: Span) -> Result<i64, LiteralError> {
    let (mut count, mut value) = (0, 0);
    unescape(text, span, |element| {
        count += 1;
        value = match element {
            Element::Character(character) => u32::from(character).into(),
            Element::Byte(byte) => byte.into(),
        };
    })?;
    if count == 1 { Ok(value) } else { Err(LiteralError::Length(span, count)) }
}

/// The bytes of the string literal at `span`.
pub(in crate::vm) fn string(text: &str, span: Span) -> Result<Vec<u8>, LiteralError> {
    let mut bytes = Vec::new();
    unescape(text, span, |element| match element {
        Element::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        Element::Byte(byte) => bytes.push(byte),
    })?;
    Ok(bytes)
}

/// The text between the quotes of the literal at `span`.
pub(in crate::vm) fn unquoted(span: Span) -> Span {
    Span { start: span.start + 1, end: span.end - 1 }
}

fn unescape(text: &str, span: Span, mut take: impl FnMut(Element)) -> Result<(), LiteralError> {
    let inside = unquoted(span);
    let mut rest = inside.of(text);
    while let Some(first) = rest.chars().next() {
        let (element, length) = match first {
            '\\' => escape(rest),
            _ => (Some(Element::Character(first)), first.len_utf8()),
        };
        let Some(element) = element else {
            let start = inside.end as usize - rest.len();
            return Err(LiteralError::Escape(Span::new(start, start + length)));
        };
        take(element);
        rest = &rest[length..];
    }
    Ok(())
}

/// The meaning, if it has one, and the length of the escape at the start of `text`.
fn escape(text: &str) -> (Option<Element>, usize) {
    let hex_digits = |from: usize| text.bytes().skip(from).take_while(u8::is_ascii_hexdigit);
    let character = match text.as_bytes()[1..] {
        [b'n', ..] => '\n',
        [b't', ..] => '\t',
        [b'r', ..] => '\r',
        [b'0', ..] => '\0',
        [itself @ (b'\\' | b'"' | b'\''), ..] => itself.into(),
        [b'x', ..] => {
            let end = 2 + hex_digits(2).take(2).count();
            let byte = u8::from_str_radix(&text[2..end], 16).ok().filter(|_| end == 4);
            return (byte.map(Element::Byte), end);
        }
        [b'u', b'{', ..] => {
            let end = 3 + hex_digits(3).count();
            let closed = text[end..].starts_with('}');
            let code = u32::from_str_radix(&text[3..end], 16).ok().filter(|_| closed);
            return (
                code.and_then(char::from_u32).map(Element::Character),
                end + usize::from(closed),
            );
        }
        _ => return (None, text.ceil_char_boundary(2)),
    };
    (Some(Element::Character(character)), 2)
}
