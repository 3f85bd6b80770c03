//! Watching a variable.
//!
//! Within a statement a variable may be in no place at all, so it is looked at only where one
//! starts. One that nothing will read has no value; when it has one again, it has been set.

use vm_bytecode::{Address, Routine, VerifiedProgram};
use vm_exec::{Moment, Session};

use super::goal::{Arrival, LineStarts};

/// When a move begins, a watched call is looked for among this many of the thread's latest.
const SEARCHED_CALLS: usize = 1000;

/// A variable of one call of a routine, and of any other call that comes to stand in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableWatch {
    /// The thread that makes the call.
    pub thread: i64,
    /// How many calls it has not returned from while it is in the routine.
    pub call_depth: usize,
    /// The routine's first address.
    pub routine: Address,
    /// The index of the variable among the routine's.
    pub variable: usize,
}

impl VariableWatch {
    /// The name of the variable.
    pub fn name<'p>(&self, program: &'p VerifiedProgram) -> &'p str {
        let variable = self.routine(program).and_then(|it| it.variables.get(self.variable));
        variable.map_or("", |variable| &variable.name)
    }

    fn routine<'p>(&self, program: &'p VerifiedProgram) -> Option<&'p Routine> {
        program.debug.as_ref()?.routine_at(self.routine)
    }

    fn covers(&self, program: &VerifiedProgram, address: Address) -> bool {
        self.routine(program).is_some_and(|it| (it.start..it.end).contains(&address))
    }
}

/// A watch, with what was last seen of its variable.
pub(super) struct Watcher {
    pub(super) watch: VariableWatch,
    /// The statement that the call is at, and the value before it. Nothing, if there is no call.
    seen: Option<(Address, Option<i64>)>,
}

impl Watcher {
    pub(super) fn new(
        watch: VariableWatch,
        program: &VerifiedProgram,
        line_starts: &LineStarts,
        session: &mut Session<'_>,
    ) -> Self {
        let mut look = || {
            let view = session.thread(watch.thread, 0..0)?;
            let above = view.call_depth.checked_sub(watch.call_depth);
            let above = above.filter(|&above| above < SEARCHED_CALLS)?;
            let frame = session.frames(watch.thread, above + 1)?.pop()?;
            let name = watch.name(program);
            let found = frame.variables.iter().find(|variable| variable.name == name);
            let has_begun = (watch.routine..=frame.address).any(|at| line_starts.contains(at));
            let is_known = found.is_some() || frame.omitted == 0;
            (watch.covers(program, frame.address) && has_begun && is_known)
                .then_some((frame.address, found.map(|variable| variable.value)))
        };
        Self { watch, seen: look() }
    }

    /// Must see every moment from that at which it was made.
    pub(super) fn sight(
        &mut self,
        moment: &Moment<'_>,
        program: &VerifiedProgram,
        line_starts: &LineStarts,
    ) -> Option<Arrival> {
        let watch = self.watch;
        if moment.thread != watch.thread || moment.call_depth > watch.call_depth {
            return None;
        }
        if moment.call_depth < watch.call_depth || !watch.covers(program, moment.address) {
            self.seen = None;
            return None;
        }
        if !line_starts.contains(moment.address) {
            return None;
        }
        let new = moment.variable(watch.name(program));
        let (address, old) = self.seen.replace((moment.address, new))?;
        new.filter(|_| new != old).map(|new| Arrival::Assignment { watch, old, new, address })
    }
}
