//! From text to lines, each a keyword with its argument. What is wrong is reported and kept as a
//! broken line, so that the statement around it gets no second error.

use vm_bytecode::BinaryOp;

use super::explain;
use crate::diagnostic::Reports;
use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Def,
    Declare,
    End,
    Operand(Load),
    Verb(Verb),
    /// No keyword at all.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Load {
    Value,
    Variable,
    Function,
    Thread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Assign,
    Compute(BinaryOp),
    Print,
    Return,
    Call,
    Start,
    Stop,
    Join,
    Send,
    Priority,
    Recv,
}

/// Each keyword, with an example of every word that must follow it.
pub(super) const KEYWORDS: [(&str, Keyword, &[&str]); 21] = [
    ("DEF", Keyword::Def, &["NAME", "0"]),
    ("DECLARE", Keyword::Declare, &["NAME"]),
    ("END", Keyword::End, &[]),
    ("LOAD", Keyword::Operand(Load::Value), &["12"]),
    ("LOADV", Keyword::Operand(Load::Variable), &["VARIABLE"]),
    ("LOADF", Keyword::Operand(Load::Function), &["FUNCTION"]),
    ("LOADT", Keyword::Operand(Load::Thread), &["THREAD"]),
    ("ASSIGN", Keyword::Verb(Verb::Assign), &[]),
    ("ADD", Keyword::Verb(Verb::Compute(BinaryOp::Add)), &[]),
    ("SUB", Keyword::Verb(Verb::Compute(BinaryOp::Sub)), &[]),
    ("MUL", Keyword::Verb(Verb::Compute(BinaryOp::Mul)), &[]),
    ("DIV", Keyword::Verb(Verb::Compute(BinaryOp::Div)), &[]),
    ("PRINT", Keyword::Verb(Verb::Print), &[]),
    ("RETURN", Keyword::Verb(Verb::Return), &[]),
    ("CALL", Keyword::Verb(Verb::Call), &[]),
    ("START", Keyword::Verb(Verb::Start), &[]),
    ("STOP", Keyword::Verb(Verb::Stop), &[]),
    ("JOIN", Keyword::Verb(Verb::Join), &[]),
    ("SEND", Keyword::Verb(Verb::Send), &[]),
    ("PRIORITY", Keyword::Verb(Verb::Priority), &[]),
    ("RECV", Keyword::Verb(Verb::Recv), &[]),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) keyword: Keyword,
    /// All of its words.
    pub(super) span: Span,
    /// The second word, or an empty span.
    pub(super) argument: Span,
    /// Whether it has had an error.
    pub(super) broken: bool,
}

impl Line {
    /// The words after the argument: the count of a `DEF`.
    pub(super) fn rest(self, text: &str) -> Span {
        let rest = Span { start: self.argument.end, ..self.span };
        let length = rest.of(text).trim_start_matches(crate::source::is_blank).len();
        Span { start: rest.end - length as u32, ..rest }
    }
}

fn look_up(word: &str) -> Option<(&'static str, Keyword, &'static [&'static str])> {
    KEYWORDS.into_iter().find(|(name, ..)| name.eq_ignore_ascii_case(word))
}

/// Whether a line can start with `word`.
pub(crate) fn starts_statement(word: &str) -> bool {
    look_up(word).is_some()
}

pub(super) fn lines(source: &Source, reports: &mut Reports) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut words = Vec::new();
    for span in source.lines() {
        words.clear();
        match source.words(span, &["#", "//"], reports) {
            // One word too many is enough to tell.
            Some(found) => words.extend(found.take(4)),
            None => {
                lines.push(Line { keyword: Keyword::Unknown, span, argument: span, broken: true })
            }
        }
        if !words.is_empty() {
            lines.push(line(&source.text, &words, reports));
        }
    }
    lines
}

fn line(text: &str, words: &[Span], reports: &mut Reports) -> Line {
    let span = words[0].to(words[words.len() - 1]);
    let argument = words.get(1).copied().unwrap_or(Span { start: span.end, ..span });
    let Some((name, keyword, examples)) = look_up(words[0].of(text)) else {
        reports.error(span, || explain::unknown_keyword(text, words[0]));
        return Line { keyword: Keyword::Unknown, span, argument, broken: true };
    };
    let broken = words.len() != 1 + examples.len();
    if broken {
        reports.error(span, || explain::word_count(text, name, examples, words));
    }
    Line { keyword, span, argument, broken }
}
