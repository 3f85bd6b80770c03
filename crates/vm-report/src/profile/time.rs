//! What the tables and the flame graph both say of time.

use std::time::Duration;

use vm_exec::{Activity, Timing};

/// With fewer samples, shares would be mostly chance.
pub(super) const FEWEST_SAMPLES: u64 = 20;

/// The time that shares are of.
pub(super) fn working_time(timing: &Timing) -> Duration {
    let work = timing.activities.iter().filter(|(activity, _)| activity.is_work());
    timing.instructions.iter().chain(work.map(|(_, time)| time)).sum()
}

pub(super) fn idle_time(timing: &Timing) -> Duration {
    let idle = timing.activities.iter().filter(|(activity, _)| *activity == Activity::Idle);
    idle.map(|(_, time)| time).sum()
}

pub(super) fn percent(part: Duration, whole: Duration) -> f64 {
    if whole.is_zero() { 0.0 } else { 100.0 * part.div_duration_f64(whole) }
}

pub(super) fn milliseconds(time: Duration) -> String {
    format!("{:.0} ms", time.as_secs_f64() * 1000.0)
}

pub(super) fn name_of(activity: Activity) -> &'static str {
    match activity {
        Activity::Collecting => "collecting",
        Activity::Waiting => "waiting for other workers",
        Activity::Scheduling => "scheduling",
        Activity::Compiling => "compiling",
        Activity::Idle => "idle",
        Activity::Profiling => "profiling",
        _ => "other work",
    }
}
