//! Passing a port's output on once, however often the run is repeated.

use std::io;
use std::time::Duration;

/// The run waits while more than this is unwritten.
const BACKLOG_BYTES: usize = 1 << 20;

/// Where a port's output goes, such as a file. One that is slow keeps a backlog and does not block.
pub trait Sink {
    /// Adds `bytes` at the end.
    fn write(&mut self, bytes: Vec<u8>);

    /// Removes the last `count` bytes, if that can be done.
    fn take_back(&mut self, count: u64);

    /// How many bytes are still on their way. After a failure, none are.
    fn backlog(&self) -> usize;

    /// Gives the backlog a moment to shrink.
    fn wait(&mut self);

    /// Why output is being lost, if it is.
    fn failure(&self) -> Option<&io::Error>;

    /// Takes no more, and tells whether the backlog was gone in time. It may be asked again.
    fn drain(&mut self, patience: Duration) -> bool;
}

pub(super) struct Outlet {
    pub(super) sink: Box<dyn Sink>,
    /// How much of the run's output has been accepted.
    accepted: u64,
    unsent: Vec<u8>,
}

impl Outlet {
    pub(super) fn new(sink: Box<dyn Sink>) -> Self {
        Self { sink, accepted: 0, unsent: Vec::new() }
    }

    /// Accepts what is new in `bytes`, which stand at `offset` in the run's output, and tells
    /// whether anything is.
    pub(super) fn offer(&mut self, offset: u64, bytes: &[u8]) -> bool {
        let known = usize::try_from(self.accepted - offset).unwrap_or(usize::MAX);
        let new = bytes.get(known..).unwrap_or_default();
        self.accepted += new.len() as u64;
        self.unsent.extend_from_slice(new);
        !new.is_empty()
    }

    /// Has what was accepted written.
    pub(super) fn flush(&mut self) {
        if !self.unsent.is_empty() {
            self.sink.write(std::mem::take(&mut self.unsent));
        }
    }

    /// From `offset` on, the output will be another.
    pub(super) fn branch_at(&mut self, offset: u64) {
        self.flush();
        let outdated = std::mem::replace(&mut self.accepted, offset) - offset;
        if outdated > 0 {
            self.sink.take_back(outdated);
        }
    }

    pub(super) fn is_behind(&self) -> bool {
        self.unsent.len() + self.sink.backlog() > BACKLOG_BYTES
    }
}
