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

use vm_bytecode::{Address, Reg};

use crate::ops::{Core, Exit};
use crate::thread::{Stacks, Thread};

/// The arguments are separate, so that all of them stay in machine registers.
pub(super) type Handler = for<'w> fn(Place<'_>, &'w Thread, &mut Core<'w>, isize) -> Leave;

/// One lowered instruction. What the fields mean is up to its handler.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Op {
    pub(super) handler: Handler,
    pub(super) constant: i64,
    /// A second constant, where there is one.
    pub(super) small: i32,
    /// The distance to a fixed target, in bytes.
    pub(super) jump: i32,
    pub(super) address: Address,
    pub(super) a: Reg,
    pub(super) b: Reg,
    pub(super) c: Reg,
}

pub(super) const OP_BYTES: isize = size_of::<Op>() as isize;

/// Why a chain of handlers ended. Unless the thread is given away, its `pc` is exact.
#[derive(Clone, Copy)]
pub(super) enum Leave {
    /// The chain's fuel is used up.
    Paused,
    /// The next instruction is for the reference engine.
    Interpret,
    Exit(Exit),
}

/// Points to an op, and may move to any other of its program.
#[derive(Clone, Copy)]
pub(super) struct Place<'c>(*const Op, PhantomData<&'c [Op]>);

pub(super) struct Cursor<'c, 'r, 'w> {
    place: Place<'c>,
    /// The same as `core.thread`, without the load.
    pub(super) thread: &'w Thread,
    pub(super) core: &'r mut Core<'w>,
    limit: isize,
}

impl<'c, 'r, 'w> Cursor<'c, 'r, 'w> {
    #[inline(always)]
    pub(super) fn new(
        place: Place<'c>,
        thread: &'w Thread,
        core: &'r mut Core<'w>,
        limit: isize,
    ) -> Self {
        Self { place, thread, core, limit }
    }

    /// Runs the current thread from its `pc` for about `fuel` instructions, and refunds the rest.
    #[inline(always)]
    pub(super) fn start(ops: &'c [Op], core: &'r mut Core<'w>, fuel: i64) -> Leave {
        let pc = core.thread.pc() as usize;
        assert!(pc < ops.len());
        let place = Place(ops.as_ptr().wrapping_add(pc), PhantomData);
        let limit = (place.0 as isize).wrapping_add(fuel as isize * OP_BYTES);
        Self::new(place, core.thread, core, limit).dispatch()
    }

    #[inline(always)]
    pub(super) fn op(&self) -> &'c Op {
        // SAFETY: by the module's invariants, no move leaves the ops.
        unsafe { &*self.place.0 }
    }

    #[inline(always)]
    pub(super) fn stacks(&mut self) -> &mut Stacks {
        // SAFETY: as in `Core::stacks`; `self` has the core, and `thread` is the core's.
        unsafe { &mut *self.thread.stacks() }
    }

    /// Moves to the next op without running it.
    #[inline(always)]
    pub(super) fn advance(mut self) -> Self {
        self.place.0 = self.place.0.wrapping_add(1);
        self
    }

    /// Runs the op here.
    #[inline(always)]
    pub(super) fn dispatch(self) -> Leave {
        (self.op().handler)(self.place, self.thread, self.core, self.limit)
    }

    /// Goes to this op's fixed target.
    #[inline(always)]
    pub(super) fn jump(self) -> Leave {
        let distance = self.op().jump as isize;
        self.move_by(distance)
    }

    /// Returns to the caller, if there is one.
    #[inline(always)]
    pub(super) fn ret(mut self) -> Leave {
        match self.stacks().calls.pop() {
            Some(address) => self.move_to(address),
            None => self.interpret(),
        }
    }

    /// Goes to `address`, if there is such an address.
    #[inline(always)]
    pub(super) fn jump_computed(self, address: i64) -> Leave {
        if self.is_address(address) { self.move_to(address as Address) } else { self.interpret() }
    }

    #[inline(always)]
    pub(super) fn is_address(&self, value: i64) -> bool {
        (0..=self.core.machine.program.end().into()).contains(&value)
    }

    #[inline(always)]
    fn move_to(self, address: Address) -> Leave {
        let distance = (address as isize - self.op().address as isize) * OP_BYTES;
        self.move_by(distance)
    }

    #[inline(always)]
    fn move_by(mut self, distance: isize) -> Leave {
        self.place.0 = self.place.0.wrapping_byte_offset(distance);
        self.limit = self.limit.wrapping_add(distance - OP_BYTES);
        if self.remaining() <= 0 {
            std::hint::cold_path();
            return self.save().leave(Leave::Paused);
        }
        self.dispatch()
    }

    /// Leaves this instruction to the reference engine.
    #[inline(always)]
    pub(super) fn interpret(self) -> Leave {
        std::hint::cold_path();
        self.save().leave(Leave::Interpret)
    }

    /// Ends the chain after an operation that gave the thread up.
    #[inline(always)]
    pub(super) fn exit(self, exit: Exit) -> Leave {
        self.advance().leave(Leave::Exit(exit))
    }

    /// Stores the thread's `pc`, as operations of the core expect.
    #[inline(always)]
    pub(super) fn save(self) -> Self {
        self.thread.set_pc(self.op().address);
        self
    }

    #[inline(always)]
    fn leave(self, reason: Leave) -> Leave {
        self.core.fuel += (self.remaining() >> OP_BYTES.ilog2()) as i64;
        reason
    }

    #[inline(always)]
    fn remaining(&self) -> isize {
        self.limit.wrapping_sub(self.place.0 as isize)
    }
}
