//! Where to go after an instruction, and the handlers that steps and tails make together.

use super::cursor::{Cursor, Handler, Place};
use super::dispatch::Dispatch;
use super::steps::{A, Halt, Source, Step};
use crate::engine::light;
use crate::heap::Lookup;
use crate::ops::Core;
use crate::thread::Thread;

/// Carries on from the op after a step.
pub(super) trait Tail {
    /// `value` is what the step wrote to its register.
    fn follow<'c, D: Dispatch>(at: Cursor<'c, '_, '_, D>, value: i64) -> D::Return<'c>;
}

macro_rules! tails {
    ($($(#[$doc:meta])* $name:ident |$at:ident, $value:pat_param| $body:expr;)*) => {
        $(
            $(#[$doc])*
            pub(super) struct $name;

            impl Tail for $name {
                #[inline(always)]
                fn follow<'c, D: Dispatch>($at: Cursor<'c, '_, '_, D>, $value: i64) -> D::Return<'c> {
                    $body
                }
            }
        )*

        /// One of the tails, chosen while lowering.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Then { $($name),* }

        impl Then {
            /// The handler that does `S` and then this.
            pub(super) fn after<D: Dispatch, S: Step>(self) -> Handler<D> {
                // A profile tells the two instructions apart.
                if D::MARKS {
                    joined::<D, S, Next>
                } else {
                    match self { $(Self::$name => joined::<D, S, $name>),* }
                }
            }

            /// The handler of this tail's own instruction, which has its operand in `a`.
            pub(super) fn alone<D: Dispatch>(self) -> Handler<D> {
                match self { $(Self::$name => alone::<D, $name>),* }
            }
        }
    };
}

tails! {
    /// Whatever comes next, through its own handler.
    Next |at, _| at.dispatch();
    /// `jump` to a fixed target.
    Jump |at, _| at.jump();
    /// `jz` to a fixed target.
    Jz |at, value| if value == 0 { at.jump() } else { at.advance().dispatch() };
    /// `jnz` to a fixed target.
    Jnz |at, value| if value != 0 { at.jump() } else { at.advance().dispatch() };
    /// `call` of a fixed target.
    Call |at, _| call(at, Cursor::jump);
    /// `ret`.
    Ret |at, _| at.ret();
}

#[inline(always)]
fn call<'c, 'r, 'w, D: Dispatch>(
    mut at: Cursor<'c, 'r, 'w, D>,
    go: impl FnOnce(Cursor<'c, 'r, 'w, D>) -> D::Return<'c>,
) -> D::Return<'c> {
    let return_address = at.op().address + 1;
    match at.stacks().frames.try_call(return_address) {
        Some(()) => go(at),
        None => at.interpret(),
    }
}

/// Declares handlers as functions of a [`Cursor`].
macro_rules! handlers {
    ($($(#[$doc:meta])* fn $name:ident $(<$($type:ident: $bound:ident),*>)? ($at:ident) $body:block)*) => {$(
        $(#[$doc])*
        pub(super) fn $name<'c, 'w, D: Dispatch, $($($type: $bound),*)?>(
            place: Place<'c, D>,
            thread: &'w Thread,
            core: &mut Core<'w>,
            limit: isize,
            table: D::Table<'c>,
        ) -> D::Return<'c> {
            let $at = Cursor { place, thread, core, limit, table };
            $body
        }
    )*};
}

handlers! {
    /// A step that is not worth a handler for every tail goes on with [`Next`].
    fn joined<S: Step, T: Tail>(at) {
        let mut at = if S::USES_CORE { at.save() } else { at };
        match S::run(&mut at) {
            Ok(value) => T::follow(at.advance(), value),
            Err(Halt::Declined) => at.interpret(),
            Err(Halt::Exit(exit)) => at.exit(exit),
        }
    }

    fn alone<T: Tail>(at) {
        let value = A::read(&at);
        T::follow(at, value)
    }

    /// Any instruction, by way of the reference engine.
    fn interpret(at) {
        at.interpret()
    }

    /// `tstop`.
    fn stop(at) {
        match at.core.try_stop() {
            Some(exit) => at.exit(exit),
            None => at.interpret(),
        }
    }

    /// `jump` to the address in `a`.
    fn jump_computed(at) {
        let address = A::read(&at);
        at.jump_computed(address)
    }

    /// `call` of the address in `a`.
    fn call_computed(at) {
        let address = A::read(&at);
        if at.is_address(address) { call(at, |at| at.jump_computed(address)) } else { at.interpret() }
    }

    /// `apply` of the closure in `a`.
    fn apply(at) {
        let cells = at.core.heap.closure(A::read(&at));
        if cells.and_then(|cells| light(cells.len() as i64)).is_none() {
            return at.interpret();
        }
        let at = at.save();
        match at.core.apply(A::read(&at)) {
            Ok(address) => at.jump_computed(address.into()),
            Err(exit) => at.exit(exit),
        }
    }
}
