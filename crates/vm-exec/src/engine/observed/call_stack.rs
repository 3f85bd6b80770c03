//! Reading the running thread's calls, in bounded time and space.

use vm_bytecode::Address;

use crate::base::ThreadId;
use crate::ops::Core;
use crate::types::timing::{CallStack, Origin};

/// Of a deeper stack, only so many calls at each end are read.
const CALLS_AT_EACH_END: usize = 128;

pub(super) fn read(core: &mut Core<'_>) -> CallStack {
    let origin = match core.id == ThreadId::MAIN {
        true => Origin::Main,
        false => Origin::SpawnedAt(core.thread.spawned_at()),
    };
    let address = core.thread.pc();
    let (calls, is_whole) = fold(core.stacks().frames.returns());
    CallStack { origin: if is_whole { origin } else { Origin::Unknown }, calls, address }
}

/// The calls that have these return addresses, and whether they reach back to the outermost.
fn fold(returns: &[Address]) -> (Vec<Address>, bool) {
    let (outer, rest) = returns.split_at(returns.len().min(CALLS_AT_EACH_END));
    let (unread, inner) = rest.split_at(rest.len().saturating_sub(CALLS_AT_EACH_END));
    let mut calls = Vec::new();
    outer.iter().for_each(|address| push(&mut calls, address - 1));
    // The unread calls are not missed if they lie within a recursion that is folded.
    let mut gap = (!unread.is_empty()).then_some(calls.len());
    for address in inner {
        push(&mut calls, address - 1);
        gap = gap.filter(|&gap| gap < calls.len());
    }
    calls.drain(..gap.unwrap_or(0));
    (calls, gap.is_none())
}

/// A call that is listed twice already leads back to its second time. The first may be no
/// recursion at all, as when a routine that takes a callback is used within one.
fn push(calls: &mut Vec<Address>, call: Address) {
    match calls.iter().enumerate().filter(|&(_, &earlier)| earlier == call).nth(1) {
        Some((second, _)) => calls.truncate(second + 1),
        None => calls.push(call),
    }
}
