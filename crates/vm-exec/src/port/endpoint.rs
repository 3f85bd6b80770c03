//! What a port leads to.

use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;

use crate::sync::Mutex;

pub(crate) type Tap = Box<dyn Fn(&[u8]) + Send + Sync>;

pub(crate) type Readiness = Box<dyn Fn() -> bool + Send>;

pub(crate) enum Endpoint {
    /// The input is `start`, and then what `rest` reads.
    Reader {
        start: Vec<u8>,
        rest: Option<Box<dyn Read + Send>>,
    },
    Writer(Box<dyn Write + Send>, Option<Readiness>),
    Capture(Capture),
    Tap(Tap),
    Discard,
    SameAs(u32),
}

/// Output that is kept in memory. Clones share the bytes.
#[derive(Clone, Default)]
pub struct Capture(pub(crate) Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// An empty capture.
    pub fn new() -> Self {
        Self::default()
    }

    /// Removes and returns what has been written so far.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock())
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Capture").field("bytes", &self.0.lock().len()).finish_non_exhaustive()
    }
}
