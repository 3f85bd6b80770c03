//! A file to read, which may be endless.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use same_file::Handle;
use vm_asm::MAX_SOURCE_BYTES;
use vm_bytecode::{MAX_FILE_BYTES, starts_like_bytecode};
use vm_report::{Failure, Status, reason};

use super::source::members;
use crate::Stream;

/// Enough of a file's start to tell bytecode from source.
const SIGNATURE_BYTES: u64 = 8;

/// A path, or standard input for `-`. It displays as the user knows it.
#[derive(Clone, Debug)]
pub enum Input {
    /// Standard input.
    Stdin,
    /// Whatever this path names.
    Path(PathBuf),
}

impl From<OsString> for Input {
    fn from(word: OsString) -> Self {
        if word == "-" || word == "/dev/stdin" { Self::Stdin } else { Self::Path(word.into()) }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdin => f.write_str("<stdin>"),
            Self::Path(path) => path.display().fmt(f),
        }
    }
}

impl Input {
    /// Its path, unless it is standard input.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Stdin => None,
            Self::Path(path) => Some(path),
        }
    }

    /// Its path, if that is a folder's.
    pub fn folder(&self) -> Option<&Path> {
        self.path().filter(|path| path.is_dir())
    }

    /// Its name without any folder.
    pub fn base_name(&self) -> String {
        let name = self.path().and_then(Path::file_name);
        name.map_or_else(|| self.to_string(), |name| name.to_string_lossy().into_owned())
    }

    /// Whether its name ends in `.vmb`.
    pub fn is_named_bytecode(&self) -> bool {
        self.path().and_then(Path::extension).is_some_and(|end| end.eq_ignore_ascii_case("vmb"))
    }

    /// Its contents, up to one byte more than the limit for source or bytecode, whichever it
    /// starts like. The assembler and the decoder then refuse what is too large.
    pub fn read(&self) -> Result<Vec<u8>, Failure> {
        let contents = match self {
            Self::Stdin => read_capped(Stream::new(io::stdin())),
            Self::Path(path) => File::open(path).map(Stream::new).and_then(read_capped),
        };
        contents.map_err(|error| {
            Failure::new(Status::File, format!("cannot read {self}: {}", reason(&error)))
        })
    }

    /// Whether it is this regular file, or a folder with it among its sources.
    pub(super) fn includes(&self, file: &Handle) -> bool {
        let is_it = |path: &Path| identity(path).as_ref() == Some(file);
        match self {
            Self::Stdin => Handle::stdin().is_ok_and(|own| is_regular(&own) && own == *file),
            Self::Path(path) if path.is_dir() => {
                members(path).is_ok_and(|members| members.iter().any(|member| is_it(member)))
            }
            Self::Path(path) => is_it(path),
        }
    }
}

/// Anything but a regular file is left unopened, since opening a FIFO has effects.
pub(super) fn identity(path: &Path) -> Option<Handle> {
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Handle::from_path(path).ok()
}

fn is_regular(handle: &Handle) -> bool {
    handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file())
}

fn read_capped(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    // After a short read, a terminal would wait for a second end of input.
    if reader.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut contents)? as u64 == SIGNATURE_BYTES {
        let limit = if starts_like_bytecode(&contents) { MAX_FILE_BYTES } else { MAX_SOURCE_BYTES };
        reader.take(limit as u64 + 1 - SIGNATURE_BYTES).read_to_end(&mut contents)?;
    }
    Ok(contents)
}
