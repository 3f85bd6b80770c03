//! Asks everything at one position, and checks what must hold for any text. The fuzzer shares this.

use vm_lsp::{Edit, Position, Range, Workspace};

pub(crate) fn ask_everything(workspace: &Workspace, name: &str, position: Position) {
    let Some(document) = workspace.document(name) else { return };
    let lines =
        Vec::from_iter(document.contents().split('\n').map(|line| line.encode_utf16().count()));
    let check = |range: Range| {
        // The editor's text may start with a byte-order mark.
        let fits = |it: Position| {
            it.column as usize <= lines[it.line as usize] + usize::from(it.line == 0)
        };
        assert!(range.start <= range.end && fits(range.start) && fits(range.end), "{range:?}");
    };
    let check_edits = |edits: &[Edit]| {
        let own = Vec::from_iter(edits.iter().map(|it| &it.location).filter(|it| it.file == name));
        assert!(own.is_sorted_by(|one, next| one.range.end <= next.range.start));
        own.iter().for_each(|location| check(location.range));
    };

    for diagnostic in workspace.diagnostics().remove(name).into_iter().flatten() {
        check(diagnostic.range);
        diagnostic.fixes.iter().for_each(|fix| check_edits(&fix.edits));
    }
    let colors = document.colors();
    assert!(colors.is_sorted_by(|one, next| one.range.end <= next.range.start));
    assert!(colors.iter().all(|it| it.range.start.line == it.range.end.line));
    colors.iter().for_each(|it| check(it.range));
    for heading in document.outline().iter().flat_map(|it| it.children.iter().chain([it])) {
        check(heading.extent);
        assert!(
            heading.extent.start <= heading.range.start && heading.range.end <= heading.extent.end
        );
    }

    document.hover(position).into_iter().for_each(|hover| check(hover.range));
    if let Some(signature) = document.signature(position) {
        assert!(signature.active < signature.operands.len());
    }
    if let Some(found) = workspace.completions(&document, position) {
        check(found.range);
        assert_eq!(found.range.start.line, found.range.end.line);
    }
    let (definition, references) =
        (document.definition(position), workspace.references(&document, position));
    assert!(
        references
            .iter()
            .filter(|it| it.is_definition)
            .all(|it| Some(&it.location) == definition.as_ref())
    );
    if let Ok(edits) = workspace.rename(&document, position, "fresh") {
        assert_eq!(edits.len(), references.len());
        check_edits(&edits);
    }
    check_edits(&document.format().unwrap_or_default());
    check_edits(&workspace.fix_all(&document).unwrap_or_default());
}
