//! Computes constant expressions, by operator precedence and without recursion.

use vm_bytecode::{BinaryOp, UnaryOp};

use super::grammar::Argument;
use super::lexer::{Kind, Token};
use super::symbols::Scope;
use super::{explain, literal};
use crate::diagnostic::Reports;
use crate::source::{self, Span};

/// A part of an expression. It has no value if an error in it has been reported.
#[derive(Clone, Copy)]
pub(super) struct Folded {
    pub(super) value: Option<i64>,
    pub(super) span: Span,
}

/// What waits for the value to its right.
#[derive(Clone, Copy)]
enum Pending {
    Open(Span),
    Unary(UnaryOp, Span),
    Binary(Folded, BinaryOp, Span),
}

/// The value of an expression that the grammar has accepted.
pub(super) fn fold(
    scope: &Scope<'_>,
    argument: Argument<'_>,
    reports: &mut Reports,
) -> Option<i64> {
    let mut folder = Folder { scope, reports, pending: Vec::new() };
    let mut current = None;
    for token in argument.0 {
        current = match current {
            None => folder.before_value(token),
            Some(left) => folder.after_value(left, token),
        };
    }
    folder.reduce(current?, 0).value
}

/// A higher number binds tighter.
fn precedence(op: BinaryOp) -> u8 {
    use BinaryOp::*;
    match op {
        Mul | Div | Rem | Mod | WrappingMul => 9,
        Add | Sub | WrappingAdd | WrappingSub => 8,
        Shl | Shr | LogicalShr => 7,
        And => 6,
        Xor => 5,
        Or => 4,
        LogicalAnd => 2,
        LogicalOr => 1,
        _comparison => 3,
    }
}

struct Folder<'a> {
    scope: &'a Scope<'a>,
    reports: &'a mut Reports,
    pending: Vec<Pending>,
}

impl Folder<'_> {
    fn before_value(&mut self, token: &Token) -> Option<Folded> {
        let pending = match token.kind {
            Kind::Open => Pending::Open(token.span),
            Kind::Operator(_) => Pending::Unary(UnaryOp::Neg, token.span),
            Kind::Tilde => Pending::Unary(UnaryOp::Inv, token.span),
            Kind::Bang => Pending::Unary(UnaryOp::Not, token.span),
            _ => return Some(self.atom(token)),
        };
        self.pending.push(pending);
        None
    }

    fn after_value(&mut self, left: Folded, token: &Token) -> Option<Folded> {
        let Kind::Operator(op) = token.kind else {
            let inside = self.reduce(left, 0);
            let Some(Pending::Open(open)) = self.pending.pop() else { return Some(inside) };
            return Some(Folded { span: open.to(token.span), ..inside });
        };
        let mut left = self.reduce(left, precedence(op) + 1);
        if let Some(&Pending::Binary(Folded { value: Some(_), .. }, earlier, first)) =
            self.pending.last()
            && earlier.is_comparison()
            && op.is_comparison()
        {
            left.value = self.reports.fail(token.span, || explain::chained(first, token.span));
        }
        let left = self.reduce(left, precedence(op));
        self.pending.push(Pending::Binary(left, op, token.span));
        None
    }

    /// Applies to `right` the pending operators that bind at least as tight as `least`.
    fn reduce(&mut self, mut right: Folded, least: u8) -> Folded {
        loop {
            right = match self.pending.last() {
                Some(&Pending::Unary(op, sign)) => self.unary(op, sign.to(right.span), right),
                Some(&Pending::Binary(left, op, _)) if precedence(op) >= least => {
                    Folded { value: self.binary(left, op, right), span: left.span.to(right.span) }
                }
                _ => return right,
            };
            self.pending.pop();
        }
    }

    fn unary(&mut self, op: UnaryOp, span: Span, operand: Folded) -> Folded {
        let value = operand.value.and_then(|value| {
            let report = || explain::negation_overflow(value, span);
            op.apply(value).ok().or_else(|| self.reports.fail(span, report))
        });
        Folded { value, span }
    }

    fn binary(&mut self, left: Folded, op: BinaryOp, right: Folded) -> Option<i64> {
        let values = (left.value?, right.value?);
        op.apply(values.0, values.1).map(Some).unwrap_or_else(|error| {
            let report = || explain::arithmetic(error, op, values, (left.span, right.span));
            self.reports.fail(right.span, report)
        })
    }

    fn atom(&mut self, token: &Token) -> Folded {
        let (scope, mut span) = (self.scope, token.span);
        let value = match token.kind {
            Kind::Number => {
                let minus = match self.pending.last() {
                    Some(&Pending::Unary(UnaryOp::Neg, minus))
                        if source::is_decimal(span.of(scope.text)) =>
                    {
                        self.pending.pop();
                        span = minus.to(span);
                        Some(minus)
                    }
                    _ => None,
                };
                source::number(scope.text, token.span, minus, self.reports)
            }
            Kind::Character => literal::character(scope.text, span, self.reports),
            Kind::Label => match scope.label(&span.of(scope.text)[1..]) {
                Some(label) => Some(label.address.into()),
                None if scope.is_attempted_label(&span.of(scope.text)[1..]) => None,
                None => self.reports.fail(span, || explain::unknown_label(scope, span)),
            },
            Kind::Word => match scope.constant(span.of(scope.text)) {
                Some(constant) => constant.value(),
                None => self.reports.fail(span, || explain::unknown_constant(scope, span)),
            },
            _ => self.reports.fail(span, || explain::not_constant(scope, token)),
        };
        Folded { value, span }
    }
}
