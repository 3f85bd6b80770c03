//! A port that programs read.

use std::io::{self, Read};
use std::sync::Arc;

use super::{Unread, guard, start_thread};
use crate::base::{Idle, WaitQueue};
use crate::sync::{Condvar, Mutex, MutexGuard};

const CHUNK_BYTES: usize = 64 << 10;

pub(crate) struct Input {
    pub(crate) number: u32,
    pub(crate) state: Mutex<InputState>,
    request: Condvar,
    idle: Arc<Idle>,
}

#[derive(Default)]
pub(crate) struct InputState {
    pub(crate) unread: Unread,
    /// Whether a read is under way. Nothing is read ahead of need.
    pub(super) reading: bool,
    pub(crate) waiters: WaitQueue<()>,
    pub(super) failure: Option<io::Error>,
    /// Here unless it is being read, or the port's thread has taken it.
    reader: Option<Box<dyn Read + Send>>,
    has_thread: bool,
    closed: bool,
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

    /// Has more read, unless that is under way. The bell rings when it has come.
    ///
    /// `state` must have been held since the input was found lacking. Otherwise some might have come
    /// in between, and the waiters would be kept from it until there was yet more.
    pub(crate) fn request_more(self: &Arc<Self>, mut state: MutexGuard<'_, InputState>) {
        state.reading = true;
        if self.ensure_thread(&mut state) {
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
            self.deliver(self.state.lock(), result);
        }
    }

    fn await_request(&self) -> bool {
        let mut state = self.state.lock();
        while !state.closed && !state.reading {
            self.request.wait(&mut state);
        }
        !state.closed
    }

    fn deliver(&self, mut state: MutexGuard<'_, InputState>, chunk: io::Result<&[u8]>) {
        match chunk {
            Ok(chunk) => {
                state.unread.append(chunk);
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
