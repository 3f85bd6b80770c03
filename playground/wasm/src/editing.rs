//! The language server's answers about the one file, in CodeMirror's offsets.

use serde::Serialize;
use tsify::{Ts, Tsify};
use vm_asm::Severity;
use vm_lsp::{Description, Document, NoFiles, Position, Range, Settings, Workspace};
use wasm_bindgen::prelude::*;

use crate::listener::for_page;
use crate::source::Source;

/// A stretch of the text, in UTF-16 units from its start.
#[derive(Serialize, Tsify)]
pub(crate) struct Extent {
    from: u32,
    to: u32,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Colored {
    extent: Extent,
    color: String,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Problem {
    extent: Extent,
    is_error: bool,
    code: String,
    message: String,
    fixes: Vec<Fix>,
}

#[derive(Serialize, Tsify)]
struct Fix {
    title: String,
    changes: Vec<Change>,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Change {
    from: u32,
    to: u32,
    insert: String,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Explanation {
    code: String,
    prose: String,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Hover {
    extent: Extent,
    explanation: Explanation,
}

#[derive(Serialize, Tsify)]
pub(crate) struct Completions {
    extent: Extent,
    words: Vec<(String, Explanation)>,
}

#[wasm_bindgen]
pub struct Analysis {
    workspace: Workspace,
    document: Document,
    /// Where each line starts, and then where one more would.
    line_starts: Vec<u32>,
}

#[wasm_bindgen]
impl Analysis {
    #[wasm_bindgen(constructor)]
    pub fn new(source: Ts<Source>) -> Result<Analysis, JsError> {
        let Source { name, text } = source.to_rust()?;
        let mut line_starts = vec![0];
        for line in text.split('\n') {
            line_starts
                .push(line_starts[line_starts.len() - 1] + line.encode_utf16().count() as u32 + 1);
        }
        let mut settings = Settings::default();
        settings.natives =
            vm_debug::offer::NATIVES.map(|(name, does)| (name.into(), does.into())).into();
        let mut workspace = Workspace::new(NoFiles, settings);
        workspace.set_text(&name, text);
        let document =
            workspace.document(&name).ok_or_else(|| JsError::new("it cannot be read"))?;
        Ok(Self { workspace, document, line_starts })
    }

    /// Those that reach into this stretch.
    pub fn colors(&self, from: u32, to: u32) -> Vec<Ts<Colored>> {
        let all = self.document.colors().into_iter().map(|it| (self.extent(it.range), it.color));
        let shown = all.filter(|(it, _)| it.from < it.to && it.from < to && from < it.to);
        let name = |color| format!("{color:?}").to_lowercase();
        shown.map(|(extent, color)| for_page(&Colored { extent, color: name(color) })).collect()
    }

    pub fn problems(&self) -> Vec<Ts<Problem>> {
        let fix =
            |fix: vm_lsp::QuickFix| Fix { title: fix.title, changes: self.changes(fix.edits) };
        let problems = self.document.diagnostics().into_iter().map(|it| Problem {
            extent: self.extent(it.range),
            is_error: it.code.severity() == Severity::Error,
            code: it.code.to_string(),
            message: it.message,
            fixes: it.fixes.into_iter().map(fix).collect(),
        });
        problems.map(|problem| for_page(&problem)).collect()
    }

    pub fn hover(&self, offset: u32) -> Option<Ts<Hover>> {
        let hover = self.document.hover(self.position(offset))?;
        let (extent, explanation) = (self.extent(hover.range), hover.description.into());
        Some(for_page(&Hover { extent, explanation }))
    }

    pub fn completions(&self, offset: u32) -> Option<Ts<Completions>> {
        let found = self.workspace.completions(&self.document, self.position(offset))?;
        let words = found.items.into_iter().map(|it| (it.text, it.description.into())).collect();
        Some(for_page(&Completions { extent: self.extent(found.range), words }))
    }

    /// Nothing, if the text has syntax errors or is not `.vm`.
    pub fn format(&self) -> Option<Vec<Ts<Change>>> {
        Some(self.changes(self.document.format()?).iter().map(for_page).collect())
    }
}

impl Analysis {
    fn changes(&self, edits: Vec<vm_lsp::Edit>) -> Vec<Change> {
        let change = |vm_lsp::Edit { location, text }| {
            let Extent { from, to } = self.extent(location.range);
            Change { from, to, insert: text }
        };
        edits.into_iter().map(change).collect()
    }

    fn extent(&self, range: Range) -> Extent {
        Extent { from: self.offset(range.start), to: self.offset(range.end) }
    }

    fn offset(&self, Position { line, column }: Position) -> u32 {
        let line = (line as usize).min(self.line_starts.len() - 2);
        self.line_starts[line].saturating_add(column).min(self.line_starts[line + 1] - 1)
    }

    fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        Position { line: line as u32, column: offset - self.line_starts[line] }
    }
}

impl From<Description> for Explanation {
    fn from(Description { code, prose }: Description) -> Self {
        Self { code, prose }
    }
}
