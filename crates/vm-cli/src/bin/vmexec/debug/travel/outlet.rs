//! A file that gets a port's output once, however often the run is repeated.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::host::GrantedFile;

/// The run waits while more than this is unwritten.
const BACKLOG_BYTES: usize = 1 << 20;

/// The file may be slow, so an OS thread does the writing.
pub(super) struct Outlet {
    /// How much of the run's output has been accepted.
    accepted: u64,
    unsent: Vec<u8>,
    unwritten: Arc<AtomicUsize>,
    orders: Option<Sender<Order>>,
    failures: Receiver<io::Error>,
    pub(super) failure: Option<io::Error>,
}

enum Order {
    Write(Vec<u8>),
    TakeBack(u64),
}

impl Outlet {
    pub(super) fn new(mut file: GrantedFile) -> Self {
        let (orders, incoming) = mpsc::channel();
        let (report, failures) = mpsc::channel();
        let unwritten = Arc::new(AtomicUsize::new(0));
        let backlog = unwritten.clone();
        let writer = thread::Builder::new().spawn(move || {
            let result = incoming.iter().try_for_each(|order| match order {
                Order::TakeBack(count) => file.take_back(count),
                Order::Write(bytes) => file.write_all(&bytes).map(|()| {
                    backlog.fetch_sub(bytes.len(), Ordering::Relaxed);
                }),
            });
            _ = result.map_err(|error| report.send(error));
        });
        let (orders, failure) = (Some(orders), writer.err());
        Self { accepted: 0, unsent: Vec::new(), unwritten, orders, failures, failure }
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
            let bytes = std::mem::take(&mut self.unsent);
            self.unwritten.fetch_add(bytes.len(), Ordering::Relaxed);
            self.order(Order::Write(bytes));
        }
        self.failure = self.failure.take().or_else(|| self.failures.try_recv().ok());
        if self.failure.is_some() {
            self.unwritten.store(0, Ordering::Relaxed);
        }
    }

    /// From `offset` on, the output will be another.
    pub(super) fn branch_at(&mut self, offset: u64) {
        self.flush();
        let outdated = std::mem::replace(&mut self.accepted, offset) - offset;
        if outdated > 0 {
            self.order(Order::TakeBack(outdated));
        }
    }

    pub(super) fn is_behind(&self) -> bool {
        let backlog = self.unsent.len() + self.unwritten.load(Ordering::Relaxed);
        backlog > BACKLOG_BYTES
    }

    /// Closes the outlet, and tells whether its writer came to an end in time.
    pub(super) fn drain(&mut self, patience: Duration) -> bool {
        self.flush();
        self.orders = None;
        match self.failures.recv_timeout(patience) {
            Ok(error) => self.failure = Some(error),
            Err(RecvTimeoutError::Disconnected) => {}
            Err(RecvTimeoutError::Timeout) => return false,
        }
        true
    }

    fn order(&self, order: Order) {
        // A writer that has gone has reported why.
        _ = self.orders.as_ref().map(|orders| orders.send(order));
    }
}
