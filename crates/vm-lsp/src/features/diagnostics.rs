//! Errors and warnings, and the suggestions that come with them.

use std::collections::{BTreeMap, BTreeSet};

use vm_asm::analysis::Place;
use vm_asm::{Code, LIBRARY_PREFIX, Severity, Suggestion};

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
        let mut all = BTreeMap::new();
        for document in &documents {
            let mut own = document.diagnostics();
            let found = &document.program.analysis.assembly.diagnostics;
            for file in BTreeSet::from_iter(found.iter().map(|it| it.position.file as usize)) {
                let other = Document { file, ..document.clone() };
                if !other.name().starts_with(LIBRARY_PREFIX)
                    && !self.open.contains_key(other.name())
                {
                    let theirs =
                        all.entry(other.name().to_owned()).or_insert_with(|| other.diagnostics());
                    own.extend(theirs.first().and_then(|first| echo(first, &other, document)));
                }
            }
            all.insert(document.name().to_owned(), own);
        }
        all
    }
}

/// An error of a file that is closed would go unseen, so it also shows where `open` includes that.
fn echo(error: &Diagnostic, closed: &Document, open: &Document) -> Option<Diagnostic> {
    (error.code.severity() == Severity::Error).then_some(())?;
    let inclusions = open.program.analysis.inclusions();
    // The first `.include` of a file is in one that was read before it.
    let opener =
        |file: usize| inclusions.iter().find(|&&(path, to)| to == file && path.file < file);
    let mut chain = std::iter::successors(opener(closed.file), |(path, _)| opener(path.file));
    let &(path, _) = chain.find(|(path, _)| path.file == open.file)?;
    let message = error.message.lines().next()?;
    let location = Location { file: closed.name().to_owned(), range: error.range };
    Some(Diagnostic {
        range: open.program.range(path),
        code: error.code,
        message: format!("in an included file: {message}"),
        related: vec![(location, "the error is here".to_owned())],
        fixes: Vec::new(),
    })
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
    // A help may go on to teach, which a menu has no room for.
    let is_whole =
        |part: &&str| part.contains("write `") && part.matches('`').count().is_multiple_of(2);
    QuickFix {
        title: suggestion
            .message
            .split("; ")
            .find(is_whole)
            .unwrap_or(&suggestion.message)
            .to_owned(),
        edits: edits.collect(),
        is_certain: suggestion.is_certain,
    }
}
