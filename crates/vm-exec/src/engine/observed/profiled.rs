//! The engine of a profiled run on workers.

use super::profiler::{Profiler, probe_of};
use crate::engine::{Execute, switch};
use crate::ops::{Core, Exit};
use crate::types::timing::Activity;

/// So many instructions are counted exactly on each worker, before sampling begins.
const EXACT_INSTRUCTIONS: i64 = 1 << 20;

/// The instructions in one sample.
const WINDOW: i64 = 256;

/// The instructions between two samples. It varies, so as not to keep step with a loop.
const GAP: std::ops::Range<i64> = 16_000..48_000;

/// Stepping is slow, and a long run has samples enough: after each so many windows the gaps grow
/// by their first length, up to a limit.
const WINDOWS_AT_ONE_PACE: i64 = 128;
const MOST_GAPS_IN_ONE: i64 = 16;

/// More than any engine runs past the end of its fuel.
const OVERSHOOT: i64 = 1024;

/// Estimates how often each address runs, and answers for the samples of time.
///
/// The fast engines stop only at the heads of loops, so looking where they are would say little.
/// Instead a window is chosen in the stream of instructions, the engine runs until shortly before
/// it, and the reference engine steps up to it and through it.
///
/// The engine must mark its instructions in the core's probe, and return when that is flagged.
#[derive(Clone)]
pub(crate) struct Profiled<'p, E> {
    engine: E,
    profiler: &'p Profiler,
    /// Negative within the window.
    until_window: i64,
    window: i64,
    /// How many instructions each one in the window stands for.
    weight: u64,
    windows: i64,
    /// The instructions stepped since the last window ended, and the fuel that they burnt.
    stepped: i64,
    burnt: i64,
    random: fastrand::Rng,
}

impl<'p, E: Execute> Profiled<'p, E> {
    pub(crate) fn new(engine: E, profiler: &'p Profiler) -> Self {
        Self {
            engine,
            profiler,
            until_window: 0,
            window: EXACT_INSTRUCTIONS,
            weight: 1,
            windows: 0,
            stepped: 0,
            burnt: 0,
            random: fastrand::Rng::new(),
        }
    }

    fn choose_window(&mut self) {
        let gaps = (1 + self.windows / WINDOWS_AT_ONE_PACE).min(MOST_GAPS_IN_ONE);
        (self.until_window, self.window) = (self.random.i64(GAP) * gaps, WINDOW);
        // A gap is measured in fuel, and so holds fewer instructions where they do bulk work.
        let instructions = self.until_window * self.stepped / self.burnt.max(self.stepped);
        self.weight = (instructions / WINDOW + 1).cast_unsigned();
        (self.windows, self.stepped, self.burnt) = (self.windows + 1, 0, 0);
    }

    fn run_towards_window(&mut self, core: &mut Core<'_>) -> Exit {
        let fuel = fuel_left(core);
        let held_back = (core.fuel - (self.until_window - OVERSHOOT)).max(0);
        core.fuel -= held_back;
        let exit = self.engine.run(core);
        // A leash that was pulled must stay short.
        match core.leash.withheld {
            0 => core.fuel += held_back,
            _ => core.leash.withheld += held_back,
        }
        self.profiler.leave_instructions(core, exit);
        // Bulk work may burn more fuel than there was to the window.
        self.until_window = (self.until_window - (fuel - fuel_left(core))).max(0);
        exit
    }

    fn step(&mut self, core: &mut Core<'_>) -> Exit {
        let (probe, address, fuel) = (probe_of(core), core.thread.pc(), fuel_left(core));
        self.profiler.adopt_orphans(core);
        probe.mark(address);
        let exit = switch::step(core).err().unwrap_or(Exit::Preempted);
        let burnt = fuel - fuel_left(core);
        // Bulk work and host functions take as long in any engine. The rest is slow only here.
        if burnt > 1 {
            self.profiler.leave_instructions(core, exit);
        }
        probe.note(Activity::Profiling);
        if probe.is_flagged() {
            self.profiler.disown(probe);
        }
        if self.until_window <= 0 && exit != Exit::Stalled {
            self.profiler.count(address, self.weight);
        }
        self.until_window -= 1;
        (self.stepped, self.burnt) = (self.stepped + 1, self.burnt + burnt);
        exit
    }
}

impl<E: Execute> Execute for Profiled<'_, E> {
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        let probe = probe_of(core);
        if probe.is_flagged() {
            self.profiler.answer(core, false);
        }
        loop {
            let exit = match self.until_window > OVERSHOOT {
                true => self.run_towards_window(core),
                false => self.step(core),
            };
            if self.until_window <= -self.window {
                self.choose_window();
            }
            if exit != Exit::Preempted || core.fuel <= 0 {
                probe.note(Activity::Scheduling);
                return exit;
            }
        }
    }
}

fn fuel_left(core: &Core<'_>) -> i64 {
    core.fuel + core.leash.withheld
}

/// The reference engine, as [`Profiled`] needs it.
#[derive(Clone, Copy)]
pub(crate) struct MarkingSwitch;

impl Execute for MarkingSwitch {
    fn run(&mut self, core: &mut Core<'_>) -> Exit {
        let probe = probe_of(core);
        loop {
            probe.mark(core.thread.pc());
            match switch::step(core) {
                Ok(()) if core.fuel <= 0 || probe.is_flagged() => return Exit::Preempted,
                Ok(()) => {}
                Err(exit) => return exit,
            }
        }
    }
}
