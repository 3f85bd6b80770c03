//! The standard layout of `.vm` source.

use std::ops::Range;

use crate::diagnostic::Reports;
use crate::source::splice;
use crate::{Assembly, Language, pipeline, vm};

/// The contents of a `.vm` file in the standard layout, in the same encoding and with the same line
/// ends. It has the same comments, and assembles to the same code.
///
/// A file with syntax errors has no such layout, and they are given instead. Other errors, such as
/// an unknown label, do not matter.
///
/// ```
/// let tidy = vm_asm::format("loop.vm", ":top EVAL R0, +, R0, (2*3)").unwrap();
/// assert_eq!(tidy, b":top\n    eval r0 + r0 (2 * 3)\n");
/// ```
pub fn format(name: &str, contents: impl AsRef<[u8]>) -> Result<Vec<u8>, Box<Assembly>> {
    let contents = contents.as_ref();
    let edits = layout_edits(name, contents)?;
    let formatted = splice(contents, edits.iter().map(|(range, new)| (range.clone(), &**new)));
    // It may have grown beyond the limit, or a NUL may have moved to where it marks a binary file.
    let mut reports = Reports::default();
    let source = pipeline::read(&[(name, &formatted)], Language::Vm, &mut reports);
    match reports.has_errors() {
        true => Err(pipeline::failure(&source, reports).into()),
        false => Ok(formatted),
    }
}

/// What [`format()`] changes in the decoded text, in order.
pub fn layout_edits(
    name: &str,
    contents: &[u8],
) -> Result<Vec<(Range<usize>, String)>, Box<Assembly>> {
    let (files, mut reports) = ([(name, contents)], Reports::default());
    let mut source = pipeline::read(&files, Language::Vm, &mut reports);
    let edits = (!reports.has_errors()).then(|| vm::lay_out(&mut source, &mut reports));
    pipeline::blame_language(&files, Language::Vm, &mut reports);
    edits.flatten().ok_or_else(|| pipeline::failure(&source, reports).into())
}
