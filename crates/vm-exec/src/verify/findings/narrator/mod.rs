//! Watching a run, and noting the steps that matter.

mod scene;

use foldhash::{HashMap, HashSet};
use vm_bytecode::effects::{Flow, Touches};
use vm_bytecode::{Address, Instr, VerifiedProgram};

use self::scene::{Begun, Scene};
use crate::engine::cell_use::CellUse;
use crate::sched::{Moment, Session, ThreadView};
use crate::types::outcome::Ending;
use crate::verify::{Deed, Place, Step, Story};

/// With twice as many, the first half is dropped.
const KEPT_STEPS: usize = 1 << 14;
const KEPT_CALLS: usize = 8;

pub(super) struct Narrator<'p> {
    program: &'p VerifiedProgram,
    cycle: Option<(u64, u64)>,
    entries: Vec<Entry>,
    dropped: u64,
    /// The instruction that has just run, and those that have blocked, by thread.
    latest: Option<Begun>,
    blocked: HashMap<i64, Begun>,
    /// By handle: the one thread that has used its cells, unless several have.
    users: HashMap<i64, Option<i64>>,
    last_seen: (u64, Address),
}

struct Entry {
    step: Step,
    /// The object whose cells it uses.
    object: Option<i64>,
}

impl<'p> Narrator<'p> {
    pub(super) fn new(program: &'p VerifiedProgram, cycle: Option<(u64, u64)>) -> Self {
        let (entries, blocked, users) = Default::default();
        Self {
            program,
            cycle,
            entries,
            dropped: 0,
            latest: None,
            blocked,
            users,
            last_seen: (0, 0),
        }
    }

    pub(super) fn last_address(&self) -> Address {
        self.last_seen.1
    }

    fn instr(&self, address: Address) -> Instr {
        self.program.code.get(address as usize).copied().unwrap_or(Instr::Tstop)
    }

    /// Sees the moment before each instruction.
    pub(super) fn watch(&mut self, moment: &Moment<'_>) {
        let scene = Scene { machine: moment.machine, world: moment.world };
        self.last_seen = (moment.steps, moment.address);
        self.complete_latest(scene);
        if !self.blocked.is_empty()
            && let Some(woken) = self.blocked.remove(&moment.thread)
        {
            self.complete(woken, scene);
        }
        let instr = self.instr(moment.address);
        let effects = instr.effects();
        let matters = match effects.flow {
            Flow::End => true,
            Flow::Return => moment.call_depth == 0,
            Flow::Jump | Flow::Branch => self.cycle.is_some_and(|(start, _)| moment.steps >= start),
            _ => effects.touches.any(Touches::SHARED),
        };
        if matters {
            let calls =
                moment.returns.iter().rev().take(KEPT_CALLS).map(|after| after - 1).collect();
            let Moment { steps: number, thread, address, .. } = *moment;
            let registers = scene.registers(thread);
            let found = scene.content(&instr, &registers).unwrap_or(0);
            let step = Step { number, thread, address, calls, deed: Deed::Waits };
            self.latest = Some(Begun { step, registers, found });
        }
    }

    fn complete_latest(&mut self, scene: Scene<'_>) {
        match self.latest.take() {
            Some(begun) if scene.is_blocked(begun.step.thread) => {
                _ = self.blocked.insert(begun.step.thread, begun)
            }
            Some(begun) => self.complete(begun, scene),
            None => {}
        }
    }

    fn complete(&mut self, begun: Begun, scene: Scene<'_>) {
        let instr = self.instr(begun.step.address);
        let Some(deed) = scene.deed(&instr, &begun) else { return };
        let object = match deed {
            Deed::Reads(Place::Cell(..), _)
            | Deed::Writes(Place::Cell(..), _)
            | Deed::Changes(Place::Cell(..), ..) => {
                CellUse::of(&instr, &begun.registers).map(|cells| cells.handle)
            }
            _ => None,
        };
        self.add(Step { deed, ..begun.step }, object);
    }

    fn add(&mut self, step: Step, object: Option<i64>) {
        if let Some(object) = object {
            let user = self.users.entry(object).or_insert(Some(step.thread));
            *user = user.filter(|&user| user == step.thread);
        }
        self.entries.push(Entry { step, object });
        if self.entries.len() >= 2 * KEPT_STEPS {
            self.drop_private_steps();
            self.users.retain(|_, user| user.is_none());
            let surplus = self.entries.len().saturating_sub(KEPT_STEPS);
            self.entries.drain(..surplus);
            self.dropped += surplus as u64;
        }
    }

    /// Those of a loop stay, as there may be nothing else to show.
    fn drop_private_steps(&mut self) {
        let is_shared = |object: i64| self.users.get(&object).is_none_or(Option::is_none);
        let is_looping = |step: &Step| self.cycle.is_some_and(|(start, _)| step.number >= start);
        self.entries.retain(|entry| entry.object.is_none_or(is_shared) || is_looping(&entry.step));
    }

    pub(super) fn finish(mut self, session: &mut Session<'_>, ending: &Ending) -> Story {
        let racers = match ending {
            Ending::Race(race) => race.accesses.map(|it| session.thread(it.thread, 0..KEPT_CALLS)),
            _ => [None, None],
        };
        let (machine, world) = session.parts();
        let scene = Scene { machine, world };
        let (number, address) = self.last_seen;
        let last = match ending {
            Ending::Fault(fault) => {
                let calls = fault.calls.iter().take(KEPT_CALLS).map(|call| call.address).collect();
                self.latest = None;
                Some(Step { number, thread: fault.thread, address, calls, deed: Deed::Ends })
            }
            _ => None,
        };
        self.complete_latest(scene);
        for (thread, begun) in std::mem::take(&mut self.blocked) {
            // One that has not moved on is blocked, or was to fault or was killed.
            match scene.pc(thread) == begun.step.address {
                true if scene.is_blocked(thread) => self.add(begun.step, None),
                true => {}
                false => self.complete(begun, scene),
            }
        }
        self.entries.extend(last.map(|step| Entry { step, object: None }));
        if let Ending::Race(race) = ending {
            for ThreadView { id: thread, address, registers, calls, .. } in
                racers.into_iter().flatten()
            {
                let number = session.steps();
                let handle = CellUse::of(&self.instr(address), &registers).map(|it| it.handle);
                let place = Place::Cell(scene.datum(handle.unwrap_or(0)), race.index as i64);
                self.add(Step { number, thread, address, calls, deed: Deed::Races(place) }, handle);
            }
        }
        self.drop_private_steps();
        let mut steps = Vec::from_iter(self.entries.into_iter().map(|entry| entry.step));
        steps.sort_by_key(|step| step.number);
        let cycle = self.cycle.map(|(start, end)| {
            fold_cycle(&mut steps, start..end);
            steps.partition_point(|it| it.number < start)
                ..steps.partition_point(|it| it.number < end)
        });
        Story { steps, earlier_steps: self.dropped, cycle }
    }
}

/// Leaves each step of the loop once, and a jump only to a thread that does nothing else.
fn fold_cycle(steps: &mut Vec<Step>, numbers: std::ops::Range<u64>) {
    let looping =
        steps.iter().filter(|it| numbers.contains(&it.number) && it.deed != Deed::Repeats);
    let busy = HashSet::from_iter(looping.map(|step| step.thread));
    let mut seen = HashSet::default();
    steps.retain(|step| match step.deed {
        _ if !numbers.contains(&step.number) => true,
        Deed::Repeats if busy.contains(&step.thread) => false,
        deed => seen.insert((step.thread, step.address, deed)),
    });
}
