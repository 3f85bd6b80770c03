//! The streams and files of the debugged program.

use std::io::{self, IsTerminal};

use same_file::Handle;
use vm_cli::Stream;
use vm_cli::files::Input;
use vm_debug::travel::Ports;
use vm_report::{Failure, Status, reason};

use super::file_sink::FileSink;
use crate::host::{self, Granted};
use crate::values::Grant;

/// The process's own streams, as far as they are redirected.
pub(super) fn standard() -> Result<Ports, Failure> {
    // What is typed on a terminal is for the debugger.
    let mut ports = if io::stdin().is_terminal() {
        Ports::new(io::empty())
    } else {
        Ports::new(Stream::new(io::stdin()))
    };
    for (port, stream) in [(1, Handle::stdout()), (2, Handle::stderr())] {
        let file = stream.and_then(|stream| stream.as_file().try_clone()).map_err(|error| {
            Failure::new(Status::File, format!("cannot write port {port}: {}", reason(&error)))
        })?;
        if !file.is_terminal() {
            ports.add_output(port, FileSink::new(file.into()));
        }
    }
    Ok(ports)
}

pub(super) fn grant(mut ports: Ports, grants: &[Grant], program: &Input) -> Result<Ports, Failure> {
    for (port, granted) in host::open_grants(grants, program)? {
        match granted {
            Granted::Reader(file) => ports.add_input(port, file),
            Granted::Writer(file) => ports.add_output(port, FileSink::new(file)),
            Granted::SameAs(original) => ports.add_alias(port, original),
        }
    }
    Ok(ports)
}
