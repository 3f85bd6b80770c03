//! A port that programs read.

use std::io::{self, Read};
use std::sync::Arc;

use super::{guard, start_thread};
use crate::base::{Idle, WaitQueue};
use crate::sync::{Condvar, Mutex, MutexGuard};

const CHUNK_BYTES: usize = 64 << 10;

/// No integer is written with more characters, so endless zeros cannot fill the memory.
const LONGEST_INTEGER: usize = 4096;

/// How much of the offending text a fault shows.
const QUOTED_BYTES: usize = 24;

pub(crate) struct Input {
    pub(crate) number: u32,
    pub(crate) state: Mutex<InputState>,
    request: Condvar,
    idle: Arc<Idle>,
}

#[derive(Default)]
pub(crate) struct InputState {
    data: Vec<u8>,
    /// How much of `data` programs have taken.
    position: usize,
    at_end: bool,
    /// Whether a read is under way. Nothing is read ahead of need.
    pub(super) reading: bool,
    pub(crate) waiters: WaitQueue<()>,
    pub(super) failure: Option<io::Error>,
    /// Here until the port's thread starts.
    reader: Option<Box<dyn Read + Send>>,
    closed: bool,
}

/// The result of looking for something in the input that has arrived.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Scan<T> {
    Found(T),
    End,
    NeedsMore,
}

impl InputState {
    pub(crate) fn byte(&mut self) -> Scan<u8> {
        match self.data.get(self.position) {
            Some(&byte) => {
                self.position += 1;
                Scan::Found(byte)
            }
            None if self.at_end => Scan::End,
            None => Scan::NeedsMore,
        }
    }

    /// The next integer, or the text that stands in its place. It is taken whole or not at all.
    pub(crate) fn integer(&mut self) -> Scan<Result<i64, String>> {
        let is_blank = |byte: &&u8| byte.is_ascii_whitespace() || **byte == b'\x0b';
        self.position += self.data[self.position..].iter().take_while(is_blank).count();
        let rest = &self.data[self.position..];
        let sign = usize::from(matches!(rest.first(), Some(b'+' | b'-')));
        let length = sign + rest[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if length == rest.len() && length <= LONGEST_INTEGER && !self.at_end {
            return Scan::NeedsMore;
        }
        if rest.is_empty() {
            return Scan::End;
        }
        let digits = str::from_utf8(&rest[..length]).ok().filter(|_| length <= LONGEST_INTEGER);
        let number = digits.and_then(|digits| digits.parse().ok()).ok_or_else(|| {
            let word = rest.iter().take(QUOTED_BYTES).take_while(|byte| !is_blank(byte)).count();
            String::from_utf8_lossy(&rest[..word]).into_owned()
        });
        self.position += if number.is_ok() { length } else { 0 };
        Scan::Found(number)
    }
}

impl Input {
    pub(super) fn new(
        number: u32,
        data: Vec<u8>,
        reader: Option<Box<dyn Read + Send>>,
        idle: &Arc<Idle>,
    ) -> Arc<Self> {
        let state = InputState { data, at_end: reader.is_none(), reader, ..InputState::default() };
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
        let reader = state.reader.take();
        drop(state);
        self.request.notify_one();
        if let Some(reader) = reader {
            let port = self.clone();
            if let Err(error) = start_thread(self.number, move || port.serve(reader)) {
                self.deliver(Err(error));
            }
        }
    }

    pub(super) fn close(&self) {
        self.state.lock().closed = true;
        self.request.notify_one();
    }

    fn serve(&self, mut reader: Box<dyn Read + Send>) {
        let mut chunk = vec![0; CHUNK_BYTES];
        while self.await_request() {
            match guard(|| reader.read(&mut chunk)) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => self.deliver(result.map(|count| &chunk[..count.min(CHUNK_BYTES)])),
            }
        }
    }

    fn await_request(&self) -> bool {
        let mut state = self.state.lock();
        while !state.closed && !state.reading {
            self.request.wait(&mut state);
        }
        !state.closed
    }

    fn deliver(&self, chunk: io::Result<&[u8]>) {
        let mut state = self.state.lock();
        match chunk {
            Ok(chunk) => {
                let taken = std::mem::take(&mut state.position);
                state.data.drain(..taken);
                state.data.extend_from_slice(chunk);
                (state.at_end, state.reading) = (chunk.is_empty(), false);
            }
            Err(error) => (state.failure, state.closed) = (Some(error), true),
        }
        drop(state);
        self.idle.ring();
    }
}
