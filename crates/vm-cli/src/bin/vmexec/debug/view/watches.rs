//! The variables of the call that is looked at, and watches on them and on globals.

use vm_bytecode::{Address, Global, Routine};
use vm_debug::describe::{self, clipped};
use vm_debug::travel::VariableWatch;
use vm_exec::Frame;

use super::Debugger;
use super::prompt::Question;

/// The present call of a thread that is in a routine.
pub(crate) struct Scope<'p> {
    pub(crate) routine: &'p Routine,
    thread: i64,
    call_depth: usize,
    frame: Frame,
}

impl Scope<'_> {
    /// What variable number `index` holds, if it has its value.
    pub(crate) fn value(&self, index: usize) -> Option<i64> {
        let name = &self.routine.variables.get(index)?.name;
        self.frame.variables.iter().find(|it| it.name == *name).map(|it| it.value)
    }

    pub(crate) fn watch(&self, variable: usize) -> VariableWatch {
        let Self { thread, call_depth, routine, .. } = *self;
        VariableWatch { thread, call_depth, routine: routine.start, variable }
    }
}

impl<'p> Debugger<'p> {
    pub(crate) fn scope(&mut self) -> Option<Scope<'p>> {
        let (thread, session) = (self.thread, self.timeline.session());
        let call_depth = session.thread(thread, 0..0)?.call_depth;
        let frame = session.frames(thread, 1)?.pop()?;
        Some(Scope { routine: self.listing.routine(frame.address)?, thread, call_depth, frame })
    }

    pub(super) fn watch_question(&mut self) -> Question {
        if self.scope().is_some() { Question::Variable } else { Question::Global }
    }

    pub(super) fn toggle_watch(&mut self, answer: &str) {
        let number = answer.strip_prefix(['g', 'G']).unwrap_or(answer).parse().ok();
        let scope = self.scope();
        let variable = scope.as_ref().and_then(|scope| {
            Some(scope.watch(scope.routine.variables.iter().position(|it| it.name == answer)?))
        });
        let stops = &mut self.timeline.stops;
        self.message = match (variable, number.and_then(Global::new), scope) {
            (Some(variable), ..) => toggle(&mut stops.variables, variable, answer),
            (_, Some(global), _) => toggle(&mut stops.watches, global, &global.to_string()),
            (.., Some(scope)) if number.is_none() => {
                format!(":{} has no variable {answer}.", clipped(&scope.routine.name))
            }
            _ => "The globals are g0 to g7.".to_owned(),
        };
    }

    /// Says that `thread` gave `name` a new value at `address`.
    pub(super) fn tell_change(
        &mut self,
        name: &str,
        (old, new): (Option<i64>, i64),
        thread: i64,
        address: Address,
    ) -> String {
        let session = self.timeline.session();
        let new = describe::value(session, new);
        let change = match old {
            Some(old) => format!("changed {name} from {} to {new}", describe::value(session, old)),
            None => format!("set {name} to {new}"),
        };
        let upcoming = session.inspect(|moment| (moment.thread, moment.address));
        let also = upcoming
            .filter(|(_, address)| self.timeline.stops.breakpoints.contains(address))
            .map(|(thread, _)| format!(" Thread {thread} is at a breakpoint."));
        let (place, also) = (self.listing.place(address), also.unwrap_or_default());
        format!("Watch: thread {thread} {change} at {place}.{also}")
    }
}

fn toggle<T: PartialEq>(watches: &mut Vec<T>, watch: T, name: &str) -> String {
    if watches.contains(&watch) {
        watches.retain(|other| *other != watch);
        format!("{name} is no longer watched.")
    } else {
        watches.push(watch);
        format!("Watching {name}: the run stops when it changes.")
    }
}
