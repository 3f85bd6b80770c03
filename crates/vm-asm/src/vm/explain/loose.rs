//! Operands as the user meant them, with expressions and registers wherever they like.

use vm_bytecode::{BinaryOp, is_name};

use super::context::Context;
use crate::source::Span;
use crate::vm::resolve::{Scope, Shape};
use crate::vm::syntax::{Kind, Lexer, Node, NodeKind, Token, Tree, parse_expression};

/// Longer text is not read again, so that no line makes a report slow.
const MAX_BYTES: usize = 240;

/// An operand that has a meaning, though maybe not in its place.
pub(super) struct Loose {
    pub(super) text: String,
    /// Any expression with a register in it is `Computed`, in plain code too.
    pub(super) shape: Shape,
    /// Its parts, with the shape of each atom. Their spans are in `text`.
    pub(super) nodes: Vec<(Node, Option<Shape>)>,
}

impl Loose {
    /// Nothing if `text` is malformed, or uses a name that is unknown. A label gets its colon.
    pub(super) fn read(scope: Context<'_>, text: &str) -> Option<Self> {
        let whole = Some(Span::new(0, text.len())).filter(|_| text.len() <= MAX_BYTES)?;
        let first = Lexer::new(text, whole).next()?;
        match first.kind {
            Kind::Operator(op) if first.span == whole => {
                return Some(Self { text: text.into(), shape: Shape::Operator(op), nodes: vec![] });
            }
            Kind::Word
                if is_name(text) && scope.name(text).is_none() && scope.label(text).is_some() =>
            {
                return Self::read(scope, &format!(":{text}"));
            }
            _ => {}
        }
        let (mut tree, own) = (Tree::default(), Scope { text, ..*scope });
        let operand = parse_expression(text, whole, &mut tree).ok()??;
        let is_lone = operand.lone_kind().is_some();
        let (mut nodes, mut shape) = (Vec::new(), Shape::Constant);
        for node in tree.nodes(operand) {
            let NodeKind::Atom(kind) = node.kind else {
                nodes.push((node, None));
                continue;
            };
            let atom = own.shape_of_token(kind, node.span);
            shape = match atom {
                Shape::Constant if kind == Kind::Word => own.meaning(node.span).map(|_| shape)?,
                Shape::Constant => shape,
                _ if is_lone => atom,
                Shape::Local(_) if scope.is_routine() => return None,
                Shape::Local(_) | Shape::Global(_) | Shape::Variable(_) => Shape::Computed,
                _ => return None,
            };
            nodes.push((node, Some(atom)));
        }
        Some(Self { text: text.into(), shape, nodes })
    }

    /// Its text, in parentheses if it would otherwise be several operands.
    pub(super) fn enclosed(&self) -> String {
        let is_bare = match self.nodes.last().map(|(node, _)| node.kind) {
            Some(NodeKind::Binary(_)) => true,
            Some(NodeKind::Unary(_)) => {
                self.shape == Shape::Computed || self.text.contains(char::is_whitespace)
            }
            _ => false,
        };
        if is_bare { format!("({})", self.text) } else { self.text.clone() }
    }

    /// The two sides of the operator that applies last, if that is a binary one.
    pub(super) fn halves(&self) -> Option<(&str, BinaryOp, &str)> {
        let mut inside = Span::new(0, self.text.len());
        for (node, _) in self.nodes.iter().rev() {
            match node.kind {
                NodeKind::Group => {
                    inside = Span { start: node.span.start + 1, end: node.span.end - 1 }
                }
                NodeKind::Binary(op) => {
                    let left = Span { end: node.span.start, ..inside }.of(&self.text);
                    let right = Span { start: node.span.end, ..inside }.of(&self.text);
                    return Some((left.trim(), op, right.trim()));
                }
                _ => break,
            }
        }
        None
    }

    /// Whether one comparison is the left side of another, as in `a < b < c`.
    pub(super) fn is_chained(&self) -> bool {
        let mut are_comparisons = Vec::new();
        self.nodes.iter().any(|(node, _)| {
            let (operands, is_comparison) = match node.kind {
                NodeKind::Atom(_) => (0, false),
                NodeKind::Binary(op) => (2, op.is_comparison()),
                _ => (1, false),
            };
            let operands = are_comparisons.split_off(are_comparisons.len() - operands);
            are_comparisons.push(is_comparison);
            is_comparison && operands[0]
        })
    }

    pub(super) fn mentions(&self, shape: Shape) -> bool {
        self.nodes.iter().any(|(_, atom)| *atom == Some(shape))
    }
}

/// The expression `left op right`.
pub(super) fn joined(scope: Context<'_>, left: &str, op: BinaryOp, right: &str) -> Option<String> {
    let (left, right) = (Loose::read(scope, left)?, Loose::read(scope, right)?);
    Some(format!("{} {op} {}", left.enclosed(), right.enclosed()))
}

/// The operands at `span`, where an infix operator joins its neighbours, unless it is the operand at
/// the index `operator`. Nothing if they could be read in more ways than one.
pub(super) fn split(text: &str, span: Span, operator: Option<usize>) -> Option<Vec<&str>> {
    if span.of(text).len() > MAX_BYTES {
        return None;
    }
    let tokens = Vec::from_iter(Lexer::new(text, span));
    let mut operands: Vec<Span> = Vec::new();
    // Whether the last operand can take no more, and whether it must.
    let (mut is_closed, mut wants_value, mut depth) = (true, false, 0_usize);
    for (index, token @ &Token { kind, glued, span }) in tokens.iter().enumerate() {
        let is_operator = matches!(kind, Kind::Operator(_));
        let is_inside = depth > 0 || wants_value;
        let is_sign = !glued && tokens.get(index + 1).is_some_and(|next| next.glued);
        match kind {
            Kind::Stray | Kind::Unclosed | Kind::Directive => return None,
            _ if is_inside => operands.last_mut()?.end = span.end,
            Kind::Comma => {
                is_closed = true;
                continue;
            }
            _ if is_operator && operator == Some(operands.len()) => {
                operands.push(span);
                is_closed = true;
                continue;
            }
            _ if is_operator && !is_closed && !is_sign => operands.last_mut()?.end = span.end,
            _ if (is_operator && !token.is_prefix()) || (glued && !is_closed) => return None,
            _ => operands.push(span),
        }
        (is_closed, wants_value) = (false, is_operator || token.is_prefix());
        depth =
            (depth + usize::from(kind == Kind::Open)).checked_sub((kind == Kind::Close).into())?;
    }
    Some(operands.iter().map(|operand| operand.of(text)).collect())
}
