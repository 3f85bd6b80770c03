//! The OS thread that looks at the workers' probes.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::Mutex;
use web_time::Instant;

use super::ledger::Ledger;
use crate::machine::Machine;

/// The microseconds between two samples. They vary, so as not to keep step with a timer.
const PAUSE: Range<u64> = 500..1400;

/// It samples until the run ends or it is dropped.
pub(super) struct Sampler {
    stop: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Sampler {
    /// Nothing if the system has no thread to spare.
    pub(super) fn start(machine: &Machine<'_>, ledger: Arc<Mutex<Ledger>>) -> Option<Self> {
        let (probes, idle) = (machine.probes.clone()?, machine.idle.clone());
        let (stop, stopped) = mpsc::channel();
        let sample = move || {
            let (mut random, mut last) = (fastrand::Rng::new(), Instant::now());
            let mut pause = || stopped.recv_timeout(Duration::from_micros(random.u64(PAUSE)));
            while pause() == Err(RecvTimeoutError::Timeout) && !idle.is_closed() {
                let now = Instant::now();
                let time = now - std::mem::replace(&mut last, now);
                for activity in probes.in_use().iter().filter_map(|probe| probe.sample(time)) {
                    ledger.lock().add_activity(activity, time);
                }
            }
        };
        let thread = thread::Builder::new().name("vm-sampler".into()).spawn(sample).ok()?;
        Some(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        _ = self.stop.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}
