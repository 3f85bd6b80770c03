//! The value stack, calls, closures and host functions.

use vm_bytecode::{Address, NativeId, Reg};

use super::marking::find;
use super::{Core, Exit, Flow};
use crate::base::{Budget, Shortage};
use crate::host::NativeCall;
use crate::thread::{MAX_STACK_DEPTH, Stacks};
use crate::types::fault::{Cause, Limit, Quantity};

/// What a host function is charged, as there is no telling how long it takes.
const NATIVE_FUEL: i64 = 16;

impl Core<'_> {
    #[inline(always)]
    pub(crate) fn push(&mut self, value: i64) -> Flow {
        self.reserve_values(1)?;
        let pushed = self.stacks().values.try_push(value);
        debug_assert!(pushed.is_some());
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Flow<i64> {
        self.stacks().values.pop().ok_or_else(|| self.underflow(1))
    }

    /// `drop`.
    #[inline(always)]
    pub(crate) fn discard(&mut self, count: i64) -> Flow {
        self.non_negative(Quantity::DropCount, count)?;
        self.stacks().values.discard(count).ok_or_else(|| self.underflow(count))
    }

    /// The place that `sget` reads and `sset` writes.
    #[inline(always)]
    pub(crate) fn stack_value(&mut self, depth: i64) -> Flow<&mut i64> {
        let held = self.stacks().values.len();
        if !usize::try_from(depth).is_ok_and(|depth| depth < held) {
            return Err(self.fault(Cause::StackDepth { depth, held }));
        }
        Ok(&mut self.stacks().values.items()[held - 1 - depth as usize])
    }

    /// Notes that the next `ret` leads to the instruction after this one.
    #[inline(always)]
    pub(crate) fn call(&mut self) -> Flow {
        self.reserve_call()?;
        let return_address = self.thread.pc() + 1;
        let pushed = self.stacks().frames.try_call(return_address);
        debug_assert!(pushed.is_some());
        Ok(())
    }

    /// Where `ret` leads.
    #[inline(always)]
    pub(crate) fn ret(&mut self) -> Flow<Address> {
        self.stacks().frames.ret().ok_or_else(|| self.stop())
    }

    /// Pushes a closure's values and a call, and tells where that leads.
    #[inline(always)]
    pub(crate) fn apply(&mut self, handle: i64) -> Flow<Address> {
        let mut cells = find!(self, closure(handle), Closure)?.iter();
        let address = cells.next().unwrap_or_default() as Address;
        // The values go last: a collection would take the room for them back.
        self.reserve_call()?;
        self.reserve_values(cells.len())?;
        self.call()?;
        self.charge_fuel(cells.len());
        cells.try_for_each(|value| self.push(value)).map(|()| address)
    }

    pub(crate) fn call_native(&mut self, id: NativeId) -> Flow {
        // It may take long, and others must not wait for that.
        self.publish();
        let machine = self.machine;
        let function = machine.natives[id.0 as usize].as_ref().expect("called natives are linked");
        let mut call = NativeCall {
            registers: self.thread.registers(),
            heap: self.heap,
            clock: &machine.clock,
            random: &mut self.random,
        };
        if let Err(error) = function(&mut call) {
            let name = machine.program.natives[id.0 as usize].clone();
            return Err(self.fault(Cause::Native { name, message: error.to_string() }));
        }
        for (register, value) in Reg::ALL.into_iter().zip(call.registers) {
            self.thread.set(register, value);
        }
        self.fuel -= NATIVE_FUEL;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    pub(super) fn underflow(&mut self, wanted: i64) -> Exit {
        let held = self.stacks().values.len();
        self.fault(Cause::StackUnderflow { wanted, held })
    }

    #[inline(always)]
    fn reserve_values(&mut self, more: usize) -> Flow {
        if self.stacks().values.has_room(more) {
            return Ok(());
        }
        let total = self.stacks().values.len() + more;
        self.grow(total, Limit::StackValues, |stacks, total, budget| {
            stacks.values.grow(total, budget)
        })
    }

    #[inline(always)]
    fn reserve_call(&mut self) -> Flow {
        if self.stacks().frames.has_room_for_call() {
            return Ok(());
        }
        let total = self.stacks().frames.returns().len() + 1;
        self.grow(total, Limit::Calls, |stacks, total, budget| {
            stacks.frames.grow_calls(total, budget)
        })
    }

    /// Has one of the stacks `enlarge` to hold `total` items, unless that passes its `limit`.
    #[cold]
    #[inline(never)]
    pub(super) fn grow(
        &mut self,
        total: usize,
        limit: fn(usize) -> Limit,
        enlarge: fn(&mut Stacks, usize, &mut Budget<'_>) -> Result<(), Shortage>,
    ) -> Flow {
        if total > MAX_STACK_DEPTH {
            return Err(self.fault(Cause::Limit(limit(MAX_STACK_DEPTH))));
        }
        let (stacks, _, budget) = self.allocation_tools();
        let grown = enlarge(stacks, total, budget);
        self.or_stall(grown)
    }
}
