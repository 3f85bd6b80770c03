//! Mailboxes.
//!
//! Both sides hold the receiver's lock. The receiver blocks only if the mailbox is empty, and says
//! so in its `wait`; a sender that sees this writes the register and leaves the mailbox alone.
//! With a time limit, the sender must first win the receiver from its [timer](super::timers).

use vm_bytecode::Reg;

use super::{Attempt, Core, Exit, Flow};
use crate::base::ThreadId;
use crate::thread::{Locked, Thread, Wait};

impl Core<'_> {
    #[inline(always)]
    pub(crate) fn try_send(&mut self, id: ThreadId, message: i64) -> Option<()> {
        self.can_ready()?;
        let receiver = self.threads.get(id)?;
        self.deliver(id, receiver, &mut receiver.try_lock_alive(id)?, message)
    }

    pub(crate) fn send(&mut self, id: ThreadId, message: i64) -> Flow {
        let Some((receiver, mut locked)) = self.lock_unless_gone(id)? else { return Ok(()) };
        while self.deliver(id, receiver, &mut locked, message).is_none() {
            if receiver.claim(|wait| wait == Wait::TimedMessage).is_some() {
                self.cancel_time_limit(id.slot(), &mut locked);
                self.finish_timed(id.slot(), receiver, message, 1);
                break;
            }
            let reserved = locked.reserve_message(&mut self.budget);
            self.or_stall(reserved)?;
        }
        Ok(())
    }

    /// Does nothing if the message needs room in the mailbox, and there is none, or if the
    /// receiver waits with a time limit.
    #[inline(always)]
    fn deliver(
        &mut self,
        id: ThreadId,
        receiver: &Thread,
        locked: &mut Locked<'_>,
        message: i64,
    ) -> Option<()> {
        self.leash.exchanges += 2;
        let Some(dest) = receiver.awaited_message() else {
            return if receiver.awaits_timed_message() { None } else { locked.try_post(message) };
        };
        receiver.set(dest, message);
        self.resume_as(id, receiver);
        self.pull_leash();
        Some(())
    }

    #[inline(always)]
    pub(crate) fn try_receive(&mut self, dest: Reg) -> Attempt {
        Some(self.take_or_await(dest, self.thread.try_lock_alive(self.id)?))
    }

    pub(crate) fn receive(&mut self, dest: Reg) -> Flow {
        self.take_or_await(dest, self.thread.lock())
    }

    /// `recvfor`; nothing if it gives up at once.
    pub(crate) fn receive_within(&mut self, milliseconds: i64) -> Flow<Option<i64>> {
        let milliseconds = self.time_limit(milliseconds)?;
        let mut locked = self.thread.lock();
        let message = locked.take_message();
        if message.is_some() || milliseconds == 0 {
            return Ok(message);
        }
        let blocked = self.block_for(milliseconds, &mut locked, |_, _| Ok(Wait::TimedMessage));
        self.or_stall(blocked).and(Err(Exit::Suspended))
    }

    #[inline(always)]
    fn take_or_await(&mut self, dest: Reg, mut locked: Locked<'_>) -> Flow {
        let message = locked.take_message().ok_or_else(|| self.block(Wait::Message { dest }))?;
        self.thread.set(dest, message);
        Ok(())
    }
}
