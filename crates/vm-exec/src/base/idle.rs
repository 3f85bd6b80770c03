//! Putting idle workers to sleep, and waking them.
//!
//! # Protocol
//!
//! A worker without work announces that it sleeps, looks at every queue again, and only then
//! waits. Whoever adds work does the reverse: it fills a queue, and then looks for a sleeper. Each
//! has a `SeqCst` fence between its two steps, so at least one of them sees the other. The sleeper
//! holds the mutex from its announcement until it waits, and a waker takes the mutex before it
//! notifies, so that no notification falls between the two.
//!
//! Workers that are awake look at the timers after every turn. Only the last one to fall asleep
//! needs an alarm, then; and if it has nothing to wait for, it has found a deadlock.

use std::time::Duration;

use crate::sync::{AtomicBool, AtomicUsize, Condvar, Mutex, Ordering, fence};

/// Waits for so long, which may be no time at all, where an OS thread cannot be put to sleep.
pub(crate) type Rest = Box<dyn Fn(Duration) + Send + Sync>;

pub(crate) struct Idle {
    /// How many workers there are.
    workers: Mutex<usize>,
    wakeup: Condvar,
    /// Changed only under the mutex.
    sleepers: AtomicUsize,
    /// Something outside the workers has news: a port, or an interrupt.
    bell: AtomicBool,
    closed: AtomicBool,
    rest: Option<Rest>,
}

/// What could end the wait of the last worker to fall asleep.
pub(crate) enum Outlook {
    /// A timer or the timeout, after this long; or the bell, before that.
    Alarm(Duration),
    /// Only the bell.
    Bell,
    Nothing,
}

/// All workers are idle, and nothing can change that.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Deadlock;

impl Idle {
    pub(crate) fn new(rest: Option<Rest>) -> Self {
        Self {
            workers: Mutex::new(1),
            wakeup: Condvar::new(),
            sleepers: AtomicUsize::new(0),
            bell: AtomicBool::new(false),
            closed: AtomicBool::new(false),
            rest,
        }
    }

    /// Counts workers that are about to start.
    pub(crate) fn add_workers(&self, count: usize) {
        *self.workers.lock() += count;
    }

    /// Waits until there may be something to do.
    pub(crate) fn sleep(
        &self,
        has_work: impl FnOnce() -> bool,
        outlook: impl FnOnce() -> Outlook,
    ) -> Result<(), Deadlock> {
        let mut workers = self.workers.lock();
        let is_last = self.sleepers.fetch_add(1, Ordering::Relaxed) + 1 == *workers;
        fence(Ordering::SeqCst);
        let mut result = Ok(());
        if !(has_work() || self.bell.load(Ordering::Relaxed) || self.is_closed()) {
            match if is_last { outlook() } else { Outlook::Bell } {
                Outlook::Alarm(delay) => match &self.rest {
                    Some(rest) => rest(delay),
                    None => _ = self.wakeup.wait_for(&mut workers, delay),
                },
                Outlook::Bell => self.wakeup.wait(&mut workers),
                Outlook::Nothing => result = Err(Deadlock),
            }
        }
        self.sleepers.fetch_sub(1, Ordering::Relaxed);
        result
    }

    /// Gives a host that has no OS thread but the worker's a moment for itself.
    pub(crate) fn make_way(&self) {
        self.rest.iter().for_each(|rest| rest(Duration::ZERO));
    }

    /// A hint, which may be out of date.
    pub(crate) fn has_sleepers(&self) -> bool {
        self.sleepers.load(Ordering::Relaxed) > 0
    }

    /// To be called after work was put where others can find it.
    pub(crate) fn wake_one(&self) {
        fence(Ordering::SeqCst);
        if self.has_sleepers() {
            drop(self.workers.lock());
            self.wakeup.notify_one();
        }
    }

    /// Has some worker look at the ports and the interrupt.
    pub(crate) fn ring(&self) {
        self.bell.store(true, Ordering::Release);
        self.wake_one();
    }

    /// Whether the bell has rung since the last call. The caller must then act on the news.
    pub(crate) fn answer(&self) -> bool {
        self.bell.load(Ordering::Relaxed) && self.bell.swap(false, Ordering::Acquire)
    }

    /// Wakes every worker for good: the run is over.
    pub(crate) fn close(&self) {
        self.closed.store(true, Ordering::Release);
        drop(self.workers.lock());
        self.wakeup.notify_all();
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Acquire)
    }
}
