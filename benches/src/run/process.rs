//! Runs a command and measures it.

use std::fs::File;
use std::io::Seek;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use crate::results::Measurement;

/// Runs that many `processes` at once, and gives the standard output of each if all succeed.
///
/// Output goes to files, so that no reader competes for a core. Standard error is ours.
pub(super) fn run(
    command: &mut Command,
    input: Option<&Path>,
    processes: usize,
) -> Result<(Vec<File>, Measurement)> {
    let mut outputs =
        (0..processes).map(|_| tempfile::tempfile()).collect::<Result<Vec<_>, _>>()?;
    let start = Instant::now();
    let children: Vec<_> = outputs.iter().map(|output| spawn(command, input, output)).collect();
    // All are waited for before a failure is reported, so that none runs on into the next turn.
    let ends: Vec<Result<_>> = children.into_iter().map(|child| Ok(child?.wait4()?)).collect();
    let seconds = start.elapsed().as_secs_f64();

    let mut megabytes = 0.0;
    for (end, output) in ends.into_iter().zip(&mut outputs) {
        let end = end?;
        ensure!(end.status.success(), "it ended with {}", end.status);
        megabytes += end.rusage.maxrss as f64 / 1e6;
        output.rewind()?;
    }
    Ok((outputs, Measurement { seconds, megabytes, lateness: None }))
}

fn spawn(command: &mut Command, input: Option<&Path>, output: &File) -> Result<Child> {
    let input = input.map(File::open).transpose()?.map_or_else(Stdio::null, Stdio::from);
    let child = command.stdin(input).stdout(output.try_clone()?).spawn();
    // The command would keep the output's file, and so its space, until the next run.
    command.stdout(Stdio::null());
    child.context("it cannot start")
}

/// The first line that a command prints on either stream, or `None` if it does not work.
pub(super) fn first_line(mut command: Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    let text = [output.stdout, output.stderr].concat();
    String::from_utf8_lossy(&text).lines().next().map(str::to_owned)
}
