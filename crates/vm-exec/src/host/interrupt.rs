//! Ending a run from outside.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::Mutex;

use crate::base::Idle;

/// How often a run that has nothing to do looks at a flag that cannot wake it.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A switch that ends runs from another OS thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Switch>);

#[derive(Debug, Default)]
struct Switch {
    raised: Arc<AtomicBool>,
    poll_interval: Option<Duration>,
    runs: Mutex<Vec<Weak<Idle>>>,
}

impl Interrupt {
    /// A switch that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// A switch that is also raised by setting `flag`, which is all that a signal handler can do.
    /// A run whose threads all wait notices that within 50 ms.
    pub fn on_flag(flag: Arc<AtomicBool>) -> Self {
        let poll_interval = Some(POLL_INTERVAL);
        Self(Arc::new(Switch { raised: flag, poll_interval, runs: Mutex::default() }))
    }

    /// Ends every run that was given this switch, now or later, with
    /// [`Ending::Interrupted`](crate::Ending::Interrupted).
    pub fn raise(&self) {
        self.0.raised.store(true, Ordering::SeqCst);
        self.0.runs.lock().iter().filter_map(Weak::upgrade).for_each(|run| run.ring());
    }

    /// Whether the switch has been raised.
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(Ordering::SeqCst)
    }

    /// How long a run may sleep without looking at the switch, if not for ever.
    pub(crate) fn poll_interval(&self) -> Option<Duration> {
        self.0.poll_interval
    }

    /// Has `raise` wake this run, should all of its workers be asleep.
    pub(crate) fn watch(&self, run: &Arc<Idle>) {
        let mut runs = self.0.runs.lock();
        runs.retain(|run| run.strong_count() > 0);
        runs.push(Arc::downgrade(run));
    }
}
