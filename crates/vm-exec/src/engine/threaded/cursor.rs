//! The place in lowered code, and the ways to move on. All of this engine's `unsafe` is here.
//!
//! # Invariants
//!
//! - The ops are those of [`lower`](super::lower::lower): one for each address, and the last
//!   never goes on to a next one. Each `jump` leads to an op, because the program is verified.
//! - Return addresses are valid, because only calls write the call stack.
//!
//! # Fuel
//!
//! Counting every instruction would cost every handler. Instead `limit` is the place at which the
//! fuel would run out if the code ran straight on. A jump moves it by as much as it moves the
//! cursor, and only jumps compare the two. Lowering breaks up long stretches without one.

use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::NonNull;

use vm_bytecode::{Address, Reg};

use super::dispatch::Dispatch;
use crate::ops::{Core, Exit};
use crate::thread::{Stacks, Thread};

/// The arguments are separate, so that all of them stay in machine registers.
pub(crate) type Handler<D> = for<'c, 'w> fn(
    Place<'c, D>,
    &'w Thread,
    &mut Core<'w>,
    isize,
    <D as Dispatch>::Table<'c>,
) -> <D as Dispatch>::Return<'c>;

/// One lowered instruction. What the fields mean is up to its handler.
#[repr(C, align(32))]
pub(crate) struct Op<D: Dispatch> {
    pub(super) link: D::Link,
    pub(super) operands: Operands,
}

impl<D: Dispatch> Deref for Op<D> {
    type Target = Operands;

    #[inline(always)]
    fn deref(&self) -> &Operands {
        &self.operands
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub(super) constant: i64,
    /// A second constant, where there is one.
    pub(super) small: i32,
    /// The distance to a fixed target, in bytes.
    pub(super) jump: i32,
    pub(super) address: Address,
    pub(super) a: Reg,
    pub(super) b: Reg,
    pub(super) c: Reg,
    pub(super) d: Reg,
}

pub(super) const OP_BYTES: isize = 32;

/// Why a chain of handlers ended. Unless the thread is given away, its `pc` is exact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leave {
    /// The chain's fuel is used up, or a profile wants a look.
    Paused,
    /// The next instruction is for the reference engine.
    Interpret,
    Exit(Exit),
}

impl Leave {
    pub(super) const ALL: [Self; 7] = {
        use Exit::*;
        use Leave::{Exit as Out, Interpret, Paused};
        [Paused, Interpret, Out(Preempted), Out(Yielded), Out(Suspended), Out(Stalled), Out(Ended)]
    };
}

/// Points to an op, and may move to any other of its program.
pub(crate) struct Place<'c, D: Dispatch>(NonNull<Op<D>>, PhantomData<&'c [Op<D>]>);

impl<D: Dispatch> Clone for Place<'_, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: Dispatch> Copy for Place<'_, D> {}

pub(crate) struct Cursor<'c, 'r, 'w, D: Dispatch> {
    pub(super) place: Place<'c, D>,
    /// The same as `core.thread`, without the load.
    pub(super) thread: &'w Thread,
    pub(super) core: &'r mut Core<'w>,
    pub(super) limit: isize,
    pub(super) table: D::Table<'c>,
}

impl<'c, 'r, 'w, D: Dispatch> Cursor<'c, 'r, 'w, D> {
    /// Runs the current thread from its `pc` for about `fuel` instructions, and refunds the rest.
    #[inline(always)]
    pub(super) fn start(
        ops: &'c [Op<D>],
        table: D::Table<'c>,
        core: &'r mut Core<'w>,
        fuel: i64,
    ) -> Leave {
        const { assert!(size_of::<Op<D>>() == OP_BYTES as usize) };
        let pc = core.thread.pc() as usize;
        assert!(pc < ops.len());
        // SAFETY: `pc` is within the ops.
        let place = Place(unsafe { NonNull::from(ops).cast().add(pc) }, PhantomData);
        let limit = (place.0.addr().get() as isize).wrapping_add(fuel as isize * OP_BYTES);
        D::run(Self { place, thread: core.thread, core, limit, table })
    }

    #[inline(always)]
    pub(super) fn op(&self) -> &'c Op<D> {
        // SAFETY: by the module's invariants, a cursor that is read is on an op.
        unsafe { self.place.0.as_ref() }
    }

    #[inline(always)]
    fn shift(&mut self, bytes: isize) {
        // SAFETY: by the module's invariants, no move goes further than just past the last op.
        self.place.0 = unsafe { self.place.0.byte_offset(bytes) };
    }

    #[inline(always)]
    pub(super) fn stacks(&mut self) -> &mut Stacks {
        // SAFETY: as in `Core::stacks`; `self` has the core, and `thread` is the core's.
        unsafe { &mut *self.thread.stacks() }
    }

    /// Moves to the next op without running it.
    #[inline(always)]
    pub(super) fn advance(mut self) -> Self {
        self.shift(OP_BYTES);
        self
    }

    /// Runs the op here.
    #[inline(always)]
    pub(super) fn dispatch(self) -> D::Return<'c> {
        D::next(self)
    }

    #[inline(always)]
    pub(super) fn hand_to(self, handler: Handler<D>) -> D::Return<'c> {
        handler(self.place, self.thread, self.core, self.limit, self.table)
    }

    /// Goes to this op's fixed target.
    #[inline(always)]
    pub(super) fn jump(self) -> D::Return<'c> {
        let distance = self.op().jump as isize;
        self.move_by(distance)
    }

    /// Returns to the caller, if there is one.
    #[inline(always)]
    pub(super) fn ret(mut self) -> D::Return<'c> {
        match self.stacks().frames.ret() {
            Some(address) => self.move_to(address),
            None => self.interpret(),
        }
    }

    /// Goes to `address`, if there is such an address.
    #[inline(always)]
    pub(super) fn jump_computed(self, address: i64) -> D::Return<'c> {
        if self.is_address(address) { self.move_to(address as Address) } else { self.interpret() }
    }

    #[inline(always)]
    pub(super) fn is_address(&self, value: i64) -> bool {
        (0..=self.core.machine.program.end().into()).contains(&value)
    }

    #[inline(always)]
    fn move_to(self, address: Address) -> D::Return<'c> {
        let distance = (address as isize - self.op().address as isize) * OP_BYTES;
        self.move_by(distance)
    }

    #[inline(always)]
    fn move_by(mut self, distance: isize) -> D::Return<'c> {
        self.shift(distance);
        self.limit = self.limit.wrapping_add(distance - OP_BYTES);
        if self.remaining() <= 0 {
            return self.pause();
        }
        self.dispatch()
    }

    /// Ends the chain before this instruction.
    #[inline(always)]
    pub(super) fn pause(self) -> D::Return<'c> {
        std::hint::cold_path();
        self.save().leave(Leave::Paused)
    }

    /// Leaves this instruction to the reference engine.
    #[inline(always)]
    pub(super) fn interpret(self) -> D::Return<'c> {
        std::hint::cold_path();
        self.save().leave(Leave::Interpret)
    }

    /// Ends the chain after an operation that gave the thread up.
    #[inline(always)]
    pub(super) fn exit(self, exit: Exit) -> D::Return<'c> {
        self.advance().leave(Leave::Exit(exit))
    }

    /// Stores the thread's `pc`, as operations of the core expect.
    #[inline(always)]
    pub(super) fn save(self) -> Self {
        self.thread.set_pc(self.op().address);
        self
    }

    #[inline(always)]
    fn leave(self, reason: Leave) -> D::Return<'c> {
        self.core.fuel += (self.remaining() >> OP_BYTES.ilog2()) as i64;
        D::finish(reason)
    }

    #[inline(always)]
    fn remaining(&self) -> isize {
        self.limit.wrapping_sub(self.place.0.addr().get() as isize)
    }
}
