//! The grammar of what follows the first word of a statement.
//!
//! Parsers add what they find to the [`Growth`] that is their state. None adds anything before it is
//! sure to be the right one, so that only a syntax error leaves parts behind.

use std::ops::Range;

use chumsky::error::Cheap;
use chumsky::extra::SimpleState;
use chumsky::input::{InputRef, MapExtra};
use chumsky::pratt::{infix, left};
use chumsky::prelude::*;
use chumsky::primitive::any_ref;
use vm_bytecode::{BinaryOp, UnaryOp};

use super::growth::Growth;
use super::{Form, Kind, Node, NodeKind, Operand, Token, span_of};

/// Every result of [`precedence`].
const LEVELS: [u16; 9] = [1, 2, 3, 4, 5, 6, 7, 8, 9];

type Tokens<'t> = &'t [Token];
type Extra = extra::Full<Cheap, SimpleState<Growth>, ()>;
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
-> impl Fn(Layout, Tokens<'t>, &mut SimpleState<Growth>) -> Result<(), SyntaxError> {
    let commas = || kind(Kind::Comma).repeated();
    let (expression, rest) = (expression(), any_ref().repeated().at_least(1));
    let (operand, inside) = (operand(), expression.clone().then_ignore(kind(Kind::Close)));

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

    move |layout, tokens, growth| {
        let first_error =
            |parsed: ParseResult<(), Cheap>| Some(parsed.errors().next()?.span().start);
        let nested = if matches!(layout, Layout::Name) { &[] } else { tokens };
        growth.begin_line(nested).map_err(SyntaxError::TooDeep)?;
        let first_operand = growth.tree.operands.len();
        let mut error = first_error(match layout {
            Layout::Name => name.parse_with_state(tokens, growth),
            Layout::List => list.parse_with_state(tokens, growth),
            Layout::Assignment => assignment.parse_with_state(tokens, growth),
            Layout::Definition => definition.parse_with_state(tokens, growth),
            Layout::Expression => rest_of_line.parse_with_state(tokens, growth),
        });
        for group in 0..growth.group_count() {
            let is_in_time = |range: &Range<usize>| error.is_none_or(|index| range.start <= index);
            let Some(range) = growth.enter_group(group).filter(is_in_time) else { continue };
            let Some(offset) = first_error(inside.parse_with_state(&tokens[range.clone()], growth))
            else {
                continue;
            };
            error = error.into_iter().chain([range.start + offset]).min();
            let (opening, operands) = (tokens[range.start - 1].span, &mut growth.tree.operands);
            let whole =
                operands[first_operand..].partition_point(|it| it.span.end <= opening.start);
            operands.truncate(first_operand + whole);
        }
        error.map_or(Ok(()), |index| Err(SyntaxError::Unexpected(index)))
    }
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
    let term =
        token(Token::is_prefix).repeated().foldr_with(atom(is_value).or(group()), add_prefix);
    term.pratt(Vec::from(LEVELS.map(|level| {
        let operator = select_ref! {
            &Token { kind: Kind::Operator(op), span, .. } if precedence(op) == level => {
                Node { kind: NodeKind::Binary(op), span }
            }
        };
        infix(left(level), operator, |(), node, (), found: &mut Found<'t, '_>| {
            found.state().add(node);
        })
    })))
}

/// A sign belongs to the constant that it clings to: `eval r0 - r1 -1`.
fn operand<'t>() -> impl Rule<'t> {
    let sign = token(Token::is_prefix).then_ignore(token(|next| next.glued).rewind());
    let signed = sign.repeated().foldr_with(atom(is_constant).or(group()), add_prefix);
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
        found.state().add(Node { kind: NodeKind::Atom(kind), span });
    })
}

/// Parentheses with anything in them.
fn group<'t>() -> impl Rule<'t> {
    kind(Kind::Open).rewind().ignore_then(custom(
        |input: &mut InputRef<'t, '_, Tokens<'t>, Extra>| {
            let rest = input.slice_from(&input.cursor()..);
            (0..input.state().add_group(rest)).for_each(|_| input.skip());
            Ok(())
        },
    ))
}

fn add_prefix(sign: &Token, (): (), found: &mut Found<'_, '_>) {
    let op = match sign.kind {
        Kind::Tilde => UnaryOp::Inv,
        Kind::Bang => UnaryOp::Not,
        _ => UnaryOp::Neg,
    };
    found.state().add(Node { kind: NodeKind::Unary(op), span: sign.span });
}

fn add_expression(found: &mut Found<'_, '_>) {
    let nodes = found.state().take_nodes();
    add_operand(found, Form::Expression(nodes));
}

fn add_operand(found: &mut Found<'_, '_>, form: Form) {
    let tokens = found.slice();
    let form = if tokens.len() == 1 { Form::Lone } else { form };
    let Token { kind: first, glued, .. } = tokens[0];
    found.state().tree.operands.push(Operand { span: span_of(tokens), first, glued, form });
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
