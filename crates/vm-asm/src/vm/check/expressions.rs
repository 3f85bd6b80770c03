//! From the nodes of an operand to terms.

use vm_bytecode::UnaryOp;

use super::Checker;
use crate::source::{self, Span};
use crate::vm::code::{Arg, Term, TermId, TermKind, Terms};
use crate::vm::mistake::Mistake;
use crate::vm::resolve::{Argument, Meaning, Shape};
use crate::vm::syntax::{self, Kind, Node, NodeKind, Operand};

impl Checker<'_> {
    /// What `argument` stands for in a place that it fits, unless it has an error.
    pub(super) fn arg(&mut self, Argument { operand, shape }: Argument) -> Option<Arg> {
        Some(match shape {
            Shape::Local(register) => Arg::Local(register),
            Shape::Global(register) => Arg::Global(register),
            Shape::Variable(index) => {
                self.used[index as usize] = true;
                Arg::Variable(index)
            }
            Shape::Discard => Arg::Discard,
            Shape::Operator(op) => Arg::Operator(op),
            Shape::Table(index) => Arg::Table(index),
            Shape::Text => match syntax::string(self.scope.text, operand.span) {
                Ok(bytes) => self.text(bytes),
                Err(error) => return self.mistakes.fail(operand.span, Mistake::Literal(error)),
            },
            Shape::Constant | Shape::Group => Arg::Constant(self.constant(operand)),
            Shape::Computed => {
                let root = self.expression(operand, true);
                // Only an error can have made it so.
                return (!self.code.terms[root].is_constant).then_some(Arg::Computed(root));
            }
        })
    }

    pub(super) fn text(&mut self, bytes: Vec<u8>) -> Arg {
        self.code.texts.push(bytes);
        Arg::Text(self.code.texts.len() as u32 - 1)
    }

    pub(super) fn constant(&mut self, operand: Operand) -> TermId {
        self.expression(operand, false)
    }

    fn expression(&mut self, operand: Operand, may_vary: bool) -> TermId {
        let mut nodes = self.scope.symbols.tree.nodes(operand).peekable();
        // The comparisons that stand in no parentheses yet, with their operators.
        let mut comparisons: Vec<(TermId, Span)> = Vec::new();
        let mut has_failed = false;
        while let Some(Node { kind, span }) = nodes.next() {
            let id = TermId(self.code.terms.0.len() as u32);
            let term = match kind {
                NodeKind::Atom(kind) => {
                    // Only with its sign can the least integer be written in decimal.
                    let is_decimal =
                        kind == Kind::Number && source::is_decimal(span.of(self.scope.text));
                    let is_minus = |next: &Node| next.kind == NodeKind::Unary(UnaryOp::Neg);
                    let minus =
                        nodes.next_if(|next| is_decimal && is_minus(next)).map(|it| it.span);
                    let kind = self.atom(kind, span, minus, may_vary).unwrap_or(TermKind::Failed);
                    let is_constant = !matches!(kind, TermKind::Variable(_) | TermKind::Global(_));
                    Term { kind, span: minus.unwrap_or(span).to(span), first: id, is_constant }
                }
                NodeKind::Unary(op) => {
                    let inner = self.code.terms[Terms::right(id)];
                    Term { kind: TermKind::Unary(op), span: span.to(inner.span), ..inner }
                }
                NodeKind::Binary(op) => {
                    let (left_id, right) =
                        (self.code.terms.left(id), self.code.terms[Terms::right(id)]);
                    let (left, mut kind) = (self.code.terms[left_id], TermKind::Binary(op));
                    if op.is_comparison() {
                        if let Some((_, first)) =
                            comparisons.pop_if(|(earlier, _)| *earlier == left_id)
                        {
                            if left.kind != TermKind::Failed {
                                self.mistakes.error(span, Mistake::Chained { first, second: span });
                            }
                            kind = TermKind::Failed;
                        }
                        comparisons.push((id, span));
                    }
                    let is_constant = left.is_constant && right.is_constant;
                    has_failed |= kind == TermKind::Failed;
                    Term { kind, span: left.span.to(right.span), first: left.first, is_constant }
                }
                NodeKind::Group => {
                    let inner = &mut self.code.terms[Terms::right(id)];
                    while comparisons.pop_if(|(earlier, _)| *earlier >= inner.first).is_some() {}
                    inner.span = span;
                    continue;
                }
            };
            self.code.terms.0.push(term);
        }
        let root = TermId(self.code.terms.0.len() as u32 - 1);
        if has_failed {
            // Nothing is to be computed of it.
            (self.code.terms[root].kind, self.code.terms[root].is_constant) =
                (TermKind::Failed, true);
        }
        root
    }

    fn atom(
        &mut self,
        kind: Kind,
        span: Span,
        minus: Option<Span>,
        may_vary: bool,
    ) -> Option<TermKind> {
        let (scope, symbols) = (self.scope, self.scope.symbols);
        let mistake = match kind {
            Kind::Number => match source::number(scope.text, span, minus) {
                Ok(value) => return Some(TermKind::Number(value)),
                Err(error) => Mistake::Number(error),
            },
            Kind::Character => match syntax::character(scope.text, span) {
                Ok(value) => return Some(TermKind::Number(value)),
                Err(error) => Mistake::Literal(error),
            },
            Kind::Label => match &span.of(scope.text)[1..] {
                name if let Some(id) = scope.label_id(name) => return Some(TermKind::Label(id)),
                name if symbols.is_incomplete || symbols.is_attempted_label(name) => return None,
                _ => Mistake::UnknownLabel(scope.id, span),
            },
            Kind::Word => match scope.meaning(span) {
                Some(Meaning::Constant(index)) => return Some(TermKind::Constant(index)),
                Some(Meaning::Given(value)) => return Some(TermKind::Number(value)),
                Some(Meaning::Global(register)) if may_vary => {
                    return Some(TermKind::Global(register));
                }
                Some(Meaning::Variable(index)) if may_vary => {
                    self.used[index as usize] = true;
                    return Some(TermKind::Variable(index));
                }
                Some(Meaning::Failed) => return None,
                None if symbols.is_incomplete => return None,
                None => Mistake::UnknownName(scope.id, span),
                Some(_) => Mistake::NotConstant(scope.id, span),
            },
            Kind::Global(register) if may_vary => return Some(TermKind::Global(register)),
            Kind::Local(_) if scope.is_routine() => {
                return self.register_in_routine(span).and(None);
            }
            _ => Mistake::NotConstant(scope.id, span),
        };
        self.mistakes.fail(span, mistake)
    }
}
