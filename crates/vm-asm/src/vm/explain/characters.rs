//! Characters that have no place in the language.

use super::statements::two_statements;
use crate::diagnostic::{Code, Report, plain_form, quote, typographic};
use crate::source::Span;
use crate::vm::syntax::{FOREIGN_OPERATORS, Kind, Lexer, LiteralError, Mnemonic, Token};

/// The first token that is wrong in itself, if there is one.
pub(super) fn bad_token(text: &str, tokens: &[Token]) -> Option<Report> {
    let index =
        tokens.iter().position(|token| matches!(token.kind, Kind::Stray | Kind::Unclosed))?;
    let Token { kind, span, .. } = tokens[index];
    let written = span.of(text);
    let first = written.chars().next()?;
    if kind == Kind::Unclosed {
        return Some(unclosed(written, span, first));
    }
    if let Some((_, ours)) = FOREIGN_OPERATORS.iter().find(|(foreign, _)| *foreign == written) {
        let message = format!("there is no operator `{written}`");
        let report = Report::new(Code::Character, message, span, "not an operator");
        return Some(report.help(format!("write `{ours}`")));
    }
    if first == ':' {
        return Some(lone_colon(text, &tokens[..index], span));
    }
    Some(typographic(first, span).unwrap_or_else(|| unexpected(first, span)))
}

fn unclosed(written: &str, span: Span, opening: char) -> Report {
    let lookalike = written.char_indices().rev().find_map(|(offset, character)| {
        let start = span.start as usize + offset;
        let (name, _) = plain_form(character)?;
        let span = Span::new(start, start + character.len_utf8());
        typographic(character, span).filter(|_| name.ends_with("quote"))
    });
    let what = if opening == '"' { "string" } else { "character literal" };
    lookalike.unwrap_or_else(|| {
        let label = format!("the line ends without a closing `{opening}`");
        Report::new(Code::Quoted, format!("unterminated {what}"), span, label).help(format!(
            "close it with `{opening}` on the same line; write a line break as `\\n`"
        ))
    })
}

fn lone_colon(text: &str, before: &[Token], colon: Span) -> Report {
    let report =
        Report::new(Code::LabelSyntax, "a `:` without a label's name", colon, "no name follows");
    match before.last().filter(|word| word.kind == Kind::Word && word.span.end == colon.start) {
        Some(word) => {
            let label = quote(&format!(":{}", word.span.of(text)));
            report.help(format!("the colon comes first: write {label}"))
        }
        None => report.help("write the name right after the colon, as in `:loop`"),
    }
}

fn unexpected(character: char, span: Span) -> Report {
    let code_point = format!("U+{:04X}", u32::from(character));
    let visible = character.is_ascii_graphic() || character.escape_debug().len() == 1;
    let message = match visible {
        true if character.is_ascii() => format!("unexpected character `{character}`"),
        true => format!("unexpected character `{character}` ({code_point})"),
        false => format!("invisible character {code_point}"),
    };
    Report::new(Code::Character, message, span, "this has no meaning here").help(match character {
        '=' => "to compare, write `==`; to give a value, leave it out: `set r0 5`, `.const SIZE 5`",
        '$' => "registers and numbers have no prefix: write `r0`, `42` or `0xFF`",
        '@' => "a label starts with a colon, as in `:loop`",
        '[' | ']' => "group with `(` and `)`; read a cell of an array with `aget r0 r1 5`",
        '{' | '}' => "there are no blocks: mark a place with a `:label`, and `jump` to it",
        '`' => "write an expression in parentheses, and a string in `\"`",
        '\\' => "a statement cannot go on in the next line; escapes belong in quotes",
        _ if !visible => "delete it, or type the line again",
        _ => "remove it, or put a `#` before it to make a comment",
    })
}

/// `;`, `//` or `/*` and the rest of the line, after `code`, which may be empty.
pub(super) fn foreign_comment(text: &str, code: Span, comment: Span) -> Report {
    let length = if comment.of(text).starts_with(';') { 1 } else { 2 };
    let marker = Span { end: comment.start + length, ..comment };
    let after = Vec::from_iter(Lexer::new(text, Span { start: marker.end, ..comment }).take(2));
    // Prose may start with `print` or `set` too, but hardly goes on with an operand.
    let goes_on_as_code = after.get(1).is_none_or(|operand| operand.kind != Kind::Word);
    match after.first() {
        Some(&next)
            if length == 1
                && code.start < code.end
                && goes_on_as_code
                && Mnemonic::named(next.span.of(text)).is_some() =>
        {
            two_statements(text, next).help(format!(
                "put {} on a line of its own, without the `;`; a comment starts with `#`",
                quote(next.span.of(text))
            ))
        }
        None if length == 1 && code.start < code.end => {
            Report::new(Code::Comment, "a statement does not end with `;`", marker, "not needed")
                .help("remove the `;`; a comment starts with `#`")
        }
        _ => {
            let written = marker.of(text);
            let message = format!("`{written}` does not start a comment");
            Report::new(Code::Comment, message, marker, "a comment starts with `#`")
                .help(format!("write `#` instead of `{written}`"))
        }
    }
}

pub(super) fn literal(text: &str, error: LiteralError) -> Report {
    match error {
        LiteralError::Escape(span) => invalid_escape(span.of(text), span),
        LiteralError::Length(span, count) => {
            let message = "single quotes must hold exactly one character";
            let report = Report::new(Code::Quoted, message, span, format!("these hold {count}"));
            report.help(match count {
                0 => "write a space as `' '`, and a single quote as `'\\''`",
                _ => "put a string in double quotes; write an expression without quotes",
            })
        }
    }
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
