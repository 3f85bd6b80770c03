//! The dispatch of a profiled run.

use super::cursor::{Cursor, Handler, Leave};
use super::dispatch::{Dispatch, HandlerTable};

/// Direct threading that marks each instruction in the core's probe, and pauses at its flag.
pub(crate) struct Marking;

impl Dispatch for Marking {
    type Link = Handler<Self>;
    type Table<'c> = ();
    type Return<'c> = Leave;

    const MARKS: bool = true;

    fn link(handler: Handler<Self>, _: &mut HandlerTable<Self>) -> Self::Link {
        handler
    }

    fn table(_: &HandlerTable<Self>) {}

    #[inline(always)]
    fn next<'c>(at: Cursor<'c, '_, '_, Self>) -> Self::Return<'c> {
        match at.core.probe.is_some_and(|probe| probe.is_flagged()) {
            true => at.pause(),
            false => Self::run(at),
        }
    }

    #[inline(always)]
    fn finish<'c>(reason: Leave) -> Self::Return<'c> {
        reason
    }

    #[inline(always)]
    fn run(at: Cursor<'_, '_, '_, Self>) -> Leave {
        let op = at.op();
        if let Some(probe) = at.core.probe {
            probe.mark(op.address);
        }
        at.hand_to(op.link)
    }
}
