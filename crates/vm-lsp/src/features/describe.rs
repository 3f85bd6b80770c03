//! What to say of a statement or a symbol.

use vm_asm::analysis::{Class, Form, Place, Symbol, SymbolKind};

use crate::document::Program;

/// A longer comment is cut, since each completion carries its own.
const MOST_COMMENT_BYTES: usize = 2000;

/// Both parts may hold any text of the source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// One line, in the manner of source.
    pub code: String,
    /// Paragraphs of plain text, apart from backquotes around code. It may be empty.
    pub prose: String,
}

pub(crate) fn form(form: Form) -> Description {
    let code = Vec::from_iter([form.word].into_iter().chain(form.operands())).join(" ");
    Description { code, prose: form.summary.to_owned() }
}

/// As it is written where it is used.
pub(crate) fn spelling(symbol: &Symbol) -> String {
    format!("{}{}", if symbol.kind.is_label() { ":" } else { "" }, symbol.name)
}

pub(crate) fn symbol(program: &Program, symbol: &Symbol) -> Description {
    let name = spelling(symbol);
    let owner = symbol.owner.map(|id| format!(" of `{}`", spelling(program.symbol(id))));
    let owner = owner.unwrap_or_default();
    let (code, fact) = match &symbol.kind {
        SymbolKind::Routine(parameters) => {
            (format!(".proc {name} {}", parameters.join(" ")).trim_end().to_owned(), None)
        }
        SymbolKind::Label(address) => {
            let address = address.filter(|_| program.analysis.assembly.program.is_some());
            let address = address.map(|it| format!(", at address {it}")).unwrap_or_default();
            (name, Some(format!("A label{owner}{address}.")))
        }
        SymbolKind::Constant(None) => (format!(".const {name}"), None),
        SymbolKind::Constant(Some(value)) => {
            (format!(".const {name} {value}"), (!(0..10).contains(value)).then(|| number(*value)))
        }
        SymbolKind::Table(length) => {
            let plural = if *length == 1 { "" } else { "s" };
            (format!(".table {name}"), Some(format!("It has {length} value{plural}.")))
        }
        SymbolKind::Register(register) => (format!(".reg {name} {register}"), None),
        SymbolKind::Parameter => (name, Some(format!("A parameter{owner}."))),
        SymbolKind::Variable => (format!(".var {name}"), Some(format!("A variable{owner}."))),
    };
    let own_comment = symbol.definition.filter(|_| symbol.kind != SymbolKind::Parameter);
    let comment = own_comment.map(|place| comment(program, place)).filter(|it| !it.is_empty());
    Description { code, prose: Vec::from_iter(comment.into_iter().chain(fact)).join("\n\n") }
}

/// The other ways to write `value`.
pub(crate) fn number(value: i64) -> String {
    let character = u8::try_from(value).ok().filter(u8::is_ascii_alphanumeric);
    let character = character.map(|it| format!(", `'{}'`", char::from(it))).unwrap_or_default();
    format!("`0x{value:X}`{character}")
}

/// The comment lines right above `place`, or else the comment after it.
fn comment(program: &Program, place: Place) -> String {
    let text = program.text(place.file);
    let line = text.line_of(place.start);
    let mut bytes = 0;
    let above = (0..line).rev().map_while(|line| text.line(line).trim_start().strip_prefix('#'));
    let mut lines = Vec::from_iter(above.take_while(|line| {
        bytes += line.len() + 1;
        bytes <= MOST_COMMENT_BYTES
    }));
    lines.reverse();
    if lines.is_empty() {
        let tokens = program.analysis.tokens();
        let on_line =
            |it: Place| (it.file, program.text(it.file).line_of(it.start)) <= (place.file, line);
        let last = tokens[..tokens.partition_point(|token| on_line(token.place))].last();
        let after = last.filter(|token| token.class == Class::Comment && token.place > place);
        let after = after.map(|token| &program.written(token.place)[1..]);
        lines.extend(after.map(|it| &it[..it.floor_char_boundary(MOST_COMMENT_BYTES)]));
    }
    let paragraphs = lines.split(|line| line.trim().is_empty()).filter(|lines| !lines.is_empty());
    let joined = |lines: &[&str]| Vec::from_iter(lines.iter().map(|line| line.trim())).join(" ");
    Vec::from_iter(paragraphs.map(joined)).join("\n\n")
}
