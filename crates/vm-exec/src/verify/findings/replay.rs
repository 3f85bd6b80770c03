//! Making a failing run for real. Only then does it count.

use super::narrator::Narrator;
use super::route::Route;
use crate::sched::{Pause, Session};
use crate::types::fault::Cause;
use crate::types::options::Options;
use crate::types::outcome::Ending;
use crate::types::schedule::Schedule;
use crate::verify::model::Task;
use crate::verify::{Counterexample, Defect, Obstacle};

/// After its schedule, a run has so many instructions to come to its end.
const LAST_INSTRUCTIONS: u64 = 1 << 22;

pub(crate) fn replay(
    task: &Task<'_>,
    route: &Route,
    is_shortest: bool,
) -> Result<Counterexample, Obstacle> {
    let schedule = Schedule::new(&route.turns, route.finale, task.occasion);
    let Options { max_threads, max_memory, .. } = *task.options;
    let options =
        Options { schedule: Some(schedule.clone()), max_threads, max_memory, ..Options::default() };
    let (program, arguments) = (task.occasion.program, task.occasion.arguments);
    let mut session = Session::new(program, arguments, &options, task.stand_in(None))
        .expect("the task's machine started, and the schedule is made for it");

    let mut narrator = Narrator::new(program, route.cycle);
    session.inspect(|moment| narrator.watch(moment));
    let steps = route.turns.iter().map(|turn| turn.instructions).sum::<u64>() + LAST_INSTRUCTIONS;
    let pause = session.advance(steps, |moment| {
        narrator.watch(moment);
        false
    });
    let outcome = session.finish();
    let defect = match &outcome.ending {
        Ending::Fault(fault) => match fault.cause {
            Cause::Limit(limit) => return Err(Obstacle::Limit(limit)),
            Cause::Native { .. } => return Err(Obstacle::Native(fault.address)),
            _ => Defect::Fault,
        },
        Ending::Exited(1..) => Defect::Exit,
        Ending::Deadlock => Defect::Deadlock,
        Ending::Race(_) => Defect::Race,
        Ending::Livelock => Defect::Livelock,
        // Only the bits of handles and ids can make a real run differ from the search's.
        _ => return Err(Obstacle::Bits(narrator.last_address())),
    };
    debug_assert_eq!(pause, Pause::Ended);
    let story = narrator.finish(&mut session, &outcome.ending);
    Ok(Counterexample { defect, schedule, story, outcome, is_shortest })
}
