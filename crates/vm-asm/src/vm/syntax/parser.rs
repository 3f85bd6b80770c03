//! Parses a file line by line, so that no error spills into the next, and matches `.end`s.

use std::ops::Range;

use chumsky::extra::SimpleState;
use vm_bytecode::{Opcode, OperandKind};

use super::grammar::{Layout, grammar};
use super::growth::Growth;
use super::{
    Block, Directive, Head, Item, Keyword, Kind, LabelDefinition, Lexer, Mnemonic, Operand, Run,
    Statement, SyntaxError, Token, Tree, span_of,
};
use crate::source::{Source, Span, Undecodable};

/// Lines are lexed until there are this many tokens, and then parsed while those are in the cache.
const BATCH_TOKENS: usize = 4096;

/// What is wrong with the form of the text.
#[derive(Clone, Copy)]
pub(in crate::vm) enum Slip {
    Undecodable(Undecodable),
    /// In the tokens of `operands`.
    Syntax {
        operands: Span,
        error: SyntaxError,
    },
    ForeignComment {
        code: Span,
        comment: Span,
    },
    MisplacedColon(LabelDefinition),
    /// The `.proc` or `.table` of `opening` has no `.end` before `next`, or before the file ends.
    Unclosed {
        opening: Span,
        next: Option<Span>,
    },
    StrayEnd(Span),
}

/// A line whose tokens wait to be parsed.
struct Line {
    span: Span,
    labels: Range<usize>,
    tokens: Range<usize>,
    comment: Span,
    /// Whether its tokens are values of a table.
    is_row: bool,
}

struct FileParser<'a, R> {
    source: &'a Source,
    growth: SimpleState<Growth>,
    report: R,
    /// The item of the `.table` that is open.
    table: Option<usize>,
    is_in_routine: bool,
    /// Routines that were closed by the next `.proc`. Their `.end`s may yet come.
    cut_short: usize,
}

/// Adds the text at `file` to `tree`, and gives the items that it has.
pub(in crate::vm) fn parse(
    source: &Source,
    file: Span,
    tree: &mut Tree,
    report: impl FnMut(Span, Slip),
) -> Range<usize> {
    let first = tree.items.len();
    let growth = SimpleState(Growth::new(std::mem::take(tree)));
    let mut parser =
        FileParser { source, growth, report, table: None, is_in_routine: false, cut_short: 0 };
    let mut batch = Batch::default();
    for line in source.lines_in(file) {
        batch.lex(&source.text, line);
        if batch.tokens.len() + batch.lines.len() >= BATCH_TOKENS {
            parser.parse_batch(&mut batch);
        }
    }
    parser.parse_batch(&mut batch);
    parser.abandon_table(None);
    parser.abandon_routine(None);
    *tree = parser.growth.0.tree;
    first..tree.items.len()
}

/// Adds the text at `span` to `tree` as one expression, unless it is empty.
pub(in crate::vm) fn parse_expression(
    text: &str,
    span: Span,
    tree: &mut Tree,
) -> Result<Option<Operand>, SyntaxError> {
    let tokens = Vec::from_iter(Lexer::new(text, span));
    let (before, mut state) = (tree.operands.len(), SimpleState(Growth::new(std::mem::take(tree))));
    let parsed = grammar()(Layout::Expression, without_final_commas(&tokens), &mut state);
    *tree = state.0.tree;
    parsed.map(|()| tree.operands.get(before).copied())
}

#[derive(Default)]
struct Batch {
    lines: Vec<Line>,
    labels: Vec<LabelDefinition>,
    tokens: Vec<Token>,
    /// In a table, a label at the start of a line is a value.
    is_in_table: bool,
}

impl Batch {
    fn lex(&mut self, text: &str, span: Span) {
        let (first_label, mut first) = (self.labels.len(), self.tokens.len());
        let mut lexer = Lexer::new(text, span);
        while !self.is_in_table
            && let Some(label) = lexer.label_definition()
        {
            self.labels.push(label);
        }
        self.tokens.extend(lexer.by_ref());
        let directive = |token: &Token| {
            (token.kind == Kind::Directive).then(|| Directive::named(token.span.of(text)))
        };
        if let Some(known) = self.tokens.get(first).and_then(directive) {
            self.is_in_table = known == Some(Directive::Table);
        }
        let is_row = self.is_in_table && self.tokens.get(first).and_then(directive).is_none();
        let (mut labels, end) = (first_label..self.labels.len(), self.tokens.len());
        let comment = lexer.rest();
        // A short table may end on the line of its last values.
        let ends_table = |last: &Token| directive(last) == Some(Some(Directive::End));
        if self.is_in_table && self.tokens[first..].last().is_some_and(ends_table) {
            let (nothing, labels) = (Span { end: span.start, ..span }, std::mem::take(&mut labels));
            let tokens = first..end - 1;
            self.lines.push(Line { span: nothing, labels, tokens, comment: nothing, is_row });
            (first, self.is_in_table) = (end - 1, false);
        }
        let is_row = is_row && self.is_in_table;
        self.lines.push(Line { span, labels, tokens: first..end, comment, is_row });
    }
}

impl<R: FnMut(Span, Slip)> FileParser<'_, R> {
    fn parse_batch(&mut self, batch: &mut Batch) {
        let grammar = grammar();
        for line in batch.lines.drain(..) {
            for &label in &batch.labels[line.labels.clone()] {
                if !label.is_well_formed() {
                    (self.report)(label.whole, Slip::MisplacedColon(label));
                }
                self.growth.tree.items.push(Item::Label(label));
            }
            self.line(&line, &batch.tokens[line.tokens.clone()], &grammar);
        }
        drop(grammar);
        batch.labels.clear();
        batch.tokens.clear();
    }

    fn line<'t>(
        &mut self,
        line: &Line,
        tokens: &'t [Token],
        grammar: impl Fn(Layout, &'t [Token], &mut SimpleState<Growth>) -> Result<(), SyntaxError>,
    ) {
        let (text, comment) = (&*self.source.text, line.comment);
        let code = Span { end: comment.start, ..line.span };
        let undecodable = self.source.undecodable_in(code);
        if let Some(found) = undecodable {
            (self.report)(code, Slip::Undecodable(found));
        }
        if let Some((first, rest)) = tokens.split_first() {
            let head = if line.is_row { None } else { Some(head(*first, text)) };
            let operands = without_final_commas(if line.is_row { tokens } else { rest });
            let start = self.growth.tree.operands.len();
            let parsed = grammar(head.map_or(Layout::List, layout), operands, &mut self.growth);
            if let Err(error) = parsed
                && undecodable.is_none()
                && head != Some(Head::Unknown)
            {
                let operands = span_of(operands);
                (self.report)(operands, Slip::Syntax { operands, error });
            }
            let statement = Statement {
                head: head.unwrap_or(Head::Unknown),
                word: first.span,
                span: first.span.to(operands.last().unwrap_or(first).span),
                is_whole: parsed.is_ok() && undecodable.is_none(),
                operands: Run::new(start, self.growth.tree.operands.len()),
            };
            match head {
                Some(Head::Unknown) if undecodable.is_some() => {}
                Some(_) => self.add(statement),
                None => self.add_row(statement),
            }
        }
        match comment.of(text).as_bytes() {
            [] => {}
            [b'#', ..] => self.growth.tree.comments.push(comment),
            _ if undecodable.is_some() => {}
            _ => {
                let code = tokens.first().map_or(Span::default(), |_| span_of(tokens));
                (self.report)(comment, Slip::ForeignComment { code, comment });
            }
        }
    }

    fn add_row(&mut self, row: Statement) {
        if let Some(Item::Statement(table)) =
            self.table.map(|item| &mut self.growth.tree.items[item])
        {
            table.operands = Run::new(table.operands.range().start, row.operands.range().end);
            table.is_whole &= row.is_whole;
        }
    }

    fn add(&mut self, statement: Statement) {
        let index = self.growth.tree.items.len();
        if statement.head == Head::Directive(Directive::End) {
            self.close(statement.word);
        } else {
            self.abandon_table(Some(statement.word));
        }
        match statement.head {
            Head::Directive(Directive::Table) => self.table = Some(index),
            Head::Directive(Directive::Proc) => {
                self.abandon_routine(Some(statement.word));
                let body = Run::new(index + 1, index + 1);
                self.growth.tree.routines.push(Block { header: statement, body, end: None });
                self.is_in_routine = true;
            }
            _ => {}
        }
        self.growth.tree.items.push(Item::Statement(statement));
    }

    fn close(&mut self, end: Span) {
        if self.table.take().is_none() && self.end_routine(Some(end)).is_none() {
            match self.cut_short.checked_sub(1) {
                Some(others) => self.cut_short = others,
                None => (self.report)(end, Slip::StrayEnd(end)),
            }
        }
    }

    /// Ends the routine that is open, and gives the span of its `.proc`.
    fn end_routine(&mut self, end: Option<Span>) -> Option<Span> {
        let next_item = self.growth.tree.items.len();
        let routine = self.growth.tree.routines.last_mut().filter(|_| self.is_in_routine)?;
        (routine.body, routine.end) = (Run::new(routine.body.range().start, next_item), end);
        self.is_in_routine = false;
        Some(routine.header.span)
    }

    fn abandon_routine(&mut self, next: Option<Span>) {
        if let Some(opening) = self.end_routine(None) {
            self.cut_short += 1;
            (self.report)(opening, Slip::Unclosed { opening, next });
        }
    }

    fn abandon_table(&mut self, next: Option<Span>) {
        if let Some(Item::Statement(table)) =
            self.table.take().map(|item| &mut self.growth.tree.items[item])
        {
            table.is_whole = false;
            let opening = table.span;
            (self.report)(opening, Slip::Unclosed { opening, next });
        }
    }
}

pub(in crate::vm) fn head(first: Token, text: &str) -> Head {
    let known = match first.kind {
        Kind::Word => Mnemonic::named(first.span.of(text)).map(Head::Mnemonic),
        Kind::Directive => Directive::named(first.span.of(text)).map(Head::Directive),
        _ => None,
    };
    known.unwrap_or(Head::Unknown)
}

fn layout(head: Head) -> Layout {
    let last_kind = |opcode: Opcode| opcode.operands().last().map(|spec| spec.kind);
    match head {
        Head::Mnemonic(Mnemonic::Instruction(opcode)) => match last_kind(opcode) {
            Some(OperandKind::Native) => Layout::Name,
            Some(OperandKind::Expr) => Layout::Assignment,
            _ => Layout::List,
        },
        Head::Mnemonic(Mnemonic::Keyword(Keyword::Return)) => Layout::Expression,
        Head::Directive(Directive::Const) => Layout::Definition,
        _ => Layout::List,
    }
}

fn without_final_commas(tokens: &[Token]) -> &[Token] {
    &tokens[..tokens.iter().rposition(|token| token.kind != Kind::Comma).map_or(0, |last| last + 1)]
}
