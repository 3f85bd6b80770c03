//! The files that are saved.

use std::fs;
use std::path::{Path, PathBuf};

use vm_asm::{Includes, Language};
use vm_cli::files::{Input, includes_of};
use vm_lsp::Files;

use super::uris::resolved;

/// How far above a file to look for one that includes it, if it is in no folder that is open.
const LEVELS_WITHOUT_ROOT: usize = 2;

pub(super) struct Disk {
    /// The folders that the editor has open.
    pub(super) roots: Vec<PathBuf>,
    /// Those of `-I`.
    pub(super) include_folders: Vec<PathBuf>,
}

impl Files for Disk {
    fn read(&self, name: &str) -> Option<Vec<u8>> {
        Input::Path(path_of(name).filter(|path| path.is_file())?.into()).read().ok()
    }

    fn neighbours(&self, name: &str) -> Vec<String> {
        let Some(path) = path_of(name) else { return Vec::new() };
        let language = Language::of_path(path).unwrap_or_default();
        let above = path.ancestors().skip(1);
        let within_root =
            above.clone().take_while(|it| self.roots.iter().any(|root| it.starts_with(root)));
        let mut folders = Vec::from_iter(match (language, within_root.count()) {
            (Language::Pp, _) => above.take(1),
            (_, 0) => above.take(1 + LEVELS_WITHOUT_ROOT),
            (_, levels) => above.take(levels),
        });
        if language == Language::Vm && self.include_folders.iter().any(|it| path.starts_with(it)) {
            folders.extend(self.roots.iter().map(PathBuf::as_path));
        }
        let files = folders.into_iter().flat_map(|folder| sources_in(folder, language));
        files.map(|file| resolved(&file).display().to_string()).collect()
    }

    fn includes(&self, main: &str) -> Box<dyn Includes + '_> {
        Box::new(includes_of(main, path_of(main), &self.include_folders))
    }

    fn name_beside(&self, path: &str, from: &str) -> Option<String> {
        Some(resolved(&path_of(from)?.parent()?.join(path)).display().to_string())
    }

    fn paths_beside(&self, from: &str) -> Vec<String> {
        let own = path_of(from).and_then(Path::parent);
        let mut paths = Vec::new();
        for start in own.into_iter().chain(self.include_folders.iter().map(PathBuf::as_path)) {
            let inner = entries(start).into_iter().filter(|entry| entry.is_dir());
            let files = [start.to_owned()]
                .into_iter()
                .chain(inner)
                .flat_map(|it| sources_in(&it, Language::Vm));
            paths.extend(files.filter(|file| file != Path::new(from)).filter_map(|file| {
                let parts = file.strip_prefix(start).ok()?.iter().map(|part| part.to_str());
                Some(parts.collect::<Option<Vec<_>>>()?.join("/"))
            }));
        }
        paths
    }
}

fn path_of(name: &str) -> Option<&Path> {
    Some(Path::new(name)).filter(|path| path.is_absolute())
}

fn sources_in(folder: &Path, language: Language) -> impl Iterator<Item = PathBuf> + use<> {
    entries(folder).into_iter().filter(move |path| Language::of_path(path) == Some(language))
}

/// In order of name, without those that are hidden.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten();
    let shown = all.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths = Vec::from_iter(shown.map(|entry| entry.path()));
    paths.sort();
    paths
}
