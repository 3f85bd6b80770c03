//! P-code as little-endian 32-bit cells.

use std::fmt::Write;

use vm_bytecode::MAX_INSTRUCTIONS;

use super::names::Opcode;
use crate::diagnostic::{Code, Report, counted};
use crate::emit::Writer;

const CELL_BYTES: usize = 4;

/// Whether the start of a file is that of a ROM. No text starts with so small a 32-bit number.
pub(crate) fn looks_like_rom(start: &[u8]) -> bool {
    let first = start.first_chunk().map(|&bytes| i32::from_le_bytes(bytes));
    start.len().is_multiple_of(CELL_BYTES)
        && first.is_some_and(|first| Opcode::of(first.into()).is_some())
        && start.iter().any(|&byte| byte != 0)
}

/// Appends the text of the same cells to `listing`: a line for each instruction, labelled with
/// its cell. It ends at the first cell that is no instruction, for the decoder to report.
pub(crate) fn list_rom(bytes: &[u8], listing: &mut String) -> Result<(), Box<Report>> {
    let (cells, partial) = bytes.as_chunks::<CELL_BYTES>();
    if !partial.is_empty() {
        let (cell, present) = (cells.len(), counted(partial.len(), "byte"));
        let message = format!("the ROM is cut off in cell {cell}, after {present} of {CELL_BYTES}");
        return Err(Report::of_file(Code::CutOff, message)
            .help("make or copy the file again")
            .into());
    }
    let mut cells = cells.iter().map(|&bytes| i64::from(i32::from_le_bytes(bytes))).enumerate();
    for _ in 0..=MAX_INSTRUCTIONS {
        let Some((cell, number)) = cells.next() else { return Ok(()) };
        // Writing to a string cannot fail.
        let Some(opcode) = Opcode::of(number) else {
            _ = writeln!(listing, "cell-{cell}: {number}");
            return Ok(());
        };
        _ = write!(listing, "cell-{cell}: {}", opcode.name());
        for (_, operand) in cells.by_ref().take(opcode.operand_count()) {
            _ = match opcode.select(operand) {
                Some((name, ..)) => write!(listing, " {name}"),
                None => write!(listing, " {operand}"),
            };
        }
        listing.push('\n');
    }
    Err(Writer::too_long().into())
}
