//! The grammar of what follows a mnemonic.
//!
//! It splits tokens into operands and checks that expressions are well formed. It builds no
//! tree: an operand is a slice of tokens, which `fold` computes with a stack of its own.

use chumsky::error::Cheap;
use chumsky::prelude::*;
use chumsky::primitive::any_ref;
use vm_bytecode::{BinaryOp, Global, Reg};

use super::lexer::{Kind, Token, span_of};
use crate::source::Span;

/// How deep parentheses may nest, and how many unary operators may stand in a row.
pub(super) const MAX_NESTING: usize = 256;

type Tokens<'t> = &'t [Token];
type Extra = extra::Err<Cheap>;

/// The tokens of one operand, of which there is at least one.
#[derive(Clone, Copy)]
pub(super) struct Argument<'t>(pub(super) Tokens<'t>);

/// What an operand is, as far as its tokens tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Local(Reg),
    Global(Global),
    Operator(BinaryOp),
    Text,
    Constant,
}

impl Argument<'_> {
    pub(super) fn span(self) -> Span {
        span_of(self.0)
    }

    /// The kind of its token, if it has just one.
    pub(super) fn lone_kind(self) -> Option<Kind> {
        (self.0.len() == 1).then(|| self.0[0].kind)
    }

    pub(super) fn shape(self) -> Shape {
        match self.lone_kind() {
            Some(Kind::Local(register)) => Shape::Local(register),
            Some(Kind::Global(register)) => Shape::Global(register),
            Some(Kind::Operator(op)) => Shape::Operator(op),
            Some(Kind::Text) => Shape::Text,
            _ => Shape::Constant,
        }
    }
}

/// How a statement's operands are laid out.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// Any number of operands, with expressions in parentheses.
    List,
    /// One operand, then an expression that takes the rest of the line.
    Assignment,
    /// An expression, or nothing.
    Expression,
}

/// Why tokens are no operands, with the index of the token at fault or of the end.
#[derive(Clone, Copy)]
pub(super) enum SyntaxError {
    TooDeep(usize),
    Unexpected(usize),
}

pub(super) fn parse(layout: Layout, tokens: Tokens<'_>) -> Result<Vec<Argument<'_>>, SyntaxError> {
    check_nesting(tokens)?;
    let commas = || kind(Kind::Comma).repeated();
    let rest_of_line = || expression().to_slice().map(Argument).or_not().padded_by(commas());
    let parsed = match layout {
        Layout::List => {
            // Looking for the end first spares each line a failure of every kind of operand.
            let next = any_ref().rewind().ignore_then(operand()).then_ignore(commas());
            commas().ignore_then(next.repeated().collect()).parse(tokens)
        }
        Layout::Assignment => (commas().ignore_then(operand().or_not()).then(rest_of_line()))
            .map(|(place, value)| place.into_iter().chain(value).collect())
            .parse(tokens),
        Layout::Expression => rest_of_line().map(Vec::from_iter).parse(tokens),
    };
    parsed.into_result().map_err(|errors| SyntaxError::Unexpected(errors[0].span().start))
}

/// Bounds the parser's recursion before it starts.
fn check_nesting(tokens: Tokens<'_>) -> Result<(), SyntaxError> {
    let (mut open, mut prefixes) = (0_usize, 0);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open => open += 1,
            Kind::Close => open = open.saturating_sub(1),
            _ => {}
        }
        prefixes = if token.is_prefix() { prefixes + 1 } else { 0 };
        if open.max(prefixes) > MAX_NESTING {
            return Err(SyntaxError::TooDeep(index));
        }
    }
    Ok(())
}

fn token<'t>(
    wanted: impl Fn(&Token) -> bool + Clone,
) -> impl Parser<'t, Tokens<'t>, (), Extra> + Clone {
    any_ref().filter(move |token: &&Token| wanted(token)).ignored()
}

fn kind<'t>(wanted: Kind) -> impl Parser<'t, Tokens<'t>, (), Extra> + Clone {
    token(move |token| token.kind == wanted)
}

fn is_constant(token: &Token) -> bool {
    matches!(token.kind, Kind::Number | Kind::Character | Kind::Label | Kind::Word)
}

/// Registers and strings pass as values, so that `fold` can say what to write instead.
fn is_value(token: &Token) -> bool {
    is_constant(token) || matches!(token.kind, Kind::Local(_) | Kind::Global(_) | Kind::Text)
}

fn is_operator(token: &Token) -> bool {
    matches!(token.kind, Kind::Operator(_))
}

/// Only parentheses recurse: a chain of any length is a loop.
fn expression<'t>() -> impl Parser<'t, Tokens<'t>, (), Extra> + Clone {
    recursive(|expression| {
        let group = expression.delimited_by(kind(Kind::Open), kind(Kind::Close));
        let term = token(Token::is_prefix).repeated().then(token(is_value).or(group));
        term.separated_by(token(is_operator)).at_least(1)
    })
}

/// A sign belongs to the constant that it clings to: `eval r0 - r1 -1`.
fn operand<'t>() -> impl Parser<'t, Tokens<'t>, Argument<'t>, Extra> + Clone {
    let group = expression().delimited_by(kind(Kind::Open), kind(Kind::Close));
    let signed = token(Token::is_prefix)
        .then(token(|next| next.glued).rewind())
        .repeated()
        .ignore_then(token(is_constant).or(group));
    // Nearly every operand is taken by the first alternative; a lone `-` is left for the last.
    let plain = token(|token| is_value(token) || (is_operator(token) && !token.is_prefix()));
    choice((plain, signed, token(is_operator))).to_slice().map(Argument)
}
