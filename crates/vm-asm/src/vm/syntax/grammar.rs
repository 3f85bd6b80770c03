//! The grammar of what follows the first word of a statement.
//!
//! Parsers add what they find to the [`Tree`] that is their state. None adds anything before it is
//! sure to be the right one, so that only a syntax error leaves parts behind.

use chumsky::error::Cheap;
use chumsky::extra::SimpleState;
use chumsky::input::MapExtra;
use chumsky::pratt::{infix, left};
use chumsky::prelude::*;
use chumsky::primitive::any_ref;
use vm_bytecode::{BinaryOp, UnaryOp};

use super::{Form, Kind, Node, NodeKind, Operand, Run, Token, Tree, span_of};

/// How deep parentheses may nest, and how many unary operators may stand in a row.
pub(in crate::vm) const MAX_NESTING: usize = 256;

/// Every result of [`precedence`].
const LEVELS: [u16; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 9];

type Tokens<'t> = &'t [Token];
type Extra = extra::Full<Cheap, SimpleState<Tree>, ()>;
type Found<'t, 'b> = MapExtra<'t, 'b, Tokens<'t>, Extra>;

/// A parser whose only result is what it adds to the tree.
trait Rule<'t>: Parser<'t, Tokens<'t>, (), Extra> + Clone {}
impl<'t, P: Parser<'t, Tokens<'t>, (), Extra> + Clone> Rule<'t> for P {}

/// How a statement's operands are laid out.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// Any number of operands, with expressions in parentheses.
    List,
    /// One operand, then an expression that takes the rest of the line.
    Assignment,
    /// The same after a new name.
    Definition,
    /// An expression, or nothing.
    Expression,
    /// A name that is spelt like a label's, and so may be any tokens.
    Name,
}

/// Why tokens are no operands, with the index of the token at fault or of the end.
#[derive(Clone, Copy)]
pub(in crate::vm) enum SyntaxError {
    TooDeep(usize),
    Unexpected(usize),
}

/// A parser for each [`Layout`]. Making one costs more than using it, so it serves many lines.
pub(super) fn grammar<'t>()
-> impl Fn(Layout, Tokens<'t>, &mut SimpleState<Tree>) -> Result<(), SyntaxError> {
    let commas = || kind(Kind::Comma).repeated();
    let (expression, rest) = (expression(), any_ref().repeated().at_least(1));
    let operand = operand(expression.clone());

    let lone =
        token(is_value).then_ignore(end()).map_with(|_, found| add_operand(found, Form::Lone));
    let value = lone.or(expression.map_with(|(), found| add_expression(found)));
    let rest_of_line = commas().ignore_then(value.or_not()).map(drop);
    // Looking for the end first spares each line a failure of every kind of operand.
    let next = any_ref().rewind().ignore_then(operand.clone()).then_ignore(commas());
    let list = commas().ignore_then(next.repeated().collect::<()>());
    let assignment = commas().ignore_then(operand.or_not()).then(rest_of_line.clone()).map(drop);
    // In `.const SIZE=8` it is the `=` that is wrong, not the name.
    let clinging = token(|next| next.glued && next.kind != Kind::Stray).repeated();
    let new_name = any_ref().then(clinging).map_with(|_, found| add_operand(found, Form::Phrase));
    let definition = commas().ignore_then(new_name.or_not()).then(rest_of_line.clone()).map(drop);
    let name = rest.map_with(|(), found| add_operand(found, Form::Phrase));
    let name = commas().ignore_then(name.or_not()).map(drop);

    move |layout, tokens, tree| {
        let parsed = match layout {
            Layout::Name => name.parse_with_state(tokens, tree),
            _ if let Some(index) = too_deep(tokens) => return Err(SyntaxError::TooDeep(index)),
            Layout::List => list.parse_with_state(tokens, tree),
            Layout::Assignment => assignment.parse_with_state(tokens, tree),
            Layout::Definition => definition.parse_with_state(tokens, tree),
            Layout::Expression => rest_of_line.parse_with_state(tokens, tree),
        };
        parsed.into_result().map_err(|errors| SyntaxError::Unexpected(errors[0].span().start))
    }
}

/// The first token beyond [`MAX_NESTING`]. That bounds the parser's recursion before it starts.
fn too_deep(tokens: Tokens<'_>) -> Option<usize> {
    let (mut open, mut prefixes) = (0_usize, 0);
    tokens.iter().filter(|_| tokens.len() > MAX_NESTING).position(|token| {
        match token.kind {
            Kind::Open => open += 1,
            Kind::Close => open = open.saturating_sub(1),
            _ => {}
        }
        prefixes = if token.is_prefix() { prefixes + 1 } else { 0 };
        open.max(prefixes) > MAX_NESTING
    })
}

/// A higher number binds tighter.
fn precedence(op: BinaryOp) -> u16 {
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

fn expression<'t>() -> impl Rule<'t> {
    recursive(|expression| {
        let primary = atom(is_value).or(group(expression));
        let term = token(Token::is_prefix).repeated().foldr_with(primary, add_prefix);
        term.pratt(Vec::from(LEVELS.map(|level| {
            let operator = select_ref! {
                &Token { kind: Kind::Operator(op), span, .. } if precedence(op) == level => {
                    Node { kind: NodeKind::Binary(op), span }
                }
            };
            infix(left(level), operator, |(), node, (), found: &mut Found<'t, '_>| {
                found.state().nodes.push(node);
            })
        })))
    })
}

/// A sign belongs to the constant that it clings to: `eval r0 - r1 -1`.
fn operand<'t>(expression: impl Rule<'t>) -> impl Rule<'t> {
    let sign = token(Token::is_prefix).then_ignore(token(|next| next.glued).rewind());
    let signed = sign.repeated().foldr_with(atom(is_constant).or(group(expression)), add_prefix);
    // Nearly every operand is taken by the first alternative; a lone `-` is left for the last.
    let plain = token(|token| is_value(token) || (is_operator(token) && !token.is_prefix()));
    choice((
        plain.map_with(|_, found| add_operand(found, Form::Lone)),
        signed.map_with(|(), found| add_expression(found)),
        token(is_operator).map_with(|_, found| add_operand(found, Form::Lone)),
    ))
}

fn atom<'t>(wanted: fn(&Token) -> bool) -> impl Rule<'t> {
    token(wanted).map_with(|&Token { kind, span, .. }, found: &mut Found<'t, '_>| {
        found.state().nodes.push(Node { kind: NodeKind::Atom(kind), span });
    })
}

fn group<'t>(expression: impl Rule<'t>) -> impl Rule<'t> {
    let inside = expression.delimited_by(kind(Kind::Open), kind(Kind::Close));
    inside.map_with(|(), found: &mut Found<'t, '_>| {
        let span = span_of(found.slice());
        found.state().nodes.push(Node { kind: NodeKind::Group, span });
    })
}

fn add_prefix(sign: &Token, (): (), found: &mut Found<'_, '_>) {
    let op = match sign.kind {
        Kind::Tilde => UnaryOp::Inv,
        Kind::Bang => UnaryOp::Not,
        _ => UnaryOp::Neg,
    };
    found.state().nodes.push(Node { kind: NodeKind::Unary(op), span: sign.span });
}

/// Each token but a parenthesis has become a node, and so has each pair of those.
fn add_expression(found: &mut Found<'_, '_>) {
    let count = found.slice().iter().filter(|token| token.kind != Kind::Close).count();
    let end = found.state().nodes.len();
    add_operand(found, Form::Expression(Run::new(end - count, end)));
}

fn add_operand(found: &mut Found<'_, '_>, form: Form) {
    let tokens = found.slice();
    let form = if tokens.len() == 1 { Form::Lone } else { form };
    let Token { kind: first, glued, .. } = tokens[0];
    found.state().operands.push(Operand { span: span_of(tokens), first, glued, form });
}

fn token<'t>(
    wanted: impl Fn(&Token) -> bool + Clone,
) -> impl Parser<'t, Tokens<'t>, &'t Token, Extra> + Clone {
    any_ref().filter(move |token: &&Token| wanted(token))
}

fn kind<'t>(wanted: Kind) -> impl Parser<'t, Tokens<'t>, &'t Token, Extra> + Clone {
    token(move |token| token.kind == wanted)
}

fn is_constant(token: &Token) -> bool {
    matches!(token.kind, Kind::Number | Kind::Character | Kind::Label | Kind::Word)
}

/// Strings pass as values too, so that a later pass can say what to write instead.
fn is_value(token: &Token) -> bool {
    is_constant(token) || matches!(token.kind, Kind::Local(_) | Kind::Global(_) | Kind::Text)
}

fn is_operator(token: &Token) -> bool {
    matches!(token.kind, Kind::Operator(_))
}
