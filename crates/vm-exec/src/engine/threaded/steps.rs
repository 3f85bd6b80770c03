//! The work of each instruction that does not jump, specialised by operator and operand kind.
//!
//! A step's result goes to register `a`, and its operands come from [`Source`]s.

use std::marker::PhantomData;

use vm_bytecode::{BinaryOp, TableId};

use super::cursor::Cursor;
use super::dispatch::Dispatch;
use crate::engine::light;
use crate::heap::Lookup;
use crate::ops::Exit;
use crate::sync::Ordering::SeqCst;

pub(super) trait Step {
    /// Whether it calls an operation of the core, which needs the thread's `pc`.
    const USES_CORE: bool;

    /// Returns what it wrote to `a`, if it writes a register.
    fn run(at: &mut Cursor<'_, '_, '_, impl Dispatch>) -> Result<i64, Halt>;
}

pub(super) enum Halt {
    /// Nothing was done: the instruction faults, or is otherwise unusual.
    Declined,
    Exit(Exit),
}

impl From<Exit> for Halt {
    #[inline(always)]
    fn from(exit: Exit) -> Self {
        Self::Exit(exit)
    }
}

/// Where in an op an operand is.
pub(super) trait Source {
    fn read(at: &Cursor<'_, '_, '_, impl Dispatch>) -> i64;
}

macro_rules! sources {
    ($($name:ident |$at:ident| $body:expr;)*) => {$(
        pub(super) struct $name;

        impl Source for $name {
            #[inline(always)]
            fn read($at: &Cursor<'_, '_, '_, impl Dispatch>) -> i64 {
                $body
            }
        }
    )*};
}

sources! {
    A |at| at.thread.get(at.op().a);
    B |at| at.thread.get(at.op().b);
    C |at| at.thread.get(at.op().c);
    Fourth |at| at.thread.get(at.op().d);
    Constant |at| at.op().constant;
    Small |at| at.op().small.into();
}

/// Declares steps. `gives` writes the body's result to `a`; `does` writes nothing.
macro_rules! steps {
    (uses_core: $uses_core:literal; $(
        $(#[$doc:meta])*
        $name:ident $(<$($source:ident),*>)? $mode:ident |$at:ident| $body:expr;
    )*) => {$(
        $(#[$doc])*
        pub(super) struct $name$(<$($source),*>(PhantomData<($($source,)*)>))?;

        impl$(<$($source: Source),*>)? Step for $name$(<$($source),*>)? {
            const USES_CORE: bool = $uses_core;

            #[inline(always)]
            fn run($at: &mut Cursor<'_, '_, '_, impl Dispatch>) -> Result<i64, Halt> {
                $mode!($at, $body)
            }
        }
    )*};
}

macro_rules! gives {
    ($at:ident, $body:expr) => {{
        let value: i64 = $body;
        $at.thread.set($at.op().a, value);
        Ok(value)
    }};
}

macro_rules! does {
    ($at:ident, $body:expr) => {{
        $body;
        Ok(0)
    }};
}

#[inline(always)]
fn or_decline<T>(result: Option<T>) -> Result<T, Halt> {
    result.ok_or(Halt::Declined)
}

/// `eval` with the operator `BinaryOp::ALL[OP]`.
pub(super) struct Eval<const OP: usize, L, R>(PhantomData<(L, R)>);

impl<const OP: usize, L: Source, R: Source> Step for Eval<OP, L, R> {
    const USES_CORE: bool = false;

    #[inline(always)]
    fn run(at: &mut Cursor<'_, '_, '_, impl Dispatch>) -> Result<i64, Halt> {
        let op = const { BinaryOp::ALL[OP] };
        gives!(at, or_decline(op.apply(L::read(at), R::read(at)).ok())?)
    }
}

/// `b / 2^small`, where `constant` is `2^small - 1`.
#[inline(always)]
fn shifted_quotient(at: &Cursor<'_, '_, '_, impl Dispatch>) -> i64 {
    let dividend = B::read(at);
    // A plain shift would round a negative quotient down.
    (dividend + (dividend >> 63 & at.op().constant)).wrapping_shr(at.op().small as u32)
}

/// The global register whose number is in `small`.
macro_rules! global {
    ($at:ident) => {
        $at.core.machine.globals[$at.op().small as usize % 8]
    };
}

steps! {
    uses_core: false;
    Copy<V> gives |at| V::read(at);
    Swap gives |at| {
        let second = B::read(at);
        at.thread.set(at.op().b, A::read(at));
        second
    };
    DivByPowerOfTwo gives |at| shifted_quotient(at);
    RemByPowerOfTwo gives |at| B::read(at) - shifted_quotient(at).wrapping_shl(at.op().small as u32);
    ReadGlobal gives |at| global!(at).load(SeqCst);
    WriteGlobal<V> does |at| global!(at).store(V::read(at), SeqCst);

    Push<V> does |at| {
        let value = V::read(at);
        or_decline(at.stacks().values.try_push(value))?
    };
    Pop gives |at| or_decline(at.stacks().values.pop())?;
    Drop<N> does |at| {
        let count = N::read(at);
        or_decline(at.stacks().values.discard(count))?
    };
    StackGet<I> gives |at| {
        let depth = I::read(at);
        *or_decline(at.stacks().values.at_depth(depth))?
    };
    StackSet<I, V> does |at| {
        let (depth, value) = (I::read(at), V::read(at));
        *or_decline(at.stacks().values.at_depth(depth))? = value
    };

    // A count or a depth of slots is in `small`, bit for bit.
    Enter does |at| {
        let count = at.op().small.cast_unsigned();
        or_decline(at.stacks().frames.try_push_slots(count, 0))?
    };
    Leave does |at| {
        let count = at.op().small.cast_unsigned();
        or_decline(at.stacks().frames.discard_slots(count))?
    };
    Save<V> does |at| {
        let value = V::read(at);
        or_decline(at.stacks().frames.try_push_slots(1, value))?
    };
    Restore gives |at| or_decline(at.stacks().frames.pop_slot())?;
    SlotGet gives |at| {
        let depth = at.op().small.cast_unsigned();
        *or_decline(at.stacks().frames.slot_mut(depth))?
    };
    SlotSet<V> does |at| {
        let (depth, value) = (at.op().small.cast_unsigned(), V::read(at));
        *or_decline(at.stacks().frames.slot_mut(depth))? = value
    };

    CellGet<I> gives |at| {
        or_decline(or_decline(at.core.heap.readable_cells(B::read(at)))?.get(I::read(at)))?
    };
    CellSet<I, V> does |at| {
        let cells = or_decline(at.core.heap.writable_cells(A::read(at)))?;
        or_decline(cells.set(I::read(at), V::read(at)))?
    };
    ByteGet<I> gives |at| {
        or_decline(or_decline(at.core.heap.readable_bytes(B::read(at)))?.get(I::read(at)))?.into()
    };
    ByteSet<I, V> does |at| {
        let bytes = or_decline(at.core.heap.writable_bytes(A::read(at)))?;
        or_decline(bytes.set(I::read(at), or_decline(V::read(at).try_into().ok())?))?
    };
    Table gives |at| or_decline(at.core.try_table(TableId(at.op().small.cast_unsigned())))?;
    Length gives |at| or_decline(at.core.heap.length(B::read(at)))? as i64;

    GetByte<P> gives |at| or_decline(at.core.ports.get_byte(P::read(at)))?.into();
    PutByte<P, V> does |at| or_decline(at.core.try_put_byte(P::read(at), V::read(at)))?;

    OwnId gives |at| at.core.id.into();
    ReadRegister gives |at| or_decline(at.core.try_read_register(B::read(at).into(), at.op().c))?;
    Delete does |at| or_decline(at.core.try_delete(A::read(at).into()))?;
    Send<V> does |at| or_decline(at.core.try_send(A::read(at).into(), V::read(at)))?;
}

steps! {
    uses_core: true;
    AddToGlobal<V> gives |at| {
        let global = vm_bytecode::Global::ALL[at.op().small as usize % 8];
        at.core.add_to_global(global, V::read(at))?
    };
    AddToCell<I, V> gives |at| at.core.add_to_cell(B::read(at), I::read(at), V::read(at))?;
    /// Starts at `constant`.
    Spawn gives |at| or_decline(at.core.try_spawn(at.op().constant as u32, false))?;
    SpawnDetached gives |at| or_decline(at.core.try_spawn(at.op().constant as u32, true))?;
    Join does |at| or_decline(at.core.try_join(A::read(at).into()))??;
    Receive does |at| or_decline(at.core.try_receive(at.op().a))??;
    ChannelSend<V> does |at| {
        let (channel, value) = (A::read(at), V::read(at));
        if at.core.try_channel_send(channel, value).is_none() {
            at.core.channel_send(channel, value)?
        }
    };
    ChannelReceive does |at| {
        let (dest, status, channel) = (at.op().a, at.op().b, C::read(at));
        if at.core.try_channel_receive(dest, status, channel).is_none() {
            at.core.channel_receive(dest, status, channel)?
        }
    };
    NewArray<N> gives |at| at.core.new_array(or_decline(light(N::read(at)))?)?;
    NewTuple gives |at| at.core.new_tuple(at.op().constant as u32)?;
}
