//! The threaded engines: each instruction becomes an [`Op`] that names its handler. `direct`,
//! `indirect` and `call` are the same handlers, with another [`Dispatch`] to the next one.
//!
//! A handler is a [`Step`](steps::Step), which does the work, joined to a [`Tail`](tails::Tail),
//! which decides where to go. Joining a step to the jump, call or return after it saves a dispatch;
//! the second instruction keeps its own `Op`, as anything may jump to it. Handlers cover only the
//! cases that go well, and otherwise leave the instruction, untouched, to [`switch::step`].
//! A [`chain`] of handlers is kept so short that it cannot overflow the stack.

mod chain;
mod cursor;
mod dispatch;
mod lower;
mod marking;
mod steps;
mod tails;

use vm_bytecode::VerifiedProgram;

use self::chain::ChainLength;
use self::cursor::{Cursor, Leave, Op};
use self::dispatch::HandlerTable;
pub(crate) use self::dispatch::{Call, Direct, Dispatch, Indirect};
pub(crate) use self::marking::Marking;
use super::{Execute, switch};
use crate::ops::{Core, Exit, Flow};

/// A program, lowered.
pub(crate) struct Code<D: Dispatch> {
    /// One for each address, the end included.
    ops: Box<[Op<D>]>,
    table: HandlerTable<D>,
    chain: ChainLength,
}

impl<D: Dispatch> Code<D> {
    pub(crate) fn new(program: &VerifiedProgram) -> Self {
        let (mut table, chain) = (HandlerTable::new(), ChainLength::of_this_build());
        Self { ops: lower::lower(program, &mut table, chain.stretch), table, chain }
    }

    /// Whether the engine must return: its fuel is gone, or a profile wants a look.
    #[inline(always)]
    pub(super) fn is_preempted(core: &Core<'_>) -> bool {
        core.fuel <= 0 || (D::MARKS && core.probe.is_some_and(|probe| probe.is_flagged()))
    }

    /// Runs one chain of handlers, up to the first jump after `fuel` instructions, and then the
    /// instruction that ended it if that needs the reference engine.
    #[inline(always)]
    pub(super) fn run_chain(&self, core: &mut Core<'_>, fuel: i64) -> Flow {
        let fuel = fuel.min(self.chain.fuel);
        core.fuel -= fuel;
        match Cursor::start(&self.ops, D::table(&self.table), core, fuel) {
            Leave::Paused => Ok(()),
            Leave::Interpret => switch::step(core),
            Leave::Exit(exit) => Err(exit),
        }
    }
}

impl<D: Dispatch> Execute for &Code<D> {
    #[inline(always)]
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        loop {
            match self.run_chain(core, core.fuel) {
                Ok(()) if Code::<D>::is_preempted(core) => return Exit::Preempted,
                Ok(()) => {}
                Err(exit) => return exit,
            }
        }
    }
}
