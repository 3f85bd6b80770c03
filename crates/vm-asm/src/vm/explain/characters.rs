//! Characters that have no place in the language.

use vm_bytecode::{BinaryOp, Opcode, is_name_char};

use super::context::Context;
use super::foreign::is_foreign;
use super::loose::{Loose, joined};
use super::rewrite::{assign, replace};
use super::statements::two_statements;
use crate::diagnostic::{Advice, Code, Report, plain_form, quote, typographic};
use crate::source::Span;
use crate::vm::syntax::{
    Directive, FOREIGN_OPERATORS, Head, Kind, Lexer, LiteralError, Mnemonic, Statement, Token,
};

const TABLE_FORM: &str =
    "a table's values follow its name as they are, with blanks or commas between them";

/// The first token that is wrong in itself, if there is one.
pub(super) fn bad_token(scope: Context<'_>, tokens: &[Token]) -> Option<Report> {
    let text = scope.text;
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
        let advice = Advice::edit(format!("write `{ours}`"), span, *ours);
        return Some(report.help(advice.certain_if(matches!(*ours, "==" | "!="))));
    }
    if first == ':' {
        return Some(lone_colon(scope, span));
    }
    let report = typographic(first, span).unwrap_or_else(|| unexpected(first, span));
    let particular = match first {
        '=' => equals_sign(scope, &tokens[index + 1..], span, index),
        '[' | '{'
            if scope
                .statement_at(span)
                .is_none_or(|it| it.head == Head::Directive(Directive::Table)) =>
        {
            Some(TABLE_FORM.into())
        }
        _ => typographic_quotes(text, span, first),
    };
    Some(particular.into_iter().fold(report, Report::help))
}

/// The `=` at `span` has `index` tokens before it among the operands, and the `rest` after it.
fn equals_sign(scope: Context<'_>, rest: &[Token], span: Span, index: usize) -> Option<Advice> {
    let (statement, next) = (scope.statement_at(span)?, rest.first()?);
    let is_one_value = Loose::read(scope, next.span.to(statement.span).of(scope.text)).is_some();
    let (assigns, compares) = match statement.head {
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Set | Opcode::Gset))
            if let Some((dest, op)) = compound(scope.text, statement, span) =>
        {
            let value = joined(scope, dest, op, next.span.to(statement.span).of(scope.text))?;
            return replace(scope, statement, "", assign(scope, dest, &value), true);
        }
        Head::Directive(Directive::Const | Directive::Reg) => (index == 1, false),
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Set | Opcode::Gset | Opcode::Copy)) => {
            (index == 1, index > 1)
        }
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Eval)) => (index == 1 && is_one_value, true),
        Head::Mnemonic(Mnemonic::Instruction(Opcode::Assert)) => (false, true),
        Head::Mnemonic(_) => (false, rest.iter().any(|token| token.kind == Kind::Close)),
        Head::Directive(Directive::Table) => return Some(TABLE_FORM.into()),
        _ => return None,
    };
    if assigns {
        let before = scope.text[..span.start as usize].trim_end().len();
        let gap = Span::new(before, next.span.start as usize);
        return Some(
            Advice::edit("the value follows without `=`: leave it out", gap, " ").certain(),
        );
    }
    compares.then(|| Advice::edit("to compare, write `==`", span, "=="))
}

/// The destination and the operator of `set total += 1`, whose `=` is at `sign`.
fn compound(text: &str, statement: Statement, sign: Span) -> Option<(&str, BinaryOp)> {
    match Vec::from_iter(Lexer::new(text, Span { end: sign.start, ..statement.span }).take(4))[..] {
        [_, dest, Token { kind: Kind::Operator(op), span, .. }] if span.end == sign.start => {
            Some((dest.span.of(text), op))
        }
        _ => None,
    }
}

/// If the quote at `span` has a partner on its line.
fn typographic_quotes(text: &str, span: Span, opening: char) -> Option<Advice> {
    let plain = plain_form(opening).filter(|(name, _)| name.ends_with("quote"))?.1;
    let line = text[span.end as usize..].split('\n').next()?;
    let closes =
        |it: char| plain.starts_with(it) || plain_form(it).is_some_and(|(_, other)| other == plain);
    let (offset, closing) = line.char_indices().find(|&(_, it)| closes(it))?;
    let start = span.end as usize + offset;
    let (after, help) = (
        line[offset + closing.len_utf8()..].trim_start(),
        format!("type the plain `{plain}` instead"),
    );
    let advice =
        Advice::edit(help, span, plain).and(Span::new(start, start + closing.len_utf8()), plain);
    Some(advice.certain_if(after.is_empty() || after.starts_with('#')))
}

fn unclosed(written: &str, span: Span, opening: char) -> Report {
    let lookalike = written.char_indices().rev().find_map(|(offset, character)| {
        let start = span.start as usize + offset;
        let (name, _) = plain_form(character)?;
        let span = Span::new(start, start + character.len_utf8());
        let advice = Advice::edit(format!("type the plain `{opening}` instead"), span, opening);
        Some(typographic(character, span).filter(|_| name.ends_with("quote"))?.help(advice))
    });
    let what = if opening == '"' { "string" } else { "character literal" };
    lookalike.unwrap_or_else(|| {
        let label = format!("the line ends without a closing `{opening}`");
        Report::new(Code::Quoted, format!("unterminated {what}"), span, label).help(format!(
            "close it with `{opening}` on the same line; write a line break as `\\n`"
        ))
    })
}

fn lone_colon(scope: Context<'_>, colon: Span) -> Report {
    let report =
        Report::new(Code::LabelSyntax, "a `:` without a label's name", colon, "no name follows");
    let before = scope.text[..colon.start as usize].trim_end_matches(is_name_char);
    let name = &scope.text[before.len()..colon.start as usize];
    report.help(if name.is_empty() {
        "write the name right after the colon, as in `:loop`".into()
    } else if before.ends_with(':') || scope.name(name).is_some() {
        Advice::edit("remove it", colon, "")
    } else {
        let (label, whole) = (format!(":{name}"), Span::new(before.len(), colon.end as usize));
        let help = format!("the colon comes first: write {}", quote(&label));
        Advice::edit(help, whole, label).certain_if(scope.label(name).is_some())
    })
}

fn unexpected(character: char, span: Span) -> Report {
    let code_point = format!("U+{:04X}", u32::from(character));
    let visible = character.is_ascii_graphic() || character.escape_debug().len() == 1;
    let message = match visible {
        true if character.is_ascii() => format!("unexpected character `{character}`"),
        true => format!("unexpected character `{character}` ({code_point})"),
        false => format!("invisible character {code_point}"),
    };
    let report = Report::new(Code::Character, message, span, "this has no meaning here");
    if !visible {
        let help = "delete it, or type the line again";
        // A control character tends to bring others with it, as in a colour code.
        return report.help(if character.is_control() {
            help.into()
        } else {
            Advice::edit(help, span, "")
        });
    }
    report.help(match character {
        '=' => "to compare, write `==`; to give a value, leave it out, as in `set dest value`",
        '$' => "registers and numbers have no prefix, as in `r0`, `42` and `0xFF`",
        '@' => "a label starts with a colon, as in `:loop`",
        '[' | ']' => "group with `(` and `)`; reach a cell of an array with `aget dest array index` and `aset array index value`",
        '{' | '}' => "there are no braces: mark a place with a `:label` and `jump` to it, and close a routine with `.end`",
        '`' => "write an expression in parentheses, and a string in `\"`",
        '\\' => "a statement cannot go on in the next line; escapes belong in quotes",
        _ => "remove it, or put a `#` before it to make a comment",
    })
}

/// `;`, `//` or `/*` and the rest of the line, after `code`, which may be empty.
pub(super) fn foreign_comment(scope: Context<'_>, code: Span, comment: Span) -> Report {
    let (text, has_code) = (scope.text, code.start < code.end);
    let length = if comment.of(text).starts_with(';') { 1 } else { 2 };
    let marker = Span { end: comment.start + length, ..comment };
    let (written, rest) = (marker.of(text), Span { start: marker.end, ..comment });
    let after = Vec::from_iter(Lexer::new(text, rest).take(2));
    // Prose may start with `print` or `set` too, but hardly goes on with an operand.
    let goes_on_as_code = after.get(1).is_none_or(|operand| {
        operand.kind != Kind::Word || Loose::read(scope, operand.span.of(text)).is_some()
    });
    let next = after.first().filter(|_| written == ";" && has_code && goes_on_as_code);
    if let Some(&next) = next.filter(|next| Mnemonic::named(next.span.of(text)).is_some()) {
        return two_statements(scope, next, ", without the `;`; a comment starts with `#`");
    }
    let rest = rest.of(text).trim();
    if written == ";" && has_code && (rest.is_empty() || rest.starts_with('#')) {
        return Report::new(
            Code::Comment,
            "a statement does not end with `;`",
            marker,
            "not needed",
        )
        .help(Advice::edit("remove the `;`; a comment starts with `#`", marker, "").certain());
    }
    let to_hash = Advice::edit(format!("write `#` instead of `{written}`"), marker, "#");
    let is_statement = |word: &Token| Mnemonic::named(word.span.of(text)).is_some();
    let may_be_code = next.is_some_and(|next| is_foreign(next.span.of(text)))
        || (code.end == comment.start && (after.iter().any(is_statement) || rest.contains('=')));
    let advice = match written {
        ";" => to_hash.certain_if(!has_code || !may_be_code),
        // In `7 // 2` it may divide.
        "//" => to_hash.certain_if(!has_code || Loose::read(scope, rest).is_none()),
        _ => match rest.split_once("*/") {
            Some((_, "")) => to_hash.certain(),
            Some(_) => "a comment runs from `#` to the end of the line: move it there".into(),
            None => "start each line of the comment with `#`".into(),
        },
    };
    let message = format!("`{written}` does not start a comment");
    Report::new(Code::Comment, message, marker, "a comment starts with `#`").help(advice)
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
