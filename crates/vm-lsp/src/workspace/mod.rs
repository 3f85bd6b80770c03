//! The texts that are open, and the programs that they belong to.

mod includers;
mod overlay;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::rc::Rc;

use vm_asm::analysis::Analysis;
use vm_asm::{Code, DebugLevel, Define, Language, Options};

use self::includers::Includers;
pub(crate) use self::overlay::Overlay;
use crate::document::Program;
use crate::{Document, Encoding, Files};

/// What holds for all files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// What columns count.
    pub encoding: Encoding,
    /// As with `-D`.
    pub defines: Vec<Define>,
    /// The name of each host function to offer, and what it does.
    pub natives: Vec<(String, String)>,
}

/// All that an editor has open. What is worked out from that is kept until it changes.
pub struct Workspace {
    pub(crate) files: Box<dyn Files>,
    pub(crate) settings: Settings,
    pub(crate) open: BTreeMap<String, String>,
    includers: RefCell<Includers>,
    /// By main file.
    programs: RefCell<HashMap<String, Rc<Program>>>,
}

impl Workspace {
    /// With nothing open.
    pub fn new(files: impl Files + 'static, settings: Settings) -> Self {
        let (open, includers, programs) = Default::default();
        Self { files: Box::new(files), settings, open, includers, programs }
    }

    /// Opens a file, or changes one. Its text here takes the place of what is saved.
    pub fn set_text(&mut self, name: &str, text: String) {
        let is_linked_alike = self.includers.get_mut().is_current(name, &text);
        if self.open.insert(name.to_owned(), text).is_some() && is_linked_alike {
            // A `.pp` file may have become a reason to read others.
            self.programs.get_mut().retain(|_, program| {
                program.language != Language::Pp && program.file_named(name).is_none()
            });
        } else {
            self.forget_saved();
        }
    }

    /// From now on the file is what is saved.
    pub fn close(&mut self, name: &str) {
        self.open.remove(name);
        self.forget_saved();
    }

    /// Takes note that saved files may have changed.
    pub fn forget_saved(&mut self) {
        self.includers.take();
        self.programs.get_mut().clear();
    }

    /// An open or a saved file, as a part of the first program that includes it.
    pub fn document(&self, name: &str) -> Option<Document> {
        // A program may refuse the file, or end before it, if there is too much source.
        self.mains_of(name).iter().map(|main| &**main).chain([name]).find_map(|main| {
            let program = self.program(main)?;
            Some(Document { file: program.file_named(name)?, program })
        })
    }

    /// The main files of the programs that `name` is a part of. Those that are open come first.
    pub(crate) fn mains_of(&self, name: &str) -> Vec<String> {
        match language_of(name) {
            Language::Vm => self.includers.borrow_mut().mains_of(name, self.overlay(&[])),
            _ => vec![name.to_owned()],
        }
    }

    pub(crate) fn program(&self, main: &str) -> Option<Rc<Program>> {
        let known = self.programs.borrow().get(main).cloned();
        known.or_else(|| {
            let program = Rc::new(self.analyse(main, &[])?);
            self.programs.borrow_mut().insert(main.to_owned(), program.clone());
            Some(program)
        })
    }

    /// The program `main`, as it would be if the files of `trial` had those texts.
    pub(crate) fn analyse(&self, main: &str, trial: &[(String, String)]) -> Option<Program> {
        let (overlay, options) = (self.overlay(trial), self.options(main));
        let alone = [(main, &*overlay.contents(main)?)];
        let mut analysis = Analysis::new(&alone, &options, &mut overlay.includes(main));
        if options.language == Language::Pp {
            analysis = self.with_folder(main, analysis, overlay, &options);
        }
        let in_editor = |name: &str| self.open.get(name).map(String::as_str);
        Some(Program::new(analysis, options.language, in_editor, self.settings.encoding))
    }

    /// A `.pp` file is a whole program, or else a part of its folder's.
    fn with_folder(
        &self,
        main: &str,
        alone: Analysis,
        overlay: Overlay<'_>,
        options: &Options,
    ) -> Analysis {
        let has = |it: &Analysis, code| it.assembly.diagnostics.iter().any(|own| own.code == code);
        if alone.assembly.program.is_some() {
            return alone;
        }
        let mut names = self.files.neighbours(main);
        names.push(main.to_owned());
        names.sort();
        names.dedup();
        let read =
            Vec::from_iter(names.iter().filter_map(|it| Some((&**it, overlay.contents(it)?))));
        let files = Vec::from_iter(read.iter().map(|(name, contents)| (*name, &**contents)));
        let whole = Analysis::new(&files, options, &mut overlay.includes(main));
        // Then it is a folder of programs.
        if has(&whole, Code::Duplicate) && !has(&alone, Code::NoMain) { alone } else { whole }
    }

    pub(crate) fn options(&self, main: &str) -> Options {
        let mut options = Options::default();
        (options.language, options.debug) = (language_of(main), DebugLevel::Stripped);
        options.defines.clone_from(&self.settings.defines);
        options
    }

    pub(crate) fn overlay<'a>(&'a self, trial: &'a [(String, String)]) -> Overlay<'a> {
        Overlay { files: &*self.files, open: &self.open, trial }
    }
}

/// A ROM is no text, so what an editor has under such a name is taken for its listing.
fn language_of(name: &str) -> Language {
    match Language::of_path(Path::new(name)).unwrap_or_default() {
        Language::VimesRom => Language::Vimes,
        language => language,
    }
}
