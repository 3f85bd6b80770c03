//! The ports of a run, by number.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::input::Input;
use super::output::Output;
use super::{Capture, Endpoint, Tap};
use crate::base::{Idle, Slot, WaitQueue};
use crate::types::outcome::Ending;

pub(crate) enum Port {
    Input(Arc<Input>),
    Output(Arc<Output>),
    Capture(Capture),
    Tap(Tap),
    Discard,
}

impl Port {
    /// Looks at the threads that wait for this port, if any can.
    pub(crate) fn with_waiters<T>(&self, look: impl FnOnce(&mut WaitQueue<()>) -> T) -> Option<T> {
        match self {
            Self::Input(input) => Some(look(&mut input.state.lock().waiters)),
            Self::Output(output) => Some(look(&mut output.state.lock().waiters)),
            Self::Capture(_) | Self::Tap(_) | Self::Discard => None,
        }
    }

    fn take_failure(&self) -> Option<io::Error> {
        match self {
            Self::Input(input) => input.state.lock().failure.take(),
            Self::Output(output) => output.state.lock().failure.take(),
            Self::Capture(_) | Self::Tap(_) | Self::Discard => None,
        }
    }
}

pub(crate) struct Ports {
    ports: BTreeMap<u32, Port>,
    aliases: BTreeMap<u32, u32>,
    /// The most output that one port holds.
    pub(crate) max_bytes: usize,
}

impl Ports {
    pub(crate) fn new(
        endpoints: BTreeMap<u32, Endpoint>,
        max_bytes: usize,
        idle: &Arc<Idle>,
    ) -> Self {
        let mut table = Self { ports: BTreeMap::new(), aliases: BTreeMap::new(), max_bytes };
        for (number, endpoint) in endpoints {
            let port = match endpoint {
                Endpoint::Reader { start, rest } => {
                    Port::Input(Input::new(number, start, rest, idle))
                }
                Endpoint::Writer(writer, readiness) => {
                    Port::Output(Output::new(number, writer, readiness, idle))
                }
                Endpoint::Capture(capture) => Port::Capture(capture),
                Endpoint::Tap(look) => Port::Tap(look),
                Endpoint::Discard => Port::Discard,
                Endpoint::SameAs(original) => {
                    table.aliases.insert(number, original);
                    continue;
                }
            };
            table.ports.insert(number, port);
        }
        table
    }

    #[inline]
    pub(crate) fn get(&self, number: i64) -> Option<&Port> {
        let number = u32::try_from(number).ok()?;
        self.ports.get(&number).or_else(|| self.ports.get(self.aliases.get(&number)?))
    }

    /// Whether a port could still wake a thread.
    pub(crate) fn has_waiters(&self) -> bool {
        self.ports.values().any(|port| port.with_waiters(|queue| !queue.is_empty()) == Some(true))
    }

    /// Passes on the readers whose port has new input, and which should try again.
    pub(crate) fn release_readers(&self, mut wake: impl FnMut(Slot)) {
        for port in self.ports.values() {
            if let Port::Input(input) = port {
                let mut state = input.state.lock();
                while !state.reading
                    && let Some((reader, ())) = state.waiters.pop()
                {
                    wake(reader);
                }
            }
        }
    }

    /// Passes on the writers whose port has caught up.
    pub(crate) fn release_writers(&self, mut wake: impl FnMut(Slot)) {
        for output in self.outputs() {
            let mut state = output.state.lock();
            while let Some(writer) = state.pop_released() {
                wake(writer);
            }
        }
    }

    /// Has all pending output written at once, as a prompt must be before a read.
    pub(crate) fn hurry(&self) {
        self.outputs().for_each(Output::hurry);
    }

    pub(crate) fn take_failure(&self) -> Option<Ending> {
        self.ports.iter().find_map(|(&number, port)| {
            Some(Ending::PortFailed { port: number, error: port.take_failure()? })
        })
    }

    /// Lets the ports' threads end, the writers' once they have written everything.
    pub(crate) fn close(&self) {
        for port in self.ports.values() {
            match port {
                Port::Input(input) => input.close(),
                Port::Output(output) => output.close(),
                Port::Capture(_) | Port::Tap(_) | Port::Discard => {}
            }
        }
    }

    /// Waits for each closed port to be written, and tells whether all were.
    pub(crate) fn await_drained(&self, patience: Option<Duration>) -> bool {
        self.outputs().filter(|output| !output.await_drained(patience)).count() == 0
    }

    fn outputs(&self) -> impl Iterator<Item = &Output> {
        self.ports.values().filter_map(|port| match port {
            Port::Output(output) => Some(&**output),
            _ => None,
        })
    }
}

impl Drop for Ports {
    fn drop(&mut self) {
        self.close();
    }
}
