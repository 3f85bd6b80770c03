//! Recording a trace, in bounded memory.

use std::time::Duration;

use parking_lot::Mutex;
use web_time::Instant;

use crate::base::ThreadId;
use crate::thread::Threads;
use crate::types::trace::{Event, EventKind, Trace};

/// Slices, spawns and wakes: a file of this many still opens quickly.
const MOST_FREQUENT_EVENTS: usize = 400_000;
const MOST_RARE_EVENTS: usize = 100_000;

pub(crate) struct Tracer {
    started: Instant,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    trace: Trace,
    rare: usize,
}

impl Tracer {
    pub(crate) fn start() -> Self {
        Self { started: Instant::now(), log: Mutex::default() }
    }

    /// Records something that began at `start` and has just ended.
    pub(crate) fn span(&self, worker: Option<u32>, start: Instant, kind: EventKind) {
        let duration = start.elapsed();
        self.log.lock().add(Event { kind, worker, start: start - self.started, duration });
    }

    pub(crate) fn instant(&self, worker: u32, kind: EventKind) {
        let (start, duration) = (self.started.elapsed(), Duration::ZERO);
        self.log.lock().add(Event { kind, worker: Some(worker), start, duration });
    }

    /// Records that `readied`, which the worker holds, were spawned or woken.
    pub(crate) fn readied(&self, worker: u32, readied: &[ThreadId], threads: Threads<'_>) {
        for &id in readied {
            let is_new = threads.at(id.slot()).has_never_waited();
            self.instant(
                worker,
                if is_new { EventKind::Spawned } else { EventKind::Woke }(id.into()),
            );
        }
    }

    pub(crate) fn take(&self) -> Trace {
        std::mem::take(&mut *self.log.lock()).trace
    }
}

impl Log {
    fn add(&mut self, event: Event) {
        let is_rare = matches!(
            event.kind,
            EventKind::Stole | EventKind::Collected | EventKind::Compiled { .. }
        );
        let has_room = match is_rare {
            true => self.rare < MOST_RARE_EVENTS,
            false => self.trace.events.len() - self.rare < MOST_FREQUENT_EVENTS,
        };
        if has_room {
            self.trace.events.push(event);
            self.rare += usize::from(is_rare);
        } else {
            self.trace.dropped += 1;
        }
    }
}
