//! Finds the programs that include a file, without assembling any.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use vm_asm::analysis::included_paths;
use vm_asm::{Includes, LIBRARY_PREFIX, Language};

use super::{Overlay, language_of};

/// What is known so far, by file.
#[derive(Default)]
pub(super) struct Includers {
    /// Those that it names, apart from the standard library's.
    paths: HashMap<String, Rc<[String]>>,
    /// All the files that it would read as a main file.
    reach: HashMap<String, Rc<BTreeSet<String>>>,
    mains: HashMap<String, Vec<String>>,
}

impl Includers {
    /// Whether all this would still be true if `name` had this `text`.
    pub(super) fn is_current(&self, name: &str, text: &str) -> bool {
        self.paths.get(name).is_none_or(|known| *known == own_paths(text.as_bytes()))
    }

    pub(super) fn mains_of(&mut self, name: &str, overlay: Overlay<'_>) -> Vec<String> {
        if !self.mains.contains_key(name) {
            let mains = self.find_mains(name, overlay);
            self.mains.insert(name.to_owned(), mains);
        }
        self.mains[name].clone()
    }

    fn find_mains(&mut self, name: &str, overlay: Overlay<'_>) -> Vec<String> {
        let open = overlay.open.keys().filter(|other| language_of(other) == Language::Vm).cloned();
        let mut seen = BTreeSet::new();
        let candidates = open.chain([name.to_owned()]).chain(overlay.files.neighbours(name));
        let mut readers = Vec::new();
        for candidate in candidates.filter(|candidate| seen.insert(candidate.clone())) {
            let reach = self.reach(&candidate, overlay);
            if reach.contains(name) {
                readers.push((candidate, reach));
            }
        }
        // Of files that include each other, the first stands for all.
        let is_main = |index: usize| {
            let (own, own_reach) = &readers[index];
            !readers.iter().enumerate().any(|(other_index, (other, reach))| {
                reach.contains(own) && (other_index < index || !own_reach.contains(other))
            })
        };
        (0..readers.len()).filter(|&it| is_main(it)).map(|it| readers[it].0.clone()).collect()
    }

    fn reach(&mut self, main: &str, overlay: Overlay<'_>) -> Rc<BTreeSet<String>> {
        if let Some(known) = self.reach.get(main) {
            return known.clone();
        }
        let (mut reach, mut unread) = (BTreeSet::from([main.to_owned()]), vec![main.to_owned()]);
        let mut includes = None;
        while let Some(from) = unread.pop() {
            let read = || own_paths(&overlay.contents(&from).unwrap_or_default());
            for path in &**self.paths.entry(from.clone()).or_insert_with(read) {
                let found =
                    includes.get_or_insert_with(|| overlay.includes(main)).find(path, &from);
                unread.extend(found.ok().filter(|name| reach.insert(name.clone())));
            }
        }
        self.reach.entry(main.to_owned()).or_insert(reach.into()).clone()
    }
}

fn own_paths(contents: &[u8]) -> Rc<[String]> {
    included_paths(contents).into_iter().filter(|path| !path.starts_with(LIBRARY_PREFIX)).collect()
}
