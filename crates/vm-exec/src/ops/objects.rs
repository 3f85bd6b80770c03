//! Making and using arrays, tuples, buffers and strings.

use vm_bytecode::{Address, BinaryOp, TableId};

use super::marking::find;
use super::{Core, Exit, Flow};
use crate::heap::{Cells, Lookup};
use crate::sync::Ordering::SeqCst;
use crate::types::fault::{Cause, ObjectKind, Quantity};

impl<'w> Core<'w> {
    #[inline(always)]
    pub(crate) fn new_array(&mut self, length: i64) -> Flow<i64> {
        let length = self.size(length)?;
        let made = self.nursery.cells(ObjectKind::Array, length, None, &[], &mut self.budget);
        self.or_stall(made).inspect(|_| self.charge_fuel(length))
    }

    pub(crate) fn new_buffer(&mut self, length: i64) -> Flow<i64> {
        let length = self.size(length)?;
        let made = self.nursery.bytes(ObjectKind::Buffer, length, &[], &mut self.budget);
        self.or_stall(made).inspect(|_| self.charge_fuel(length / 8))
    }

    pub(crate) fn new_string(&mut self, text: &[u8]) -> Flow<i64> {
        let made = self.nursery.bytes(ObjectKind::String, text.len(), text, &mut self.budget);
        self.or_stall(made).inspect(|_| self.charge_fuel(text.len()))
    }

    /// Any object but a channel, with `items` from `start` on, which must fit, and else zeros.
    pub(crate) fn new_object(
        &mut self,
        kind: ObjectKind,
        length: usize,
        start: usize,
        items: &[i64],
    ) -> Flow<i64> {
        let made = match kind {
            ObjectKind::Buffer | ObjectKind::String => {
                self.nursery.bytes(kind, length, &[], &mut self.budget)
            }
            _ => self.nursery.cells(kind, length, None, &[], &mut self.budget),
        };
        let (handle, heap) = (self.or_stall(made)?, self.heap);
        let (cells, bytes) =
            (heap.readable_cells(handle).or(heap.closure(handle)), heap.readable_bytes(handle));
        for (index, &item) in (start as i64..).zip(items) {
            let set = cells.map_or_else(|| bytes?.set(index, item as u8), |it| it.set(index, item));
            set.expect("the items fit");
        }
        Ok(handle)
    }

    /// `arg`.
    pub(crate) fn word(&mut self, index: i64) -> Flow<i64> {
        let index = self.non_negative(Quantity::WordIndex, index)?;
        let word = usize::try_from(index).ok().and_then(|index| self.machine.words.get(index));
        word.map_or(Ok(0), |word| self.new_string(word))
    }

    /// `table`, once its tuple has been made.
    #[inline(always)]
    pub(crate) fn try_table(&self, id: TableId) -> Option<i64> {
        Some(self.machine.tables.get(id.0 as usize)?.load(SeqCst)).filter(|&handle| handle != 0)
    }

    /// `table`. If several workers make the tuple at once, all take that of the first.
    pub(crate) fn table(&mut self, id: TableId) -> Flow<i64> {
        if let Some(handle) = self.try_table(id) {
            return Ok(handle);
        }
        let values = &self.machine.program.tables[id.0 as usize];
        let made =
            self.nursery.cells(ObjectKind::Tuple, values.len(), None, values, &mut self.budget);
        let own = self.or_stall(made)?;
        self.charge_fuel(values.len());
        let stored = self.machine.tables[id.0 as usize].compare_exchange(0, own, SeqCst, SeqCst);
        Ok(stored.err().unwrap_or(own))
    }

    #[inline(always)]
    pub(crate) fn new_tuple(&mut self, count: u32) -> Flow<i64> {
        // Pairs are so common that they get code of their own, without a loop.
        match count {
            2 => self.gather(ObjectKind::Tuple, None, 2),
            _ => self.gather(ObjectKind::Tuple, None, count),
        }
    }

    pub(crate) fn new_closure(&mut self, address: Address, count: u32) -> Flow<i64> {
        self.gather(ObjectKind::Closure, Some(address.into()), count)
    }

    /// Moves `count` values from the stack into a new object, after `first`.
    #[inline(always)]
    fn gather(&mut self, kind: ObjectKind, first: Option<i64>, count: u32) -> Flow<i64> {
        let (stacks, nursery, budget) = self.allocation_tools();
        let Some(kept) = stacks.values.len().checked_sub(count as usize) else {
            return Err(self.underflow(count.into()));
        };
        let values = &stacks.values.items()[kept..];
        let made = nursery.cells(
            kind,
            usize::from(first.is_some()) + count as usize,
            first,
            values,
            budget,
        );
        let handle = self.or_stall(made)?;
        self.charge_fuel(count as usize);
        self.discard(count.into()).map(|()| handle)
    }

    /// `aget`.
    #[inline(always)]
    pub(crate) fn get_cell(&mut self, handle: i64, index: i64) -> Flow<i64> {
        let cells = find!(self, readable_cells(handle), Array | Tuple)?;
        cells.get(index).ok_or_else(|| self.bad_index(handle, index))
    }

    /// `aset`.
    #[inline(always)]
    pub(crate) fn set_cell(&mut self, handle: i64, index: i64, value: i64) -> Flow {
        self.array_to_change(handle, index)?
            .set(index, value)
            .ok_or_else(|| self.bad_index(handle, index))
    }

    /// `aadd`.
    #[inline(always)]
    pub(crate) fn add_to_cell(&mut self, handle: i64, index: i64, amount: i64) -> Flow<i64> {
        let add = |value: i64| BinaryOp::Add.apply(value, amount).ok();
        let before = self.array_to_change(handle, index)?.update(index, add);
        let before = before.ok_or_else(|| self.bad_index(handle, index))?;
        before.or_else(|value| self.compute(BinaryOp::Add, value, amount))
    }

    /// `acas`.
    pub(crate) fn exchange_cell(
        &mut self,
        handle: i64,
        index: i64,
        expected: i64,
        new: i64,
    ) -> Flow<bool> {
        let before = self
            .array_to_change(handle, index)?
            .update(index, |value| (value == expected).then_some(new));
        before.map(|before| before.is_ok()).ok_or_else(|| self.bad_index(handle, index))
    }

    /// If the array is a long one, the collector may not have seen what the cell holds.
    #[inline(always)]
    fn array_to_change(&mut self, handle: i64, index: i64) -> Flow<Cells<'w>> {
        let cells = find!(self, writable_cells(handle), Array)?;
        if self.heap.is_marking() {
            self.shaded(cells.get(index).unwrap_or(0));
        }
        Ok(cells)
    }

    /// `bget`.
    #[inline(always)]
    pub(crate) fn get_byte(&mut self, handle: i64, index: i64) -> Flow<i64> {
        let bytes = find!(self, readable_bytes(handle), Buffer | String)?;
        bytes.get(index).map(i64::from).ok_or_else(|| self.bad_index(handle, index))
    }

    /// `bset`.
    #[inline(always)]
    pub(crate) fn set_byte(&mut self, handle: i64, index: i64, value: i64) -> Flow {
        let bytes = find!(self, writable_bytes(handle), Buffer)?;
        let value = self.byte(Quantity::Byte, value)?;
        bytes.set(index, value).ok_or_else(|| self.bad_index(handle, index))
    }

    /// `len`.
    pub(crate) fn length(&mut self, handle: i64) -> Flow<i64> {
        Ok(find!(self, length(handle), Array | Tuple | Buffer | String)? as i64)
    }

    #[cold]
    #[inline(never)]
    fn bad_index(&mut self, handle: i64, index: i64) -> Exit {
        let kind = self.heap.kind_of(handle).unwrap_or(ObjectKind::Array);
        let length = self.heap.any_colour().length(handle).unwrap_or(0);
        self.fault(Cause::Index { index, kind, length })
    }
}
