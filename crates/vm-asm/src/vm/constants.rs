//! Gives every `.const` its value, each after those that it uses.

use super::explain;
use super::fold::fold;
use super::grammar::{self, Layout};
use super::lexer::{Kind, Lexer, Token};
use super::symbols::{Scope, State};
use crate::diagnostic::Reports;
use crate::source::Span;

/// A constant that waits for the ones it uses. A chain of any length is a list of these.
struct Waiting<'a> {
    index: usize,
    expression: Span,
    unread: Lexer<'a>,
}

/// Reports cycles. Any other error in a definition is left to the pass over all lines.
pub(super) fn resolve(scope: &mut Scope<'_>, reports: &mut Reports) {
    let text = scope.text;
    let mut chain = Vec::new();
    let mut tokens = Vec::new();
    for root in 0..scope.constants.len() {
        begin(scope, root, &mut chain);
        while let Some(waiting) = chain.last_mut() {
            if let Some(word) = waiting.unread.find(|token| token.kind == Kind::Word) {
                let Some(used) = scope.constants.get_index_of(word.span.of(text)) else { continue };
                if scope.constants[used].state == State::Resolving {
                    let user = waiting.index;
                    reports.error(word.span, || explain::cycle(scope, user, used, word.span));
                    scope.constants[used].state = State::Failed;
                }
                begin(scope, used, &mut chain);
            } else {
                tokens.clear();
                tokens.extend(Lexer::new(text, waiting.expression));
                let state = value(scope, &tokens).map_or(State::Failed, State::Known);
                scope.constants[waiting.index].state = state;
                chain.pop();
            }
        }
    }
}

fn begin<'a>(scope: &mut Scope<'a>, index: usize, chain: &mut Vec<Waiting<'a>>) {
    let constant = &mut scope.constants[index];
    if let State::Unresolved(expression) = constant.state {
        constant.state = State::Resolving;
        chain.push(Waiting { index, expression, unread: Lexer::new(scope.text, expression) });
    }
}

fn value(scope: &Scope<'_>, tokens: &[Token]) -> Option<i64> {
    let arguments = grammar::parse(Layout::Expression, tokens).ok()?;
    fold(scope, *arguments.first()?, &mut Reports::keeping(0))
}
