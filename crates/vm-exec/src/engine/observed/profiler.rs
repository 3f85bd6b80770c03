//! What the workers of a profiled run report to.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;
use vm_bytecode::Address;
use vm_bytecode::effects::{Flow, Touches};

use super::call_stack;
use super::ledger::Ledger;
use super::sampler::Sampler;
use crate::engine::switch;
use crate::machine::{Machine, Probe};
use crate::ops::{Core, Exit};
use crate::types::outcome::Outcome;
use crate::types::timing::Activity;

pub(crate) struct Profiler {
    /// By address: how often it ran.
    counts: Box<[AtomicU64]>,
    /// By address: whether the ledger has time for it that lacks a stack. Only a hint.
    has_orphans: Box<[AtomicBool]>,
    ledger: Arc<Mutex<Ledger>>,
    sampler: Option<Sampler>,
}

impl Profiler {
    /// Nothing unless the run is to be profiled.
    pub(crate) fn start(machine: &Machine<'_>) -> Option<Self> {
        machine.probes.as_ref()?;
        // Where the system allows few OS threads, the ports get theirs first.
        machine.ports.start_threads(&machine.program.code);
        let (addresses, ledger) = (0..=machine.program.end(), Arc::<Mutex<Ledger>>::default());
        Some(Self {
            counts: addresses.clone().map(|_| AtomicU64::new(0)).collect(),
            has_orphans: addresses.map(|_| AtomicBool::new(false)).collect(),
            sampler: Sampler::start(machine, ledger.clone()),
            ledger,
        })
    }

    pub(crate) fn count(&self, address: Address, count: u64) {
        self.counts[address as usize].fetch_add(count, Relaxed);
    }

    /// Runs one instruction of a run that has no other engine than the reference, and times it.
    #[inline(never)]
    pub(crate) fn step(&self, core: &mut Core<'_>) -> Option<Exit> {
        let probe = probe_of(core);
        self.adopt_orphans(core);
        probe.mark(core.thread.pc());
        let exit = switch::step(core).err();
        self.leave_instructions(core, exit.unwrap_or(Exit::Preempted));
        exit
    }

    /// Answers for the samples that were taken before an engine gave this `exit`.
    #[inline(always)]
    pub(super) fn leave_instructions(&self, core: &mut Core<'_>, exit: Exit) {
        let probe = probe_of(core);
        probe.note(Activity::Scheduling);
        if probe.is_flagged() {
            self.answer(core, !matches!(exit, Exit::Suspended | Exit::Ended));
        }
    }

    #[cold]
    pub(super) fn answer(&self, core: &mut Core<'_>, holds_thread: bool) {
        let probe = probe_of(core);
        probe.note(Activity::Profiling);
        for sighting in probe.take_sightings() {
            let is_same_thread = holds_thread && !may_have_switched(core, sighting.address);
            let stack = is_same_thread.then(|| call_stack::read(core));
            self.ledger.lock().add_instruction(&sighting, stack);
            if !is_same_thread {
                self.has_orphans[sighting.address as usize].store(true, Relaxed);
            }
        }
        probe.note(Activity::Scheduling);
    }

    /// Puts the samples since the last answer down to the profile itself.
    #[cold]
    pub(super) fn disown(&self, probe: &Probe) {
        for sighting in probe.take_sightings() {
            self.ledger.lock().add_activity(Activity::Profiling, sighting.time);
        }
    }

    /// A thread that blocks takes its calls with it. Those of the next that is seen to come to the
    /// same instruction stand in for them.
    #[inline(always)]
    pub(super) fn adopt_orphans(&self, core: &mut Core<'_>) {
        let has_orphans = &self.has_orphans[core.thread.pc() as usize];
        if has_orphans.load(Relaxed) {
            probe_of(core).note(Activity::Profiling);
            has_orphans.store(false, Relaxed);
            let stack = call_stack::read(core);
            self.ledger.lock().adopt(stack);
        }
    }

    /// Stops sampling, and fills in the profile of `outcome`.
    pub(crate) fn complete(self, machine: &Machine<'_>, outcome: &mut Outcome) {
        outcome.profile = Some(self.counts.into_iter().map(AtomicU64::into_inner).collect());
        let Some(sampler) = self.sampler else { return };
        drop(sampler);
        let mut ledger = std::mem::take(&mut *self.ledger.lock());
        let probes = machine.probes.iter().flat_map(|probes| probes.in_use());
        for sighting in probes.flat_map(Probe::take_sightings) {
            ledger.add_instruction(&sighting, None);
        }
        outcome.timing = Some(ledger.into_timing(machine.program.end()));
    }
}

#[inline(always)]
pub(super) fn probe_of<'w>(core: &mut Core<'w>) -> &'w Probe {
    let (machine, worker) = (core.machine, core.worker);
    core.probe.get_or_insert_with(|| machine.probe(worker).expect("the run is profiled"))
}

/// Whether an engine may have gone on with another thread after the instruction at `address`.
fn may_have_switched(core: &Core<'_>, address: Address) -> bool {
    let has_just_passed = core.thread.pc() == address + 1;
    core.machine.program.code.get(address as usize).is_none_or(|instr| {
        let effects = instr.effects();
        effects.flow == Flow::End || (effects.touches.any(Touches::WAITS) && !has_just_passed)
    })
}
