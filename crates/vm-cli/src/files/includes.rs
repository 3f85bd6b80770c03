//! The files that `.include` reads from the file system, and their names.

use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use vm_asm::{IncludeError, Includes, LIBRARY_PREFIX, MAX_SOURCE_BYTES};
use vm_report::reason;

use super::confinement::{Confinement, DeadEnd};
use super::store::folder_of;
use super::{Input, Naming};

/// As on Linux. Each part of a path costs a question to the system.
const LONGEST_PATH: usize = 4096;

const NOT_REGULAR: &str = "it is not a regular file";

pub(super) struct FileIncludes {
    naming: Naming,
    confinement: Confinement,
    /// The main file's folder, if it has one, and then those of `-I`.
    roots: Vec<Root>,
    /// By name, the main one too.
    files: HashMap<String, Found>,
    names: HashMap<Identity, String>,
}

struct Root {
    /// As the user wrote it.
    given: PathBuf,
    real: PathBuf,
    /// Which `-I` it is, from 1. The main file's folder has 0.
    number: usize,
}

struct Found {
    /// From the working directory, as the user would write it.
    path: PathBuf,
    real: PathBuf,
    identity: Identity,
}

/// What the file called `name` may include, each under its path. Its own `path` need not exist yet.
pub fn includes_of(name: &str, path: Option<&Path>, folders: &[PathBuf]) -> impl Includes + use<> {
    let main = path.map(|path| {
        let unsaved =
            || Found { path: path.into(), real: path.into(), identity: Identity::default() };
        regular_file(path).unwrap_or_else(unsaved)
    });
    FileIncludes::around(main, name, folders, Naming::ByPath)
}

impl FileIncludes {
    /// For the file `main`, which the assembler knows as `name`.
    pub(super) fn new(main: &Input, name: &str, folders: &[PathBuf], naming: Naming) -> Self {
        Self::around(main.path().and_then(regular_file), name, folders, naming)
    }

    fn around(main: Option<Found>, name: &str, folders: &[PathBuf], naming: Naming) -> Self {
        let (confinement, roots, files, names) = Default::default();
        let mut includes = Self { naming, confinement, roots, files, names };
        if let Some(main) = main {
            let real_folder = folder_of(&main.real);
            let is_linked =
                folder_of(&main.path).canonicalize().ok().as_deref() != Some(real_folder);
            let given = main.path.parent().filter(|_| !is_linked);
            includes.add_root(&given.map_or_else(|| as_typed(real_folder), Path::to_owned), 0);
            includes.add_file(name.to_owned(), main);
        }
        (1..).zip(folders).for_each(|(number, folder)| includes.add_root(folder, number));
        includes
    }

    /// A path that opens the file of this name, unless it is built in or a stream.
    pub(super) fn path_of(&self, name: &str) -> Option<&Path> {
        self.files.get(name).map(|file| &*file.path)
    }

    fn add_root(&mut self, given: &Path, number: usize) {
        if let Some(real) = self.confinement.allow(&Path::new(".").join(given)) {
            self.roots.push(Root { given: given.to_owned(), real, number });
        }
    }

    fn add_file(&mut self, name: String, file: Found) {
        self.names.insert(file.identity.to_owned(), name.clone());
        self.files.insert(name, file);
    }

    /// The first regular file that `path` means, beside `from` or in a folder of `-I`.
    fn search(&self, path: &str, from: &str) -> Result<(PathBuf, Metadata), IncludeError> {
        let beside = self.files.get(from).map(|file| folder_of(&file.real));
        let listed = self.roots.iter().filter(|root| root.number > 0).map(|root| &*root.real);
        let (mut obstacle, mut leads_outside) = (None, false);
        for folder in beside.into_iter().chain(listed) {
            match self.confinement.follow(folder, Path::new(path)) {
                Ok((real, about)) if about.is_file() => return Ok((real, about)),
                Ok(_) => _ = obstacle.get_or_insert(NOT_REGULAR.to_owned()),
                Err(DeadEnd::Outside) => leads_outside = true,
                Err(DeadEnd::Failed(error)) if is_absence(&error) => {}
                Err(DeadEnd::Failed(error)) => _ = obstacle.get_or_insert(reason(&error)),
            }
        }
        Err(match obstacle {
            Some(obstacle) => IncludeError::new(obstacle),
            None if leads_outside => {
                IncludeError::new("the path leads out of the main file's folder")
                    .help("to include files from another folder, allow it with `-I DIR`")
            }
            None if beside.is_none() => IncludeError::new("it is in no folder of `-I`").help(
                "source from a stream has no folder of its own; `-I .` names the present one",
            ),
            None => IncludeError::new("there is no such file")
                .help("it is looked for beside the file that names it, and then in each `-I DIR`"),
        })
    }

    /// A name that no other file has, and a path, for the file at `real`.
    fn describe(&self, real: &Path) -> (String, PathBuf) {
        let (index, root, relative) = (self.roots.iter().enumerate())
            .find_map(|(index, root)| Some((index, root, real.strip_prefix(&root.real).ok()?)))
            .expect("nothing is found outside the roots");
        let path = root.given.join(relative);
        let portable = Vec::from_iter(relative.iter().map(|part| part.to_string_lossy())).join("/");
        // The plain name would send a reader to that other file.
        let has_namesake = |earlier: &Root| earlier.real.join(relative).symlink_metadata().is_ok();
        let mut name = match self.naming {
            Naming::ByPath => path.display().to_string(),
            Naming::Portable if self.roots[..index].iter().any(has_namesake) => {
                format!("<I{}>/{portable}", root.number)
            }
            Naming::Portable => portable,
        };
        while self.files.contains_key(&name) || name.starts_with(LIBRARY_PREFIX) {
            name.insert_str(0, "./");
        }
        (name, path)
    }
}

impl Includes for FileIncludes {
    fn find(&mut self, path: &str, from: &str) -> Result<String, IncludeError> {
        if path.len() > LONGEST_PATH {
            return Err(IncludeError::new("the path is too long"));
        }
        let (real, about) = self.search(path, from)?;
        let identity = identity(&real, &about);
        if let Some(name) = self.names.get(&identity) {
            return Ok(name.clone());
        }
        let (name, path) = self.describe(&real);
        self.add_file(name.clone(), Found { path, real, identity });
        Ok(name)
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError> {
        let file = self.files.get(name).ok_or(ErrorKind::NotFound.into());
        file.and_then(Found::read).map_err(|error| IncludeError::new(reason(&error)))
    }
}

impl Found {
    /// Up to one byte more than the assembler takes, which then refuses it.
    fn read(&self) -> io::Result<Vec<u8>> {
        // Since it was found, a FIFO or a link may have taken its place.
        let file = open_without_waiting(&self.real)?;
        let about = file.metadata()?;
        if !about.is_file() || identity(&self.real, &about) != self.identity {
            return Err(io::Error::other("it has just been replaced"));
        }
        let mut contents = Vec::new();
        file.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut contents)?;
        Ok(contents)
    }
}

fn regular_file(path: &Path) -> Option<Found> {
    let real = path.canonicalize().ok()?;
    let identity = identity(&real, &fs::metadata(&real).ok().filter(Metadata::is_file)?);
    Some(Found { path: path.to_owned(), real, identity })
}

/// A resolved path without the `\\?\` that Windows puts before it, unless it needs that.
fn as_typed(real: &Path) -> PathBuf {
    let plain = real.to_str().and_then(|text| text.strip_prefix(r"\\?\")).map(|rest| {
        PathBuf::from(rest.strip_prefix(r"UNC\").map_or(rest.into(), |share| format!(r"\\{share}")))
    });
    plain.filter(|plain| plain.canonicalize().is_ok_and(|it| it == real)).unwrap_or(real.into())
}

fn is_absence(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// What all paths to one file have in common. Unlike a `same_file::Handle`, it keeps nothing open.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(_: &Path, about: &Metadata) -> Identity {
    use std::os::unix::fs::MetadataExt;

    (about.dev(), about.ino())
}

#[cfg(not(unix))]
fn identity(real: &Path, _: &Metadata) -> Identity {
    real.canonicalize().unwrap_or_else(|_| real.to_owned())
}

fn open_without_waiting(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(
        &mut options,
        libc::O_NONBLOCK | libc::O_NOFOLLOW | libc::O_NOCTTY,
    );
    options.read(true).open(path)
}
