//! Vimes V1 p-code, a stack machine.
//!
//! Text becomes cells (`cells`), cells become operations (`decode`), their paths and variables
//! are studied (`analysis`), and then code is written (`generate`). A ROM is first listed as text
//! (`rom`), which gives its errors and faults lines to point to.

mod analysis;
mod cells;
mod decode;
mod explain;
mod generate;
mod names;
mod op;
mod rom;

pub(crate) use self::names::starts_statement;
pub(crate) use self::rom::{list_rom, looks_like_rom};
use crate::Language;
use crate::diagnostic::Reports;
use crate::emit::{Emitter, Writer};
use crate::source::Source;

/// How many cells there are for arrays, and again for variables. Pages that a program never
/// touches cost nothing.
const MEMORY_CELLS: i64 = 1 << 22;

pub(crate) fn compile(
    source: &Source,
    form: Language,
    emitter: &mut Emitter,
    reports: &mut Reports,
) {
    let Some(image) = cells::read(source, reports) else { return };
    // What follows the code of a ROM can only be damage.
    let allows_data = form != Language::VimesRom;
    let Some(steps) = decode::decode(&source.text, &image, allows_data, reports) else { return };
    let mut out = Writer::new(emitter);
    generate::generate(&analysis::Plan::new(steps), &image.labels, &mut out);
    out.finish(reports);
}
