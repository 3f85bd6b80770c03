//! Input that several runs can read.

use std::fmt;
use std::io::{self, Read};
use std::sync::Arc;

use parking_lot::Mutex;

use super::Endpoint;

/// An endless source must not fill the memory.
const MOST_BYTES: usize = 1 << 30;

/// Remembers what it reads from a source, so that every run that [replays](crate::Host::replay) it
/// gets the same input, in the same pieces. It reads only as far as some run asks, up to 1 GiB.
/// Clones share it.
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
    /// Where each piece ends. `read` shows a program how its input was cut up.
    ends: Vec<u32>,
    is_complete: bool,
}

impl Heard {
    /// What is left, from `position` on, of the piece that it lies in.
    fn piece_at(&self, position: usize) -> &[u8] {
        let next = self.ends.partition_point(|&end| end as usize <= position);
        &self.bytes[position..self.ends.get(next).map_or(position, |&end| end as usize)]
    }

    fn size(&self) -> usize {
        self.bytes.len() + size_of_val(self.ends.as_slice())
    }

    /// An empty `piece` is the end.
    fn add(&mut self, piece: &[u8]) -> io::Result<()> {
        self.bytes.try_reserve(piece.len())?;
        self.ends.try_reserve(1)?;
        self.bytes.extend_from_slice(piece);
        self.ends.push(self.bytes.len() as u32);
        self.is_complete = piece.is_empty();
        Ok(())
    }
}

impl Recording {
    /// Nothing is read yet.
    pub fn new(source: impl Read + Send + 'static) -> Self {
        Self(Arc::new(Tape { heard: Mutex::default(), source: Mutex::new(Box::new(source)) }))
    }

    /// An input of one piece that is known already needs no reader, and so no OS thread.
    pub(crate) fn endpoint(&self) -> Endpoint {
        let heard = self.0.heard.lock();
        let position = heard.piece_at(0).len();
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
            if self.tape.heard.lock().size() >= MOST_BYTES {
                return Err(io::Error::other("more than 1 GiB of input would have to be kept"));
            } else if self.has_caught_up() {
                let count = source.read(buffer)?;
                self.tape.heard.lock().add(&buffer[..count])?;
            }
        }
        let count = self.tape.heard.lock().piece_at(self.position).read(buffer)?;
        self.position += count;
        Ok(count)
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").finish_non_exhaustive()
    }
}
