//! The world outside, as every repetition of a run shares it.

use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use same_file::Handle;
use vm_cli::files::{Input, reason};
use vm_cli::{Failure, Status};
use vm_exec::{Capture, Host, Recording};

use super::outlet::Outlet;
use crate::host::{self, Granted, GrantedFile};
use crate::values::Grant;

/// The screen can show at least this much of the latest output.
const SHOWN_BYTES: usize = 256 << 10;

pub(crate) struct Ports {
    inputs: Vec<(u32, Recording)>,
    /// Ports 1 and 2 come first. They lead nowhere but to the screen unless they are redirected.
    outputs: Vec<(u32, Option<Outlet>)>,
    aliases: Vec<(u32, u32)>,
}

/// What one repetition has written.
pub(super) struct Written {
    /// For each of [`Ports::outputs`], with how much has been taken from it.
    captures: Vec<(Capture, u64)>,
    /// The end of what went to ports 1 and 2.
    pub(super) shown: Vec<u8>,
}

impl Ports {
    pub(crate) fn new(standard_input: impl Read + Send + 'static) -> Self {
        let inputs = vec![(0, Recording::new(standard_input))];
        Self { inputs, outputs: vec![(1, None), (2, None)], aliases: Vec::new() }
    }

    /// The process's own streams, as far as they are redirected, and the granted files.
    pub(crate) fn open(grants: &[Grant], program: &Input) -> Result<Self, Failure> {
        // What is typed on a terminal is for the debugger.
        let mut ports =
            if io::stdin().is_terminal() { Self::new(io::empty()) } else { Self::new(io::stdin()) };
        for ((port, outlet), stream) in
            ports.outputs.iter_mut().zip([Handle::stdout, Handle::stderr])
        {
            let file =
                stream().and_then(|stream| stream.as_file().try_clone()).map_err(|error| {
                    Failure::new(
                        Status::File,
                        format!("cannot write port {port}: {}", reason(&error)),
                    )
                })?;
            *outlet = (!file.is_terminal()).then(|| Outlet::new(GrantedFile::from(file)));
        }
        ports.grant(grants, program)
    }

    pub(crate) fn grant(mut self, grants: &[Grant], program: &Input) -> Result<Self, Failure> {
        for (port, granted) in host::open_grants(grants, program)? {
            match granted {
                Granted::Reader(file) => self.inputs.push((port, Recording::new(file))),
                Granted::Writer(file) => self.outputs.push((port, Some(Outlet::new(file)))),
                Granted::SameAs(original) => self.aliases.push((port, original)),
            }
        }
        Ok(self)
    }

    /// Ports for a run that starts from the beginning.
    pub(super) fn connect(&self) -> (Host, Written) {
        let mut host = host::with_natives();
        let captures = Vec::from_iter(self.outputs.iter().map(|_| (Capture::new(), 0)));
        for (port, recording) in &self.inputs {
            host = host.replay(*port, recording);
        }
        for ((port, _), (capture, _)) in self.outputs.iter().zip(&captures) {
            host = host.capture(*port, capture);
        }
        for &(port, original) in &self.aliases {
            host = host.alias(port, original);
        }
        (host, Written { captures, shown: Vec::new() })
    }

    /// Passes on what a run has written since the last call, and tells whether that was too much.
    pub(super) fn collect(&mut self, written: &mut Written) -> bool {
        let mut is_too_much = false;
        for ((port, outlet), (capture, offset)) in
            self.outputs.iter_mut().zip(&mut written.captures)
        {
            let bytes = capture.take();
            if let Some(outlet) = outlet {
                is_too_much |= outlet.offer(*offset, &bytes) && outlet.is_behind();
            }
            *offset += bytes.len() as u64;
            if *port <= 2 {
                written.shown.extend(&bytes[bytes.len().saturating_sub(SHOWN_BYTES)..]);
            }
        }
        if written.shown.len() > 2 * SHOWN_BYTES {
            written.shown.drain(..written.shown.len() - SHOWN_BYTES);
        }
        is_too_much
    }

    /// Drops the output that came after `written`, since the run now takes another course.
    pub(super) fn branch_at(&mut self, written: &Written) {
        for ((_, outlet), &(_, offset)) in self.outputs.iter_mut().zip(&written.captures) {
            outlet.iter_mut().for_each(|outlet| outlet.branch_at(offset));
        }
    }

    pub(super) fn flush(&mut self) {
        self.outlets().for_each(|(_, outlet)| outlet.flush());
    }

    /// A port that the run should wait for.
    pub(super) fn laggard(&mut self) -> Option<u32> {
        self.outlets().find(|(_, outlet)| outlet.is_behind()).map(|(port, _)| port)
    }

    /// A port whose output is being lost, and why.
    pub(crate) fn failure(&self) -> Option<(u32, &io::Error)> {
        self.outputs
            .iter()
            .find_map(|(port, outlet)| Some((*port, outlet.as_ref()?.failure.as_ref()?)))
    }

    /// Waits for each port to be written, and names one that was not in time.
    pub(crate) fn drain(&mut self, patience: Duration) -> Option<u32> {
        self.outlets().filter_map(|(port, outlet)| (!outlet.drain(patience)).then_some(port)).min()
    }

    fn outlets(&mut self) -> impl Iterator<Item = (u32, &mut Outlet)> {
        self.outputs.iter_mut().filter_map(|(port, outlet)| Some((*port, outlet.as_mut()?)))
    }
}
