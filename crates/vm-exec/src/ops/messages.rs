//! Mailboxes.
//!
//! Both sides hold the receiver's lock. The receiver blocks only if the mailbox is empty, and says
//! so in its `wait`; a sender that sees this writes the register and leaves the mailbox alone.

use vm_bytecode::Reg;

use super::{Core, Exit, Flow};
use crate::thread::{ThreadId, Wait};

impl Core<'_> {
    #[inline(always)]
    pub(crate) fn send(&mut self, id: ThreadId, message: i64) -> Flow {
        let Some((receiver, mut locked)) = self.lock_unless_gone(id)? else { return Ok(()) };
        if let Some(dest) = receiver.awaited_message() {
            receiver.set(dest, message);
            self.resume_at(id.slot(), receiver);
            return Ok(());
        }
        let posted = locked.post(message, &mut self.budget);
        self.or_stall(posted)
    }

    #[inline(always)]
    pub(crate) fn receive(&mut self, dest: Reg) -> Flow {
        let mut locked = self.thread.lock();
        let Some(message) = locked.take_message() else {
            self.thread.set_wait(Wait::Message { dest });
            return Err(Exit::Suspended);
        };
        self.thread.set(dest, message);
        Ok(())
    }
}
