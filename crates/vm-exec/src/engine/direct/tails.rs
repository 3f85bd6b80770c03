//! Where to go after an instruction, and the handlers that steps and tails make together.

use super::cursor::{Cursor, Handler, Leave};
use super::steps::{Halt, Step};

/// Carries on from the op after a step.
pub(super) trait Tail {
    /// `value` is what the step wrote to its register.
    fn follow(at: Cursor<'_, '_, '_>, value: i64) -> Leave;
}

macro_rules! tails {
    ($($(#[$doc:meta])* $name:ident |$at:ident, $value:pat_param| $body:expr;)*) => {
        $(
            $(#[$doc])*
            pub(super) struct $name;

            impl Tail for $name {
                #[inline(always)]
                fn follow($at: Cursor<'_, '_, '_>, $value: i64) -> Leave {
                    $body
                }
            }
        )*

        /// One of the tails, chosen while lowering.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Then { $($name),* }

        impl Then {
            /// The handler that does `S` and then this.
            pub(super) fn after<S: Step>(self) -> Handler {
                match self { $(Self::$name => joined::<S, $name>()),* }
            }

            /// The handler of this tail's own instruction, which has its operand in `a`.
            pub(super) fn alone(self) -> Handler {
                match self { $(Self::$name => alone::<$name>()),* }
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
fn call<'c, 'r, 'w>(
    mut at: Cursor<'c, 'r, 'w>,
    go: impl FnOnce(Cursor<'c, 'r, 'w>) -> Leave,
) -> Leave {
    let return_address = at.op().address + 1;
    match at.stacks().calls.try_push(return_address) {
        Some(()) => go(at),
        None => at.interpret(),
    }
}

macro_rules! handler {
    (|$at:ident| $body:expr) => {
        |place, thread, core, limit| {
            let $at = Cursor::new(place, thread, core, limit);
            $body
        }
    };
}

/// A step that is not worth a handler for every tail goes on with [`Next`].
pub(super) fn joined<S: Step, T: Tail>() -> Handler {
    handler!(|at| {
        let mut at = if S::USES_CORE { at.save() } else { at };
        match S::run(&mut at) {
            Ok(value) => T::follow(at.advance(), value),
            Err(Halt::Declined) => at.interpret(),
            Err(Halt::Exit(exit)) => at.exit(exit),
        }
    })
}

fn alone<T: Tail>() -> Handler {
    handler!(|at| {
        let value = at.thread.get(at.op().a);
        T::follow(at, value)
    })
}

/// Any instruction, by way of the reference engine.
pub(super) const INTERPRET: Handler = handler!(|at| at.interpret());

/// `tstop`.
pub(super) const STOP: Handler = handler!(|at| {
    let at = at.save();
    let exit = at.core.stop();
    at.exit(exit)
});

/// `jump` to the address in `a`.
pub(super) const JUMP_COMPUTED: Handler = handler!(|at| {
    let address = at.thread.get(at.op().a);
    at.jump_computed(address)
});

/// `call` of the address in `a`.
pub(super) const CALL_COMPUTED: Handler = handler!(|at| {
    let address = at.thread.get(at.op().a);
    if at.is_address(address) { call(at, |at| at.jump_computed(address)) } else { at.interpret() }
});

/// `apply` of the closure in `a`.
pub(super) const APPLY: Handler = handler!(|at| {
    let at = at.save();
    match at.core.apply(at.thread.get(at.op().a)) {
        Ok(address) => at.jump_computed(address.into()),
        Err(exit) => at.exit(exit),
    }
});
