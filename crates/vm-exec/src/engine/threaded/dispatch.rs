//! The last step of every handler: the three ways to get to the next one.

use std::collections::HashMap;

use super::cursor::{Cursor, Handler, Leave, Place};

pub(crate) trait Dispatch: Sized + 'static {
    /// What an op holds to name its handler.
    type Link: Copy + Send + Sync;
    /// What the handlers pass on besides the cursor.
    type Table<'c>: Copy;
    /// What a handler returns.
    type Return<'c>;

    /// Whether it serves a profile.
    const MARKS: bool = false;

    fn link(handler: Handler<Self>, table: &mut HandlerTable<Self>) -> Self::Link;
    fn table(table: &HandlerTable<Self>) -> Self::Table<'_>;

    /// Has the op at the cursor run.
    fn next<'c>(at: Cursor<'c, '_, '_, Self>) -> Self::Return<'c>;
    /// Ends the chain.
    fn finish<'c>(reason: Leave) -> Self::Return<'c>;
    /// Runs a whole chain.
    fn run(at: Cursor<'_, '_, '_, Self>) -> Leave;
}

/// The different handlers of one program. A handler's place in it is its opcode.
pub(crate) struct HandlerTable<D: Dispatch> {
    handlers: Vec<Handler<D>>,
    opcodes: HashMap<usize, u16>,
}

impl<D: Dispatch> HandlerTable<D> {
    pub(super) fn new() -> Self {
        Self { handlers: Vec::new(), opcodes: HashMap::new() }
    }
}

/// Direct threading: an op holds its handler's address, and each handler jumps to the next.
pub(crate) struct Direct;

impl Dispatch for Direct {
    type Link = Handler<Self>;
    type Table<'c> = ();
    type Return<'c> = Leave;

    fn link(handler: Handler<Self>, _: &mut HandlerTable<Self>) -> Self::Link {
        handler
    }

    fn table(_: &HandlerTable<Self>) {}

    #[inline(always)]
    fn next<'c>(at: Cursor<'c, '_, '_, Self>) -> Self::Return<'c> {
        let handler = at.op().link;
        at.hand_to(handler)
    }

    #[inline(always)]
    fn finish<'c>(reason: Leave) -> Self::Return<'c> {
        reason
    }

    #[inline(always)]
    fn run(at: Cursor<'_, '_, '_, Self>) -> Leave {
        Self::next(at)
    }
}

/// Indirect threading: an op holds an opcode, by which each handler finds the next in a table.
pub(crate) struct Indirect;

#[derive(Clone, Copy)]
pub(crate) struct ByOpcode<'c>(&'c [Handler<Indirect>]);

impl Dispatch for Indirect {
    type Link = u16;
    type Table<'c> = ByOpcode<'c>;
    type Return<'c> = Leave;

    fn link(handler: Handler<Self>, table: &mut HandlerTable<Self>) -> u16 {
        *table.opcodes.entry(handler as usize).or_insert_with(|| {
            table.handlers.push(handler);
            (table.handlers.len() - 1) as u16
        })
    }

    fn table(table: &HandlerTable<Self>) -> Self::Table<'_> {
        ByOpcode(&table.handlers)
    }

    #[inline(always)]
    fn next<'c>(at: Cursor<'c, '_, '_, Self>) -> Self::Return<'c> {
        match at.table.0.get(usize::from(at.op().link)) {
            Some(&handler) => at.hand_to(handler),
            // There is no such opcode, but a panic would cost every handler a stack frame.
            None => at.interpret(),
        }
    }

    #[inline(always)]
    fn finish<'c>(reason: Leave) -> Self::Return<'c> {
        reason
    }

    #[inline(always)]
    fn run(at: Cursor<'_, '_, '_, Self>) -> Leave {
        Self::next(at)
    }
}

/// Call threading: each handler returns to one loop, which calls the next.
pub(crate) struct Call;

impl Dispatch for Call {
    type Link = Handler<Self>;
    type Table<'c> = ();
    /// The next place and the fuel's limit, or no place and a [`Leave`]. As an enum, this would
    /// be returned through memory.
    type Return<'c> = (Option<Place<'c, Self>>, isize);

    fn link(handler: Handler<Self>, _: &mut HandlerTable<Self>) -> Self::Link {
        handler
    }

    fn table(_: &HandlerTable<Self>) {}

    #[inline(always)]
    fn next<'c>(at: Cursor<'c, '_, '_, Self>) -> Self::Return<'c> {
        (Some(at.place), at.limit)
    }

    #[inline(always)]
    fn finish<'c>(reason: Leave) -> Self::Return<'c> {
        (None, Leave::ALL.iter().position(|&known| known == reason).unwrap_or(0) as isize)
    }

    #[inline(always)]
    fn run(mut at: Cursor<'_, '_, '_, Self>) -> Leave {
        loop {
            match (at.op().link)(at.place, at.thread, at.core, at.limit, ()) {
                (Some(place), limit) => (at.place, at.limit) = (place, limit),
                (None, reason) => return Leave::ALL[reason as usize],
            }
        }
    }
}
