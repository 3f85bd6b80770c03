//! What `vmexec` lets a program reach: the standard streams, and granted files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use vm_cli::Stream;
use vm_cli::files::{Input, Output};
use vm_exec::Host;
use vm_report::{Failure, Status, reason};

use crate::values::{Access, Grant};

pub(crate) fn with_standard_ports(host: Host) -> Host {
    let host = host.input(0, Stream::new(io::stdin()));
    let host = host.polled_output(1, Stream::new(io::stdout()), stdout_is_ready);
    // On a terminal, or after `2>&1`, what is written to the two must stay in order.
    match Output::are_standard_streams_one() {
        true => host.alias(2, 1),
        false => host.output(2, Stream::new(io::stderr())),
    }
}

#[cfg(unix)]
fn stdout_is_ready() -> bool {
    use std::io::IsTerminal;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::OUT)];
    // A terminal calls itself ready when it has room for a single byte.
    !stdout.is_terminal()
        && poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents() == PollFlags::OUT
}

#[cfg(not(unix))]
fn stdout_is_ready() -> bool {
    false
}

pub(crate) fn grant_ports(host: Host, grants: &[Grant], program: &Input) -> Result<Host, Failure> {
    Ok(open_grants(grants, program)?.into_iter().fold(
        host,
        |host, (port, granted)| match granted {
            Granted::Reader(file) => host.input(port, file),
            Granted::Writer(file) => host.output(port, file),
            Granted::SameAs(original) => host.alias(port, original),
        },
    ))
}

/// What a granted port leads to.
pub(crate) enum Granted {
    Reader(GrantedFile),
    Writer(GrantedFile),
    SameAs(u32),
}

/// Opens every file before it empties any, so that a mistake loses nothing.
pub(crate) fn open_grants(
    grants: &[Grant],
    program: &Input,
) -> Result<Vec<(u32, Granted)>, Failure> {
    check_conflicts(grants, program)?;
    let files =
        grants.iter().map(|grant| GrantedFile::open(grant).map_err(|error| failure(grant, &error)));
    let ports =
        grants.iter().zip(files.collect::<Result<Vec<_>, _>>()?).map(|(grant, mut file)| {
            let mut earlier = grants.iter().take_while(|other| other.port != grant.port);
            let granted = match (grant.access, earlier.find(|other| overwrites(grant, other))) {
                (Access::Read, _) => Granted::Reader(file),
                (Access::Write, Some(twin)) => Granted::SameAs(twin.port),
                (Access::Write, None) => {
                    file.empty().map_err(|error| failure(grant, &error))?;
                    Granted::Writer(file)
                }
            };
            Ok((grant.port, granted))
        });
    ports.collect()
}

/// Each file that is granted for reading. The others are not touched.
pub(crate) fn open_for_reading(
    grants: &[Grant],
    program: &Input,
) -> Result<Vec<(u32, GrantedFile)>, Failure> {
    check_conflicts(grants, program)?;
    let open = |grant| match GrantedFile::open(grant) {
        Ok(file) => Ok((grant.port, file)),
        Err(error) => Err(failure(grant, &error)),
    };
    grants.iter().filter(|grant| grant.access == Access::Read).map(open).collect()
}

pub(crate) fn check_conflicts(grants: &[Grant], program: &Input) -> Result<(), Failure> {
    for (index, grant) in grants.iter().enumerate() {
        let Grant { port, path, .. } = grant;
        let is_read = |other: &Grant| other.access == Access::Read && overwrites(grant, other);
        let problem = if grants[..index].iter().any(|other| other.port == *port) {
            format!("port {port} is granted twice")
        } else if destroys(grant, program) {
            format!("port {port} would overwrite the program, {program}")
        } else if grants.iter().any(is_read) || destroys(grant, &Input::Stdin) {
            format!("port {port} would empty {}, which is also to be read", path.display())
        } else {
            continue;
        };
        return Err(Failure::new(Status::Usage, problem));
    }
    Ok(())
}

fn overwrites(grant: &Grant, other: &Grant) -> bool {
    destroys(grant, &Input::Path(other.path.clone()))
}

fn destroys(grant: &Grant, input: &Input) -> bool {
    grant.access == Access::Write && Output::Path(grant.path.clone()).is_same_file_as(input)
}

pub(crate) fn failure(grant: &Grant, error: &io::Error) -> Failure {
    let verb = if grant.access == Access::Read { "read" } else { "write" };
    let (path, port) = (grant.path.display(), grant.port);
    Failure::new(Status::File, format!("cannot {verb} {path} for port {port}: {}", reason(error)))
}

/// Opening a FIFO or a device may block, so that is left to the port's own thread.
pub(crate) struct GrantedFile {
    options: OpenOptions,
    path: PathBuf,
    file: Option<Stream<File>>,
}

impl GrantedFile {
    fn open(grant: &Grant) -> io::Result<Self> {
        let writes = grant.access == Access::Write;
        let mut options = File::options();
        options.read(!writes).write(writes).create(writes).truncate(false);
        let mut granted = Self { options, path: grant.path.clone(), file: None };
        if Output::is_windows_device(&grant.path) {
            return Ok(granted);
        }
        match fs::metadata(&grant.path) {
            Ok(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(metadata) if !metadata.is_file() => {}
            _ => _ = granted.file()?,
        }
        Ok(granted)
    }

    fn empty(&mut self) -> io::Result<()> {
        self.file.as_mut().map_or(Ok(()), |file| file.inner().set_len(0))
    }

    /// Removes the last `count` bytes that were written. Only a regular file gives any back.
    pub(crate) fn take_back(&mut self, count: u64) -> io::Result<()> {
        let file = self.file()?.inner();
        let metadata = file.metadata()?;
        if metadata.is_file() {
            let length = file.seek(SeekFrom::Start(metadata.len().saturating_sub(count)))?;
            file.set_len(length)?;
        }
        Ok(())
    }

    fn file(&mut self) -> io::Result<&mut Stream<File>> {
        Ok(match &mut self.file {
            Some(file) => file,
            none => none.insert(Stream::new(self.options.open(&self.path)?)),
        })
    }
}

/// The reader of a FIFO waits for a writer, and must hear of the end even if nothing was written.
#[cfg(unix)]
impl Drop for GrantedFile {
    fn drop(&mut self) {
        use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};

        let is_fifo = || fs::metadata(&self.path).is_ok_and(|about| about.file_type().is_fifo());
        if self.file.is_none() && is_fifo() {
            let without_waiting = rustix::fs::OFlags::NONBLOCK.bits().cast_signed();
            _ = self.options.custom_flags(without_waiting).open(&self.path);
        }
    }
}

impl From<File> for GrantedFile {
    fn from(file: File) -> Self {
        Self { options: File::options(), path: PathBuf::new(), file: Some(Stream::new(file)) }
    }
}

impl Read for GrantedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file()?.read(buffer)
    }
}

impl Write for GrantedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
