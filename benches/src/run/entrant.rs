//! One contender's version of one workload, built and ready to be timed.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::toolchain::Toolchain;
use super::{editor, generate, output, process};
use crate::catalog::{Contender, Expected, Input, Workload};
use crate::results::Measurement;

pub(super) struct Entrant {
    pub(super) name: &'static str,
    /// By all its runs so far.
    pub(super) seconds_spent: f64,
    command: Command,
    source: PathBuf,
    /// The file that is its standard input.
    input: Option<PathBuf>,
    processes: usize,
    /// Holds what was built, until the entrant is dropped.
    _folder: TempDir,
}

impl Entrant {
    /// `None` if the workload is not written in the contender's language.
    pub(super) fn prepare(
        workload: &Workload,
        contender: &Contender,
        toolchain: &Toolchain,
    ) -> Result<Option<Self>> {
        let Some(source) = workload.source(contender.extensions) else { return Ok(None) };
        let folder = TempDir::new()?;
        let generated = folder.path().join(source.file_stem().unwrap_or_default());
        let (source, arguments, input) = match workload.input {
            Input::Arguments(arguments) => (source, arguments, None),
            Input::Lines(lines) => {
                generate::repeat(&fs::read_to_string(source)?, lines, create(&generated)?)?;
                (generated, &[][..], None)
            }
            Input::Copies { copies, arguments } => {
                generate::expand(&fs::read_to_string(source)?, copies, create(&generated)?)?;
                (generated, arguments, None)
            }
            Input::Text(bytes) => {
                generate::text(bytes, create(&generated)?)?;
                (source, &[][..], Some(generated))
            }
        };
        let replacements = [
            ("{source}", vec![source.clone().into()]),
            ("{program}", vec![workload.program.into()]),
            ("{output}", vec![folder.path().join("output").into()]),
            (
                "-m{arguments}",
                arguments.iter().map(|number| format!("-m{number}").into()).collect(),
            ),
            ("{arguments}", arguments.iter().map(|number| number.to_string().into()).collect()),
        ];
        let command = |line| {
            let mut command = toolchain.command(line, &replacements);
            command.current_dir(folder.path());
            command
        };
        for build in contender.build {
            process::run(&mut command(build), None, 1).context("it does not build")?;
        }
        Ok(Some(Self {
            name: contender.name,
            seconds_spent: 0.0,
            command: command(contender.run),
            source,
            input,
            processes: contender.processes,
            _folder: folder,
        }))
    }

    /// Runs it once; a result other than `expected` is an error.
    pub(super) fn run(&mut self, expected: Expected) -> Result<Measurement> {
        let (outputs, mut measurement) = match expected {
            Expected::Diagnostics => (Vec::new(), editor::run(&mut self.command, &self.source)?),
            _ => process::run(&mut self.command, self.input.as_deref(), self.processes)?,
        };
        self.seconds_spent += measurement.seconds;
        for printed in outputs {
            measurement.lateness = output::check(printed, expected)?;
        }
        Ok(measurement)
    }
}

fn create(path: &Path) -> io::Result<BufWriter<File>> {
    File::create(path).map(BufWriter::new)
}
