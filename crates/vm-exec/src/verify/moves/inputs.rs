//! The program's input. A port is read to its end when some run first wants a byte of it.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;

use crate::base::Outlook;
use crate::host::Host;
use crate::port::{Capture, Endpoint, Input, Port, STANDARD_OUTPUT};
use crate::types::fault::Limit;
use crate::types::outcome::Ending;
use crate::verify::Obstacle;
use crate::verify::model::Task;

const POLL_INTERVAL: Duration = Duration::from_millis(25);

pub(crate) struct Inputs {
    /// In order of port. One that could not be read has nothing.
    contents: Vec<(u32, OnceLock<Option<Vec<u8>>>)>,
    /// Each other port, with the one that it stands for if it is an alias.
    others: BTreeMap<u32, Option<u32>>,
    bytes: AtomicUsize,
    failure: Mutex<Option<Obstacle>>,
}

impl Inputs {
    pub(crate) fn of(host: &Host) -> Self {
        let (mut contents, mut others) = (Vec::new(), BTreeMap::new());
        for (&port, endpoint) in &host.ports {
            match endpoint {
                Endpoint::Reader { .. } => contents.push((port, OnceLock::new())),
                Endpoint::SameAs(original) => _ = others.insert(port, Some(*original)),
                _ => _ = others.insert(port, None),
            }
        }
        Self { contents, others, bytes: AtomicUsize::new(0), failure: Mutex::new(None) }
    }

    pub(crate) fn count(&self) -> usize {
        self.contents.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    pub(crate) fn take_failure(&self) -> Option<Obstacle> {
        self.failure.lock().take()
    }

    /// A host with the same ports, that has what was read so far and writes nowhere, or only its
    /// standard output to `output`.
    pub(crate) fn stand_in(&self, output: Option<&Capture>) -> Host {
        let mut host = Host::new();
        let first = STANDARD_OUTPUT as u32;
        let standard = self.others.get(&first).copied().flatten().unwrap_or(first);
        for (&port, original) in &self.others {
            let endpoint = match (original, output) {
                (Some(original), _) => Endpoint::SameAs(*original),
                (None, Some(output)) if port == standard => Endpoint::Capture(output.clone()),
                (None, _) => Endpoint::Discard,
            };
            host.ports.insert(port, endpoint);
        }
        for (port, contents) in &self.contents {
            let start = contents.get().cloned().flatten().unwrap_or_default();
            host.ports.insert(*port, Endpoint::Reader { start, rest: None });
        }
        host
    }

    /// Which of the inputs `port` is, and all of it. Nothing means that the search must stop.
    pub(super) fn fetch(&self, port: u32, task: &Task<'_>) -> Option<(usize, &[u8])> {
        let number = self.contents.iter().position(|(own, _)| *own == port)?;
        let Some(Port::Input(input)) = task.machine.ports.get(port.into()) else { return None };
        let contents = self.contents[number].1.get_or_init(|| {
            let contents = read_all(input, task).map_err(|why| *self.failure.lock() = Some(why));
            contents.inspect(|contents| _ = self.bytes.fetch_add(contents.len(), Relaxed)).ok()
        });
        Some((number, contents.as_deref()?))
    }
}

fn read_all(
    input: &Arc<Input>,
    Task { machine, options, .. }: &Task<'_>,
) -> Result<Vec<u8>, Obstacle> {
    loop {
        let mut state = input.state.lock();
        if state.unread.is_complete() {
            return Ok(std::mem::take(&mut state.unread).rest().to_vec());
        }
        // Each worker will want a copy.
        if state.unread.rest().len() > options.max_memory / 8 {
            return Err(Obstacle::Limit(Limit::Memory(options.max_memory)));
        }
        let is_asked = state.reading;
        match is_asked || input.take_next(&mut state) {
            true => drop(state),
            false => input.request_more(state),
        }
        if is_asked {
            _ = machine.idle.sleep(|| false, || Outlook::Alarm(POLL_INTERVAL));
            machine.idle.answer();
        }
        match machine.ports.take_failure().or_else(|| machine.called_off()) {
            Some(Ending::PortFailed { port, error }) => {
                return Err(Obstacle::PortFailed { port, error });
            }
            Some(Ending::TimedOut) => return Err(Obstacle::TimedOut),
            Some(_) => return Err(Obstacle::Interrupted),
            None => {}
        }
    }
}
