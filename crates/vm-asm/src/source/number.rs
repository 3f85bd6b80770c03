//! The values of numbers, which are written alike in every language.

use std::num::IntErrorKind;

use super::Span;
use crate::diagnostic::{Advice, Code, Report, Reports, quote, typographic_in};

/// Whether `word` is meant as a number.
pub(crate) fn starts_like_number(word: &str) -> bool {
    word.strip_prefix(['-', '+']).unwrap_or(word).starts_with(|first: char| first.is_ascii_digit())
}

/// The value of the word at `span`, a number that may have a sign.
pub(crate) fn signed_number(text: &str, span: Span, reports: &mut Reports) -> Option<i64> {
    if !span.of(text).is_ascii() && typographic_in(text, span).is_some() {
        return reports.fail(span, || typographic_in(text, span).expect("it was just found"));
    }
    let Some(digits) = span.of(text).strip_prefix('-') else {
        return reported(number(text, span, None), text, reports);
    };
    let minus = Span { end: span.start + 1, ..span };
    let value = number(text, Span { start: minus.end, ..span }, Some(minus));
    let value = reported(value, text, reports)?;
    Some(if is_decimal(digits) { value } else { value.wrapping_neg() })
}

/// The value of the number at `span`, negated if it has a `minus`.
///
/// Only so can the least integer be written in decimal.
pub(crate) fn number(text: &str, span: Span, minus: Option<Span>) -> Result<i64, NumberError> {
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
        Err(_) => return Err(NumberError { span, radix, is_misspelt: true }),
    };
    value.ok_or(NumberError { span: minus.unwrap_or(span).to(span), radix, is_misspelt: false })
}

/// A number that is misspelt, or else out of range.
#[derive(Clone, Copy)]
pub(crate) struct NumberError {
    span: Span,
    radix: u32,
    is_misspelt: bool,
}

impl NumberError {
    pub(crate) fn report(self, text: &str) -> Report {
        let word = if self.is_misspelt { misspelt_number } else { number_out_of_range };
        word(self.span.of(text), self.span, self.radix)
    }
}

fn reported(value: Result<i64, NumberError>, text: &str, reports: &mut Reports) -> Option<i64> {
    value.map_or_else(|error| reports.fail(error.span, || error.report(text)), Some)
}

/// Whether a minus before this number is its sign, rather than an operator on a bit pattern.
pub(crate) fn is_decimal(written: &str) -> bool {
    !written.as_bytes().get(1).is_some_and(u8::is_ascii_alphabetic)
}

fn misspelt_number(written: &str, span: Span, radix: u32) -> Report {
    let hex_by_suffix =
        (written.strip_suffix(['h', 'H'])).and_then(|digits| u64::from_str_radix(digits, 16).ok());
    let report = Report::new(
        Code::Number,
        format!("invalid number {}", quote(written)),
        span,
        "not an integer",
    );
    let help = match (radix, hex_by_suffix) {
        (_, Some(value)) => {
            let help = format!("write a hexadecimal number as `0x{value:X}`");
            return report.help(Advice::edit(help, span, format!("0x{value:X}")).certain());
        }
        _ if written.contains('.') => "every value is an integer; group digits as `1_000`".into(),
        (16, _) => "after `0x` come the digits 0 to 9 and A to F, as in `0xFF`".to_owned(),
        (8, _) => "after `0o` come the digits 0 to 7, as in `0o17`".to_owned(),
        (2, _) => "after `0b` come the digits 0 and 1, as in `0b101`".to_owned(),
        _ => "numbers look like `42`, `1_000`, `0xFF`, `0o17` and `0b101`".to_owned(),
    };
    report.help(help)
}

fn number_out_of_range(written: &str, span: Span, radix: u32) -> Report {
    let help = match radix {
        10 => format!("values range from {} to {}", i64::MIN, i64::MAX),
        _ => "the widest bit pattern is `0xFFFF_FFFF_FFFF_FFFF`, which is -1".to_owned(),
    };
    let message = format!("the number {} is out of range", quote(written));
    Report::new(Code::NumberRange, message, span, "does not fit in 64 bits").help(help)
}
