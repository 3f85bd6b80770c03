//! A port that programs read.

use std::io::{self, Read};
use std::sync::Arc;

use super::lease::Tenure;
use super::{Scan, Unread, guard, start_thread};
use crate::base::{Idle, WaitQueue};
use crate::sync::{Condvar, Mutex, MutexGuard};

const CHUNK_BYTES: usize = 64 << 10;

/// A program that has taken this much is reading a stream, and gets a chunk read ahead. Before that
/// nothing is, so that a terminal or a pipe keeps what the program does not ask for.
const STREAM_BYTES: usize = 4 * CHUNK_BYTES;

pub(crate) struct Input {
    pub(crate) number: u32,
    pub(crate) state: Mutex<InputState>,
    request: Condvar,
    idle: Arc<Idle>,
}

#[derive(Default)]
pub(crate) struct InputState {
    /// Empty while the port is leased.
    pub(crate) unread: Unread,
    tenure: Tenure,
    /// Whether a thread waits for the next chunk.
    pub(crate) reading: bool,
    /// The next chunk, if it came before it was needed. It joins the rest only then, so that how
    /// the input is cut does not depend on timing.
    ahead: Option<io::Result<Vec<u8>>>,
    /// How much has come, or 0 after the end.
    received: usize,
    pub(crate) waiters: WaitQueue<()>,
    pub(super) failure: Option<io::Error>,
    /// Here unless it is being read, or the port's thread has taken it.
    reader: Option<Box<dyn Read + Send>>,
    has_thread: bool,
    closed: bool,
}

impl InputState {
    /// Whether a worker that has no lease can read now.
    pub(crate) fn admits(&mut self) -> bool {
        self.tenure.admits()
    }

    /// All that has arrived, for a lease, unless some other thread is after it.
    pub(crate) fn lend(&mut self) -> Option<Unread> {
        let is_quiet = !self.reading && self.waiters.is_empty();
        (is_quiet && self.tenure.lease()).then(|| std::mem::take(&mut self.unread))
    }

    fn should_read(&self) -> bool {
        self.ahead.is_none() && (self.reading || self.received >= STREAM_BYTES)
    }

    fn append(&mut self, chunk: &[u8]) {
        self.unread.append(chunk);
        self.received =
            if chunk.is_empty() { 0 } else { self.received.saturating_add(chunk.len()) };
    }
}

impl Input {
    pub(super) fn new(
        number: u32,
        data: Vec<u8>,
        reader: Option<Box<dyn Read + Send>>,
        idle: &Arc<Idle>,
    ) -> Arc<Self> {
        let state = InputState {
            unread: Unread::new(data, reader.is_none()),
            reader,
            ..InputState::default()
        };
        Arc::new(Self {
            number,
            state: Mutex::new(state),
            request: Condvar::new(),
            idle: idle.clone(),
        })
    }

    /// Looks for something in what has arrived.
    pub(crate) fn scan<T>(
        &self,
        state: &mut InputState,
        mut scan: impl FnMut(&mut Unread) -> Scan<T>,
    ) -> Scan<T> {
        let found = scan(&mut state.unread);
        match found {
            Scan::NeedsMore if self.take_next(state) => scan(&mut state.unread),
            found => found,
        }
    }

    /// Adds the chunk that was read ahead, and tells whether there was one.
    pub(crate) fn take_next(&self, state: &mut InputState) -> bool {
        let Some(Ok(chunk)) = state.ahead.take_if(|chunk| chunk.is_ok()) else { return false };
        state.append(&chunk);
        self.request.notify_one();
        true
    }

    /// Ends a lease.
    pub(super) fn take_back(&self, unread: Unread) {
        let mut state = self.state.lock();
        state.unread = unread;
        state.tenure.release();
    }

    /// Has more read, unless that is under way. The bell rings when it has come.
    ///
    /// `state` must have been held since the input was found lacking. Otherwise some might have come
    /// in between, and the waiters would be kept from it until there was yet more.
    pub(crate) fn request_more(self: &Arc<Self>, mut state: MutexGuard<'_, InputState>) {
        state.reading = true;
        if let Some(Err(error)) = state.ahead.take() {
            self.deliver(state, Err(error));
        } else if self.ensure_thread(&mut state) {
            drop(state);
            self.request.notify_one();
        } else if let Some(mut reader) = state.reader.take() {
            drop(state);
            let mut chunk = Vec::new();
            let result = read(&mut *reader, &mut chunk);
            let mut state = self.state.lock();
            state.reader = Some(reader);
            self.deliver(state, result);
        }
    }

    /// Starts the port's thread if need be, and tells whether it has one.
    pub(super) fn ensure_thread(self: &Arc<Self>, state: &mut InputState) -> bool {
        if !state.has_thread && state.reader.is_some() {
            let port = self.clone();
            state.has_thread = start_thread(self.number, move || port.serve());
        }
        state.has_thread
    }

    pub(super) fn close(&self) {
        self.state.lock().closed = true;
        self.request.notify_one();
    }

    fn serve(&self) {
        let Some(mut reader) = self.state.lock().reader.take() else { return };
        let mut chunk = Vec::new();
        while self.await_request() {
            let result = read(&mut *reader, &mut chunk);
            let mut state = self.state.lock();
            match state.reading {
                true => self.deliver(state, result),
                false => state.ahead = Some(result.map(<[u8]>::to_vec)),
            }
        }
    }

    fn await_request(&self) -> bool {
        let mut state = self.state.lock();
        while !state.closed && !state.should_read() {
            self.request.wait(&mut state);
        }
        !state.closed
    }

    fn deliver(&self, mut state: MutexGuard<'_, InputState>, chunk: io::Result<&[u8]>) {
        match chunk {
            Ok(chunk) => {
                state.append(chunk);
                state.reading = false;
            }
            Err(error) => (state.failure, state.closed) = (Some(error), true),
        }
        drop(state);
        self.idle.ring();
    }
}

fn read<'c>(reader: &mut dyn Read, chunk: &'c mut Vec<u8>) -> io::Result<&'c [u8]> {
    chunk.resize(CHUNK_BYTES, 0);
    loop {
        match guard(|| reader.read(chunk)) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map(|count| &chunk[..count.min(CHUNK_BYTES)]),
        }
    }
}
