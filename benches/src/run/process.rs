//! Runs one process and measures it.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use crate::results::Measurement;

/// Gives the standard output of a process that succeeds. Its standard error is ours.
pub(super) fn run(command: &mut Command) -> Result<(String, Measurement)> {
    let start = Instant::now();
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().context("it cannot start")?;
    let mut output = Vec::new();
    let read = child.stdout.take().map(|mut pipe| pipe.read_to_end(&mut output));
    let end = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    read.transpose()?;
    ensure!(end.status.success(), "it ended with {}", end.status);
    let measurement = Measurement { seconds, megabytes: end.rusage.maxrss as f64 / 1e6 };
    Ok((String::from_utf8_lossy(&output).into_owned(), measurement))
}

/// The first line that a command prints on either stream, or `None` if it does not work.
pub(super) fn first_line(mut command: Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    let text = [output.stdout, output.stderr].concat();
    String::from_utf8_lossy(&text).lines().next().map(str::to_owned)
}
