//! A worker's own machine, on which it makes one move after another.

use super::play;
use super::stage::{Halt, Stage};
use super::{Effect, Gap, Instead, Question, Request};
use crate::base::Shortage;
use crate::machine::{Machine, World};
use crate::ops::Core;
use crate::port::Capture;
use crate::types::fault::Limit;
use crate::types::options::{Options, Scheduler};
use crate::verify::model::Model;
use crate::verify::state::State;

/// Nothing on the machine holds a real handle, so a collection would free all. A move therefore has
/// this allowance, and the garbage goes between two moves.
const ENDLESS_ALLOWANCE: usize = usize::MAX / 4;
const MOST_GARBAGE: usize = 2 << 20;

pub(super) struct Stepper<'m> {
    model: &'m Model<'m>,
    machine: Machine<'m>,
    world: World,
    output: Capture,
    garbage: usize,
    pub(super) reached: Vec<bool>,
}

impl<'m> Stepper<'m> {
    pub(super) fn new(model: &'m Model<'m>) -> Self {
        let task = model.task;
        let (scheduler, max_memory) = (Scheduler::Fifo, task.options.max_memory);
        let options = Options { scheduler, max_memory, ..Options::default() };
        let (output, program) = (Capture::new(), task.occasion.program);
        let host = task.stand_in(Some(&output));
        let machine =
            Machine::new(program, &[], &options, host).expect("the task's machine started");
        let reached = vec![false; program.code.len() + 1];
        Self { model, machine, world: World::new(&options), output, garbage: 0, reached }
    }

    /// The move, and what it asked of the state, in order.
    pub(super) fn make(
        &mut self,
        state: &State<'m>,
        request: Request,
    ) -> (Result<Effect, Instead>, Vec<Question>) {
        let mut has_collected = false;
        loop {
            if self.model.obstacle().is_some() {
                return (Err(Instead::Abandoned), Vec::new());
            }
            if self.garbage > MOST_GARBAGE {
                self.garbage = 0;
                _ = self.world.relieve(Shortage::Bytes(0), &self.machine);
            }
            self.world.memory.set_allowance(ENDLESS_ALLOWANCE);
            let core = Core::solitary(&self.machine, &mut self.world, 0);
            let mut stage = Stage::new(core, self.model, state, request.thread, &self.output);
            let result = play::play(&mut stage, request, &mut self.reached);
            let asked = stage.clear();
            self.garbage += ENDLESS_ALLOWANCE.saturating_sub(self.world.memory.allowance());
            let shortage = match result {
                Ok(effect) => return (Ok(effect), asked),
                Err(Halt::With(other)) => return (Err(other), asked),
                Err(Halt::Short(shortage)) => shortage,
            };
            let lacks_bytes = matches!(shortage, Shortage::Bytes(_) | Shortage::Slots { .. });
            let relief = match lacks_bytes && std::mem::replace(&mut has_collected, true) {
                true => Err(Limit::Memory(self.world.memory.limit())),
                false => self.world.relieve(shortage, &self.machine),
            };
            if let Err(limit) = relief {
                return (Err(Instead::Unfollowed(Gap::Limit(limit))), asked);
            }
        }
    }
}
