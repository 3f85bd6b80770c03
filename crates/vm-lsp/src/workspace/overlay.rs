//! The saved files, with the editor's texts laid over them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use vm_asm::{IncludeError, Includes};

use crate::Files;

#[derive(Clone, Copy)]
pub(crate) struct Overlay<'a> {
    pub(super) files: &'a dyn Files,
    pub(super) open: &'a BTreeMap<String, String>,
    /// Texts that are only being tried, above even those that are open.
    pub(super) trial: &'a [(String, String)],
}

impl<'a> Overlay<'a> {
    pub(crate) fn contents(self, name: &str) -> Option<Cow<'a, [u8]>> {
        self.unsaved(name).map(Cow::from).or_else(|| self.files.read(name).map(Cow::from))
    }

    pub(crate) fn includes(self, main: &str) -> impl Includes + use<'a> {
        OverlaidIncludes { overlay: self, saved: self.files.includes(main) }
    }

    fn unsaved(self, name: &str) -> Option<&'a [u8]> {
        let tried = self.trial.iter().find(|(own, _)| own == name).map(|(_, text)| text);
        tried.or_else(|| self.open.get(name)).map(String::as_bytes)
    }
}

struct OverlaidIncludes<'a> {
    overlay: Overlay<'a>,
    saved: Box<dyn Includes + 'a>,
}

impl Includes for OverlaidIncludes<'_> {
    fn find(&mut self, path: &str, from: &str) -> Result<String, IncludeError> {
        let Overlay { files, open, .. } = self.overlay;
        // If it were saved, there would be another reason not to find it.
        let is_new = |name: &String| open.contains_key(name) && files.read(name).is_none();
        let found = self.saved.find(path, from);
        found.or_else(|error| files.name_beside(path, from).filter(is_new).ok_or(error))
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError> {
        self.overlay.unsaved(name).map_or_else(|| self.saved.read(name), |text| Ok(text.into()))
    }
}
