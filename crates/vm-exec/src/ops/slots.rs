//! The frame stack.

use vm_bytecode::Address;

use super::{Core, Exit, Flow};
use crate::types::fault::{Cause, Limit};

impl Core<'_> {
    /// `enter` and `save`.
    #[inline(always)]
    pub(crate) fn push_slots(&mut self, count: u32, value: i64) -> Flow {
        while self.stacks().frames.try_push_slots(count, value).is_none() {
            let total = self.stacks().frames.slots().len().saturating_add(count as usize);
            self.grow(total, Limit::Slots, |stacks, total, budget| {
                stacks.frames.grow_slots(total, budget)
            })?;
        }
        self.charge_fuel(count as usize);
        Ok(())
    }

    /// `leave`.
    #[inline(always)]
    pub(crate) fn discard_slots(&mut self, count: u32) -> Flow {
        self.stacks().frames.discard_slots(count).ok_or_else(|| self.too_few_slots(count.into()))
    }

    /// `restore`.
    #[inline(always)]
    pub(crate) fn pop_slot(&mut self) -> Flow<i64> {
        self.stacks().frames.pop_slot().ok_or_else(|| self.too_few_slots(1))
    }

    /// `fget`.
    #[inline(always)]
    pub(crate) fn get_slot(&mut self, depth: u32) -> Flow<i64> {
        let value = self.stacks().frames.slots().get(depth as usize).copied();
        value.ok_or_else(|| self.too_few_slots(i64::from(depth) + 1))
    }

    /// `fset`.
    #[inline(always)]
    pub(crate) fn set_slot(&mut self, depth: u32, value: i64) -> Flow {
        let stored = self.stacks().frames.slot_mut(depth).map(|slot| *slot = value);
        stored.ok_or_else(|| self.too_few_slots(i64::from(depth) + 1))
    }

    /// `fcall`. The slot goes last, since a call that stalls is made again.
    pub(crate) fn call_slot(&mut self) -> Flow<Address> {
        let target = self.get_slot(0)?;
        let routine = self.address(target)?;
        self.call()?;
        self.pop_slot().map(|_| routine)
    }

    /// `fapply`, in the same way.
    pub(crate) fn apply_slot(&mut self) -> Flow<Address> {
        let closure = self.get_slot(0)?;
        let routine = self.apply(closure)?;
        self.pop_slot().map(|_| routine)
    }

    #[cold]
    #[inline(never)]
    fn too_few_slots(&mut self, wanted: i64) -> Exit {
        let held = self.stacks().frames.slots().len();
        self.fault(Cause::FrameUnderflow { wanted, held })
    }
}
