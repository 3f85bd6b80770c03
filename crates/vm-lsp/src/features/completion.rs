//! What may be typed next.

use vm_asm::analysis::{Expected, SymbolKind, Wanted, library_parts};
use vm_bytecode::{BinaryOp, Global, Reg};

use super::describe::{self, Description};
use crate::{Document, Position, Range, Workspace};

/// What would fit at a position. It is up to the editor to pick those like the word that is begun.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    /// The word that is begun, and that each would replace.
    pub range: Range,
    /// Whether that has its `:` or `.`, so that it must be compared with one.
    pub has_sigil: bool,
    /// The likeliest first.
    pub items: Vec<Completion>,
}

/// One of the [`Completions`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    /// What to write.
    pub text: String,
    /// What it is.
    pub kind: CompletionKind,
    /// What it does, if there is anything to say.
    pub description: Description,
}

/// What a [`Completion`] is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum CompletionKind {
    Statement,
    Symbol(SymbolKind),
    Register,
    Operator,
    Native,
    Path,
}

impl Workspace {
    /// Nothing in a comment, or where a new name is being given.
    pub fn completions(&self, document: &Document, position: Position) -> Option<Completions> {
        let text = document.text();
        let cursor = document.program.analysis.cursor(document.file, text.offset(position))?;
        let mut items = match cursor.expected {
            Expected::Statement(forms) => {
                Vec::from_iter(forms.into_iter().map(|form| Completion {
                    text: form.word.to_owned(),
                    kind: CompletionKind::Statement,
                    description: describe::form(form),
                }))
            }
            Expected::Operand { wanted, .. } => self.operands(document, &wanted),
        };
        let first = text.decoded[cursor.word.clone()].chars().next();
        let is_path = |item: &Completion| item.kind == CompletionKind::Path;
        let has_sigil = matches!(first, Some(':' | '.'));
        if let Some(first) = first.filter(|first| has_sigil || first.is_ascii_digit()) {
            items.retain(|item| item.text.starts_with(first) || is_path(item));
        }
        (!items.is_empty()).then(|| Completions {
            range: text.range(cursor.word),
            has_sigil,
            items,
        })
    }

    fn operands(&self, document: &Document, wanted: &Wanted) -> Vec<Completion> {
        let program = &*document.program;
        let mut symbols = Vec::from_iter(wanted.symbols.iter().map(|&id| program.symbol(id)));
        symbols.sort_by_key(|it| {
            (it.owner.is_none(), it.definition.is_none_or(|place| place.file != document.file))
        });
        let mut items = Vec::from_iter(symbols.into_iter().map(|symbol| Completion {
            text: describe::spelling(symbol),
            kind: CompletionKind::Symbol(symbol.kind.clone()),
            description: describe::symbol(program, symbol),
        }));
        let mut add = |kind: CompletionKind, text: String, prose: &str| {
            let description = Description { code: String::new(), prose: prose.to_owned() };
            items.push(Completion { text, kind, description });
        };
        if wanted.discard {
            add(CompletionKind::Register, "_".to_owned(), "Discards the result.");
        }
        let locals = Reg::ALL.iter().filter(|_| wanted.locals).map(Reg::to_string);
        let globals = Global::ALL.iter().filter(|_| wanted.globals).map(Global::to_string);
        locals.chain(globals).for_each(|name| add(CompletionKind::Register, name, ""));
        for op in BinaryOp::ALL.iter().filter(|_| wanted.operators) {
            add(CompletionKind::Operator, op.symbol().to_owned(), "");
        }
        for (name, summary) in self.settings.natives.iter().filter(|_| wanted.natives) {
            add(CompletionKind::Native, name.clone(), summary);
        }
        if wanted.paths {
            let own = self.files.paths_beside(document.name()).into_iter();
            for path in own.chain(library_parts().map(str::to_owned)) {
                add(CompletionKind::Path, path.replace('\\', "\\\\").replace('"', "\\\""), "");
            }
        }
        items.sort_by_key(|item| match &item.kind {
            CompletionKind::Symbol(SymbolKind::Routine(_)) if wanted.is_target => 0,
            CompletionKind::Symbol(kind) if kind.is_label() => {
                if wanted.is_target {
                    1
                } else {
                    3
                }
            }
            _ => 2,
        });
        items
    }
}
