//! Channels.
//!
//! Every step happens under the channel's lock. Whoever takes a waiter from a queue holds that
//! thread, finishes its instruction for it and wakes it. So a value is always in exactly one place:
//! with its sender, in the buffer, or in a register of its receiver.
//!
//! A waiter that is in `cselect`, or has a [time limit](super::timers), must also be claimed. If
//! that fails someone else has woken it, and it is passed over.

use vm_bytecode::Reg;

use super::marking::find;
use super::{Core, Exit, Flow};
use crate::base::Slot;
use crate::heap::{Channel, ChannelState, ObjectIndex, Receiver, index_of};
use crate::sync::{Ordering::Relaxed, SpinGuard};
use crate::thread::{Thread, Wait};
use crate::types::fault::{Cause, Quantity};

impl<'w> Core<'w> {
    /// `chan`.
    pub(crate) fn new_channel(&mut self, capacity: i64) -> Flow<i64> {
        let capacity = self.size(capacity)?;
        let made = self.nursery.channel(capacity, &mut self.budget);
        self.or_stall(made)
    }

    /// `csend` into a buffer that has room, where nobody waits.
    #[inline(always)]
    pub(crate) fn try_channel_send(&mut self, handle: i64, value: i64) -> Option<()> {
        let (channel, mut state) = self.try_lock_buffered(handle)?;
        let has_room = state.buffer.len() < channel.capacity.min(state.buffer.capacity());
        (has_room && !state.closed && state.receivers.is_empty()).then(|| {
            channel.may_be_ready.store(true, Relaxed);
            state.buffer.push_back(value);
        })
    }

    /// `csend`.
    #[inline(never)]
    pub(crate) fn channel_send(&mut self, handle: i64, value: i64) -> Flow {
        let (index, channel) = self.channel(handle)?;
        let Some(mut state) = self.offer(channel, value)? else { return Ok(()) };
        let ticket = state.senders.push(self.id.slot(), value, &mut self.budget);
        let ticket = self.or_stall(ticket)?;
        Err(self.block(Wait::Send { channel: index, ticket }))
    }

    /// `csendfor`; `false` if it gives up at once.
    pub(crate) fn channel_send_within(
        &mut self,
        handle: i64,
        value: i64,
        milliseconds: i64,
    ) -> Flow<bool> {
        let (index, channel) = self.channel(handle)?;
        let milliseconds = self.time_limit(milliseconds)?;
        let Some(mut state) = self.offer(channel, value)? else { return Ok(true) };
        if milliseconds == 0 {
            return Ok(false);
        }
        let blocked = self.block_for(milliseconds, &mut self.thread.lock(), |core, _| {
            let ticket = state.senders.push(core.id.slot(), value, &mut core.budget)?;
            Ok(Wait::TimedSend { channel: index, ticket })
        });
        self.or_stall(blocked).and(Err(Exit::Suspended))
    }

    /// Passes `value` to a receiver or to the buffer. If neither can take it, gives the lock.
    #[inline(always)]
    fn offer(
        &mut self,
        channel: &'w Channel,
        value: i64,
    ) -> Flow<Option<SpinGuard<'w, ChannelState>>> {
        let mut state = self.lock(channel);
        if state.closed {
            drop(state);
            return Err(self.fault(Cause::SendOnClosed));
        }
        while let Some((slot, receiver)) = state.receivers.pop() {
            let thread = self.threads.at(slot);
            // Another channel or its timer may have ended this `cselect` already.
            if receiver.choice.is_none() || thread.count_down_select(u32::MAX) {
                drop(state);
                thread.set(receiver.dest, value);
                thread.set(receiver.status, receiver.choice.unwrap_or(1).into());
                if receiver.choice.is_some() {
                    self.withdraw_selections(slot, thread);
                }
                self.resume(slot);
                self.pull_leash();
                return Ok(None);
            }
        }
        channel.may_be_ready.store(true, Relaxed);
        if state.buffer.len() < channel.capacity {
            let reserved = self.budget.reserve(&mut state.buffer, 1);
            self.or_stall(reserved)?;
            state.buffer.push_back(value);
            return Ok(None);
        }
        Ok(Some(state))
    }

    /// `crecv` from a buffer, where no sender waits.
    #[inline(always)]
    pub(crate) fn try_channel_receive(
        &mut self,
        dest: Reg,
        status: Reg,
        handle: i64,
    ) -> Option<()> {
        let (_, mut state) = self.try_lock_buffered(handle)?;
        let value = state.senders.is_empty().then(|| state.buffer.pop_front())??;
        self.thread.set(dest, value);
        self.thread.set(status, 1);
        Some(())
    }

    /// `crecv`.
    #[inline(never)]
    pub(crate) fn channel_receive(&mut self, dest: Reg, status: Reg, handle: i64) -> Flow {
        let (index, channel) = self.channel(handle)?;
        let mut state = self.lock(channel);
        let value = self.take_value(&mut state);
        if value.is_none() && !state.closed {
            let receiver = Receiver { dest, status, choice: None };
            let ticket = state.receivers.push(self.id.slot(), receiver, &mut self.budget);
            let ticket = self.or_stall(ticket)?;
            return Err(self.block(Wait::Receive { channel: index, ticket }));
        }
        self.thread.set(dest, value.unwrap_or(0));
        self.thread.set(status, value.is_some().into());
        Ok(())
    }

    /// Takes the oldest value, and lets the first blocked sender into the room that this makes.
    #[inline(always)]
    pub(super) fn take_value(&mut self, state: &mut ChannelState) -> Option<i64> {
        let oldest = state.buffer.pop_front();
        if state.senders.is_empty() { oldest } else { self.admit_sender(state, oldest) }
    }

    #[inline(always)]
    fn admit_sender(&mut self, state: &mut ChannelState, oldest: Option<i64>) -> Option<i64> {
        while let Some((sender, offered)) = state.senders.pop() {
            let thread = self.threads.at(sender);
            if let Wait::Send { .. } = thread.wait() {
                self.resume_as(thread.id(sender), thread);
            } else if self.claim_sender(sender, thread) {
                self.finish_timed(sender, thread, 0, 1);
            } else {
                continue;
            }
            self.pull_leash();
            if oldest.is_some() {
                state.buffer.push_back(offered);
            }
            return oldest.or(Some(offered));
        }
        oldest
    }

    /// Tries to win a thread in `csendfor`, just taken from its queue, from its timer.
    #[cold]
    fn claim_sender(&mut self, slot: Slot, thread: &Thread) -> bool {
        let won = thread.claim(|wait| matches!(wait, Wait::TimedSend { .. })).is_some();
        if won {
            self.cancel_time_limit(slot, &mut thread.lock());
        }
        won
    }

    /// `cclose`.
    pub(crate) fn channel_close(&mut self, handle: i64) -> Flow {
        let mut state = self.channel(handle)?.1.lock();
        if std::mem::replace(&mut state.closed, true) {
            drop(state);
            return Err(self.fault(Cause::AlreadyClosed));
        }
        // Each runs its `csend` again, and so faults in its own name.
        while let Some((sender, _)) = state.senders.pop() {
            let thread = self.threads.at(sender);
            if matches!(thread.wait(), Wait::Send { .. }) || self.claim_sender(sender, thread) {
                self.retry(sender);
            }
        }
        while let Some((slot, receiver)) = state.receivers.pop() {
            let thread = self.threads.at(slot);
            if receiver.choice.is_some() {
                if !thread.count_down_select(1) {
                    continue;
                }
                // Every one of its channels has closed, and so has dropped it from its queue.
                let mut locked = thread.lock();
                while locked.pop_selection().is_some() {}
                self.cancel_time_limit(slot, &mut locked);
            }
            thread.set(receiver.dest, 0);
            thread.set(receiver.status, if receiver.choice.is_some() { -1 } else { 0 });
            self.resume(slot);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn channel(&mut self, handle: i64) -> Flow<(ObjectIndex, &'w Channel)> {
        if let Some(channel) = self.recent_channel(handle) {
            return Ok((index_of(handle), channel));
        }
        let channel = find!(self, channel(handle), Channel)?;
        self.recent_channels[handle as usize % self.recent_channels.len()] =
            Some((handle, channel));
        Ok((index_of(handle), channel))
    }

    #[inline(always)]
    fn recent_channel(&self, handle: i64) -> Option<&'w Channel> {
        let (known, channel) = self.recent_channels[handle as usize % self.recent_channels.len()]?;
        (known == handle).then_some(channel)
    }

    /// The caller must not hold that lock already.
    #[inline(always)]
    pub(super) fn lock(&mut self, channel: &'w Channel) -> SpinGuard<'w, ChannelState> {
        self.leash.exchanges += 1;
        match self.solitary {
            // SAFETY: only workers lock channels, and this is the only one.
            true => unsafe { channel.state.lock_unshared() },
            false => channel.lock(),
        }
    }

    #[inline(always)]
    fn try_lock_buffered(
        &mut self,
        handle: i64,
    ) -> Option<(&'w Channel, SpinGuard<'w, ChannelState>)> {
        let channel = self.recent_channel(handle).filter(|channel| channel.capacity > 0)?;
        self.leash.exchanges += 1;
        let state = match self.solitary {
            // SAFETY: as in `lock`.
            true => unsafe { channel.state.lock_unshared() },
            false => channel.state.try_lock()?,
        };
        Some((channel, state))
    }

    /// Checks the size of a new object. One that cannot be addressed is simply too large.
    #[inline(always)]
    pub(super) fn size(&mut self, value: i64) -> Flow<usize> {
        Ok(self.non_negative(Quantity::Size, value)?.try_into().unwrap_or(usize::MAX))
    }
}
