//! Ending the run, and the checks of operands that may do so.

use std::ops::RangeInclusive;

use vm_bytecode::{Address, BinaryOp};

use super::{Core, Exit, Flow};
use crate::base::ThreadId;
use crate::machine::{Activation, latest_calls};
use crate::types::fault::{Cause, Fault, Quantity};
use crate::types::outcome::Ending;

/// How many different calls a fault lists.
const LISTED_CALLS: usize = 32;

impl Core<'_> {
    /// The caller must hold no channel's lock.
    #[cold]
    #[inline(never)]
    pub(crate) fn fault(&mut self, cause: Cause) -> Exit {
        let (program, thread, heap) = (self.machine.program, self.thread, self.heap);
        let stacks = &self.stacks().frames;
        let (calls, earlier_calls) = latest_calls(stacks.returns(), LISTED_CALLS);
        let innermost =
            Activation::innermost(program, thread.pc(), thread.registers(), stacks.slots());
        let frames = innermost.frames(calls.iter().copied(), heap).collect();
        self.end(Ending::Fault(Box::new(Fault {
            cause,
            thread: self.id.into(),
            address: self.thread.pc(),
            calls,
            earlier_calls,
            frames,
            spawned_at: (self.id != ThreadId::MAIN).then(|| self.thread.spawned_at()),
        })))
    }

    #[cold]
    pub(super) fn end(&mut self, ending: Ending) -> Exit {
        self.machine.end(ending);
        Exit::Ended
    }

    pub(crate) fn halt(&mut self, status: i64) -> Exit {
        match self.byte(Quantity::ExitStatus, status) {
            Ok(status) => self.end(Ending::Exited(status)),
            Err(exit) => exit,
        }
    }

    #[inline(always)]
    pub(crate) fn compute(&mut self, op: BinaryOp, left: i64, right: i64) -> Flow<i64> {
        op.apply(left, right)
            .map_err(|error| self.fault(Cause::Arithmetic { error, op, left, right }))
    }

    /// Checks a computed address.
    #[inline(always)]
    pub(crate) fn address(&mut self, value: i64) -> Flow<Address> {
        let end = self.machine.program.end();
        Address::try_from(value)
            .ok()
            .filter(|&address| address <= end)
            .ok_or_else(|| self.bad_address(value))
    }

    #[cold]
    #[inline(never)]
    fn bad_address(&mut self, value: i64) -> Exit {
        let max = self.machine.program.end().into();
        self.fault(match self.heap.kind_of(value) {
            Some(found) => Cause::NotAnAddress { found },
            None => Cause::OutOfRange { what: Quantity::Address, value, min: 0, max },
        })
    }

    #[inline(always)]
    pub(super) fn byte(&mut self, what: Quantity, value: i64) -> Flow<u8> {
        Ok(self.within(what, value, 0..=255)? as u8)
    }

    #[inline(always)]
    pub(super) fn within(
        &mut self,
        what: Quantity,
        value: i64,
        range: RangeInclusive<i64>,
    ) -> Flow<i64> {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(self.fault(Cause::OutOfRange { what, value, min: *range.start(), max: *range.end() }))
    }

    #[inline(always)]
    pub(super) fn non_negative(&mut self, what: Quantity, value: i64) -> Flow<u64> {
        u64::try_from(value).map_err(|_| self.fault(Cause::Negative { what, value }))
    }
}
