//! Between the client's URIs and the names of files.
//!
//! A file's name is its path with all links resolved, or its URI if it has no path. A client knows
//! a file only by its own spelling, so that is kept, also for the folders of other files.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Default)]
pub(super) struct Uris {
    /// By URI: the name, and the version of the text.
    open: BTreeMap<String, (String, i32)>,
    /// By the resolved path: the URI, without a final slash.
    folders: BTreeMap<PathBuf, String>,
}

impl Uris {
    pub(super) fn add_folder(&mut self, uri: &str) -> Option<PathBuf> {
        let real = resolved(&path_of(uri)?);
        self.folders.insert(real.clone(), uri.strip_suffix('/').unwrap_or(uri).to_owned());
        Some(real)
    }

    /// Takes note of a new version, and gives the name.
    pub(super) fn open(&mut self, uri: &Uri, version: i32) -> String {
        let name = self.name(uri);
        if self.open.insert(uri.0.clone(), (name.clone(), version)).is_none()
            && let Some((folder, _)) = uri.0.rsplit_once('/')
        {
            self.add_folder(folder);
        }
        name
    }

    /// Gives the name, unless the file is still open under another URI.
    pub(super) fn close(&mut self, uri: &Uri) -> Option<String> {
        let (name, _) = self.open.remove(&uri.0)?;
        self.open_as(&name).is_none().then_some(name)
    }

    pub(super) fn name(&self, uri: &Uri) -> String {
        match (self.open.get(&uri.0), path_of(&uri.0)) {
            (Some((name, _)), _) => name.clone(),
            (None, Some(path)) => resolved(&path).display().to_string(),
            (None, None) => uri.0.clone(),
        }
    }

    pub(super) fn version(&self, name: &str) -> Option<i32> {
        self.open_as(name).map(|(_, version)| version)
    }

    pub(super) fn uri(&self, name: &str) -> Uri {
        if let Some((uri, _)) = self.open_as(name) {
            return Uri(uri.to_owned());
        }
        let path = Path::new(name);
        let known = path.ancestors().find_map(|folder| Some((self.folders.get(folder)?, folder)));
        let (mut uri, rest) = match known {
            Some((uri, folder)) => (uri.clone(), path.strip_prefix(folder).unwrap_or(path)),
            None => ("file://".to_owned(), path),
        };
        for component in rest.components() {
            let text = component.as_os_str().to_string_lossy();
            match component {
                Component::RootDir => {}
                Component::Prefix(_) => uri += &windows_start(&text),
                _ => uri += &format!("/{}", utf8_percent_encode(&text, ESCAPED)),
            }
        }
        Uri(uri)
    }

    fn open_as(&self, name: &str) -> Option<(&str, i32)> {
        self.open
            .iter()
            .find(|(_, (own, _))| own == name)
            .map(|(uri, &(_, version))| (&**uri, version))
    }
}

/// What follows `file://` for a drive or a share.
fn windows_start(prefix: &str) -> String {
    let plain = prefix.trim_start_matches(r"\\?\");
    match plain.strip_prefix(r"UNC\").or(plain.strip_prefix(r"\\")) {
        Some(share) => share.replace('\\', "/"),
        None => format!("/{plain}"),
    }
}

fn path_of(uri: &str) -> Option<PathBuf> {
    let (scheme, rest) = uri.split_once(':')?;
    let rest = percent_decode_str(rest)
        .decode_utf8()
        .ok()
        .filter(|_| scheme.eq_ignore_ascii_case("file"))?;
    let local = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(&rest);
    let path = match local.strip_prefix('/') {
        Some(drive) if cfg!(windows) => drive.replace('/', "\\"),
        None if cfg!(windows) => rest.replace('/', "\\"),
        _ => local.to_owned(),
    };
    Some(PathBuf::from(path)).filter(|path| path.is_absolute())
}

/// With its links resolved, as far as it exists.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let existing = path
        .ancestors()
        .find_map(|start| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?)));
    let Some((mut real, rest)) = existing else { return path.to_owned() };
    real.extend(rest);
    real
}
