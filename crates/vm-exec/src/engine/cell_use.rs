//! Which cells an instruction is about to use, and so whether two threads are in a race.

use vm_bytecode::{Bytes, Instr, Reg, Value};

use crate::types::fault::ObjectKind;

#[derive(Clone, Copy)]
pub(crate) struct CellUse {
    pub(crate) handle: i64,
    /// With any other kind it faults, or nobody can write the cells.
    kind: ObjectKind,
    pub(crate) start: i64,
    /// Nothing stands for all.
    count: Option<i64>,
    manner: Manner,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    Read,
    Write,
    Atomic,
}

impl CellUse {
    #[inline]
    pub(crate) fn of(instr: &Instr, registers: &[i64; 8]) -> Option<Self> {
        use Manner::{Atomic, Read, Write};
        use ObjectKind::{Array, Buffer};
        let get = |register: Reg| registers[register.index()];
        let read = |value: Value| value.read(get);
        let one = |index: Value| (read(index), Some(1));
        let all = (0, None);
        let (object, kind, (start, count), manner) = match *instr {
            Instr::Aget { array, index, .. } => (array, Array, one(index), Read),
            Instr::Aset { array, index, .. } => (array, Array, one(index), Write),
            Instr::Aadd { array, index, .. } | Instr::Acas { array, index, .. } => {
                (array, Array, one(index), Atomic)
            }
            Instr::Cselect { channels, .. } | Instr::Cselectfor { channels, .. } => {
                (channels, Array, all, Read)
            }
            Instr::Bget { buffer, index, .. } => (buffer, Buffer, one(index), Read),
            Instr::Bset { buffer, index, .. } => (buffer, Buffer, one(index), Write),
            Instr::Puts { text: Bytes::Buffer(buffer), .. } => (buffer, Buffer, all, Read),
            Instr::Read { buffer, .. } => (buffer, Buffer, all, Write),
            Instr::Write { buffer, start, count, .. } => {
                (buffer, Buffer, (read(start), Some(read(count))), Read)
            }
            _ => return None,
        };
        Some(Self { handle: get(object), kind, start, count, manner })
    }

    pub(crate) fn writes(self) -> bool {
        self.manner != Manner::Read
    }

    /// The first cell that the two fight over, if their object is of this `kind` and `length`.
    pub(crate) fn clash(self, other: Self, kind: ObjectKind, length: usize) -> Option<usize> {
        let is_harmless = self.manner == other.manner && self.manner != Manner::Write;
        if self.handle != other.handle || is_harmless {
            return None;
        }
        let cells = |cell_use: Self| {
            let start = usize::try_from(cell_use.start).ok()?;
            let count = cell_use.count.map_or(Ok(length), usize::try_from).ok()?;
            let end = start.checked_add(count)?;
            (cell_use.kind == kind && end <= length).then_some(start..end)
        };
        let (own, others) = (cells(self)?, cells(other)?);
        Some(own.start.max(others.start)).filter(|&first| first < own.end.min(others.end))
    }
}
