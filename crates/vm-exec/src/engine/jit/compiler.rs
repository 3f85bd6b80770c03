//! Deciding when to compile, and on which OS thread.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::available_parallelism;
use std::time::Duration;

use parking_lot::Mutex;
use vm_bytecode::{Address, Instr, VerifiedProgram};
use web_time::Instant;

use super::backend::{self, Unavailable};
use super::emit::Linkage;
use super::heat::Heat;
use super::profile::{Profile, Recording};
use super::region::{Region, Survey};
use super::store::{CodeStore, Lookup};
use crate::machine::{Machine, Tracer};
use crate::ops::Core;
use crate::types::outcome::Stats;
use crate::types::timing::Activity;
use crate::types::trace::EventKind;

/// After this many instructions a run compiles no more, which bounds its time and memory.
const MOST_INSTRUCTIONS: usize = 200_000;

/// After a recording that led to nothing, this many times its length is left to the interpreter.
const REST_PER_STEP: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Policy {
    /// What is hot, on a thread of its own, while the workers interpret on.
    WhenHot,
    /// What is barely warm, by the worker that finds it so. Tests then enter running loops too.
    WhenWarm,
    /// Whatever is reached, by the worker that reaches it.
    OnSight,
}

pub(super) struct Pace {
    /// Interpreted instructions between two samples of where they were.
    pub(super) interval: i64,
    /// The samples at one address that make it hot, while little has been compiled.
    threshold: usize,
    /// The least number of instructions in a recording.
    pub(super) recorded: usize,
}

pub(crate) struct Compiler {
    policy: Policy,
    has_threads: bool,
    shared: Arc<Shared>,
}

/// What a compilation needs. It borrows nothing, so the end of a run need not wait for one.
struct Shared {
    store: CodeStore,
    heat: Mutex<Heat>,
    profile: Mutex<Profile>,
    /// Set while a region is compiled, and left set once no more will be.
    busy: AtomicBool,
    totals: Mutex<(u64, Duration)>,
}

impl Compiler {
    /// Only [`Policy::OnSight`] finds out at once whether native code can run. The other
    /// interprets if it turns out that it cannot.
    pub(crate) fn new(program: &VerifiedProgram, policy: Policy) -> Result<Self, Unavailable> {
        if policy == Policy::OnSight {
            backend::probe()?;
        }
        let shared = Shared {
            store: CodeStore::new(program.end()),
            heat: Mutex::default(),
            profile: Mutex::default(),
            busy: AtomicBool::new(false),
            totals: Mutex::default(),
        };
        let spawns = |instr: &Instr| matches!(instr, Instr::Spawn { .. } | Instr::Spawna { .. });
        Ok(Self { policy, has_threads: program.code.iter().any(spawns), shared: Arc::new(shared) })
    }

    pub(super) fn pace(&self) -> Pace {
        match self.policy {
            // Code is hot after about a tenth of a millisecond.
            Policy::WhenHot | Policy::OnSight => {
                Pace { interval: 2048, threshold: 24, recorded: 10_000 }
            }
            Policy::WhenWarm => Pace { interval: 100, threshold: 2, recorded: 60 },
        }
    }

    pub(super) fn store(&self) -> &CodeStore {
        &self.shared.store
    }

    pub(crate) fn add_to(&self, stats: &mut Stats) {
        (stats.compilations, stats.compile_time) = *self.shared.totals.lock();
    }

    /// Compiles from `address` now if that is the policy, and tells whether it did.
    pub(super) fn compile_on_sight(&self, core: &Core<'_>, address: Address) -> bool {
        if self.policy != Policy::OnSight || !self.claim() {
            return false;
        }
        self.start(core.machine, self.survey(core, address, None));
        true
    }

    /// Notes that the interpreter has been busy at `address`.
    pub(super) fn is_hot_after_sample(&self, address: Address) -> bool {
        let Shared { heat, busy, .. } = &*self.shared;
        // A sample more or less is not worth waiting for.
        !busy.load(Ordering::Relaxed)
            && heat.try_lock().is_some_and(|mut heat| heat.record(address, self.pace().threshold))
    }

    /// Compiles what is known to run with the root of `recording`, unless that is too much.
    pub(super) fn compile_recorded(&self, core: &Core<'_>, recording: Recording) {
        let Shared { heat, profile, busy, .. } = &*self.shared;
        let (root, follows_detours) = (recording.root, recording.follows_detours);
        let steps = recording.steps();
        let mut profile = profile.lock();
        profile.add(recording);
        if !self.claim() {
            return;
        }
        let mut survey = self.survey(core, root, Some(&profile));
        survey.follows_detours = follows_detours;
        drop(profile);
        if survey.is_worth_compiling() {
            return self.start(core.machine, survey);
        }
        heat.lock().rest(steps * REST_PER_STEP / self.pace().interval as usize);
        busy.store(false, Ordering::Release);
    }

    fn claim(&self) -> bool {
        let busy = &self.shared.busy;
        !busy.load(Ordering::Relaxed) && !busy.swap(true, Ordering::Acquire)
    }

    fn survey(&self, core: &Core<'_>, root: Address, profile: Option<&Profile>) -> Survey {
        core.machine.note(core.worker, Activity::Compiling);
        let is_compiled = |address| !matches!(self.store().lookup(address), Lookup::Absent);
        let mut survey = Survey::around(core.machine.program, root, profile, is_compiled);
        survey.root_is_entry = self.policy == Policy::OnSight || is_compiled(root);
        survey
    }

    fn start(&self, machine: &Machine<'_>, survey: Survey) {
        let (shared, linkage) =
            (self.shared.clone(), Linkage::of(machine, self.has_threads, survey.tables()));
        let tracer = machine.tracer.clone();
        let may_lack_core =
            || self.has_threads || available_parallelism().is_ok_and(|it| it.get() == 1);
        let gives_way = survey.is_vast() && may_lack_core();
        let compile = move || shared.compile(survey, linkage, tracer.as_deref());
        if self.policy != Policy::WhenHot || in_background(compile.clone(), gives_way).is_err() {
            compile();
        }
    }
}

/// Work that `gives_way` gets an eighth of a core that it has to share. So a run that ends before a
/// long compilation does has lost little by it.
fn in_background(work: impl FnOnce() + Send + 'static, gives_way: bool) -> io::Result<()> {
    let thread = std::thread::Builder::new().name("vm-compiler".into());
    let started = thread.spawn(move || {
        if gives_way {
            #[cfg(target_os = "linux")]
            // SAFETY: it takes only a number, and on Linux it concerns only the calling thread.
            unsafe {
                libc::nice(9);
            }
        }
        work();
    });
    started.map(drop)
}

impl Shared {
    fn compile(&self, survey: Survey, linkage: Linkage, tracer: Option<&Tracer>) {
        let (started, address) = (Instant::now(), survey.root);
        let region = Region::plan(&survey);
        // Native code is not to be had here, and `busy` keeps anyone from trying again.
        let Ok(code) = backend::compile(&region, &linkage) else { return };
        self.store.install(&region, code);
        if let Some(tracer) = tracer {
            let instructions = region.covered.len() as u32;
            tracer.span(None, started, EventKind::Compiled { address, instructions });
        }

        let mut totals = self.totals.lock();
        *totals = (totals.0 + 1, totals.1 + started.elapsed());
        let mut heat = self.heat.lock();
        heat.cool(region.covered.iter().copied());
        self.busy.store(heat.instructions_compiled() >= MOST_INSTRUCTIONS, Ordering::Release);
    }
}
