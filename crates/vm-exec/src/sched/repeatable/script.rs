//! Following a [`Schedule`], in the place of a policy.

use foldhash::HashMap;
use vm_bytecode::effects::Touches;
use vm_bytecode::{Address, Instr};

use crate::base::ThreadId;
use crate::engine::cell_use::CellUse;
use crate::heap::{ObjectIndex, index_of};
use crate::ops::{Core, Exit};
use crate::thread::Status;
use crate::types::outcome::{Access, Ending, Race};
use crate::types::schedule::{Finale, Schedule};

pub(super) struct Script {
    schedule: Schedule,
    turn: usize,
    /// How many instructions of that turn have run.
    done: u64,
    /// In the order of their start.
    threads: Vec<ThreadId>,
    /// For the report of a race: where each object was made.
    origins: HashMap<ObjectIndex, Address>,
}

pub(super) enum Cue {
    Run(ThreadId),
    End(Ending),
    /// It has no more to say.
    Over,
}

impl Script {
    pub(super) fn new(schedule: Schedule) -> Self {
        let threads = vec![ThreadId::MAIN];
        Self { schedule, turn: 0, done: 0, threads, origins: HashMap::default() }
    }

    /// What is to happen next. Asking again changes nothing.
    pub(super) fn cue(&mut self, core: &mut Core<'_>) -> Cue {
        core.dictated = None;
        while let Some(turn) = self.schedule.turns.get(self.turn) {
            if self.done < turn.instructions {
                core.dictated = Some(if self.done == 0 { turn.choice } else { 0 });
                let thread = self.threads.get(turn.thread as usize);
                return thread.map_or(Cue::End(Ending::OffSchedule), |&id| Cue::Run(id));
            }
            (self.turn, self.done) = (self.turn + 1, 0);
        }
        match self.schedule.finale {
            Finale::Run => Cue::Over,
            Finale::Race => Cue::End(self.race(core).map_or(Ending::OffSchedule, Ending::Race)),
            Finale::Livelock => Cue::End(Ending::Livelock),
        }
    }

    /// Hears that the thread which it named has run the instruction at `address`.
    pub(super) fn advance(&mut self, core: &mut Core<'_>, address: Address, exit: Option<Exit>) {
        let turn = self.schedule.turns[self.turn];
        self.done += 1;
        match (exit, core.machine.program.code.get(address as usize)) {
            (Some(Exit::Suspended), _) if !(turn.waits && self.done == turn.instructions) => {
                core.skip_to_next_timer();
            }
            (None, Some(&(Instr::Spawn { dest, .. } | Instr::Spawna { dest, .. }))) => {
                self.threads.push(core.thread.get(dest).into());
            }
            (None, Some(instr)) if instr.effects().touches.any(Touches::ALLOCATES) => {
                let made = instr.writes().iter().map(|dest| core.thread.get(dest));
                let made =
                    made.filter(|&handle| handle != 0 && self.schedule.finale == Finale::Race);
                self.origins.extend(made.map(|handle| (index_of(handle), address)));
            }
            _ => {}
        }
    }

    fn race(&self, core: &Core<'_>) -> Option<Box<Race>> {
        let [first, second] = self.schedule.turns.last_chunk()?.map(|turn| {
            let id = *self.threads.get(turn.thread as usize)?;
            let thread = core.threads.get(id).filter(|it| it.status(id) == Status::Alive)?;
            let instr = core.machine.program.code.get(thread.pc() as usize)?;
            let cells = CellUse::of(instr, &thread.registers())?;
            Some((
                cells,
                Access { thread: id.into(), address: thread.pc(), writes: cells.writes() },
            ))
        });
        let ((cells, first), (other_cells, second)) = (first?, second?);
        let object = core.heap.summary(cells.handle).filter(|_| first.thread != second.thread)?;
        Some(Box::new(Race {
            accesses: [first, second],
            kind: object.kind,
            index: cells.clash(other_cells, object.kind, object.length)?,
            made_at: self.origins.get(&index_of(cells.handle)).copied(),
        }))
    }
}
