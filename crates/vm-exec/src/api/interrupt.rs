//! Ending a run from outside.

use std::sync::{Arc, Weak};

use crate::runtime::Idle;
use crate::sync::{AtomicBool, Mutex, Ordering};

/// A switch that ends runs from another OS thread. Clones share the switch.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<Switch>);

#[derive(Default)]
struct Switch {
    raised: AtomicBool,
    runs: Mutex<Vec<Weak<Idle>>>,
}

impl Interrupt {
    /// A switch that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every run that was given this switch, now or later, with
    /// [`Ending::Interrupted`](crate::Ending::Interrupted).
    pub fn raise(&self) {
        self.0.raised.store(true, Ordering::SeqCst);
        self.0.runs.lock().iter().filter_map(Weak::upgrade).for_each(|run| run.ring());
    }

    /// Whether [`raise`](Self::raise) has been called.
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(Ordering::SeqCst)
    }

    /// Has `raise` wake this run, should all of its workers be asleep.
    pub(crate) fn watch(&self, run: &Arc<Idle>) {
        let mut runs = self.0.runs.lock();
        runs.retain(|run| run.strong_count() > 0);
        runs.push(Arc::downgrade(run));
    }
}
