//! One file of an analysed program.

use std::rc::Rc;

use vm_asm::Language;
use vm_asm::analysis::{Analysis, Class, Place, Symbol, SymbolId, Token};

use crate::text::Text;
use crate::{Encoding, Position, Range};

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The file's name. Those of the standard library start with `std:`.
    pub file: String,
    /// The stretch.
    pub range: Range,
}

/// A replacement. Those of one answer do not overlap, and count in the text as it is before them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    /// What goes.
    pub location: Location,
    /// What comes.
    pub text: String,
}

pub(crate) struct Program {
    pub(crate) analysis: Analysis,
    pub(crate) language: Language,
    texts: Vec<Text>,
}

impl Program {
    pub(crate) fn new<'a>(
        mut analysis: Analysis,
        language: Language,
        in_editor: impl Fn(&str) -> Option<&'a str>,
        encoding: Encoding,
    ) -> Self {
        let texts = analysis.assembly.files.iter_mut().map(|file| {
            Text::new(file.text.take().unwrap_or_default(), in_editor(&file.name), encoding)
        });
        let texts = texts.collect();
        Self { analysis, language, texts }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.analysis.assembly.files.iter().map(|file| &*file.name)
    }

    pub(crate) fn name(&self, file: usize) -> &str {
        &self.analysis.assembly.files[file].name
    }

    pub(crate) fn file_named(&self, name: &str) -> Option<usize> {
        self.names().position(|own| own == name)
    }

    pub(crate) fn text(&self, file: usize) -> &Text {
        &self.texts[file]
    }

    pub(crate) fn written(&self, place: Place) -> &str {
        &self.texts[place.file].decoded[place.range()]
    }

    pub(crate) fn range(&self, place: Place) -> Range {
        self.texts[place.file].range(place.range())
    }

    pub(crate) fn location(&self, place: Place) -> Location {
        Location { file: self.name(place.file).to_owned(), range: self.range(place) }
    }

    pub(crate) fn edit(&self, place: Place, text: &str) -> Edit {
        let text = text.replace('\n', self.texts[place.file].line_end);
        Edit { location: self.location(place), text }
    }

    pub(crate) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.analysis.symbols()[id]
    }

    /// Its definition too.
    pub(crate) fn mentions(&self, id: SymbolId) -> impl Iterator<Item = Place> {
        let tokens = self.analysis.tokens().iter();
        tokens.filter(move |token| token.class == Class::Symbol(id)).map(|token| token.place)
    }
}

/// A file as it was when this was asked for, within its program.
#[derive(Clone)]
pub struct Document {
    pub(crate) program: Rc<Program>,
    pub(crate) file: usize,
}

impl Document {
    /// With `\n` for each line end.
    pub fn contents(&self) -> &str {
        &self.text().decoded
    }

    /// Another file of its program, which may be a part of the standard library.
    pub fn companion(&self, name: &str) -> Option<Self> {
        Some(Self { file: self.program.file_named(name)?, ..self.clone() })
    }

    pub(crate) fn name(&self) -> &str {
        self.program.name(self.file)
    }

    pub(crate) fn text(&self) -> &Text {
        self.program.text(self.file)
    }

    pub(crate) fn tokens(&self) -> &[Token] {
        let all = self.program.analysis.tokens();
        let before = |file: usize| all.partition_point(|token| token.place.file < file);
        &all[before(self.file)..before(self.file + 1)]
    }

    /// The token that `position` is in, or else the one that it is right after.
    pub(crate) fn token_at(&self, position: Position) -> Option<Token> {
        let (offset, tokens) = (self.text().offset(position), self.tokens());
        let begun = &tokens[..tokens.partition_point(|token| token.place.start <= offset)];
        let touching = begun.iter().rev().take_while(|token| token.place.end >= offset);
        touching.min_by_key(|token| token.class == Class::Operator).copied()
    }

    pub(crate) fn symbol_at(&self, position: Position) -> Option<(SymbolId, Place)> {
        match self.token_at(position)? {
            Token { class: Class::Symbol(id), place } => Some((id, place)),
            _ => None,
        }
    }
}
