//! A worker's view of the run, and of the thread that it is running.

use super::Leash;
use crate::base::{Budget, Shortage, Slot, ThreadId};
use crate::heap::{Channel, Heap, Marker, Nursery};
use crate::machine::{Machine, Probe, Unscanned, World};
use crate::port::PortLeases;
use crate::thread::{FreeSlots, Stacks, Status, Thread, Threads, Wait};

/// Why an engine gave a thread up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Exit {
    /// The fuel is used up. The thread can go on.
    Preempted,
    /// It ran `yield`, and can go on.
    Yielded,
    /// It blocked or stopped, and is no longer this worker's.
    Suspended,
    /// Its instruction had no effect, and needs [`Core::need`] first.
    Stalled,
    /// The run is over.
    Ended,
}

pub(crate) type Flow<T = ()> = Result<T, Exit>;

/// The result of an operation's `try_` form, which covers only the common case and calls nothing,
/// so that an engine can inline it cheaply. `None` means that nothing was done.
pub(crate) type Attempt<T = ()> = Option<Flow<T>>;

/// What an instruction can get only while no other worker runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// Just that: it reads or stops a thread that may be running, or touches two globals. This is
    /// rare, and doing it with the world stopped means that no common path has to allow for it.
    Solitude,
    Room(Shortage),
}

pub(crate) struct Core<'w> {
    /// Instructions left in this turn. It may go below zero.
    pub(crate) fuel: i64,
    /// The running thread; see [`Core::enter`].
    pub(crate) thread: &'w Thread,
    pub(crate) id: ThreadId,
    /// Threads that this worker holds and that can run. Instructions only append to it.
    pub(crate) ready: Vec<ThreadId>,
    /// How many at the bottom of `ready` [`Core::enter_next`] has never reached.
    pub(crate) untouched: usize,
    /// Whether a thread has blocked or stopped since the scheduler last looked.
    pub(crate) switched: bool,
    pub(crate) leash: Leash,
    pub(crate) machine: &'w Machine<'w>,
    pub(crate) world: &'w World,
    pub(crate) threads: Threads<'w>,
    pub(crate) heap: &'w Heap,
    #[cfg(feature = "jit")]
    pub(super) tables: super::layout::Tables,
    /// Set with [`Exit::Stalled`].
    pub(crate) need: Need,
    /// Threads spawned since the scheduler last looked.
    pub(crate) spawned: u64,
    /// The last thread that was killed or given a priority, for a scheduler that keeps order.
    pub(crate) disturbed: Option<ThreadId>,
    /// Which worker this is, for a trace.
    pub(crate) worker: u32,
    /// Set by a profile, before it runs an engine.
    pub(crate) probe: Option<&'w Probe>,
    pub(crate) random: fastrand::Rng,
    /// What `choose` and `cselect` draw in the place of a random number.
    pub(crate) dictated: Option<u32>,
    #[cfg(feature = "jit")]
    errand: u8,
    /// Whether no other worker can be running.
    pub(super) solitary: bool,
    /// Threads whose timers are not set yet, with their milliseconds.
    pub(super) sleepers: Vec<(u64, Slot)>,
    /// By their lowest bits, handles that were looked up. They stay good while the heap is borrowed.
    pub(super) recent_channels: [Option<(i64, &'w Channel)>; 8],
    pub(super) free_slots: FreeSlots<'w>,
    pub(crate) nursery: Nursery<'w>,
    pub(crate) budget: Budget<'w>,
    pub(crate) ports: PortLeases<'w>,
    pub(crate) marker: Marker<'w>,
    pub(super) unscanned: Option<Unscanned<'w>>,
}

impl<'w> Core<'w> {
    /// One of several that share `world`.
    pub(crate) fn shared(machine: &'w Machine<'w>, world: &'w World, seed: u64) -> Self {
        Self {
            fuel: 0,
            thread: &world.threads[Slot::NONE],
            id: ThreadId::from(0),
            ready: Vec::new(),
            untouched: 0,
            switched: false,
            leash: Leash::default(),
            machine,
            world,
            ports: PortLeases::new(),
            threads: world.threads.all(),
            heap: &world.heap,
            #[cfg(feature = "jit")]
            tables: super::layout::Tables::of(world),
            need: Need::Solitude,
            spawned: 0,
            disturbed: None,
            worker: 0,
            probe: None,
            random: fastrand::Rng::with_seed(seed),
            dictated: None,
            #[cfg(feature = "jit")]
            errand: 0,
            solitary: false,
            sleepers: Vec::new(),
            recent_channels: [None; 8],
            free_slots: FreeSlots::new(&world.threads),
            nursery: Nursery::new(&world.heap),
            budget: Budget::new(&world.memory),
            marker: Marker::new(&world.heap),
            unscanned: world.unscanned(),
        }
    }

    /// The only one there is, as the unique borrow proves.
    pub(crate) fn solitary(machine: &'w Machine<'w>, world: &'w mut World, seed: u64) -> Self {
        let mut core = Self::shared(machine, world, seed);
        core.solitary = true;
        core
    }

    /// Makes `id`, just taken from a run queue, the running thread. A thread that is killed is
    /// left in its run queue, and dropped here: then the result is `false`.
    #[inline(always)]
    #[must_use]
    pub(crate) fn enter(&mut self, id: ThreadId) -> bool {
        (self.id, self.thread) = (id, self.threads.at(id.slot()));
        let is_alive = self.thread.status(id) == Status::Alive;
        if self.unscanned.is_some() && is_alive {
            self.scan_thread();
        }
        is_alive
    }

    /// Enters the thread that became ready last, and tells whether there is one.
    #[inline(always)]
    #[must_use]
    pub(crate) fn enter_next(&mut self) -> bool {
        while let Some(id) = self.ready.pop() {
            self.untouched = self.untouched.min(self.ready.len());
            if self.enter(id) {
                return true;
            }
        }
        false
    }

    /// Goes on with the next thread after [`Exit::Suspended`], unless the turn is over.
    #[inline(always)]
    #[must_use]
    pub(crate) fn switch_threads(&mut self) -> bool {
        self.switched = true;
        self.fuel > 0 && self.enter_next()
    }

    /// The running thread's stacks.
    #[inline(always)]
    pub(crate) fn stacks(&mut self) -> &mut Stacks {
        self.allocation_tools().0
    }

    /// The running thread's stacks, and what it takes to grow them or to make objects of them.
    #[inline(always)]
    pub(super) fn allocation_tools(&mut self) -> (&mut Stacks, &mut Nursery<'w>, &mut Budget<'w>) {
        // SAFETY: this worker holds the thread from `enter` until an operation returns an `Exit`,
        // and engines use it only in between. The borrow of `self` keeps this reference unique.
        (unsafe { &mut *self.thread.stacks() }, &mut self.nursery, &mut self.budget)
    }

    /// Whether a quick engine has probably been left only for the collector's sake or for a buffer.
    /// That is no sign that its code could be better. Each errand is told for a few jumps.
    #[cfg(feature = "jit")]
    pub(crate) fn is_on_errand(&mut self) -> bool {
        const JUMPS: u8 = 4;
        if std::mem::take(&mut self.nursery.has_refilled) {
            self.errand = JUMPS;
        }
        let is_recent = self.errand > 0;
        self.errand -= u8::from(is_recent);
        is_recent || self.heap.is_marking()
    }

    /// Charges for work in proportion to `items`, so that turns stay short.
    #[inline(always)]
    pub(super) fn charge_fuel(&mut self, items: usize) {
        self.fuel -= (items / 4) as i64;
    }

    /// Notes what the running thread waits for. Nobody must be able to wake it before this.
    #[inline(always)]
    pub(super) fn block(&self, wait: Wait) -> Exit {
        self.thread.set_wait(wait);
        Exit::Suspended
    }

    /// Whether one more thread can be made ready without allocating.
    #[inline(always)]
    pub(super) fn can_ready(&self) -> Option<()> {
        (self.ready.len() != self.ready.capacity()).then_some(())
    }

    /// Wakes a thread that was taken from a wait queue, with its instruction done.
    #[inline(always)]
    pub(super) fn resume(&mut self, slot: Slot) {
        let thread = self.threads.at(slot);
        self.resume_as(thread.id(slot), thread);
    }

    /// [`Self::resume`], for a caller that has looked the thread up already.
    #[inline(always)]
    pub(super) fn resume_as(&mut self, id: ThreadId, thread: &Thread) {
        thread.set_pc(thread.pc() + 1);
        thread.set_wait(Wait::Nothing);
        self.ready.push(id);
    }

    /// Wakes a thread that was taken from a wait queue, to run its instruction again.
    pub(super) fn retry(&mut self, slot: Slot) {
        let thread = self.threads.at(slot);
        thread.set_wait(Wait::Nothing);
        self.ready.push(thread.id(slot));
    }

    pub(super) fn require_solitude(&mut self) -> Flow {
        if self.solitary { Ok(()) } else { Err(self.stall(Need::Solitude)) }
    }

    #[cold]
    pub(super) fn stall(&mut self, need: Need) -> Exit {
        self.need = need;
        Exit::Stalled
    }

    /// Turns a shortage into the exit that asks for room.
    #[inline(always)]
    pub(super) fn or_stall<T>(&mut self, result: Result<T, Shortage>) -> Flow<T> {
        result.map_err(|shortage| self.stall(Need::Room(shortage)))
    }

    /// Lets others have what this worker has kept to itself during a turn.
    #[inline]
    pub(crate) fn publish(&mut self) {
        self.ports.end();
        self.set_timers();
    }

    /// All that a scheduler must do between turns.
    pub(crate) fn poll(&mut self) {
        self.free_slots.share_surplus();
        self.fire_timers();
        self.hear_host();
    }

    /// Wakes the threads whose ports have news, and ends the run if the host or a port calls for that.
    pub(crate) fn hear_host(&mut self) {
        let machine = self.machine;
        machine.idle.make_way();
        if machine.idle.answer() {
            machine.ports.release_readers(|reader| self.retry(reader));
            machine.ports.release_writers(|writer| self.resume(writer));
            if let Some(failure) = machine.ports.take_failure() {
                machine.end(failure);
            }
        }
        if let Some(ending) = machine.called_off() {
            machine.end(ending);
        }
    }
}
