//! A file that takes the debugged program's output.

use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use vm_debug::travel::Sink;

use crate::host::GrantedFile;

/// How long to wait at a time for a file to take its output.
const WAIT: Duration = Duration::from_millis(5);

/// The file may be slow, so an OS thread does the writing.
pub(super) struct FileSink {
    orders: Option<Sender<Order>>,
    state: Arc<State>,
    /// Nothing is ever sent: it is disconnected when the writer ends.
    writer_alive: Receiver<()>,
}

#[derive(Default)]
struct State {
    unwritten: AtomicUsize,
    failure: OnceLock<io::Error>,
}

enum Order {
    Write(Vec<u8>),
    TakeBack(u64),
}

impl FileSink {
    pub(super) fn new(mut file: GrantedFile) -> Self {
        let (orders, incoming) = mpsc::channel();
        let (alive, writer_alive) = mpsc::channel();
        let state = Arc::<State>::default();
        let shared = state.clone();
        let writer = thread::Builder::new().spawn(move || {
            let result = incoming.iter().try_for_each(|order| match order {
                Order::TakeBack(count) => file.take_back(count),
                Order::Write(bytes) => file.write_all(&bytes).map(|()| {
                    shared.unwritten.fetch_sub(bytes.len(), Ordering::Relaxed);
                }),
            });
            _ = result.map_err(|error| shared.failure.set(error));
            drop((file, alive));
        });
        _ = writer.map_err(|error| state.failure.set(error));
        Self { orders: Some(orders), state, writer_alive }
    }

    fn order(&self, order: Order) {
        // A writer that has gone has reported why.
        _ = self.orders.as_ref().map(|orders| orders.send(order));
    }
}

impl Sink for FileSink {
    fn write(&mut self, bytes: Vec<u8>) {
        self.state.unwritten.fetch_add(bytes.len(), Ordering::Relaxed);
        self.order(Order::Write(bytes));
    }

    fn take_back(&mut self, count: u64) {
        self.order(Order::TakeBack(count));
    }

    fn backlog(&self) -> usize {
        if self.failure().is_some() { 0 } else { self.state.unwritten.load(Ordering::Relaxed) }
    }

    fn wait(&mut self) {
        thread::sleep(WAIT);
    }

    fn failure(&self) -> Option<&io::Error> {
        self.state.failure.get()
    }

    fn drain(&mut self, patience: Duration) -> bool {
        self.orders = None;
        self.writer_alive.recv_timeout(patience) != Err(RecvTimeoutError::Timeout)
    }
}
