//! From one line to tokens. Lexing never fails: what is wrong becomes a token of its own.

use vm_bytecode::{BinaryOp, Global, Reg, is_name_char};

use super::Mnemonic;
use crate::source::{Span, is_blank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::vm) enum Kind {
    /// A mnemonic, or a name other than a label's.
    Word,
    /// `.word`
    Directive,
    /// `:name`
    Label,
    Local(Reg),
    Global(Global),
    /// A digit and whatever clings to it.
    Number,
    Character,
    Text,
    /// A binary operator; `-` is also the unary one.
    Operator(BinaryOp),
    Tilde,
    Bang,
    Open,
    Close,
    Comma,
    /// A quote without its partner, and the rest of the line.
    Unclosed,
    /// Something that the language has no use for.
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::vm) struct Token {
    pub(in crate::vm) kind: Kind,
    /// Whether it follows the token before with no blank or comma in between.
    pub(in crate::vm) glued: bool,
    pub(in crate::vm) span: Span,
}

impl Token {
    pub(in crate::vm) fn is_prefix(&self) -> bool {
        matches!(self.kind, Kind::Operator(BinaryOp::Sub) | Kind::Tilde | Kind::Bang)
    }
}

/// From the first of `tokens`, which are not empty, to the last.
pub(in crate::vm) fn span_of(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

/// The first of `tokens`, which are not empty, and all that cling to it.
pub(in crate::vm) fn glued_run(tokens: &[Token]) -> &[Token] {
    &tokens[..1 + tokens[1..].iter().take_while(|token| token.glued).count()]
}

/// A label at the start of a line.
#[derive(Clone, Copy)]
pub(in crate::vm) struct LabelDefinition {
    pub(in crate::vm) name: Span,
    /// With its colons.
    pub(in crate::vm) whole: Span,
}

impl LabelDefinition {
    /// Whether it is `:name`, rather than `name:`, `:name:` or `: name`.
    pub(in crate::vm) fn is_well_formed(self) -> bool {
        self.name == Span { start: self.whole.start + 1, ..self.whole }
    }
}

/// Spellings of operators from other languages, with what to write here.
pub(in crate::vm) const FOREIGN_OPERATORS: [(&str, &str); 7] = [
    ("===", "=="),
    ("!==", "!="),
    ("<>", "!="),
    ("=<", "<="),
    ("=>", ">="),
    ("<<<", "<<"),
    ("%%", "mod"),
];

/// The tokens of a line, up to its comment.
#[derive(Clone)]
pub(in crate::vm) struct Lexer<'a> {
    /// The file up to the end of the line.
    text: &'a str,
    offset: usize,
    /// Where a token would have to start to be glued to the last.
    glue_at: Option<usize>,
}

impl<'a> Lexer<'a> {
    pub(in crate::vm) fn new(text: &'a str, line: Span) -> Self {
        Self { text: &text[..line.end as usize], offset: line.start as usize, glue_at: None }
    }

    /// What has not been read: after the last token, that is the comment.
    pub(in crate::vm) fn rest(&self) -> Span {
        Span::new(self.offset, self.text.len())
    }

    /// Reads a label, if one stands here. The ways of other assemblers count too.
    pub(in crate::vm) fn label_definition(&mut self) -> Option<LabelDefinition> {
        self.eat_while(is_blank);
        let mut ahead = self.clone();
        let colon_before = ahead.eat(":");
        if colon_before {
            ahead.eat_while(is_blank);
        }
        let name_start = ahead.offset;
        ahead.eat_while(is_name_char);
        let name = Span::new(name_start, ahead.offset);
        let colon_after = ahead.eat(":");
        if name.start == name.end || !(colon_before || colon_after) {
            return None;
        }
        let is_jump_to_label = || {
            ahead.text[ahead.offset..].starts_with(is_name_char)
                && Mnemonic::named(name.of(self.text)).is_some()
        };
        if !colon_before && is_jump_to_label() {
            return None;
        }
        let whole = Span::new(self.offset, ahead.offset);
        *self = ahead;
        Some(LabelDefinition { name, whole })
    }

    fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = starts_with(self.bytes(), expected);
        self.offset += if found { expected.len() } else { 0 };
        found
    }

    #[inline(always)]
    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) {
        while let Some(&byte) = self.text.as_bytes().get(self.offset) {
            if byte.is_ascii() {
                if !wanted(byte.into()) {
                    return;
                }
                self.offset += 1;
            } else {
                match self.text[self.offset..].chars().next() {
                    Some(character) if wanted(character) => self.offset += character.len_utf8(),
                    _ => return,
                }
            }
        }
    }

    /// Reads the name after a sigil, without which the sigil is a stray.
    fn named(&mut self, kind: Kind, wanted: impl Fn(char) -> bool) -> Kind {
        self.offset += 1;
        let start = self.offset;
        self.eat_while(wanted);
        if self.offset > start { kind } else { Kind::Stray }
    }

    fn quoted(&mut self, quote: u8, kind: Kind) -> Kind {
        self.offset += 1;
        while let Some(found) = memchr::memchr2(quote, b'\\', self.bytes()) {
            let closes = self.bytes()[found] == quote;
            self.offset += found + 1;
            if closes {
                return kind;
            }
            self.offset = self.text.len().min(self.offset + 1);
        }
        self.offset = self.text.len();
        Kind::Unclosed
    }

    fn single(&mut self, kind: Kind) -> Kind {
        self.offset += 1;
        kind
    }

    fn word_or_symbol(&mut self) -> Kind {
        let start = self.offset;
        self.eat_while(is_word_char);
        match &self.text.as_bytes()[start..self.offset] {
            [] => self.symbol(),
            &[b'r' | b'R', digit @ b'0'..=b'7'] => Kind::Local(Reg::ALL[usize::from(digit - b'0')]),
            &[b'g' | b'G', digit @ b'0'..=b'7'] => {
                Kind::Global(Global::ALL[usize::from(digit - b'0')])
            }
            word if word.eq_ignore_ascii_case(b"mod") => Kind::Operator(BinaryOp::Mod),
            _ => Kind::Word,
        }
    }

    fn symbol(&mut self) -> Kind {
        // The usual case needs no search for the longest match.
        if let &[first, b' ', ..] = self.bytes()
            && let Some(&op) = BinaryOp::ALL.iter().find(|op| op.symbol().as_bytes() == [first])
        {
            return self.single(Kind::Operator(op));
        }
        if FOREIGN_OPERATORS.iter().any(|(foreign, _)| self.eat(foreign)) {
            return Kind::Stray;
        }
        let rest = self.bytes();
        let longest = (BinaryOp::ALL.iter())
            .filter(|op| starts_with(rest, op.symbol()))
            .max_by_key(|op| op.symbol().len());
        if let Some(&op) = longest {
            self.offset += op.symbol().len();
            return Kind::Operator(op);
        }
        self.offset = self.text.ceil_char_boundary(self.offset + 1);
        if rest[0] == b'!' { Kind::Bang } else { Kind::Stray }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    // Inlined, a token goes from registers to its list without a trip through the stack.
    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        self.eat_while(is_blank);
        let start = self.offset;
        let kind = match self.bytes() {
            // All but the first are comments of other languages, which the caller reports.
            [] | [b'#' | b';', ..] | [b'/', b'/' | b'*', ..] => return None,
            [b'0'..=b'9', ..] => {
                self.eat_while(|character| character == '.' || is_word_char(character));
                Kind::Number
            }
            [b':', ..] => self.named(Kind::Label, is_name_char),
            [b'.', ..] => self.named(Kind::Directive, is_word_char),
            [b'"', ..] => self.quoted(b'"', Kind::Text),
            [b'\'', ..] => self.quoted(b'\'', Kind::Character),
            [b',', ..] => self.single(Kind::Comma),
            [b'(', ..] => self.single(Kind::Open),
            [b')', ..] => self.single(Kind::Close),
            [b'~', ..] => self.single(Kind::Tilde),
            _ => self.word_or_symbol(),
        };
        let glued = kind != Kind::Comma && self.glue_at == Some(start);
        self.glue_at = (kind != Kind::Comma).then_some(self.offset);
        Some(Token { kind, glued, span: Span::new(start, self.offset) })
    }
}

/// The first byte nearly always decides, and spares a call of `memcmp`.
#[inline(always)]
fn starts_with(bytes: &[u8], symbol: &str) -> bool {
    bytes.first() == symbol.as_bytes().first() && bytes.starts_with(symbol.as_bytes())
}

#[inline]
fn is_word_char(character: char) -> bool {
    !matches!(character, '.' | '-') && is_name_char(character)
}
