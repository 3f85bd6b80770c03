//! A file or a stream to write.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Component, Path, PathBuf, Prefix, absolute};

use same_file::Handle;
use vm_report::{Failure, Status, reason};

use super::Input;
use super::input::identity;
use super::store::{Contents, fill, folder_of, open_writable, store, store_executable};
use crate::{Stream, signals};

/// A way to write a regular file.
type Store = fn(&Path, &Contents<'_>) -> io::Result<()>;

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
            Self::Stdout => identified(Handle::stdout()),
            Self::Path(path) => identity(path),
        };
        own.is_some_and(|own| input.includes(&own))
    }

    /// Whether standard output and standard error lead to one place, as far as the system tells.
    pub fn are_standard_streams_one() -> bool {
        let [output, errors] = [Handle::stdout(), Handle::stderr()].map(identified);
        // A process has only one console.
        (output.is_some() && output == errors)
            || (cfg!(windows) && io::stdout().is_terminal() && io::stderr().is_terminal())
    }

    /// Whether this is a Windows device, such as `NUL` or a named pipe, which has no metadata.
    pub fn is_windows_device(path: &Path) -> bool {
        let is_device = |path: PathBuf| match path.components().next() {
            Some(Component::Prefix(prefix)) => match prefix.kind() {
                Prefix::DeviceNS(name) => !name.as_encoded_bytes().ends_with(b":"),
                _ => false,
            },
            _ => false,
        };
        cfg!(windows) && absolute(path).is_ok_and(is_device)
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
        self.write_with(store, &contents)
    }

    /// As [`write`](Self::write), but a regular file is always a new one, and may be executed.
    pub fn write_executable(&self, bytes: &[u8]) -> Result<(), Failure> {
        self.write_with(store_executable, &|sink| sink.write_all(bytes))
    }

    fn write_with(&self, store: Store, contents: &Contents<'_>) -> Result<(), Failure> {
        let written = match self {
            Self::Stdout => fill(Stream::new(io::stdout()), contents),
            Self::Path(path) => write_path(path, store, contents),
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

/// Windows tells only files on a disk apart: any two pipes may look the same.
fn identified(stream: io::Result<Handle>) -> Option<Handle> {
    let stream = stream.ok()?;
    #[cfg(windows)]
    winapi_util::file::typ(stream.as_file()).ok().filter(|kind| kind.is_disk())?;
    Some(stream)
}

fn probe_path(path: &Path) -> io::Result<()> {
    if Output::is_windows_device(path) {
        return Ok(());
    }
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

fn write_path(path: &Path, store: Store, contents: &Contents<'_>) -> io::Result<()> {
    match regular_name(path)? {
        Some(path) => signals::postponed(|| store(&path, contents)),
        // Appending is for a path such as `/dev/fd/3`. The devices of Windows refuse it.
        None => {
            let file = File::options().write(true).append(cfg!(unix)).open(path)?;
            fill(Stream::new(file), contents)
        }
    }
}

/// The name of the regular file that `path` leads to or would make, if there is one.
fn regular_name(path: &Path) -> io::Result<Option<PathBuf>> {
    if Output::is_windows_device(path) {
        return Ok(None);
    }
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
