//! The values of numbers, characters and strings.

use std::num::IntErrorKind;

use crate::diagnostic::{Code, Report, Reports, quote};
use crate::source::Span;

/// The value of the number at `span`, negated if it has a `minus`.
///
/// Only so can the least integer be written in decimal.
pub(super) fn number(
    text: &str,
    span: Span,
    minus: Option<Span>,
    reports: &mut Reports,
) -> Option<i64> {
    let written = span.of(text);
    let (radix, digits) = match written.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &written[2..]),
        [b'0', b'o' | b'O', ..] => (8, &written[2..]),
        [b'0', b'b' | b'B', ..] => (2, &written[2..]),
        _ => (10, written),
    };
    let magnitude = u64::from_str_radix(digits, radix)
        .or_else(|_| u64::from_str_radix(&digits.replace('_', ""), radix));
    let value = match magnitude {
        Ok(bits) if radix != 10 => Some(bits.cast_signed()),
        Ok(magnitude) if minus.is_some() => 0_i64.checked_sub_unsigned(magnitude),
        Ok(magnitude) => i64::try_from(magnitude).ok(),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => None,
        Err(_) => return reports.fail(span, || misspelt_number(written, span, radix)),
    };
    let whole = minus.unwrap_or(span).to(span);
    value.or_else(|| reports.fail(whole, || number_out_of_range(whole.of(text), whole, radix)))
}

/// Whether a minus before this number is its sign, rather than an operator on a bit pattern.
pub(super) fn is_decimal(written: &str) -> bool {
    !written.as_bytes().get(1).is_some_and(u8::is_ascii_alphabetic)
}

fn misspelt_number(written: &str, span: Span, radix: u32) -> Report {
    let hex_by_suffix =
        (written.strip_suffix(['h', 'H'])).and_then(|digits| u64::from_str_radix(digits, 16).ok());
    let help = match (radix, hex_by_suffix) {
        (_, Some(value)) => format!("write a hexadecimal number as `0x{value:X}`"),
        _ if written.contains('.') => "every value is an integer; group digits as `1_000`".into(),
        (16, _) => "after `0x` come the digits 0 to 9 and A to F, as in `0xFF`".to_owned(),
        (8, _) => "after `0o` come the digits 0 to 7, as in `0o17`".to_owned(),
        (2, _) => "after `0b` come the digits 0 and 1, as in `0b101`".to_owned(),
        _ => "numbers look like `42`, `1_000`, `0xFF`, `0o17` and `0b101`".to_owned(),
    };
    Report::new(Code::Number, format!("invalid number {}", quote(written)), span, "not an integer")
        .help(help)
}

fn number_out_of_range(written: &str, span: Span, radix: u32) -> Report {
    let help = match radix {
        10 => format!("values range from {} to {}", i64::MIN, i64::MAX),
        _ => "the widest bit pattern is `0xFFFF_FFFF_FFFF_FFFF`, which is -1".to_owned(),
    };
    let message = format!("the number {} is out of range", quote(written));
    Report::new(Code::NumberRange, message, span, "does not fit in 64 bits").help(help)
}

/// One element of a quoted literal.
#[derive(Clone, Copy)]
enum Element {
    Character(char),
    Byte(u8),
}

/// The value of the character literal at `span`: a code point, or the byte of `\xNN`.
pub(super) fn character(text: &str, span: Span, reports: &mut Reports) -> Option<i64> {
    let (mut count, mut value) = (0, 0);
    unescape(text, span, reports, |element| {
        count += 1;
        value = match element {
            Element::Character(character) => u32::from(character).into(),
            Element::Byte(byte) => byte.into(),
        };
    })?;
    if count == 1 {
        return Some(value);
    }
    reports.fail(span, || {
        let message = "single quotes must hold exactly one character";
        let report = Report::new(Code::Quoted, message, span, format!("these hold {count}"));
        report.help(match count {
            0 => "write a space as `' '`, and a single quote as `'\\''`",
            _ => "put a string in double quotes; write an expression without quotes",
        })
    })
}

/// The bytes of the string literal at `span`.
pub(super) fn string(text: &str, span: Span, reports: &mut Reports) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    unescape(text, span, reports, |element| match element {
        Element::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        Element::Byte(byte) => bytes.push(byte),
    })?;
    Some(bytes)
}

/// The text between the quotes of the literal at `span`.
pub(super) fn unquoted(span: Span) -> Span {
    Span { start: span.start + 1, end: span.end - 1 }
}

fn unescape(
    text: &str,
    span: Span,
    reports: &mut Reports,
    mut take: impl FnMut(Element),
) -> Option<()> {
    let inside = unquoted(span);
    let mut rest = inside.of(text);
    while let Some(first) = rest.chars().next() {
        let (element, length) = match first {
            '\\' => escape(rest),
            _ => (Some(Element::Character(first)), first.len_utf8()),
        };
        let Some(element) = element else {
            let start = inside.end as usize - rest.len();
            let span = Span::new(start, start + length);
            return reports.fail(span, || invalid_escape(span.of(text), span));
        };
        take(element);
        rest = &rest[length..];
    }
    Some(())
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

fn invalid_escape(written: &str, span: Span) -> Report {
    let help = match written.as_bytes() {
        [_, b'x', ..] => r"`\x` takes exactly two hexadecimal digits, as in `\x0A`",
        [_, b'u', ..] => r"`\u` takes a character's hexadecimal code in braces, as in `\u{E9}`",
        _ => r#"write a backslash as `\\`; the other escapes are \n \t \r \0 \" \' \xNN \u{…}"#,
    };
    let message = format!("invalid escape {}", quote(written));
    Report::new(Code::Quoted, message, span, "this stands for no character").help(help)
}
