//! Everything outside the machine that a program can reach.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::io::{Read, Write};
use std::sync::Arc;
use std::time::Duration;

use vm_bytecode::{Instr, VerifiedProgram};

use super::{Interrupt, NativeCall, NativeFn, NativeResult};
use crate::base::Rest;
use crate::port::{Capture, Endpoint, Recording};
use crate::types::outcome::StartError;

/// The ports, functions and words that a program may use.
///
/// Port 0 starts out empty, and ports 1 and 2 discard what they get. Each reader and writer in use
/// is driven by an OS thread of its own, so a slow one holds up only the threads that wait for it.
/// One that is blocked when the run is over is left behind, and dropped when its call returns.
pub struct Host {
    pub(crate) ports: BTreeMap<u32, Endpoint>,
    pub(crate) natives: HashMap<String, NativeFn>,
    pub(crate) words: Vec<Vec<u8>>,
    pub(crate) interrupt: Option<Interrupt>,
    pub(crate) rest: Option<Rest>,
}

impl Host {
    /// A host that grants nothing.
    pub fn new() -> Self {
        let empty = Endpoint::Reader { start: Vec::new(), rest: None };
        Self {
            ports: [(0, empty), (1, Endpoint::Discard), (2, Endpoint::Discard)].into(),
            natives: HashMap::new(),
            words: Vec::new(),
            interrupt: None,
            rest: None,
        }
    }

    /// Has `port` read from `reader`. Port 0 is standard input.
    #[must_use]
    pub fn input(self, port: u32, reader: impl Read + Send + 'static) -> Self {
        self.port(port, Endpoint::Reader { start: Vec::new(), rest: Some(Box::new(reader)) })
    }

    /// Has `port` read `recording` from its start.
    #[must_use]
    pub fn replay(self, port: u32, recording: &Recording) -> Self {
        self.port(port, recording.endpoint())
    }

    /// Has `port` write to `writer`, in large pieces. `print` writes to port 1.
    #[must_use]
    pub fn output(self, port: u32, writer: impl Write + Send + 'static) -> Self {
        self.port(port, Endpoint::Writer(Box::new(writer), None))
    }

    /// Like [`output`](Self::output), for a writer that can tell when it would take 256 bytes
    /// without blocking. While `is_ready` says so, a worker does the first few short writes itself,
    /// which spares a program that writes little the start of an OS thread.
    #[must_use]
    pub fn polled_output(
        self,
        port: u32,
        writer: impl Write + Send + 'static,
        is_ready: impl Fn() -> bool + Send + 'static,
    ) -> Self {
        self.port(port, Endpoint::Writer(Box::new(writer), Some(Box::new(is_ready))))
    }

    /// Collects in `capture` what is written to `port`. This needs no OS thread. More bytes than
    /// [`Options::max_memory`](crate::Options::max_memory) end the run at that limit.
    #[must_use]
    pub fn capture(self, port: u32, capture: &Capture) -> Self {
        self.port(port, Endpoint::Capture(capture.clone()))
    }

    /// Shows `look` what is written to `port`, and keeps none of it. This needs no OS thread:
    /// `look` runs on a worker, so it should be quick. A panic in it counts as a failure of the port.
    #[must_use]
    pub fn tap(self, port: u32, look: impl Fn(&[u8]) + Send + Sync + 'static) -> Self {
        self.port(port, Endpoint::Tap(Box::new(look)))
    }

    /// Makes `port` another number for `original`, which keeps their writes in order.
    /// `original` must not be an alias itself.
    #[must_use]
    pub fn alias(self, port: u32, original: u32) -> Self {
        self.port(port, Endpoint::SameAs(original))
    }

    /// Lets programs call `function` with `native name`.
    ///
    /// It runs on a worker, perhaps on several at once, and cannot be preempted: while it runs,
    /// collections and the end of the run wait for it. A panic in it ends the run and is passed on.
    #[must_use]
    pub fn native(
        mut self,
        name: impl Into<String>,
        function: impl Fn(&mut NativeCall<'_>) -> NativeResult + Send + Sync + 'static,
    ) -> Self {
        self.natives.insert(name.into(), Arc::new(function));
        self
    }

    /// Gives programs these words for `arg`, in the place of any earlier ones. They may be any
    /// bytes, and fill no global register.
    #[must_use]
    pub fn words(mut self, words: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.words = words.into_iter().map(Into::into).collect();
        self
    }

    /// Ends the run when `interrupt` is raised.
    #[must_use]
    pub fn interrupt(mut self, interrupt: &Interrupt) -> Self {
        self.interrupt = Some(interrupt.clone());
        self
    }

    /// For a run on one worker in a browser, which has no other OS thread and no way to sleep.
    /// `rest` is to wait for the given time, and is also called between turns, with none.
    #[doc(hidden)]
    #[must_use]
    pub fn rest(mut self, rest: impl Fn(Duration) + Send + Sync + 'static) -> Self {
        self.rest = Some(Box::new(rest));
        self
    }

    /// Checks that every function that `program` calls is registered, as a run does first.
    pub fn check(&self, program: &VerifiedProgram) -> Result<(), StartError> {
        let is_unknown = |name: &String| !self.natives.contains_key(name);
        if !program.natives.iter().any(is_unknown) {
            return Ok(());
        }
        (0..).zip(&program.code).try_for_each(|(address, instr)| match instr {
            Instr::Native { function } if is_unknown(&program.natives[function.0 as usize]) => {
                let name = program.natives[function.0 as usize].clone();
                Err(StartError::UnknownNative { name, address })
            }
            _ => Ok(()),
        })
    }

    fn port(mut self, port: u32, endpoint: Endpoint) -> Self {
        self.ports.insert(port, endpoint);
        self
    }
}

impl Default for Host {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Host")
            .field("ports", &self.ports.keys())
            .field("natives", &self.natives.keys())
            .finish_non_exhaustive()
    }
}
