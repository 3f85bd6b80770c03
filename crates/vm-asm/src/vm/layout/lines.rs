//! Puts tokens and comments into lines, and indents those with code.

use std::iter::Peekable;
use std::ops::Range;
use std::slice;

use unicode_width::UnicodeWidthStr;
use vm_bytecode::{BinaryOp, Opcode};

use crate::source::{Span, is_blank};
use crate::vm::syntax::{
    Directive, Head, Item, Kind, Lexer, Mnemonic, Operand, Statement, Token, Tree,
};

pub(super) const INDENT: usize = 4;

pub(super) struct Line {
    pub(super) follows_blank: bool,
    /// Of its code. A line without any has 0.
    pub(super) indent: usize,
    /// That of a comment above it that is not at the margin.
    pub(super) comment_indent: usize,
    pub(super) words: Range<usize>,
    /// Of its words, on a screen.
    pub(super) width: usize,
    pub(super) comment: Option<Span>,
    pub(super) comment_column: usize,
}

pub(super) struct Word {
    pub(super) span: Span,
    pub(super) has_blank_before: bool,
    pub(super) is_lower_case: bool,
}

struct Builder<'a> {
    text: &'a str,
    comments: Peekable<slice::Iter<'a, Span>>,
    lines: Vec<Line>,
    words: Vec<Word>,
    /// The end of the last word or comment.
    done: u32,
    is_in_routine: bool,
    /// The line of the `.table` that is open.
    table: Option<usize>,
}

pub(super) fn of(text: &str, tree: &Tree) -> (Vec<Line>, Vec<Word>) {
    let (comments, lines, words) = (tree.comments.iter().peekable(), Vec::new(), Vec::new());
    let mut builder =
        Builder { text, comments, lines, words, done: 0, is_in_routine: false, table: None };
    let end = text.len() as u32;
    for item in tree.items.iter().take_while(|item| item.span().start < end) {
        match *item {
            Item::Label(label) => {
                builder.begin_line(label.whole, 0, INDENT);
                builder.word(label.whole, false, false);
            }
            Item::Statement(statement) => builder.statement(statement, tree.operands(statement)),
        }
    }
    builder.comments_before(end);
    (builder.lines, builder.words)
}

impl Builder<'_> {
    fn statement(&mut self, statement: Statement, operands: &[Operand]) {
        let (word, inner) = (statement.word, if self.is_in_routine { INDENT } else { 0 });
        match statement.head {
            Head::Directive(Directive::End) => match self.table.take() {
                Some(header) if header + 1 == self.lines.len() && self.line_ends(word) == 0 => {
                    return self.word(word, true, true);
                }
                Some(_) => self.begin_line(word, inner, inner + INDENT),
                None => {
                    self.is_in_routine = false;
                    self.begin_line(word, 0, INDENT);
                }
            },
            Head::Directive(_) => self.begin_line(word, inner, inner),
            _ => self.begin_line(word, INDENT, INDENT),
        }
        self.word(word, false, true);
        match statement.head {
            Head::Directive(Directive::Proc) => self.is_in_routine = true,
            Head::Directive(Directive::Table) => self.table = Some(self.lines.len() - 1),
            // Its operand is spelt like a label, and need not be one token.
            Head::Mnemonic(Mnemonic::Instruction(Opcode::Native)) => {
                return operands.iter().for_each(|name| self.word(name.span, true, false));
            }
            _ => {}
        }
        for operand in operands {
            let starts_row = self.line_ends(operand.span) > 0;
            if starts_row {
                self.begin_line(operand.span, inner + INDENT, inner + INDENT);
            }
            self.operand(operand.span, !starts_row);
        }
    }

    /// A binary operator has a blank on each side. A unary one, and a parenthesis, cling.
    fn operand(&mut self, span: Span, mut has_blank_before: bool) {
        let mut follows_value = false;
        for token @ Token { kind, span, .. } in Lexer::new(self.text, span) {
            let is_lower_case =
                matches!(kind, Kind::Local(_) | Kind::Global(_) | Kind::Operator(BinaryOp::Mod));
            self.word(span, has_blank_before && kind != Kind::Close, is_lower_case);
            let clings = kind == Kind::Open || (token.is_prefix() && !follows_value);
            follows_value = !clings && !matches!(kind, Kind::Operator(_));
            has_blank_before = !clings;
        }
    }

    fn word(&mut self, span: Span, has_blank_before: bool, is_lower_case: bool) {
        self.words.push(Word { span, has_blank_before, is_lower_case });
        self.done = span.end;
        if let Some(line) = self.lines.last_mut() {
            line.words.end += 1;
            line.width += usize::from(has_blank_before) + span.of(self.text).width();
        }
    }

    fn begin_line(&mut self, first: Span, indent: usize, comment_indent: usize) {
        self.comments_before(first.start);
        self.add_line(first, indent, comment_indent);
    }

    fn add_line(&mut self, first: Span, indent: usize, comment_indent: usize) {
        let (follows_blank, words) =
            (self.line_ends(first) > 1, self.words.len()..self.words.len());
        let (width, comment, comment_column) = Default::default();
        let line =
            Line { follows_blank, indent, comment_indent, words, width, comment, comment_column };
        self.lines.push(line);
    }

    fn comments_before(&mut self, offset: u32) {
        while let Some(&comment) = self.comments.next_if(|comment| comment.start < offset) {
            if self.lines.is_empty() || self.line_ends(comment) > 0 {
                self.add_line(comment, 0, 0);
            }
            // Beyond ASCII, what looks like a blank may be a letter of another code page.
            let kept = comment.of(self.text).trim_end_matches(|it| is_blank(it) && it.is_ascii());
            self.done = comment.start + kept.len() as u32;
            if let Some(line) = self.lines.last_mut() {
                line.comment = Some(Span { end: self.done, ..comment });
            }
        }
    }

    /// How many lie between what is done and `next`.
    fn line_ends(&self, next: Span) -> usize {
        let between = Span { start: self.done, end: next.start }.of(self.text);
        memchr::memchr_iter(b'\n', between.as_bytes()).count()
    }
}
