//! The one file that the page edits.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use vm_asm::{Assembly, DebugLevel, Language, Options};

#[derive(Deserialize, PartialEq, Serialize, Tsify)]
pub(crate) struct Source {
    /// It tells the language.
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    pub(crate) fn assemble(&self, debug: DebugLevel) -> Assembly {
        assemble(&self.name, self.text.as_bytes(), debug)
    }
}

pub(crate) fn language_of(name: &str) -> Language {
    Language::of_path(Path::new(name)).unwrap_or_default()
}

pub(crate) fn assemble(name: &str, contents: &[u8], debug: DebugLevel) -> Assembly {
    let mut options = Options::default();
    (options.language, options.debug) = (language_of(name), debug);
    vm_asm::assemble(name, contents, &options)
}
