//! The world outside, as every repetition of a run shares it.

use std::io::{self, Read};
use std::time::Duration;

use vm_exec::{Capture, Host, Recording};

use super::outlet::{Outlet, Sink};

/// The screen can show at least this much of the latest output.
const SHOWN_BYTES: usize = 256 << 10;

/// What a run reads, and where its output goes.
pub struct Ports {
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
    /// The three standard ports.
    pub fn new(standard_input: impl Read + Send + 'static) -> Self {
        let inputs = vec![(0, Recording::new(standard_input))];
        Self { inputs, outputs: vec![(1, None), (2, None)], aliases: Vec::new() }
    }

    /// Has `port` read from `source`, once.
    pub fn add_input(&mut self, port: u32, source: impl Read + Send + 'static) {
        self.inputs.push((port, Recording::new(source)));
    }

    /// Has `sink` get what is written to `port`, once.
    pub fn add_output(&mut self, port: u32, sink: impl Sink + 'static) {
        let outlet = Some(Outlet::new(Box::new(sink)));
        match self.outputs.iter_mut().find(|(known, _)| *known == port) {
            Some((_, standard)) => *standard = outlet,
            None => self.outputs.push((port, outlet)),
        }
    }

    /// Makes `port` another name for `original`.
    pub fn add_alias(&mut self, port: u32, original: u32) {
        self.aliases.push((port, original));
    }

    /// Ports for a run that starts from the beginning.
    pub(super) fn connect(&self, mut host: Host) -> (Host, Written) {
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

    /// Waits a moment for a port that is too far behind, if one is, and names it.
    pub(super) fn await_laggard(&mut self) -> Option<u32> {
        let (port, outlet) = self.outlets().find(|(_, outlet)| outlet.is_behind())?;
        outlet.sink.wait();
        Some(port)
    }

    /// A port whose output is being lost, and why.
    pub fn failure(&self) -> Option<(u32, &io::Error)> {
        self.outputs
            .iter()
            .find_map(|(port, outlet)| Some((*port, outlet.as_ref()?.sink.failure()?)))
    }

    /// Waits for each port to be written, and names one that was not in time.
    pub fn drain(&mut self, patience: Duration) -> Option<u32> {
        self.flush();
        self.outlets()
            .filter_map(|(port, outlet)| (!outlet.sink.drain(patience)).then_some(port))
            .min()
    }

    fn outlets(&mut self) -> impl Iterator<Item = (u32, &mut Outlet)> {
        self.outputs.iter_mut().filter_map(|(port, outlet)| Some((*port, outlet.as_mut()?)))
    }
}
