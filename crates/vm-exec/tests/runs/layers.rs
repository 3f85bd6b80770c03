//! The folders of the source import one way.

use std::fs;
use std::path::{Path, PathBuf};

/// From the ground up. Each may import only those before it.
const LAYERS: &[&str] = &[
    "sync", "types", "base", "heap", "thread", "port", "host", "machine", "ops", "engine", "sched",
    "verify",
];

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn code_in(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).map(|entry| code_in(&entry)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn no_folder_imports_one_above_it() {
    for folder in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        if folder.is_dir() {
            let name = folder.file_name().unwrap();
            let height = LAYERS.iter().position(|&layer| layer == name).expect("it is listed");
            for path in code_in(&folder).split("crate::").skip(1) {
                let imported = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                assert!(LAYERS[..=height].contains(&imported), "{name:?} imports {imported}");
            }
        }
    }
}
