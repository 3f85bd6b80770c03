//! Starting, awaiting, reading and stopping threads.

use vm_bytecode::{Address, Reg};

use super::{Attempt, Core, Exit, Flow};
use crate::base::{Shortage, Slot, ThreadId};
use crate::thread::{Locked, Priority, Status, Thread, Wait};
use crate::types::fault::{Cause, Quantity};
use crate::types::outcome::Ending;

impl<'w> Core<'w> {
    #[inline(always)]
    pub(crate) fn try_spawn(&mut self, at: Address, detached: bool) -> Option<i64> {
        self.can_ready()?;
        let (slot, child) = self.free_slots.take(self.threads)?;
        let id = child.start(slot, self.thread, at, detached);
        self.ready.push(id);
        self.spawned += 1;
        Some(id.into())
    }

    pub(crate) fn spawn(&mut self, at: Address, detached: bool) -> Flow<i64> {
        self.ready.reserve(1);
        self.free_slots.refill();
        let id = self.try_spawn(at, detached).ok_or(Shortage::Threads);
        self.or_stall(id)
    }

    /// `tstop`, where at most one thread waits.
    #[inline(always)]
    pub(crate) fn try_stop(&mut self) -> Option<Exit> {
        let (id, thread) = (self.id, self.thread);
        self.can_ready().filter(|()| id != ThreadId::MAIN)?;
        let mut locked = thread.try_lock_alive(id)?;
        if locked.has_further_waiters() {
            return None;
        }
        if let Some(waiter) = locked.first_waiter() {
            self.resume(waiter);
        }
        self.finish_stopping(id, thread, locked);
        Some(Exit::Suspended)
    }

    /// `tstop`.
    pub(crate) fn stop(&mut self) -> Exit {
        self.stop_held(self.id, self.thread).err().unwrap_or(Exit::Suspended)
    }

    fn stop_held(&mut self, id: ThreadId, thread: &Thread) -> Flow {
        if id == ThreadId::MAIN {
            return Err(self.end(Ending::Exited(0)));
        }
        let mut locked = thread.lock();
        while let Some(waiter) = locked.pop_waiter() {
            self.resume(waiter);
        }
        self.finish_stopping(id, thread, locked);
        Ok(())
    }

    #[inline(always)]
    fn finish_stopping(&mut self, id: ThreadId, thread: &Thread, locked: Locked<'_>) {
        if locked.stop() {
            self.free_slots.put(id, thread);
        }
    }

    /// `twait`, where no other thread waits.
    #[inline(always)]
    pub(crate) fn try_join(&mut self, id: ThreadId) -> Attempt {
        let target = self.threads.get(id)?;
        if target.has_stopped(id) {
            return Some(Ok(()));
        }
        let mut target = target.try_lock_alive(id)?;
        let ticket = target.add_first_waiter(self.id.slot())?;
        Some(Err(self.block(Wait::Thread { target: id.slot(), ticket })))
    }

    /// `twait`.
    pub(crate) fn join(&mut self, id: ThreadId) -> Flow {
        let mut target = match self.find(id)?.lock_alive(id) {
            Ok(target) => target,
            Err(Status::Stopped) => return Ok(()),
            Err(status) => return Err(self.missing(id, status)),
        };
        let ticket = target.add_waiter(self.id.slot(), &mut self.budget);
        let ticket = self.or_stall(ticket)?;
        Err(self.block(Wait::Thread { target: id.slot(), ticket }))
    }

    /// `tget` of a thread that has stopped.
    #[inline(always)]
    pub(crate) fn try_read_register(&self, id: ThreadId, register: Reg) -> Option<i64> {
        self.threads.get(id).filter(|_| self.unscanned.is_none())?.read_stopped(id, register)
    }

    /// `tget`.
    pub(crate) fn read_register(&mut self, id: ThreadId, register: Reg) -> Flow<i64> {
        let target = self.find(id)?;
        let value = match target.status(id) {
            Status::Alive => self.seize(id).map(|()| target.get(register)),
            Status::Stopped => {
                target.read_stopped(id, register).ok_or_else(|| self.missing(id, Status::Deleted))
            }
            status => Err(self.missing(id, status)),
        }?;
        Ok(self.shaded(value))
    }

    /// `tdel` of a thread that has stopped.
    #[inline(always)]
    pub(crate) fn try_delete(&mut self, id: ThreadId) -> Option<()> {
        let target = self.threads.get(id)?;
        target.delete_stopped(id).then(|| self.free_slots.put(id, target))
    }

    /// `tdel`.
    pub(crate) fn delete(&mut self, id: ThreadId) -> Flow {
        let target = self.find(id)?;
        match target.status(id) {
            Status::Alive => {
                self.seize(id)?;
                // Others may be running if this is the thread itself, and must not see it stopped.
                target.lock().detach();
                self.kill_seized(id, target)
            }
            Status::Stopped => self.try_delete(id).ok_or_else(|| self.missing(id, Status::Deleted)),
            status => Err(self.missing(id, status)),
        }
    }

    /// `tkill`.
    pub(crate) fn kill(&mut self, id: ThreadId) -> Flow {
        let target = self.find(id)?;
        match target.status(id) {
            Status::Alive => self.seize(id).and_then(|()| self.kill_seized(id, target)),
            Status::Stopped | Status::Deleted => Ok(()),
            status => Err(self.missing(id, status)),
        }
    }

    /// Makes sure that no other worker is running `id`, or about to wake it.
    fn seize(&mut self, id: ThreadId) -> Flow {
        if id == self.id { Ok(()) } else { self.require_solitude() }
    }

    fn kill_seized(&mut self, id: ThreadId, target: &Thread) -> Flow {
        self.disturbed = Some(id);
        self.set_timers();
        self.leave_queues(id.slot(), target, target.wait());
        target.set_wait(Wait::Nothing);
        self.stop_held(id, target)?;
        if id == self.id { Err(Exit::Suspended) } else { Ok(()) }
    }

    /// Takes a thread that the caller holds out of every queue that `wait` put it in.
    pub(super) fn leave_queues(&mut self, slot: Slot, thread: &Thread, wait: Wait) {
        match wait {
            Wait::Nothing | Wait::Message { .. } => {}
            Wait::TimedMessage => self.cancel_time_limit(slot, &mut thread.lock()),
            Wait::TimedSend { channel, ticket } => {
                self.heap.channel_at(channel).lock().senders.cancel(ticket, slot);
                self.cancel_time_limit(slot, &mut thread.lock());
            }
            Wait::Thread { target, ticket } => {
                self.threads.at(target).lock().remove_waiter(slot, ticket)
            }
            Wait::Send { channel, ticket } => {
                self.heap.channel_at(channel).lock().senders.cancel(ticket, slot)
            }
            Wait::Receive { channel, ticket } => {
                self.heap.channel_at(channel).lock().receivers.cancel(ticket, slot)
            }
            Wait::Select { .. } => self.withdraw_selections(slot, thread),
            Wait::Timer { deadline } => self.machine.timers.cancel(deadline, slot),
            Wait::Input { port, ticket } | Wait::Output { port, ticket } => {
                if let Some(port) = self.machine.ports.get(port.into()) {
                    port.with_waiters(|waiters| waiters.cancel(ticket, slot));
                }
            }
        }
    }

    /// `tprio`.
    pub(crate) fn set_priority(&mut self, id: ThreadId, priority: i64) -> Flow {
        let range = Priority::LOWEST.0.into()..=Priority::HIGHEST.0.into();
        let priority = Priority(self.within(Quantity::Priority, priority, range)? as u8);
        if let Some((_, mut target)) = self.lock_unless_gone(id)? {
            target.set_priority(priority);
            self.machine.priorities.note(priority);
            self.disturbed = Some(id);
        }
        Ok(())
    }

    /// Locks `id`, unless it has stopped or is deleted.
    #[inline(always)]
    pub(super) fn lock_unless_gone(
        &mut self,
        id: ThreadId,
    ) -> Flow<Option<(&'w Thread, Locked<'w>)>> {
        let target = self.find(id)?;
        match target.lock_alive(id) {
            Ok(locked) => Ok(Some((target, locked))),
            Err(Status::Stopped | Status::Deleted) => Ok(None),
            Err(status) => Err(self.missing(id, status)),
        }
    }

    #[inline(always)]
    fn find(&mut self, id: ThreadId) -> Flow<&'w Thread> {
        self.threads.get(id).ok_or_else(|| self.missing(id, Status::NeverExisted))
    }

    #[cold]
    #[inline(never)]
    fn missing(&mut self, id: ThreadId, status: Status) -> Exit {
        let id = id.into();
        self.fault(match status {
            Status::Deleted => Cause::DeletedThread { id },
            _ => Cause::NoSuchThread { id },
        })
    }
}
