//! What an instruction has done, read off the machine before and after it.

use vm_bytecode::effects::Touches;
use vm_bytecode::{Address, AnyReg, Global, Instr, Reg, Value};

use crate::base::ThreadId;
use crate::engine::cell_use::CellUse;
use crate::heap::{Lookup, index_of};
use crate::machine::{Machine, World};
use crate::sync::Ordering::SeqCst;
use crate::thread::{Status, Wait};
use crate::types::fault::ObjectKind;
use crate::verify::{Datum, Deed, Place, Step};

/// What was so before an instruction.
pub(super) struct Begun {
    pub(super) step: Step,
    pub(super) registers: [i64; 8],
    /// What its global register or its cell held.
    pub(super) found: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Scene<'s> {
    pub(super) machine: &'s Machine<'s>,
    pub(super) world: &'s World,
}

impl Scene<'_> {
    pub(super) fn registers(self, thread: i64) -> [i64; 8] {
        self.world.threads[ThreadId::from(thread).slot()].registers()
    }

    pub(super) fn pc(self, thread: i64) -> Address {
        self.world.threads[ThreadId::from(thread).slot()].pc()
    }

    pub(super) fn is_blocked(self, thread: i64) -> bool {
        let id = ThreadId::from(thread);
        let thread = &self.world.threads[id.slot()];
        thread.status(id) == Status::Alive && thread.wait() != Wait::Nothing
    }

    pub(super) fn datum(self, value: i64) -> Datum {
        let heap = &self.world.heap;
        let object = |kind| Datum::Object(kind, heap.number_of(index_of(value)));
        heap.kind_of(value).map_or(Datum::Number(value), object)
    }

    fn global(self, global: Global) -> i64 {
        self.machine.globals[global.index()].load(SeqCst)
    }

    fn cell(self, handle: i64, index: i64) -> Option<i64> {
        let heap = &self.world.heap;
        let byte = || Some(heap.readable_bytes(handle)?.get(index)?.into());
        heap.readable_cells(handle).map_or_else(byte, |cells| cells.get(index))
    }

    /// What the global register or the cell holds that `instr` writes, or else reads.
    pub(super) fn content(self, instr: &Instr, registers: &[i64; 8]) -> Option<i64> {
        match global_of(instr) {
            Some(global) => Some(self.global(global)),
            None => CellUse::of(instr, registers).and_then(|it| self.cell(it.handle, it.start)),
        }
    }

    /// What `instr` has done, unless that is nothing to tell.
    pub(super) fn deed(
        self,
        instr: &Instr,
        Begun { step, registers, found }: &Begun,
    ) -> Option<Deed> {
        let results = self.registers(step.thread);
        let (before, after) = (|it: Reg| registers[it.index()], |it: Reg| results[it.index()]);
        let value = |value: Value| self.datum(value.read(before));
        let channel = |handle: i64| Place::Channel(self.datum(handle));
        let mailbox = Place::Mailbox(step.thread);
        let place = || match (global_of(instr), CellUse::of(instr, registers)) {
            (Some(global), _) => Some(Place::Global(global)),
            (_, cells) => cells.map(|cells| Place::Cell(self.datum(cells.handle), cells.start)),
        };
        let (found, left) =
            (self.datum(*found), self.content(instr, registers).map(|it| self.datum(it)));
        Some(match *instr {
            Instr::Gcopy { dest: AnyReg::Local(_), .. }
            | Instr::Aget { .. }
            | Instr::Bget { .. } => match place()? {
                Place::Cell(Datum::Object(ObjectKind::Tuple | ObjectKind::String, _), _) => {
                    return None;
                }
                place => Deed::Reads(place, found),
            },
            Instr::Gset { .. } | Instr::Gcopy { .. } | Instr::Aset { .. } | Instr::Bset { .. } => {
                Deed::Writes(place()?, left?)
            }
            Instr::Gadd { .. } | Instr::Gcas { .. } | Instr::Aadd { .. } | Instr::Acas { .. } => {
                match left? {
                    left if left == found => Deed::Reads(place()?, found),
                    left => Deed::Changes(place()?, found, left),
                }
            }
            Instr::Spawn { dest, .. } | Instr::Spawna { dest, .. } => Deed::Spawns(after(dest)),
            Instr::Twait { thread } => Deed::Joins(before(thread)),
            Instr::Tget { dest, thread, .. } => {
                Deed::Peeks(before(thread), self.datum(after(dest)))
            }
            Instr::Tkill { thread } | Instr::Tdel { thread } => Deed::Removes(before(thread)),
            Instr::Tstop | Instr::Ret => Deed::Stops,
            Instr::Halt { .. } => Deed::Ends,
            Instr::Send { thread, value: sent } => {
                Deed::Sends(Place::Mailbox(before(thread)), value(sent))
            }
            Instr::Recvfor { ok, .. } | Instr::Csendfor { ok, .. } if after(ok) == 0 => {
                Deed::GivesUp
            }
            Instr::Recv { dest } | Instr::Recvfor { dest, .. } => {
                Deed::Receives(mailbox, self.datum(after(dest)))
            }
            Instr::Csend { channel: it, value: sent }
            | Instr::Csendfor { channel: it, value: sent, .. } => {
                Deed::Sends(channel(before(it)), value(sent))
            }
            Instr::Crecv { ok, channel: it, .. } if after(ok) == 0 => {
                Deed::FindsClosed(Some(channel(before(it))))
            }
            Instr::Crecv { dest, channel: it, .. } => {
                Deed::Receives(channel(before(it)), self.datum(after(dest)))
            }
            Instr::Cselect { dest, index, channels }
            | Instr::Cselectfor { dest, index, channels, .. } => {
                match self.cell(before(channels), after(index)) {
                    Some(chosen) => Deed::Receives(channel(chosen), self.datum(after(dest))),
                    None if after(index) == -1 => Deed::FindsClosed(None),
                    None => Deed::GivesUp,
                }
            }
            Instr::Cclose { channel: it } => Deed::Closes(channel(before(it))),
            Instr::Choose { dest, .. }
            | Instr::Getb { dest, .. }
            | Instr::Geti { dest, .. }
            | Instr::Read { dest, .. } => Deed::Gets(after(dest)),
            Instr::Print { value } | Instr::Puti { value, .. } => {
                Deed::Prints(Some(value.read(before)))
            }
            _ if instr.effects().touches.any(Touches::OUTPUT) => Deed::Prints(None),
            _ if instr.target().is_some() && self.pc(step.thread) <= step.address => Deed::Repeats,
            _ => return None,
        })
    }
}

fn global_of(instr: &Instr) -> Option<Global> {
    match *instr {
        Instr::Gset { global, .. }
        | Instr::Gadd { global, .. }
        | Instr::Gcas { global, .. }
        | Instr::Gcopy { dest: AnyReg::Global(global), .. }
        | Instr::Gcopy { source: AnyReg::Global(global), .. } => Some(global),
        _ => None,
    }
}
