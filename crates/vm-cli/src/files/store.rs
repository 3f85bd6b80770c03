//! Giving a regular file new contents, whole or not at all, and changing nothing else about it.
//!
//! A new file that takes over the name is best, since not even a crash leaves half of it. Where
//! that cannot be done, or the new file would not pass for the old, the old one is written over.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::Stream;

pub(super) type Contents<'a> = dyn Fn(&mut dyn Write) -> io::Result<()> + 'a;

/// The modes of new files, before the umask.
const DATA_MODE: u32 = 0o666;
const EXECUTABLE_MODE: u32 = 0o777;

pub(super) fn store(path: &Path, contents: &Contents<'_>) -> io::Result<()> {
    let old = match open_writable(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let new = temporary_beside(path, DATA_MODE)?;
            fill_and_sync(new.as_file(), contents)?;
            return Ok(new.persist(path).map(drop)?);
        }
        old => old?,
    };
    let about = old.metadata()?;
    if let Ok(new) = temporary_beside(path, DATA_MODE)
        && make_alike(new.as_file(), &about).unwrap_or(false)
    {
        fill_and_sync(new.as_file(), contents)?;
        if new.persist(path).is_ok() {
            return Ok(());
        }
    }
    overwrite(path, &old, contents)
}

/// The old file is never written over, since it may be running.
pub(super) fn store_executable(path: &Path, contents: &Contents<'_>) -> io::Result<()> {
    let old = path.metadata().ok().map(unless_read_only).transpose()?;
    let new = temporary_beside(path, EXECUTABLE_MODE)?;
    if let Some(old) = old {
        make_alike_and_executable(new.as_file(), &old);
    }
    fill_and_sync(new.as_file(), contents)?;
    Ok(new.persist(path).map(drop)?)
}

pub(super) fn open_writable(path: &Path) -> io::Result<File> {
    unless_read_only(path.metadata()?)?;
    File::options().write(true).open(path)
}

/// Refuses a read-only file even for root, whom the system would let through.
fn unless_read_only(file: Metadata) -> io::Result<Metadata> {
    match file.permissions().readonly() {
        true => Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only")),
        false => Ok(file),
    }
}

#[cfg_attr(not(unix), expect(unused_variables))]
fn temporary_beside(path: &Path, mode: u32) -> io::Result<NamedTempFile> {
    // Made by hand, it gets the permissions of any new file rather than a temporary one's.
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    tempfile::Builder::new().make_in(folder_of(path), |name| options.open(name))
}

/// Gives `new` the owner and group of `old` if it can, and lets whoever may read `old` run it.
#[cfg(unix)]
fn make_alike_and_executable(new: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    _ = fchown(new, Some(old.uid()), Some(old.gid()));
    // Not the set-user-ID bit, which was given to other code.
    let mode = old.mode() & 0o777;
    _ = new.set_permissions(PermissionsExt::from_mode(mode | 0o100 | (mode & 0o044) >> 2));
}

#[cfg(not(unix))]
fn make_alike_and_executable(_: &File, _: &Metadata) {}

/// Gives `new` the owner, group and mode of `old`, and tells whether it can now take its place.
#[cfg(unix)]
fn make_alike(new: &File, old: &Metadata) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Only the result counts: some file systems refuse these calls, and others ignore them.
    _ = fchown(new, Some(old.uid()), Some(old.gid()));
    _ = new.set_permissions(old.permissions());
    let traits = |file: &Metadata| (file.uid(), file.gid(), file.mode());
    // A file's other names would stay with the old contents.
    Ok(traits(&new.metadata()?) == traits(old) && old.nlink() <= 1)
}

#[cfg(not(unix))]
fn make_alike(new: &File, old: &Metadata) -> io::Result<bool> {
    new.set_permissions(old.permissions()).map(|()| true)
}

fn overwrite(path: &Path, mut file: &File, contents: &Contents<'_>) -> io::Result<()> {
    let (mut new, mut covered) = (Vec::new(), Vec::new());
    contents(&mut new)?;
    let old_length = file.metadata()?.len();
    // A file that may only be written has no contents to save.
    if let Ok(old) = File::open(path) {
        old.take(new.len() as u64).read_to_end(&mut covered)?;
    }
    // What lies beyond the new end goes last, and so is never needed back.
    let written = fill_and_sync(file, &|sink| sink.write_all(&new));
    written.and_then(|()| file.set_len(new.len() as u64)).inspect_err(|_| {
        _ = file.set_len(old_length);
        _ = file.rewind().and_then(|()| file.write_all(&covered));
    })
}

fn fill_and_sync(file: &File, contents: &Contents<'_>) -> io::Result<()> {
    fill(Stream::new(file), contents)?;
    file.sync_all().or_else(|error| match error.kind() {
        // Some file systems cannot.
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}

pub(super) fn fill(sink: impl Write, contents: &Contents<'_>) -> io::Result<()> {
    let mut buffered = BufWriter::new(sink);
    contents(&mut buffered)?;
    buffered.flush()
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
