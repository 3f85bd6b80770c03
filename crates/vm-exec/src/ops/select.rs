//! `cselect` and `cselectfor`.
//!
//! A thread blocks only while it holds the locks of all its channels and has seen that none is
//! ready; it takes them in order of index, and nobody else takes two. It then stands in every
//! queue, and its `wait` counts the channels that are open. A sender claims it by bringing that
//! count to zero at once, a `cclose` counts it down by one, and whoever reaches zero holds the
//! thread. A sender then takes it out of the other queues, before it can run again.
//! A [timer](super::timers) claims it as a sender does.
//!
//! That is dear for many channels, and a look at each without its lock is cheap. So such a thread
//! first lets its worker's next one run, which is often about to send, and looks once more.

use vm_bytecode::Reg;

use super::marking::find;
use super::timers::NO_CHANNEL_IN_TIME;
use super::{Core, Exit, Flow};
use crate::base::{Shortage, Slot};
use crate::heap::{Cells, Channel, ChannelState, Heap, Lookup, ObjectIndex, Receiver};
use crate::sync::{Ordering::Relaxed, SpinGuard};
use crate::thread::{Locked, Selection, Thread, Wait};

/// With fewer channels, blocking costs no more than giving way and looking again.
const MANY_CHANNELS: usize = 4;

/// One channel of a `cselect`, with its place in the list.
struct Choice<C> {
    place: u32,
    index: ObjectIndex,
    channel: C,
}

impl<'w> Core<'w> {
    pub(crate) fn select(
        &mut self,
        dest: Reg,
        status: Reg,
        list: i64,
        milliseconds: Option<i64>,
    ) -> Flow {
        let list = find!(self, readable_cells(list), Array | Tuple)?;
        let limit = milliseconds.map(|milliseconds| self.time_limit(milliseconds)).transpose()?;
        self.charge_fuel(4 * list.len());
        let has_given_way = self.thread.take_gave_way();
        let (value, place) = match self.try_each(list)? {
            Some(received) => received,
            None if !has_given_way && limit != Some(0) && self.give_way(list.len()) => {
                return Err(Exit::Suspended);
            }
            None => self.lock_all_and_wait(list, dest, status, limit)?,
        };
        self.thread.set(dest, value);
        self.thread.set(status, place);
        Ok(())
    }

    /// Tries one channel after another. Starting anywhere, at random, starves none.
    fn try_each(&mut self, list: Cells<'w>) -> Flow<Option<(i64, i64)>> {
        let length = list.len() as i64;
        let start = self.draw(length.max(1));
        let first = match first_hinted(self.heap, list, start) {
            Some(first) => first,
            None => {
                // A list that is wrong faults whichever of its channels are ready.
                list.iter().try_for_each(|handle| self.channel(handle).map(drop))?;
                Some(start)
            }
        };
        for place in first.into_iter().flat_map(|first| (first..length).chain(0..first)) {
            let (_, channel) = self.channel(list.get(place).unwrap_or(0))?;
            if channel.may_be_ready.load(Relaxed) {
                let mut state = self.lock(channel);
                let value = self.take_value(&mut state);
                let has_more = !(state.buffer.is_empty() && state.senders.is_empty());
                channel.may_be_ready.store(has_more, Relaxed);
                if let Some(value) = value {
                    return Ok(Some((value, place)));
                }
            }
        }
        Ok(None)
    }

    /// Puts the running thread behind the next one, if that is worth it, to run its instruction again.
    fn give_way(&mut self, channels: usize) -> bool {
        let is_worth_it = channels >= MANY_CHANNELS && self.machine.tracer.is_none();
        let Some(next) = self.ready.len().checked_sub(1).filter(|_| is_worth_it) else {
            return false;
        };
        self.thread.set_gave_way();
        self.ready.insert(next, self.id);
        self.untouched = self.untouched.min(next);
        true
    }

    fn lock_all_and_wait(
        &mut self,
        list: Cells<'w>,
        dest: Reg,
        status: Reg,
        limit: Option<u64>,
    ) -> Flow<(i64, i64)> {
        let mut open = Vec::new();
        for Choice { place, index, channel } in self.distinct_channels(list)? {
            let mut state = self.lock(channel);
            if let Some(value) = self.take_value(&mut state) {
                return Ok((value, place.into()));
            }
            if !state.closed {
                open.push(Choice { place, index, channel: state });
            }
        }
        if open.is_empty() {
            return Ok((0, -1));
        }
        let mut join = |core: &mut Self, locked: &mut Locked<'_>| {
            core.join_queues(locked, &mut open, dest, status)
        };
        let joined = match limit {
            Some(0) => return Ok((0, NO_CHANNEL_IN_TIME)),
            Some(milliseconds) => self.block_for(milliseconds, &mut self.thread.lock(), join),
            None => join(self, &mut self.thread.lock()).map(|wait| self.thread.set_wait(wait)),
        };
        self.or_stall(joined)?;
        Err(Exit::Suspended)
    }

    /// In order of index, each with its first place in the list.
    fn distinct_channels(&mut self, list: Cells<'w>) -> Flow<Vec<Choice<&'w Channel>>> {
        let mut choices: Vec<Choice<&Channel>> = Vec::new();
        let tidy = |choices: &mut Vec<Choice<&Channel>>| {
            choices.sort_unstable_by_key(|choice| (choice.index, choice.place));
            choices.dedup_by_key(|choice| choice.index);
        };
        for (place, handle) in (0..=u32::MAX).zip(list.iter()) {
            // A long list of few channels must not take memory for every cell.
            if choices.len() == choices.capacity() && choices.len() >= 1024 {
                tidy(&mut choices);
                choices.reserve(choices.len());
            }
            let (index, channel) = self.channel(handle)?;
            choices.push(Choice { place, index, channel });
        }
        tidy(&mut choices);
        Ok(choices)
    }

    fn join_queues(
        &mut self,
        locked: &mut Locked<'_>,
        open: &mut [Choice<SpinGuard<'w, ChannelState>>],
        dest: Reg,
        status: Reg,
    ) -> Result<Wait, Shortage> {
        // All the room is found first, so that a shortage leaves no trace.
        let selections = locked.reserve_selections(open.len(), &mut self.budget)?;
        open.iter_mut()
            .try_for_each(|choice| choice.channel.receivers.reserve(&mut self.budget))?;
        for choice in &mut *open {
            let receiver = Receiver { dest, status, choice: Some(choice.place) };
            let ticket =
                choice.channel.receivers.push(self.id.slot(), receiver, &mut self.budget)?;
            selections.push(Selection { channel: choice.index, ticket });
        }
        Ok(Wait::Select { open: open.len() as u32 })
    }

    /// Takes a thread that the caller holds out of the queues of its `cselect`, and of the timers.
    /// The caller must hold no channel's lock.
    pub(super) fn withdraw_selections(&mut self, slot: Slot, thread: &Thread) {
        loop {
            let mut locked = thread.lock();
            let Some(Selection { channel, ticket }) = locked.pop_selection() else {
                return self.cancel_time_limit(slot, &mut locked);
            };
            // Others take the two locks in the other order.
            drop(locked);
            self.lock(self.heap.channel_at(channel)).receivers.cancel(ticket, slot);
        }
    }
}

/// The first place from `start` on, and round, whose channel may be ready. Nothing at all if a
/// quick lookup fails.
#[inline(never)]
fn first_hinted(heap: &Heap, list: Cells<'_>, start: i64) -> Option<Option<i64>> {
    let mut first = None;
    for (place, handle) in (0..).zip(list.iter()) {
        if heap.channel(handle)?.may_be_ready.load(Relaxed) {
            std::hint::cold_path();
            if first.is_none_or(|first| first < start && place >= start) {
                first = Some(place);
            }
        }
    }
    Some(first)
}
