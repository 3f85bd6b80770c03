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
    pub fn fix_all(&self, document: &Document) -> Option<Vec<Edit>> {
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

        // Line by line, so that an editor leaves its cursor and its marks where they are.
        let lines = |text| str::split_inclusive(text, '\n');
        let pairs = match lines(old).count() == lines(&new).count() {
            true => Vec::from_iter(lines(old).zip(lines(&new))),
            false => vec![(old, &*new)],
        };
        let mut end = 0;
        let edits = pairs.into_iter().filter_map(|(old, new)| {
            let start = end;
            end += old.len();
            let (head, tail) = (old != new).then(|| common_ends(old, new))?;
            let place = Place { file: document.file, start: start + head, end: end - tail };
            Some(program.edit(place, &new[head..new.len() - tail]))
        });
        Some(edits.collect())
    }
}

/// How many bytes the two have in common at their starts, and then at their ends.
fn common_ends(old: &str, new: &str) -> (usize, usize) {
    let same = |(one, other): (char, char)| (one == other).then(|| one.len_utf8());
    let head: usize = old.chars().zip(new.chars()).map_while(same).sum();
    (head, old[head..].chars().rev().zip(new[head..].chars().rev()).map_while(same).sum())
}
