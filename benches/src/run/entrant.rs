//! One contender's version of one workload, built and ready to be timed.

use std::fs::{self, File};
use std::io::BufWriter;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::toolchain::Toolchain;
use super::{generate, process};
use crate::catalog::{Contender, Input, Workload};
use crate::results::Measurement;

pub(super) struct Entrant {
    pub(super) name: &'static str,
    command: Command,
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
        let (source, arguments) = match workload.input {
            Input::Arguments(arguments) => (source, arguments),
            Input::Lines(lines) => {
                let generated = folder.path().join(source.file_stem().unwrap_or_default());
                let file = BufWriter::new(File::create(&generated)?);
                generate::repeat(&fs::read_to_string(source)?, lines, file)?;
                (generated, &[][..])
            }
        };
        let replacements = [
            ("{source}", vec![source.into()]),
            ("{program}", vec![workload.program.into()]),
            ("{output}", vec![folder.path().join("output").into()]),
            ("{arguments}", arguments.iter().map(|number| number.to_string().into()).collect()),
        ];
        let command = |line| {
            let mut command = toolchain.command(line, &replacements);
            command.current_dir(folder.path());
            command
        };
        if let Some(build) = contender.build {
            process::run(&mut command(build)).context("it does not build")?;
        }
        Ok(Some(Self { name: contender.name, command: command(contender.run), _folder: folder }))
    }

    /// Runs it once; a result other than `expected` is an error.
    pub(super) fn run(&mut self, expected: &str) -> Result<Measurement> {
        let (output, measurement) = process::run(&mut self.command)?;
        let printed = output.trim();
        ensure!(printed == expected, "it printed {printed:?} and not {expected:?}");
        Ok(measurement)
    }
}
