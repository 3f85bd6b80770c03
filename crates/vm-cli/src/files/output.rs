//! A file to write, whole or not at all.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use vm_report::{Failure, Status, reason};

use super::Input;
use super::input::identity;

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

    /// Gives it what `contents` writes.
    ///
    /// A regular file is replaced in one step, so a failure leaves it as it was. A symbolic link
    /// stays one. A device or a pipe is written to, and a reader that has gone is no failure.
    pub fn write(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let written = match self {
            Self::Stdout => fill(io::stdout().lock(), contents),
            Self::Path(path) => write_path(path, contents),
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(self.failure(&error)),
            _ => Ok(()),
        }
    }

    /// Finds out whether it can be written, as far as that is possible without changing it.
    pub fn probe(&self) -> Result<(), Failure> {
        let Self::Path(path) = self else { return Ok(()) };
        probe_path(path).map_err(|error| self.failure(&error))
    }

    pub(crate) fn failure(&self, error: &io::Error) -> Failure {
        Failure::new(Status::File, format!("cannot write {self}: {}", reason(error)))
    }
}

fn fill(
    sink: impl Write,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::new(sink);
    contents(&mut buffered)?;
    buffered.flush()
}

fn probe_path(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        // Only making it shows that the name will do.
        Err(_) => {
            let path = final_name(path).unwrap_or(path.to_owned());
            File::create_new(&path).and_then(|_| fs::remove_file(&path))
        }
        // Opening a FIFO or a device has effects.
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Ok(()),
        Ok(_) => {
            File::options().append(true).open(path)?;
            final_name(path)
                .map_or(Ok(()), |path| tempfile::tempfile_in(folder_of(&path)).map(drop))
        }
    }
}

fn write_path(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // This also refuses a loop of links, so that `final_name` ends.
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        other => Some(other?),
    };
    let replaceable = existing.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(path) = final_name(path).filter(|_| replaceable) else {
        return fill(File::options().append(true).open(path)?, contents);
    };
    // Made by hand, it gets the permissions of any new file rather than a temporary one's.
    let create = |name: &Path| File::create_new(name);
    let temporary = tempfile::Builder::new().make_in(folder_of(&path), create)?;
    if let Some(existing) = existing {
        // Some file systems have no permissions to keep.
        temporary.as_file().set_permissions(existing.permissions()).ok();
    }
    fill(temporary.as_file(), contents)?;
    temporary.persist(path)?;
    Ok(())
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

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
