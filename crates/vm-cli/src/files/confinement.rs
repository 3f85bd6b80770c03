//! Following a path without leaving the folders that source may read.
//!
//! The system is never asked about anything outside them. If it resolved the whole path first,
//! whether `../private/../project/lib.vm` is found would tell whether `../private` exists.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Component, Path, PathBuf, Prefix, PrefixComponent, absolute};

/// More links than this on one path are taken for a loop.
const MOST_LINKS: usize = 40;

/// The folders that may be read.
#[derive(Default)]
pub(super) struct Confinement {
    /// With their links resolved.
    folders: Vec<PathBuf>,
    /// What the user's own paths to them pass through, which may be links.
    approaches: Vec<PathBuf>,
}

/// Why a path leads nowhere.
pub(super) enum DeadEnd {
    Outside,
    Failed(io::Error),
}

impl Confinement {
    /// Allows all that is under `folder`, and gives its path with links resolved.
    pub(super) fn allow(&mut self, folder: &Path) -> Option<PathBuf> {
        let real = folder.canonicalize().ok().filter(|real| real.is_dir())?;
        let place_of =
            |step: &Path| Some(step.parent()?.canonicalize().ok()?.join(step.file_name()?));
        self.approaches.extend(absolute(folder).ok()?.ancestors().filter_map(place_of));
        self.folders.push(real.clone());
        Some(real)
    }

    /// Where `path` leads from the folder `start`, which has no links in it, and what is there.
    pub(super) fn follow(&self, start: &Path, path: &Path) -> Result<(PathBuf, Metadata), DeadEnd> {
        let (mut place, mut links_left) = (start.to_owned(), MOST_LINKS);
        self.walk(&mut place, path, &mut links_left)?;
        if !self.contains(&place) {
            return Err(DeadEnd::Outside);
        }
        let about = fs::symlink_metadata(&place).map_err(DeadEnd::Failed)?;
        Ok((place, about))
    }

    fn walk(
        &self,
        place: &mut PathBuf,
        path: &Path,
        links_left: &mut usize,
    ) -> Result<(), DeadEnd> {
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => _ = place.pop(),
                Component::Prefix(prefix) => place.push(as_resolved(prefix)),
                Component::RootDir => place.push(component),
                Component::Normal(name) => {
                    place.push(name);
                    self.resolve_last(place, links_left)?;
                }
            }
        }
        Ok(())
    }

    fn resolve_last(&self, place: &mut PathBuf, links_left: &mut usize) -> Result<(), DeadEnd> {
        if !self.contains(place) && !self.is_on_the_way(place) {
            return Err(DeadEnd::Outside);
        }
        if !fs::symlink_metadata(&place).map_err(DeadEnd::Failed)?.is_symlink() {
            // There a name has many spellings, in any case and in a short form.
            if cfg!(windows)
                && let Ok(real) = place.canonicalize()
            {
                *place = real;
            }
            return Ok(());
        }
        let endless = || DeadEnd::Failed(io::Error::other("too many levels of symbolic links"));
        *links_left = links_left.checked_sub(1).ok_or_else(endless)?;
        let target = fs::read_link(&place).map_err(DeadEnd::Failed)?;
        place.pop();
        self.walk(place, &target, links_left)
    }

    fn is_on_the_way(&self, place: &Path) -> bool {
        let place = comparable(place);
        self.approaches.iter().any(|approach| comparable(approach) == place)
            || self.folders.iter().any(|folder| comparable(folder).starts_with(&place))
    }

    fn contains(&self, place: &Path) -> bool {
        self.folders.iter().any(|folder| place.starts_with(folder))
    }
}

fn comparable(path: &Path) -> Cow<'_, Path> {
    match cfg!(windows) {
        true => PathBuf::from(path.to_string_lossy().to_uppercase()).into(),
        false => path.into(),
    }
}

/// A drive or a share of Windows, in the form that `canonicalize` gives it.
fn as_resolved(prefix: PrefixComponent<'_>) -> OsString {
    match prefix.kind() {
        Prefix::Disk(letter) => format!(r"\\?\{}:", char::from(letter)).into(),
        Prefix::UNC(server, share) => {
            OsString::from_iter([r"\\?\UNC\".as_ref(), server, r"\".as_ref(), share])
        }
        _ => prefix.as_os_str().to_owned(),
    }
}
