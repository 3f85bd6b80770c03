//! Looks at a parsed program again, to tell an editor what its words are.

mod cursor;
mod slot;
mod symbols;
mod tokens;

use std::ops::Range;

use foldhash::HashMap;
use vm_bytecode::Opcode;

use super::Parsed;
use super::mistake::{Mistakes, ScopeId};
use super::resolve::{self, Scope, Symbols};
use super::syntax::{Directive, Head, Keyword, Kind, Mnemonic};
use crate::Define;
use crate::analysis::{Cursor, Form, Index, Place, SymbolId};
use crate::source::{Source, Span};

pub(crate) fn index(source: &Source, parsed: &Parsed, defines: &[Define]) -> Index {
    let program = Program::new(source, parsed, defines);
    let files = HashMap::from_iter(source.places().map(|(name, _)| name).zip(0..));
    let inclusion =
        |(path, name): &(Span, String)| Some((program.place(*path), *files.get(&**name)?));
    let inclusions = parsed.outline.inclusions.iter().filter_map(inclusion).collect();
    Index { symbols: symbols::all(&program), tokens: tokens::all(&program), inclusions }
}

pub(crate) fn cursor(
    source: &Source,
    parsed: &Parsed,
    defines: &[Define],
    file: usize,
    offset: usize,
) -> Option<Cursor> {
    cursor::at(&Program::new(source, parsed, defines), file, offset)
}

pub(crate) fn forms() -> impl Iterator<Item = Form> {
    heads().filter_map(form)
}

fn heads() -> impl Iterator<Item = Head> {
    let instructions = Opcode::ALL.iter().copied().map(Mnemonic::Instruction);
    let mnemonics = instructions.chain(Keyword::ALL.iter().copied().map(Mnemonic::Keyword));
    mnemonics.map(Head::Mnemonic).chain(Directive::ALL.iter().copied().map(Head::Directive))
}

fn form(head: Head) -> Option<Form> {
    let (word, whole, summary, opcode) = match head {
        Head::Mnemonic(Mnemonic::Instruction(it)) => {
            (it.mnemonic(), it.mnemonic(), it.summary(), Some(it))
        }
        Head::Mnemonic(Mnemonic::Keyword(it)) => (it.word(), it.form(), it.summary(), None),
        Head::Directive(it) => (it.word(), it.form(), it.summary(), None),
        Head::Unknown => return None,
    };
    Some(Form { word, operand_names: &whole[word.len()..], summary, opcode })
}

/// A parsed program with its names resolved once more, which takes less than keeping them.
struct Program<'a> {
    parsed: &'a Parsed,
    symbols: Symbols<'a>,
    files: Vec<Span>,
    /// The items of each scope, in the order of the text.
    scopes: Vec<(Range<usize>, ScopeId)>,
}

impl<'a> Program<'a> {
    fn new(source: &'a Source, parsed: &'a Parsed, defines: &'a [Define]) -> Self {
        let Parsed { tree, outline, .. } = parsed;
        let symbols =
            resolve::resolve(&source.text, tree, outline, defines, &mut Mistakes::default());
        let plain = outline.plain.iter().map(|(scope, items)| (items.clone(), *scope));
        let bodies = outline.routines.iter().map(|routine| routine.block.body.range());
        let mut scopes = Vec::from_iter(plain.chain(bodies.zip((0..).map(ScopeId::Routine))));
        scopes.sort_by_key(|(items, _)| (items.start, items.end));
        Self { parsed, symbols, files: source.places().map(|(_, span)| span).collect(), scopes }
    }

    fn place(&self, span: Span) -> Place {
        let file = self.files.partition_point(|file| file.start <= span.start) - 1;
        let from_file = |offset: u32| (offset - self.files[file].start) as usize;
        Place { file, start: from_file(span.start), end: from_file(span.end) }
    }

    /// Labels are numbered first, and then the other names.
    fn lookup(&self, scope: Scope<'_>, kind: Kind, written: &str) -> Option<SymbolId> {
        match kind {
            Kind::Label => scope.label_id(&written[1..]).map(|id| id.0 as usize),
            Kind::Word => scope.name_index(written).map(|index| self.symbols.labels.len() + index),
            _ => None,
        }
    }

    /// The index of the last item that starts before `offset`.
    fn item_before(&self, offset: u32) -> Option<usize> {
        self.parsed.tree.items.partition_point(|item| item.span().start < offset).checked_sub(1)
    }

    /// The routine whose `.proc` is this item.
    fn routine_opened_by(&self, item: usize) -> Option<ScopeId> {
        let next = self.scopes.partition_point(|(items, _)| items.start <= item);
        let mut starting = self.scopes[next..].iter().take_while(|(it, _)| it.start == item + 1);
        starting.find(|(_, id)| matches!(id, ScopeId::Routine(_))).map(|&(_, id)| id)
    }
}
