//! A file or a stream to write.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use vm_report::{Failure, Status, reason};

use super::Input;
use super::input::identity;
use super::store::{Contents, fill, folder_of, open_writable, store};
use crate::{Stream, signals};

/// A path, or standard output for `-`. It displays as the user knows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    /// Standard output.
    Stdout,
    /// Whatever this path names.
    Path(PathBuf),
}

impl From<OsString> for Output {
    fn from(word: OsString) -> Self {
        if word == "-" || word == "/dev/stdout" { Self::Stdout } else { Self::Path(word.into()) }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("standard output"),
            Self::Path(path) => path.display().fmt(f),
        }
    }
}

impl Output {
    /// Whether writing this would destroy `input`, under whatever names the two go.
    pub fn is_same_file_as(&self, input: &Input) -> bool {
        let own = match self {
            Self::Stdout => Handle::stdout().ok(),
            Self::Path(path) => identity(path),
        };
        own.is_some_and(|own| input.includes(&own))
    }

    /// Refuses to go on if this, which is called `role`, is one of a program's `sources`.
    pub fn spare(&self, role: &str, sources: &[PathBuf]) -> Result<(), Failure> {
        let is_it = |source: &&PathBuf| self.is_same_file_as(&Input::Path(source.into()));
        sources.iter().find(is_it).map_or(Ok(()), |source| {
            let message = format!("{role} would overwrite the program, {}", source.display());
            Err(Failure::new(Status::Usage, message))
        })
    }

    /// Gives it what `contents` writes, which may be asked for twice.
    ///
    /// A failure leaves a regular file as it was, and a signal does not leave it half written. A
    /// symbolic link stays one. A device or a pipe is written to, and a reader that has gone is
    /// no failure.
    pub fn write(
        &self,
        contents: impl Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let written = match self {
            Self::Stdout => fill(Stream::new(io::stdout()), &contents),
            Self::Path(path) => write_path(path, &contents),
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(self.failure(&error)),
            _ => Ok(()),
        }
    }

    /// Whether it is or will be a regular file, which no reader can hold up.
    pub fn is_on_disk(&self) -> bool {
        matches!(self, Self::Path(path) if matches!(regular_name(path), Ok(Some(_))))
    }

    /// Finds out whether it can be written, as far as that is possible without changing it.
    pub fn probe(&self) -> Result<(), Failure> {
        let Self::Path(path) = self else { return Ok(()) };
        probe_path(path).map_err(|error| self.failure(&error))
    }

    fn failure(&self, error: &io::Error) -> Failure {
        Failure::new(Status::File, format!("cannot write {self}: {}", reason(error)))
    }
}

fn probe_path(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        // Only making it shows that the name will do.
        Err(_) => {
            let path = final_name(path).unwrap_or(path.to_owned());
            signals::postponed(|| File::create_new(&path).and_then(|_| fs::remove_file(&path)))
        }
        // Opening a FIFO or a device has effects.
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Ok(()),
        Ok(_) => open_writable(path).map(drop),
    }
}

fn write_path(path: &Path, contents: &Contents<'_>) -> io::Result<()> {
    match regular_name(path)? {
        Some(path) => signals::postponed(|| store(&path, contents)),
        None => fill(Stream::new(File::options().append(true).open(path)?), contents),
    }
}

/// The name of the regular file that `path` leads to or would make, if there is one.
fn regular_name(path: &Path) -> io::Result<Option<PathBuf>> {
    // This also refuses a loop of links, so that `final_name` ends.
    match fs::metadata(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        Ok(metadata) if !metadata.is_file() => Ok(None),
        _ => Ok(final_name(path)),
    }
}

/// Where symbolic links lead from `path`, unless to an open descriptor such as `/dev/fd/3`.
fn final_name(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    while let Ok(target) = fs::read_link(&path) {
        let folder = folder_of(&path);
        if folder.canonicalize().is_ok_and(|folder| folder.starts_with("/proc")) {
            return None;
        }
        path = folder.join(target);
    }
    Some(path)
}
