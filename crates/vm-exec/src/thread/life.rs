//! A thread's life: vacant → alive → stopped → vacant, in one atomic word.
//!
//! # Protocol
//!
//! The word holds the slot's generation, its phase, the first thread that waits for this one, and
//! a lock. Only a thread that is alive can be locked, and only under the lock does it stop. So
//! whoever gets the lock may add a waiter or a message and be sure that the thread will see it.
//! Deleting a stopped thread is one exchange that also raises the generation, so of two deleters
//! one wins, and an old id never matches again.
//!
//! Stopping releases the thread's writes and reading its status acquires them. Both reading and
//! locking are `SeqCst`, which gives them a place in the one order of all instructions.

use std::num::NonZero;

use vm_bytecode::{Address, Reg};

use super::record::Extras;
use super::{Priority, Selection, Stacks, Thread, Wait};
use crate::base::{Budget, Micros, Shortage, Slot, ThreadId, Ticket};
use crate::heap::{Heap, ObjectIndex};
use crate::sync::{Backoff, Ordering, fence};

const ALIVE: u64 = 1;
pub(super) const STOPPED: u64 = 2;
const PHASE: u64 = ALIVE | STOPPED;
const LOCKED: u64 = 4;
/// Deleted as soon as it stops.
const DETACHED: u64 = 8;
const WAITER_SHIFT: u32 = 32 - Slot::BITS;
const WAITER: u64 = ((1 << Slot::BITS) - 1) << WAITER_SHIFT;
pub(super) const GENERATION: u64 = !0 << 32;

/// What has become of the thread with some id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Alive,
    Stopped,
    Deleted,
    NeverExisted,
}

#[inline(always)]
fn word_of(id: ThreadId, phase: u64) -> u64 {
    u64::from(id.generation()) << 32 | phase
}

#[inline(always)]
fn status_in(word: u64, id: ThreadId) -> Status {
    match word & (GENERATION | PHASE) {
        seen if seen == word_of(id, ALIVE) => Status::Alive,
        seen if seen == word_of(id, STOPPED) => Status::Stopped,
        seen if seen & GENERATION > word_of(id, 0) => Status::Deleted,
        _ => Status::NeverExisted,
    }
}

impl Thread {
    #[inline(always)]
    pub(crate) fn status(&self, id: ThreadId) -> Status {
        status_in(self.life.load(Ordering::SeqCst), id)
    }

    #[inline(always)]
    pub(crate) fn has_stopped(&self, id: ThreadId) -> bool {
        self.life.load(Ordering::SeqCst) == word_of(id, STOPPED)
    }

    /// The id of the thread in this slot, which the caller must hold or know to stay.
    #[inline(always)]
    pub(crate) fn id(&self, slot: Slot) -> ThreadId {
        ThreadId::new(slot, (self.life.load(Ordering::Relaxed) >> 32) as u32)
    }

    pub(crate) fn is_alive(&self) -> bool {
        self.life.load(Ordering::Relaxed) & PHASE == ALIVE
    }

    pub(crate) fn is_vacant(&self) -> bool {
        self.life.load(Ordering::Relaxed) & PHASE == 0
    }

    pub(super) fn was_ever_used(&self) -> bool {
        self.life.load(Ordering::Relaxed) != 0
    }

    /// Starts the main thread in this unused slot.
    pub(super) fn start_main(&self) {
        self.set_origin(0, Priority::DEFAULT);
        self.life.store(ALIVE, Ordering::Release);
    }

    /// Starts a child of `parent` in this vacant slot. The caller then holds it.
    #[inline(always)]
    pub(crate) fn start(
        &self,
        slot: Slot,
        parent: &Thread,
        at: Address,
        detached: bool,
    ) -> ThreadId {
        // A late `read_stopped` that sees one of the stores below also sees the deletion.
        fence(Ordering::Release);
        for register in Reg::ALL {
            self.set(register, parent.get(register));
        }
        self.set_pc(at);
        self.wait.store(Wait::NEVER, Ordering::Relaxed);
        self.set_origin(parent.pc(), parent.priority());
        let id = self.id(slot);
        self.life
            .store(word_of(id, if detached { ALIVE | DETACHED } else { ALIVE }), Ordering::Release);
        id
    }

    /// Reads a register of `id`, if that has stopped and is not deleted.
    #[inline(always)]
    pub(crate) fn read_stopped(&self, id: ThreadId, register: Reg) -> Option<i64> {
        if !self.has_stopped(id) {
            return None;
        }
        let value = self.get(register);
        fence(Ordering::Acquire);
        self.has_stopped(id).then_some(value)
    }

    /// Deletes `id` if it has stopped. Whoever gets `true` owns the vacant slot.
    #[inline(always)]
    pub(crate) fn delete_stopped(&self, id: ThreadId) -> bool {
        let (stopped, vacant) = (word_of(id, STOPPED), word_of(id, 0).wrapping_add(1 << 32));
        let won = self.life.compare_exchange(stopped, vacant, Ordering::SeqCst, Ordering::SeqCst);
        if won.is_ok() {
            // SAFETY: the slot is vacant, and on no free list yet.
            unsafe { self.clear() };
        }
        won.is_ok()
    }

    /// Keeps what was allocated for the slot's next thread. The collector frees it if none comes.
    ///
    /// # Safety
    /// The caller must own this vacant slot.
    #[inline(always)]
    unsafe fn clear(&self) {
        // SAFETY: nobody holds or can lock a vacant slot.
        let (stacks, extras) = unsafe { (&mut *self.stacks.get(), &mut *self.extras.get()) };
        stacks.values.clear();
        stacks.frames.clear();
        if let Some(extras) = extras {
            extras.mailbox.clear();
        }
    }

    /// Locks `id` if it is alive and nobody else has the lock.
    #[inline(always)]
    pub(crate) fn try_lock_alive(&self, id: ThreadId) -> Option<Locked<'_>> {
        let word = self.life.load(Ordering::Relaxed);
        let is_free = word & (GENERATION | PHASE | LOCKED) == word_of(id, ALIVE);
        (is_free && self.try_lock(word)).then(|| Locked { thread: self, word })
    }

    /// Locks `id` if it is alive, or says what else it is.
    #[inline(always)]
    pub(crate) fn lock_alive(&self, id: ThreadId) -> Result<Locked<'_>, Status> {
        let backoff = Backoff::new();
        loop {
            let word = self.life.load(Ordering::SeqCst);
            match status_in(word, id) {
                Status::Alive if self.try_lock(word) => return Ok(Locked { thread: self, word }),
                Status::Alive => snooze(&backoff),
                status => return Err(status),
            }
        }
    }

    /// Locks a thread that the caller holds, and which is therefore alive.
    #[inline(always)]
    pub(crate) fn lock(&self) -> Locked<'_> {
        let backoff = Backoff::new();
        loop {
            let word = self.life.load(Ordering::Relaxed);
            debug_assert_eq!(word & PHASE, ALIVE);
            if self.try_lock(word) {
                return Locked { thread: self, word };
            }
            snooze(&backoff);
        }
    }

    #[inline(always)]
    fn try_lock(&self, word: u64) -> bool {
        word & LOCKED == 0
            && self
                .life
                .compare_exchange(word, word | LOCKED, Ordering::SeqCst, Ordering::Relaxed)
                .is_ok()
    }
}

#[cold]
fn snooze(backoff: &Backoff) {
    backoff.snooze();
}

/// A thread that is alive, and stays so while this exists.
pub(crate) struct Locked<'a> {
    thread: &'a Thread,
    /// The word that unlocking will store.
    word: u64,
}

impl Drop for Locked<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.thread.life.store(self.word, Ordering::Release);
    }
}

impl Locked<'_> {
    /// The waiter that needs no queue.
    #[inline(always)]
    pub(crate) fn first_waiter(&self) -> Option<Slot> {
        Some(Slot(((self.word & WAITER) >> WAITER_SHIFT) as u32)).filter(|&slot| slot != Slot::NONE)
    }

    #[inline(always)]
    pub(crate) fn has_further_waiters(&mut self) -> bool {
        self.extras().as_ref().is_some_and(|extras| !extras.waiters.is_empty())
    }

    pub(crate) fn pop_waiter(&mut self) -> Option<Slot> {
        let first = self.first_waiter();
        self.word &= !WAITER;
        first.or_else(|| Some(self.extras().as_mut()?.waiters.pop()?.0))
    }

    /// Stops the thread, which the caller must hold, and whose waiters it must wake. If it is
    /// detached that deletes it too: then the result is `true`, and the caller owns the slot.
    #[inline(always)]
    pub(crate) fn stop(mut self) -> bool {
        let (thread, generation) = (self.thread, self.word & GENERATION);
        let detached = self.word & DETACHED != 0;
        self.word = if detached { generation + (1 << 32) } else { generation | STOPPED };
        drop(self);
        if detached {
            // SAFETY: the slot has just become vacant, and is on no free list yet.
            unsafe { thread.clear() };
        }
        detached
    }

    /// Has the thread deleted as soon as it stops.
    pub(crate) fn detach(&mut self) {
        self.word |= DETACHED;
    }

    /// Makes `waiter` the first, unless there is one.
    #[inline(always)]
    pub(crate) fn add_first_waiter(&mut self, waiter: Slot) -> Option<Ticket> {
        self.first_waiter().is_none().then(|| {
            self.word |= u64::from(waiter.0) << WAITER_SHIFT;
            0
        })
    }

    pub(crate) fn add_waiter(
        &mut self,
        waiter: Slot,
        budget: &mut Budget<'_>,
    ) -> Result<Ticket, Shortage> {
        match self.add_first_waiter(waiter) {
            Some(ticket) => Ok(ticket),
            None => self.allocate_extras(budget)?.waiters.push(waiter, (), budget),
        }
    }

    pub(crate) fn remove_waiter(&mut self, waiter: Slot, ticket: Ticket) {
        if self.first_waiter() == Some(waiter) {
            self.word &= !WAITER;
        } else if let Some(extras) = self.extras() {
            extras.waiters.cancel(ticket, waiter);
        }
    }

    /// Appends to the mailbox, if that has room.
    #[inline(always)]
    pub(crate) fn try_post(&mut self, message: i64) -> Option<()> {
        let mailbox = &mut self.extras().as_mut()?.mailbox;
        (mailbox.len() != mailbox.capacity()).then(|| mailbox.push_back(message))
    }

    pub(crate) fn reserve_message(&mut self, budget: &mut Budget<'_>) -> Result<(), Shortage> {
        let mailbox = &mut self.allocate_extras(budget)?.mailbox;
        budget.reserve(mailbox, 1)
    }

    #[inline(always)]
    pub(crate) fn take_message(&mut self) -> Option<i64> {
        self.extras().as_mut()?.mailbox.pop_front()
    }

    /// Shows `visit` every value of the thread, whose `stacks` the caller has as its holder.
    pub(crate) fn visit_values(&mut self, stacks: &Stacks, heap: &Heap, visit: impl FnMut(i64)) {
        self.thread.visit_values(stacks, self.extras().as_deref(), heap, visit);
    }

    pub(crate) fn set_priority(&mut self, priority: Priority) {
        self.thread.set_origin(self.thread.spawned_at(), priority);
    }

    /// The list of queues that the thread stands in, with room for `count`.
    pub(crate) fn reserve_selections(
        &mut self,
        count: usize,
        budget: &mut Budget<'_>,
    ) -> Result<&mut Vec<Selection>, Shortage> {
        let selections = &mut self.allocate_extras(budget)?.selections;
        budget.reserve(selections, count)?;
        Ok(selections)
    }

    /// The place for the deadline of a wait with a time limit.
    pub(crate) fn reserve_deadline(
        &mut self,
        budget: &mut Budget<'_>,
    ) -> Result<&mut Option<NonZero<Micros>>, Shortage> {
        Ok(&mut self.allocate_extras(budget)?.deadline)
    }

    pub(crate) fn take_deadline(&mut self) -> Option<NonZero<Micros>> {
        self.extras().as_mut()?.deadline.take()
    }

    pub(crate) fn pop_selection(&mut self) -> Option<Selection> {
        self.extras().as_mut()?.selections.pop()
    }

    pub(crate) fn selected_channels(&mut self) -> impl Iterator<Item = ObjectIndex> {
        let selections = self.extras().iter().flat_map(|extras| &extras.selections);
        selections.map(|selection| selection.channel)
    }

    #[inline(always)]
    fn extras(&mut self) -> &mut Option<Box<Extras>> {
        // SAFETY: this holds the lock, and is borrowed for as long as the result.
        unsafe { &mut *self.thread.extras.get() }
    }

    #[inline(always)]
    fn allocate_extras(&mut self, budget: &mut Budget<'_>) -> Result<&mut Extras, Shortage> {
        Ok(match self.extras() {
            Some(extras) => extras,
            none => none.insert(new_extras(budget)?),
        })
    }
}

#[cold]
fn new_extras(budget: &mut Budget<'_>) -> Result<Box<Extras>, Shortage> {
    budget.charge(size_of::<Extras>())?;
    Ok(Box::default())
}
