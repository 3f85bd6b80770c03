//! Sleeping and waking workers. If a wake-up is lost, loom finds every thread blocked.

use std::sync::Arc;

use crate::base::{Idle, Outlook};
use crate::host::Interrupt;
use crate::race::{explore, start};
use crate::sync::{AtomicUsize, Ordering::Relaxed};

const PREEMPTIONS: usize = 3;

/// Workers, and a queue that gives no ordering of its own.
struct Pool {
    idle: Arc<Idle>,
    jobs: AtomicUsize,
}

impl Pool {
    fn new(workers: usize) -> Arc<Self> {
        let idle = Arc::new(Idle::new(None));
        idle.add_workers(workers - 1);
        Arc::new(Self { idle, jobs: AtomicUsize::new(0) })
    }

    fn start<T: Send + 'static>(self: &Arc<Self>, work: fn(&Self) -> T) -> impl FnOnce() -> T {
        let pool = self.clone();
        let worker = start(move || work(&pool));
        move || worker.join().unwrap()
    }

    fn add_job(&self) {
        self.jobs.fetch_add(1, Relaxed);
        self.idle.wake_one();
    }

    fn take_job(&self) -> bool {
        self.jobs.fetch_update(Relaxed, Relaxed, |jobs| jobs.checked_sub(1)).is_ok()
    }

    /// Tells whether this found a deadlock.
    fn sleep(&self, outlook: Outlook) -> bool {
        self.idle.sleep(|| self.jobs.load(Relaxed) > 0, || outlook).is_err()
    }

    fn await_job(&self) {
        while self.jobs.load(Relaxed) == 0 {
            assert!(!self.sleep(Outlook::Nothing), "another worker is awake");
        }
    }

    /// Takes jobs until the run ends, and tells whether this worker found the deadlock that did it.
    fn work(&self) -> bool {
        while !self.idle.is_closed() {
            if !self.take_job() && self.sleep(Outlook::Nothing) {
                assert_eq!(self.jobs.load(Relaxed), 0, "a deadlock with work left");
                self.idle.close();
                return true;
            }
        }
        false
    }
}

#[test]
fn new_work_wakes_a_worker_that_is_falling_asleep() {
    explore(PREEMPTIONS, || {
        let pool = Pool::new(2);
        let sleeper = pool.start(Pool::await_job);
        pool.add_job();
        sleeper();
    });
}

#[test]
fn closing_wakes_every_worker() {
    explore(PREEMPTIONS, || {
        let pool = Pool::new(3);
        let sleepers = [pool.start(Pool::work), pool.start(Pool::work)];
        pool.idle.close();
        assert_eq!(sleepers.map(|sleeper| sleeper()), [false, false]);
    });
}

#[test]
fn a_deadlock_is_found_but_only_when_all_work_is_done() {
    explore(PREEMPTIONS, || {
        let pool = Pool::new(2);
        let other = pool.start(Pool::work);
        pool.add_job();
        assert!(pool.work() | other());
    });
}

#[test]
fn the_bell_wakes_the_last_worker_with_its_news() {
    explore(PREEMPTIONS, || {
        let (pool, news) = (Pool::new(1), Arc::new(AtomicUsize::new(0)));
        let (idle, written) = (pool.idle.clone(), news.clone());
        start(move || {
            written.store(1, Relaxed);
            idle.ring();
        });
        while !pool.idle.answer() {
            pool.sleep(Outlook::Bell);
        }
        assert_eq!(news.load(Relaxed), 1);
    });
}

#[test]
fn an_interrupt_reaches_a_run_that_is_just_starting() {
    explore(PREEMPTIONS, || {
        let (pool, interrupt) = (Pool::new(1), Interrupt::new());
        let switch = interrupt.clone();
        start(move || switch.raise());
        interrupt.watch(&pool.idle);
        while !interrupt.is_raised() {
            pool.sleep(Outlook::Bell);
            pool.idle.answer();
        }
    });
}
