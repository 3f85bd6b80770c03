//! The features, on files that are all open. A `^` in a text stands for the cursor.

mod asking;
mod changing;
mod questions;
mod typing;
mod wandering;

use vm_lsp::{Document, Edit, Location, NoFiles, Position, Settings, Workspace};

struct Scene {
    workspace: Workspace,
    /// The file with the cursor, or else the first.
    document: Document,
    cursor: Position,
}

impl Scene {
    fn of(text: &str) -> Self {
        Self::of_files(&[("main.vm", text)])
    }

    fn of_files(files: &[(&str, &str)]) -> Self {
        let mut settings = Settings::default();
        settings.natives.push(("clock".into(), "Tells the time.".into()));
        let mut workspace = Workspace::new(NoFiles, settings);
        let (mut current, mut cursor) = (files[0].0, Position::default());
        for &(name, text) in files {
            if let Some((before, _)) = text.split_once('^') {
                let column = before.rsplit('\n').next().unwrap().encode_utf16().count() as u32;
                (current, cursor) =
                    (name, Position { line: before.matches('\n').count() as u32, column });
            }
            workspace.set_text(name, text.replace('^', ""));
        }
        Self { document: workspace.document(current).unwrap(), workspace, cursor }
    }

    /// The text of `file` after those of `edits` that are for it.
    fn after(&self, file: &str, edits: &[Edit]) -> String {
        let own = Vec::from_iter(edits.iter().filter(|edit| edit.location.file == file).cloned());
        applied(self.workspace.document(file).unwrap().contents(), &own)
    }
}

/// As an editor that counts UTF-16 units would do it.
fn applied(text: &str, edits: &[Edit]) -> String {
    let mut units = Vec::from_iter(text.encode_utf16());
    let lines = Vec::from_iter(text.split('\n').map(|line| line.encode_utf16().count()));
    let offset = |Position { line, column }| {
        assert!(column as usize <= lines[line as usize]);
        lines[..line as usize].iter().sum::<usize>() + (line + column) as usize
    };
    assert!(edits.is_sorted_by(|one, next| one.location.range.end <= next.location.range.start));
    for Edit { location, text } in edits.iter().rev() {
        units.splice(offset(location.range.start)..offset(location.range.end), text.encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

fn shown(Location { file, range }: &Location) -> String {
    format!("{file}:{}:{}-{}", range.start.line, range.start.column, range.end.column)
}
