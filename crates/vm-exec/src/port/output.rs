//! A port that programs write.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use super::lease::Tenure;
use super::{Readiness, guard, reserve, start_thread};
use crate::base::{Idle, Slot, Ticket, WaitQueue};
use crate::sync::{Condvar, Mutex, MutexGuard};
use crate::types::fault::Limit;

/// Output waits this long for more, so that small writes share a system call.
const LINGER: Duration = Duration::from_millis(10);

/// This much is written without waiting for more.
const CHUNK_BYTES: usize = 32 << 10;

/// A thread that leaves more than this unwritten waits for the port. It waits *after* its write,
/// so that one eager thread cannot keep the others from ever writing.
const BACKLOG_BYTES: usize = 128 << 10;

/// No more is given to a writer at once, so that a slow one is seen to get on.
const LONGEST_WRITE: usize = 64 << 10;

/// So many system calls take about as long as starting the port's thread.
const MOST_DIRECT_WRITES: usize = 32;

/// What a writer that is ready takes without blocking.
const LONGEST_DIRECT_WRITE: usize = 256;

/// A port is leased only after so many writes. Most programs never get there.
const WRITES_BEFORE_LEASE: usize = 64;

/// What came of a write.
pub(crate) enum Written {
    Done,
    /// The writer has a lease from now on.
    AndLeased,
    /// The thread must wait for the port.
    AndQueued,
    /// Nothing was written, as another worker has a lease.
    Refused,
}

pub(crate) struct Output {
    pub(crate) number: u32,
    pub(crate) state: Mutex<OutputState>,
    changed: Condvar,
    idle: Arc<Idle>,
    /// How many calls of the writer have returned. Only a sign of life, so `Relaxed`.
    progress: AtomicUsize,
}

#[derive(Default)]
pub(crate) struct OutputState {
    pending: Vec<u8>,
    pub(crate) waiters: WaitQueue<()>,
    pub(super) failure: Option<io::Error>,
    /// Here until the port's thread takes it.
    writer: Option<Box<dyn Write + Send>>,
    has_thread: bool,
    readiness: Option<Readiness>,
    direct_writes: usize,
    writes: usize,
    tenure: Tenure,
    hurry: bool,
    closed: bool,
    finished: bool,
}

impl OutputState {
    /// Removes the first waiter, if the port has caught up.
    pub(super) fn pop_released(&mut self) -> Option<Slot> {
        let released = self.pending.len() <= BACKLOG_BYTES;
        released.then(|| self.waiters.pop()).flatten().map(|(thread, ())| thread)
    }

    /// Whether a worker should write what is pending, since that will not block.
    fn is_ready(&mut self) -> bool {
        let is_early = !self.has_thread && self.direct_writes < MOST_DIRECT_WRITES;
        let Some(is_ready) = self.readiness.as_ref().filter(|_| is_early) else { return false };
        self.pending.len() <= LONGEST_DIRECT_WRITE && guard(|| Ok(is_ready())).unwrap_or(false)
    }

    /// Writes what is pending here and now. A writer that fails is dropped.
    fn write_directly(&mut self) -> io::Result<()> {
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        guard(|| writer.write_all(&self.pending).and_then(|()| writer.flush()))?;
        self.pending.clear();
        (self.writer, self.direct_writes) = (Some(writer), self.direct_writes + 1);
        Ok(())
    }
}

impl Output {
    pub(super) fn new(
        number: u32,
        writer: Box<dyn Write + Send>,
        readiness: Option<Readiness>,
        idle: &Arc<Idle>,
    ) -> Arc<Self> {
        let state = OutputState { writer: Some(writer), readiness, ..OutputState::default() };
        Arc::new(Self {
            number,
            state: Mutex::new(state),
            changed: Condvar::new(),
            idle: idle.clone(),
            progress: AtomicUsize::new(0),
        })
    }

    /// Appends `bytes` in one piece. If `thread` must then wait, `enqueued` is called before anyone
    /// can wake it.
    pub(crate) fn write(
        self: &Arc<Self>,
        bytes: impl ExactSizeIterator<Item = u8>,
        thread: Slot,
        max_bytes: usize,
        wants_lease: bool,
        enqueued: impl FnOnce(Ticket),
    ) -> Result<Written, Limit> {
        let mut state = self.state.lock();
        if !state.tenure.admits() {
            return Ok(Written::Refused);
        }
        let before = state.pending.len();
        reserve(&mut state.pending, bytes.len(), max_bytes.max(2 * BACKLOG_BYTES))?;
        state.pending.extend(bytes);
        if state.is_ready() || !self.ensure_thread(&mut state) {
            if let Err(error) = state.write_directly() {
                self.finish(state, Err(error));
            }
            return Ok(Written::Done);
        }
        state.writes = state.writes.saturating_add(1);
        let written = if state.pending.len() > BACKLOG_BYTES {
            enqueued(state.waiters.push_uncharged(thread, ()));
            Written::AndQueued
        } else if wants_lease && state.writes > WRITES_BEFORE_LEASE && state.tenure.lease() {
            Written::AndLeased
        } else {
            Written::Done
        };
        self.announce(state, before);
        Ok(written)
    }

    /// Ends a lease, under which `bytes` were written.
    pub(super) fn take_back(&self, bytes: &[u8]) {
        let mut state = self.state.lock();
        state.tenure.release();
        let before = state.pending.len();
        if let Err(error) = state.pending.try_reserve(bytes.len()) {
            return self.finish(state, Err(error.into()));
        }
        state.pending.extend_from_slice(bytes);
        self.announce(state, before);
    }

    /// Tells the port's thread what it must know of the bytes that are pending beyond `before`.
    fn announce(&self, state: MutexGuard<'_, OutputState>, before: usize) {
        let after = state.pending.len();
        drop(state);
        if before == 0 || (before < CHUNK_BYTES && after >= CHUNK_BYTES) {
            self.changed.notify_all();
        }
    }

    /// Starts the port's thread if need be, and tells whether it has one.
    pub(super) fn ensure_thread(self: &Arc<Self>, state: &mut OutputState) -> bool {
        if !state.has_thread && !state.finished {
            let port = self.clone();
            state.has_thread = start_thread(self.number, move || {
                let result = guard(|| port.serve());
                port.finish(port.state.lock(), result);
            });
        }
        state.has_thread
    }

    /// A number that changes for as long as the writer takes output.
    pub(super) fn progress(&self) -> usize {
        self.progress.load(Relaxed)
    }

    /// Has what is pending written at once.
    pub(super) fn hurry(&self) {
        let mut state = self.state.lock();
        state.hurry = !state.pending.is_empty();
        self.changed.notify_all();
    }

    pub(super) fn close(&self) {
        let mut state = self.state.lock();
        state.closed = true;
        if !state.has_thread {
            (state.writer, state.finished) = (None, true);
        }
        self.changed.notify_all();
    }

    /// Waits for a closed port to finish, and tells whether it did.
    pub(super) fn await_drained(&self, patience: Option<Duration>) -> bool {
        let mut state = self.state.lock();
        while !state.finished {
            match patience {
                Some(patience) if self.changed.wait_for(&mut state, patience).timed_out() => break,
                Some(_) => {}
                None => self.changed.wait(&mut state),
            }
        }
        state.finished
    }

    fn serve(&self) -> io::Result<()> {
        let Some(writer) = self.state.lock().writer.take() else { return Ok(()) };
        let mut writer = Watched { writer, progress: &self.progress };
        let mut chunk = Vec::new();
        while self.next_chunk(&mut chunk) {
            writer.write_all(&chunk)?;
            writer.flush()?;
            chunk.clear();
            chunk.shrink_to(2 * BACKLOG_BYTES);
        }
        Ok(())
    }

    /// Exchanges the empty `chunk` for the pending bytes, unless there will be no more.
    fn next_chunk(&self, chunk: &mut Vec<u8>) -> bool {
        let mut state = self.state.lock();
        while state.pending.is_empty() && !state.closed {
            self.changed.wait(&mut state);
        }
        if !(state.hurry || state.closed || state.pending.len() >= CHUNK_BYTES) {
            self.changed.wait_for(&mut state, LINGER);
        }
        std::mem::swap(chunk, &mut state.pending);
        state.hurry = false;
        let has_waiters = !state.waiters.is_empty();
        drop(state);
        if has_waiters {
            self.idle.ring();
        }
        !chunk.is_empty()
    }

    fn finish(&self, mut state: MutexGuard<'_, OutputState>, result: io::Result<()>) {
        (state.failure, state.finished) = (result.err(), true);
        drop(state);
        self.changed.notify_all();
        self.idle.ring();
    }
}

/// A writer whose calls are kept short, and counted.
struct Watched<'p> {
    writer: Box<dyn Write + Send>,
    progress: &'p AtomicUsize,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.writer.write(&bytes[..bytes.len().min(LONGEST_WRITE)])?;
        self.progress.fetch_add(1, Relaxed);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
