//! Errors and warnings, and the suggestions that come with them.

use std::collections::BTreeMap;

use vm_asm::analysis::Place;
use vm_asm::{Code, LIBRARY_PREFIX, Suggestion};

use crate::document::Program;
use crate::{Document, Edit, Location, Range, Workspace};

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// What to underline.
    pub range: Range,
    /// Its kind, which tells its severity.
    pub code: Code,
    /// What is wrong, and on further lines what to do about it.
    pub message: String,
    /// Remarks on other places.
    pub related: Vec<(Location, String)>,
    /// Alternatives.
    pub fixes: Vec<QuickFix>,
}

/// A change that removes a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuickFix {
    /// What it does.
    pub title: String,
    /// To be made together.
    pub edits: Vec<Edit>,
    /// Whether it is plainly what was meant.
    pub is_certain: bool,
}

impl Document {
    /// Those of its program that are in this file.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let assembly = &self.program.analysis.assembly;
        let mut own = Vec::new();
        for (index, found) in assembly.diagnostics.iter().enumerate() {
            if found.position.file as usize == self.file {
                let is_last = index + 1 == assembly.diagnostics.len();
                own.push(diagnostic(
                    &self.program,
                    found,
                    if is_last { assembly.omitted } else { 0 },
                ));
            }
        }
        own
    }

    /// Those on the lines of `range`.
    pub fn diagnostics_near(&self, mut range: Range) -> Vec<Diagnostic> {
        (range.start.column, range.end.column) = (0, u32::MAX);
        self.diagnostics().into_iter().filter(|it| it.range.touches(range)).collect()
    }
}

impl Workspace {
    /// By file: those of each that is open, and of any other of their programs' files that has some.
    pub fn diagnostics(&self) -> BTreeMap<String, Vec<Diagnostic>> {
        let documents = Vec::from_iter(self.open.keys().filter_map(|name| self.document(name)));
        let mut all = BTreeMap::from_iter(
            documents.iter().map(|it| (it.name().to_owned(), it.diagnostics())),
        );
        for Document { program, .. } in &documents {
            for found in &program.analysis.assembly.diagnostics {
                let other =
                    Document { program: program.clone(), file: found.position.file as usize };
                if !other.name().starts_with(LIBRARY_PREFIX) && !all.contains_key(other.name()) {
                    all.insert(other.name().to_owned(), other.diagnostics());
                }
            }
        }
        all
    }
}

fn diagnostic(program: &Program, found: &vm_asm::Diagnostic, omitted: usize) -> Diagnostic {
    let location = |position: vm_bytecode::Position| {
        let file = position.file as usize;
        Location {
            file: program.name(file).to_owned(),
            range: program.text(file).range_of(position),
        }
    };
    let mut message = found.message.clone();
    message.extend(found.help.iter().map(|help| format!("\nhelp: {help}")));
    if omitted > 0 {
        message += &format!("\nnote: {omitted} more after this one are not shown");
    }
    let others = found.labels.iter().filter(|label| label.position != found.position);
    Diagnostic {
        range: location(found.position).range,
        code: found.code,
        message,
        related: others.map(|label| (location(label.position), label.message.clone())).collect(),
        fixes: found.suggestions.iter().map(|suggestion| quick_fix(program, suggestion)).collect(),
    }
}

fn quick_fix(program: &Program, suggestion: &Suggestion) -> QuickFix {
    let edits = suggestion.edits.iter().map(|edit| {
        let (file, bytes) = (edit.position.file as usize, &edit.bytes);
        program.edit(Place { file, start: bytes.start, end: bytes.end }, &edit.replacement)
    });
    QuickFix {
        title: suggestion.message.clone(),
        edits: edits.collect(),
        is_certain: suggestion.is_certain,
    }
}
