//! How the debugger puts things. The screen makes all of it harmless as it draws.

use vm_bytecode::DebugInfo;
use vm_debug::describe::clipped;
use vm_debug::travel::{Progress, Refusal};
use vm_exec::{Cause, Ending, Options, Scheduler};
pub(crate) use vm_report::grouped;
use vm_report::reason;

pub(crate) fn schedule(options: &Options) -> String {
    match options.scheduler {
        _ if options.schedule.is_some() => "schedule".to_owned(),
        Scheduler::Random => format!("seed {}", options.seed),
        Scheduler::Fifo => "fifo".to_owned(),
        Scheduler::Priority => "priority".to_owned(),
        _ => "round-robin".to_owned(),
    }
}

pub(crate) fn progress(progress: Progress) -> String {
    match progress {
        Progress::Running => "running".to_owned(),
        Progress::AwaitingPort(port) => format!("waiting for port {port}"),
        Progress::Searching { percent } => format!("searching back {percent}%"),
        Progress::Replaying { percent } => format!("replaying {percent}%"),
    }
}

/// A word for the head of the screen, and a sentence for its foot.
pub(crate) fn ending(ending: &Ending, debug: Option<&DebugInfo>) -> (&'static str, String) {
    match ending {
        Ending::Exited(status) => ("ended", format!("The run has ended with status {status}.")),
        Ending::Fault(fault) => {
            let (thread, cause) = (fault.thread, clipped(&fault.cause));
            match fault.cause {
                Cause::Limit(_) => ("limit", format!("Limit in thread {thread}: {cause}.")),
                _ => {
                    let explained = debug.and_then(|debug| debug.explain(fault.address));
                    let cause = explained.map_or(cause, clipped);
                    ("fault", format!("Fault in thread {thread}: {cause}."))
                }
            }
        }
        Ending::Deadlock => {
            ("deadlock", "Deadlock: every thread waits, and nothing can wake one.".to_owned())
        }
        Ending::Race(race) => {
            let ([first, second], index, kind) =
                (race.accesses.map(|it| it.thread), race.index, race.kind);
            (
                "race",
                format!(
                    "Race: threads {first} and {second} are about to use index {index} of one {kind}."
                ),
            )
        }
        Ending::Livelock => {
            ("livelock", "Livelock: threads go on, but no run ends from here.".to_owned())
        }
        Ending::OffSchedule => ("failed", "The run has left its schedule.".to_owned()),
        Ending::OutOfFuel => ("limit", "Limit: the run is out of fuel (--fuel).".to_owned()),
        Ending::PortFailed { port, error } => {
            ("failed", format!("Port {port} has failed: {}.", reason(error)))
        }
        _ => ("ended", "The run was ended from outside.".to_owned()),
    }
}

pub(super) fn refusal(refusal: Refusal, thread: i64) -> String {
    match refusal {
        Refusal::Moving => "Press p to pause first.".to_owned(),
        Refusal::AtStart => "This is the start of the run.".to_owned(),
        Refusal::AtEnd => "The run is over. ← steps back, and r restarts.".to_owned(),
        Refusal::Stopped => format!("Thread {thread} has stopped. Tab looks at another."),
        Refusal::NotInCall => format!("Thread {thread} is not in a call."),
        Refusal::Blocked => format!("Thread {thread} is waiting, and cannot run next."),
        Refusal::AwaitingPort => "No thread can run until the awaited input has come.".to_owned(),
    }
}
