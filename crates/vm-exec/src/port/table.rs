//! The ports of a run, by number.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use vm_bytecode::effects::Touches;
use vm_bytecode::{Instr, Operand, Value};

use super::input::Input;
use super::output::Output;
use super::{Capture, Endpoint, Tap};
use crate::base::{Idle, Slot, WaitQueue};
use crate::types::outcome::Ending;

/// What `print` writes to.
pub(crate) const STANDARD_OUTPUT: i64 = 1;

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

    fn start_thread(&self) {
        match self {
            Self::Input(input) => _ = input.ensure_thread(&mut input.state.lock()),
            Self::Output(output) => _ = output.ensure_thread(&mut output.state.lock()),
            Self::Capture(_) | Self::Tap(_) | Self::Discard => {}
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

    /// Starts the thread of each port that `code` may use, before workers take all that there are.
    pub(crate) fn start_threads(&self, code: &[Instr]) {
        let uses_port =
            |instr: &&Instr| instr.effects().touches.any(Touches::INPUT.and(Touches::OUTPUT));
        for instr in code.iter().filter(uses_port) {
            match port_of(instr) {
                Value::Const(number) => self.get(number).into_iter().for_each(Port::start_thread),
                Value::Reg(_) => return self.ports.values().for_each(Port::start_thread),
            }
        }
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

    /// A number that changes for as long as some writer takes output.
    pub(crate) fn progress(&self) -> usize {
        self.outputs().map(Output::progress).fold(0, usize::wrapping_add)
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

fn port_of(instr: &Instr) -> Value {
    let mut operands = instr.opcode().operands().iter().zip(instr.operands());
    match operands.find(|(spec, _)| spec.name == "port") {
        Some((_, Operand::Value(port))) => port,
        _ => Value::Const(STANDARD_OUTPUT),
    }
}
