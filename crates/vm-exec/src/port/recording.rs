//! Input that several runs can read.

use std::fmt;
use std::io::{self, Read};
use std::sync::Arc;

use parking_lot::Mutex;

use super::Endpoint;

/// An endless source must not fill the memory.
const MOST_BYTES: usize = 1 << 30;

const CHUNK_BYTES: usize = 64 << 10;

/// Remembers what it reads from a source, so that every run that [replays](crate::Host::replay) it
/// gets the same input. It reads only as far as some run asks, up to 1 GiB. Clones share it.
#[derive(Clone)]
pub struct Recording(Arc<Tape>);

struct Tape {
    heard: Mutex<Heard>,
    /// Locked apart, so that a run that waits for more holds up none that has enough.
    source: Mutex<Box<dyn Read + Send>>,
}

#[derive(Default)]
struct Heard {
    bytes: Vec<u8>,
    is_complete: bool,
}

impl Recording {
    /// Nothing is read yet.
    pub fn new(source: impl Read + Send + 'static) -> Self {
        Self(Arc::new(Tape { heard: Mutex::default(), source: Mutex::new(Box::new(source)) }))
    }

    /// A short input that is known already needs no reader, and so no OS thread.
    pub(crate) fn endpoint(&self) -> Endpoint {
        let heard = self.0.heard.lock();
        let position = heard.bytes.len().min(CHUNK_BYTES);
        let has_more = !heard.is_complete || position < heard.bytes.len();
        let rest = has_more.then(|| Box::new(Playback { tape: self.0.clone(), position }) as _);
        Endpoint::Reader { start: heard.bytes[..position].to_vec(), rest }
    }
}

struct Playback {
    tape: Arc<Tape>,
    position: usize,
}

impl Playback {
    fn has_caught_up(&self) -> bool {
        let heard = self.tape.heard.lock();
        self.position == heard.bytes.len() && !heard.is_complete
    }
}

impl Read for Playback {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.has_caught_up() {
            let mut source = self.tape.source.lock();
            if self.position >= MOST_BYTES {
                return Err(io::Error::other("more than 1 GiB of input would have to be kept"));
            } else if self.has_caught_up() {
                let count = source.read(buffer)?;
                let mut heard = self.tape.heard.lock();
                heard.bytes.try_reserve(count)?;
                heard.bytes.extend_from_slice(&buffer[..count]);
                heard.is_complete = count == 0;
            }
        }
        let count = (&self.tape.heard.lock().bytes[self.position..]).read(buffer)?;
        self.position += count;
        Ok(count)
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").finish_non_exhaustive()
    }
}
