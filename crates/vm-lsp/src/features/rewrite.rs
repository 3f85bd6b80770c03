//! Formatting a whole file, and fixing it.

use vm_asm::Language;
use vm_asm::analysis::{Place, layout_edits};

use crate::{Document, Edit, Workspace};

impl Document {
    /// What gives it the standard layout. Nothing, if it has syntax errors or is not `.vm`.
    pub fn format(&self) -> Option<Vec<Edit>> {
        (self.program.language == Language::Vm).then_some(())?;
        // The mark that was taken off goes back on, so that decoding takes nothing more.
        let edits = layout_edits(self.name(), format!("\u{FEFF}{}", self.contents()).as_bytes());
        let place = |start, end| Place { file: self.file, start, end };
        let edit = |(range, text): (std::ops::Range<usize>, String)| {
            self.program.edit(place(range.start, range.end), &text)
        };
        Some(edits.ok()?.into_iter().map(edit).collect())
    }
}

impl Workspace {
    /// What `vmasm --fix` would change in `document`, if anything.
    pub fn fix_all(&self, document: &Document) -> Option<Edit> {
        let (program, old) = (&*document.program, document.contents());
        let trial = [(document.name().to_owned(), old.to_owned())];
        let (overlay, main) = (self.overlay(&trial), program.name(0));
        let given =
            program.names().take(if program.language == Language::Pp { usize::MAX } else { 1 });
        let read = Vec::from_iter(given.filter_map(|name| Some((name, overlay.contents(name)?))));
        let files = Vec::from_iter(read.iter().map(|(name, contents)| (*name, &**contents)));
        let fixed = vm_asm::fix(&files, &self.options(main), &mut overlay.includes(main));
        let new = fixed.into_iter().find(|file| file.name == document.name())?.contents;
        let new = String::from_utf8(new).ok()?;

        let length = |(same, _): (char, char)| same.len_utf8();
        let start: usize =
            old.chars().zip(new.chars()).take_while(|(a, b)| a == b).map(length).sum();
        let ends = old[start..].chars().rev().zip(new[start..].chars().rev());
        let kept: usize = ends.take_while(|(a, b)| a == b).map(length).sum();
        let place = Place { file: document.file, start, end: old.len() - kept };
        Some(program.edit(place, &new[start..new.len() - kept]))
    }
}
