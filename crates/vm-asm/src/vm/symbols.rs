//! The first pass, which finds every label and constant. It reports no error in a line: the
//! second pass does, in the order of the text.

use std::cell::Cell;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};
use vm_bytecode::{Address, MAX_INSTRUCTIONS, is_name};

use super::lexer::{Kind, LabelDefinition, Lexer, Token};
use super::mnemonic::opcode;
use crate::Define;
use crate::diagnostic::{Code, Report, closest};
use crate::source::{Source, Span};

/// How many names one run compares with misspelt ones, so that suggesting stays linear.
const SUGGESTION_BUDGET: usize = 500_000;

/// The text, and the names that it defines. Where a name is defined twice, the first counts.
pub(super) struct Scope<'a> {
    pub(super) text: &'a str,
    /// The address just past the last instruction.
    pub(super) end: Address,
    labels: IndexMap<&'a str, Label, RandomState>,
    has_duplicate_label: bool,
    /// Unknown words that stand alone on a line, as a label does that lacks its colon.
    attempted_labels: IndexSet<&'a str, RandomState>,
    pub(super) constants: IndexMap<&'a str, Constant, RandomState>,
    suggestions_left: Cell<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) definition: Span,
    pub(super) address: Address,
}

#[derive(Clone, Copy)]
pub(super) struct Constant {
    /// The name in its `.const` line, if it has one.
    pub(super) name: Option<Span>,
    pub(super) state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// Not looked at yet; this is the rest of its line.
    Unresolved(Span),
    /// Waiting for the constants that it uses.
    Resolving,
    Known(i64),
    /// Given by the caller, in place of whatever the source says.
    Overridden(i64),
    /// Its definition has an error, so its uses get none.
    Failed,
}

impl Constant {
    pub(super) fn value(&self) -> Option<i64> {
        match self.state {
            State::Known(value) | State::Overridden(value) => Some(value),
            _ => None,
        }
    }
}

impl<'a> Scope<'a> {
    pub(super) fn empty(text: &'a str) -> Self {
        Self {
            text,
            end: 0,
            labels: IndexMap::default(),
            has_duplicate_label: false,
            attempted_labels: IndexSet::default(),
            constants: IndexMap::default(),
            suggestions_left: SUGGESTION_BUDGET.into(),
        }
    }

    pub(super) fn collect(source: &'a Source, defines: &'a [Define]) -> Result<Self, Box<Report>> {
        let mut scope = Self::empty(&source.text);
        for line in source.lines() {
            scope.collect_line(Lexer::new(&source.text, line))?;
        }
        for Define { name, value } in defines {
            let state = State::Overridden(*value);
            scope.constants.entry(name).or_insert(Constant { name: None, state }).state = state;
        }
        Ok(scope)
    }

    fn collect_line(&mut self, mut lexer: Lexer<'a>) -> Result<(), Box<Report>> {
        while let Some(found) = lexer.label_definition() {
            let label = Label { definition: found.whole, address: self.end };
            let first = self.labels.entry(found.name.of(self.text)).or_insert(label);
            self.has_duplicate_label |= first.definition != found.whole;
        }
        let Some(first) = lexer.next() else { return Ok(()) };
        let second = lexer.find(|token| token.kind != Kind::Comma);
        if second.is_none_or(|second| second.glued) {
            let name =
                first.span.to(lexer.clone().last().or(second).unwrap_or(first).span).of(self.text);
            if is_name(name) && opcode(name).is_none() {
                self.attempted_labels.insert(name);
            }
        }
        match second.and_then(|second| defined_name(self.text, first, second)) {
            Some(name) if is_const_directive(first.span.of(self.text)) => {
                let defined = Constant { name: Some(name), state: State::Unresolved(lexer.rest()) };
                let constant = self.constants.entry(name.of(self.text)).or_insert(defined);
                if constant.name.is_none() {
                    *constant = defined;
                }
            }
            Some(name) => {
                let attempted = Constant { name: None, state: State::Failed };
                self.constants.entry(name.of(self.text)).or_insert(attempted);
            }
            None if first.kind == Kind::Directive => {}
            None if self.end as usize == MAX_INSTRUCTIONS => {
                let message = format!(
                    "the program is longer than the limit of {MAX_INSTRUCTIONS} instructions"
                );
                return Err(Report::new(Code::Limit, message, first.span, "one too many").into());
            }
            None => self.end += 1,
        }
        Ok(())
    }

    pub(super) fn label(&self, name: &str) -> Option<Label> {
        self.labels.get(name).copied()
    }

    /// Where the name of this label was defined before, if it was.
    pub(super) fn earlier_definition(&self, label: LabelDefinition) -> Option<Span> {
        let first = self.has_duplicate_label.then(|| self.label(label.name.of(self.text)))??;
        (first.definition != label.whole).then_some(first.definition)
    }

    /// Whether a line that has an error of its own may have been meant to define this label.
    pub(super) fn is_attempted_label(&self, name: &str) -> bool {
        self.attempted_labels.contains(name)
    }

    pub(super) fn constant(&self, name: &str) -> Option<Constant> {
        self.constants.get(name).copied()
    }

    pub(super) fn label_like(&self, typed: &str) -> Option<&'a str> {
        closest(typed, self.within_budget(self.labels.keys()))
    }

    pub(super) fn constant_like(&self, typed: &str) -> Option<&'a str> {
        closest(typed, self.within_budget(self.constants.keys()))
    }

    /// A long name costs more, as comparing takes time in proportion to both lengths.
    fn within_budget<'s>(
        &'s self,
        names: impl Iterator<Item = &'s &'a str>,
    ) -> impl Iterator<Item = &'a str> {
        names.copied().take_while(|name| {
            let cost = 1 + name.len().min(64).pow(2) / 128;
            self.suggestions_left.update(|left| left.saturating_sub(cost));
            self.suggestions_left.get() > 0
        })
    }
}

pub(super) fn is_const_directive(word: &str) -> bool {
    word.eq_ignore_ascii_case(".const")
}

/// The constant that a line with these first tokens defines, or tries to in a foreign way.
pub(super) fn defined_name(text: &str, first: Token, second: Token) -> Option<Span> {
    let is_any = |token: Token, words: &[&str]| {
        words.iter().any(|word| word.eq_ignore_ascii_case(token.span.of(text)))
    };
    match (first.kind, second.kind) {
        (Kind::Directive, Kind::Word) => Some(second.span),
        (Kind::Word, Kind::Word) if is_any(first, &["const", "define", "let"]) => Some(second.span),
        (Kind::Word, Kind::Word | Kind::Directive | Kind::Stray)
            if is_any(second, &["=", "equ", ".equ"]) && opcode(first.span.of(text)).is_none() =>
        {
            Some(first.span)
        }
        _ => None,
    }
}
