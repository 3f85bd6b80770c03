//! Helps that come with the edits that carry them out.

use std::ops::Range;

use vm_bytecode::Position;

use crate::source::{Locator, Span};

/// Edits that write more than this are left out, so that a diagnostic stays small.
const MAX_REPLACEMENT_BYTES: usize = 1024;

/// A change of the source that removes a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suggestion {
    /// What it does.
    pub message: String,
    /// To be made all together. They are in the order of the text, and do not overlap.
    pub edits: Vec<Edit>,
    /// Whether it is plainly what was meant, so that a tool may apply it without asking.
    pub is_certain: bool,
}

/// The replacement of a stretch of one line. An empty stretch makes it an insertion.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The stretch, with its file.
    pub position: Position,
    /// The same, as bytes of that file's text in [`Assembly::files`](crate::Assembly::files).
    pub bytes: Range<usize>,
    /// Source text, which may have several lines and any character that the file has.
    pub replacement: String,
}

/// A help, and the [`Suggestion`] that it becomes if it has edits.
pub(crate) struct Advice {
    pub(super) help: String,
    edits: Vec<(Span, String)>,
    is_certain: bool,
}

impl<T: Into<String>> From<T> for Advice {
    fn from(help: T) -> Self {
        Self { help: help.into(), edits: Vec::new(), is_certain: false }
    }
}

impl Advice {
    /// A guess, which is to write `replacement` at `span`.
    pub(crate) fn edit(
        help: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        Self::from(help).and(span, replacement)
    }

    /// Adds an edit, further on in the text.
    pub(crate) fn and(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.edits.push((span, replacement.into()));
        self
    }

    pub(crate) fn certain_if(self, is_certain: bool) -> Self {
        Self { is_certain, ..self }
    }

    pub(crate) fn certain(self) -> Self {
        self.certain_if(true)
    }

    pub(crate) fn reworded(self, word: impl FnOnce(&str) -> String) -> Self {
        Self { help: word(&self.help), ..self }
    }

    fn is_suggestion(&self) -> bool {
        let size: usize = self.edits.iter().map(|(_, replacement)| replacement.len()).sum();
        !self.edits.is_empty() && size <= MAX_REPLACEMENT_BYTES
    }

    pub(super) fn certain_edits(self) -> Option<Vec<(Span, String)>> {
        (self.is_certain && self.is_suggestion()).then_some(self.edits)
    }

    pub(super) fn locate(self, locator: &mut Locator<'_>) -> Option<Suggestion> {
        let Self { help: message, edits, is_certain } = Some(self).filter(Self::is_suggestion)?;
        let edits = edits.into_iter().map(|(span, replacement)| {
            let position = locator.position(span);
            Edit { position, bytes: locator.bytes_in(position.file, span), replacement }
        });
        Some(Suggestion { message, edits: edits.collect(), is_certain })
    }
}
