//! Finds or builds our own binaries, and turns the catalog's command lines into commands.

use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub(super) struct Toolchain {
    vmexec: PathBuf,
    vmasm: PathBuf,
}

/// A word of a command line, and the words that take its place.
pub(super) type Replacement = (&'static str, Vec<OsString>);

impl Toolchain {
    pub(super) fn in_folder(folder: &Path) -> Result<Self> {
        let find = |name: &str| {
            let binary = path::absolute(folder.join(format!("{name}{EXE_SUFFIX}")))?;
            ensure!(binary.is_file(), "there is no {name} in {}", folder.display());
            Ok(binary)
        };
        Ok(Self { vmexec: find("vmexec")?, vmasm: find("vmasm")? })
    }

    /// Builds release binaries in the target folder that this program was built in.
    pub(super) fn build() -> Result<Self> {
        let this_program = env::current_exe()?;
        let target = this_program.ancestors().nth(2).context("no target folder; use --bin-dir")?;
        let status = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
            .args(["build", "--release", "--package", "vm-cli", "--target-dir"])
            .arg(target)
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .status()
            .context("cannot run cargo; use --bin-dir")?;
        ensure!(status.success(), "the release build failed");
        Self::in_folder(&target.join("release"))
    }

    pub(super) fn command(&self, line: &str, replacements: &[Replacement]) -> Command {
        let mut words = line.split(' ').flat_map(|word| match word {
            "{vmexec}" => vec![self.vmexec.clone().into()],
            "{vmasm}" => vec![self.vmasm.clone().into()],
            _ => replacements
                .iter()
                .find(|(placeholder, _)| *placeholder == word)
                .map_or_else(|| vec![word.into()], |(_, words)| words.clone()),
        });
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words);
        command
    }
}
