//! Mistakes that only follow from another, which has a report of its own.

use std::cell::OnceCell;

use foldhash::HashSet;

use super::context::{Context, Survey};
use super::directives::meant_directive;
use crate::source::Span;
use crate::vm::mistake::{Flaw, Mistake, ScopeId};
use crate::vm::resolve::Symbols;
use crate::vm::syntax::{Directive, Head, Kind, Lexer, Slip, Statement};

/// What the wrong lines of a program were meant to declare.
#[derive(Default)]
struct Attempts<'a> {
    names: HashSet<(ScopeId, &'a str)>,
    /// With those that may only be in a routine because it lacks its `.end`.
    labels: HashSet<&'a str>,
    /// From after each misspelt `.proc` to its end.
    bodies: Vec<Span>,
    /// Where the `.proc`s start whose `.end` is misspelt.
    closed: HashSet<u32>,
}

pub(super) struct Fallout<'a> {
    symbols: &'a Symbols<'a>,
    survey: &'a Survey<'a>,
    attempts: OnceCell<Attempts<'a>>,
}

impl<'a> Fallout<'a> {
    pub(super) fn new(symbols: &'a Symbols<'a>, survey: &'a Survey<'a>) -> Self {
        Self { symbols, survey, attempts: OnceCell::new() }
    }

    /// Whether `mistake`, which is at `near`, would go away with another.
    pub(super) fn includes(&self, near: Span, mistake: &Mistake) -> bool {
        let attempts = self.attempts.get_or_init(|| Attempts::find(self.symbols, self.survey));
        let written = near.of(self.symbols.text);
        let is_attempted = |scope: Context<'_>| {
            scope.name(written).is_none()
                && [scope.id, ScopeId::Program]
                    .iter()
                    .any(|&id| attempts.names.contains(&(id, written)))
        };
        let next_body = attempts.bodies.partition_point(|body| body.end <= near.start);
        if attempts.bodies.get(next_body).is_some_and(|body| body.start <= near.start) {
            return true;
        }
        match *mistake {
            Mistake::Slip(Slip::Unclosed { opening, .. }) => {
                attempts.closed.contains(&opening.start)
            }
            Mistake::UnknownLabel(scope, _) => {
                let name = &written[1..];
                attempts.labels.contains(name) || self.survey.context(scope).is_bare_label(name)
            }
            Mistake::UnknownName(scope, _) => {
                let scope = self.survey.context(scope);
                is_attempted(scope)
                    || (attempts.labels.contains(written) && scope.label(written).is_none())
                    || scope.is_bare_label(written)
            }
            Mistake::RegisterInRoutine(_) => is_attempted(self.survey.context_at(near)),
            Mistake::Statement(scope, Statement { head: Head::Mnemonic(_), .. }, flaw) => {
                match flaw {
                    Flaw::OperandKind(_) => is_attempted(self.survey.context(scope)),
                    Flaw::ArgumentCount(header) => is_faulty(self.symbols, header, Directive::Proc),
                    // What follows a routine within a routine was meant to be in the outer one.
                    Flaw::Misplaced if scope == ScopeId::Program => (self.symbols.routines.iter())
                        .any(|it| {
                            it.block.end.is_none() && it.block.header.span.start < near.start
                        }),
                    _ => false,
                }
            }
            _ => false,
        }
    }
}

/// Whether this `.proc`, `.var` or `.reg` fails to declare something.
fn is_faulty(symbols: &Symbols<'_>, statement: Statement, directive: Directive) -> bool {
    let mut operands = symbols.tree.operands(statement).iter().enumerate();
    !statement.is_whole
        || statement.head == Head::Unknown
        || operands.any(|(index, operand)| match (directive, index) {
            (Directive::Proc, 0) => operand.lone_kind() != Some(Kind::Label),
            (Directive::Reg, 1..) => false,
            _ => operand.lone_kind() != Some(Kind::Word),
        })
}

impl<'a> Attempts<'a> {
    fn find(symbols: &'a Symbols<'a>, survey: &Survey<'a>) -> Self {
        let (mut attempts, text) = (Self::default(), symbols.text);
        let is_unclosed = |id| symbols.scope(id).routine().is_some_and(|it| it.block.end.is_none());
        let enclosed = symbols.labels.keys().filter(|&&(owner, _)| is_unclosed(owner));
        attempts.labels.extend(enclosed.map(|&(_, name)| name));
        let mut body_start = None;
        for (scope, statement) in survey.statements() {
            let directive = match statement.head {
                Head::Mnemonic(_) => None,
                Head::Directive(directive) => Some(directive),
                Head::Unknown => meant_directive(statement.word.of(text)),
            };
            let is_misspelt = statement.head == Head::Unknown;
            let routine = scope.routine();
            let words =
                || Lexer::new(text, statement.span).skip(1).map(|token| token.span.of(text));

            if matches!(directive, Some(Directive::Proc | Directive::End))
                && let Some(start) = body_start.take()
                && directive == Some(Directive::End)
            {
                attempts.bodies.push(Span { start, ..statement.span });
            }
            match (directive, routine) {
                (Some(Directive::Proc), _) if is_misspelt => {
                    attempts.labels.extend(words().next().map(|name| name.trim_start_matches(':')));
                    body_start = routine.is_none().then_some(statement.span.end);
                }
                (Some(Directive::End), Some(routine)) if is_misspelt => {
                    attempts.closed.insert(routine.block.header.span.start);
                }
                (Some(directive @ (Directive::Proc | Directive::Var | Directive::Reg)), _)
                    if is_faulty(symbols, statement, directive) =>
                {
                    attempts.names.extend(words().map(|name| (scope.id, name)));
                }
                _ => {}
            }
        }
        attempts
    }
}
