//! What the assembler knows of a program's words, for the project's editor support.
//!
//! This is no stable API.

mod types;

use std::cell::OnceCell;
use std::fmt;

pub(crate) use self::types::Index;
pub use self::types::{
    Class, Cursor, Expected, Form, Place, Symbol, SymbolId, SymbolKind, Token, Wanted,
};
use crate::diagnostic::Reports;
pub use crate::format::layout_edits;
use crate::source::Source;
use crate::{Assembly, Includes, Options, pipeline, vm};

/// A program, whatever errors it has. Only `.vm` source has symbols and tokens.
pub struct Analysis {
    /// What came of assembling it.
    pub assembly: Assembly,
    source: Source,
    options: Options,
    parsed: Option<vm::Parsed>,
    index: OnceCell<Index>,
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis").field("assembly", &self.assembly).finish_non_exhaustive()
    }
}

impl Analysis {
    /// Assembles `files`, each given by its name and its contents, and what they include.
    pub fn new(files: &[(&str, &[u8])], options: &Options, includes: &mut dyn Includes) -> Self {
        let (draft, parsed) = pipeline::compile(files, options, includes, Reports::default());
        let (assembly, source) = draft.finish(options);
        Self { assembly, source, options: options.clone(), parsed, index: OnceCell::new() }
    }

    /// Everything that is defined, by [`SymbolId`].
    pub fn symbols(&self) -> &[Symbol] {
        &self.index().symbols
    }

    /// The words and comments of all files, in order. Punctuation is left out.
    pub fn tokens(&self) -> &[Token] {
        &self.index().tokens
    }

    /// The path of each `.include` and the file that it leads to, in the order of reading.
    pub fn inclusions(&self) -> &[(Place, usize)] {
        &self.index().inclusions
    }

    /// What may be typed at the byte `offset` of `file`. In a comment, nothing may.
    pub fn cursor(&self, file: usize, offset: usize) -> Option<Cursor> {
        vm::cursor(&self.source, self.parsed.as_ref()?, &self.options.defines, file, offset)
    }

    fn index(&self) -> &Index {
        let build = |parsed| vm::index(&self.source, parsed, &self.options.defines);
        self.index.get_or_init(|| self.parsed.as_ref().map(build).unwrap_or_default())
    }
}

/// Every instruction, other statement and directive of `.vm` source.
pub fn forms() -> impl Iterator<Item = Form> {
    vm::forms()
}

/// The paths of the standard library's parts.
pub fn library_parts() -> impl Iterator<Item = &'static str> {
    vm::library_parts()
}

/// The paths that the contents of a `.vm` file include, found without assembling it.
pub fn included_paths(contents: &[u8]) -> Vec<String> {
    let mut source = Source::default();
    _ = source.add_file("", contents, |source| source.decode(contents));
    vm::included_paths(&source.text).collect()
}

/// Says why a symbol of this `kind` cannot be called `name`, if so.
pub fn check_name(name: &str, kind: &SymbolKind) -> Result<(), String> {
    match kind {
        _ if !kind.is_label() => vm::check_name(name, kind.noun()),
        _ if vm_bytecode::is_name(name) => Ok(()),
        _ => Err("the name of a label is made of letters, digits, `_`, `.` and `-`".to_owned()),
    }
}
