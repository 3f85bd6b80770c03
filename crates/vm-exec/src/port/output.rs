//! A port that programs write.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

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

/// So many system calls take about as long as starting the port's thread.
const MOST_DIRECT_WRITES: usize = 32;

/// What a writer that is ready takes without blocking.
const LONGEST_DIRECT_WRITE: usize = 256;

pub(crate) struct Output {
    pub(crate) number: u32,
    pub(crate) state: Mutex<OutputState>,
    changed: Condvar,
    idle: Arc<Idle>,
}

#[derive(Default)]
pub(crate) struct OutputState {
    pending: Vec<u8>,
    pub(crate) waiters: WaitQueue<()>,
    pub(super) failure: Option<io::Error>,
    /// Here until the port's thread starts.
    writer: Option<Box<dyn Write + Send>>,
    readiness: Option<Readiness>,
    direct_writes: usize,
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

    /// Writes what is pending here and now, if no thread has the writer and it will not block.
    fn write_directly(&mut self) -> Option<io::Result<()>> {
        let (writer, is_ready) = (self.writer.as_mut()?, self.readiness.as_ref()?);
        if self.direct_writes == MOST_DIRECT_WRITES || self.pending.len() > LONGEST_DIRECT_WRITE {
            return None;
        }
        let written = guard(|| {
            is_ready()
                .then(|| writer.write_all(&self.pending).and_then(|()| writer.flush()))
                .transpose()
        });
        let result = written.transpose()?;
        self.pending.clear();
        self.direct_writes += 1;
        Some(result)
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
        })
    }

    /// Appends `bytes` in one piece, and tells whether `thread` must now wait.
    /// If so, `enqueued` is called before anyone can wake it.
    pub(crate) fn write(
        self: &Arc<Self>,
        bytes: impl ExactSizeIterator<Item = u8>,
        thread: Slot,
        max_bytes: usize,
        enqueued: impl FnOnce(Ticket),
    ) -> Result<bool, Limit> {
        let mut state = self.state.lock();
        let (before, after) = (state.pending.len(), state.pending.len() + bytes.len());
        reserve(&mut state.pending, bytes.len(), max_bytes.max(2 * BACKLOG_BYTES))?;
        let must_wait = after > BACKLOG_BYTES;
        if must_wait {
            enqueued(state.waiters.push_uncharged(thread, ()));
        }
        state.pending.extend(bytes);
        match state.write_directly() {
            Some(Ok(())) => return Ok(false),
            Some(Err(error)) => {
                state.writer = None;
                self.finish(state, Err(error));
                return Ok(false);
            }
            None => {}
        }
        let writer = state.writer.take();
        drop(state);
        if before == 0 || (before < CHUNK_BYTES && after >= CHUNK_BYTES) {
            self.changed.notify_all();
        }
        if let Some(writer) = writer {
            let port = self.clone();
            let work = move || {
                let result = guard(|| port.serve(writer));
                port.finish(port.state.lock(), result);
            };
            if let Err(error) = start_thread(self.number, work) {
                self.finish(self.state.lock(), Err(error));
            }
        }
        Ok(must_wait)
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
        state.finished |= state.writer.take().is_some();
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

    fn serve(&self, mut writer: Box<dyn Write + Send>) -> io::Result<()> {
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
