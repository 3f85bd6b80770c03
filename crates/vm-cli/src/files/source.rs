//! The files that make up a program's source, and their language.

use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use vm_asm::{Assembly, Language, MAX_SOURCE_BYTES, Options};
use vm_report::{Failure, Status, reason};

use super::Input;

/// Parses the value of `--from`.
pub fn language_parser() -> impl TypedValueParser<Value = Language> {
    let named = |name: String| Language::ALL.iter().copied().find(|known| known.name() == name);
    PossibleValuesParser::new(Language::ALL.iter().map(|language| language.name()))
        .map(move |name| named(name).expect("clap has checked the name"))
}

/// One file, or the `.pp` files of a folder, each with its contents.
#[derive(Debug)]
pub struct Sources {
    language: Language,
    pub(super) files: Vec<(Input, Vec<u8>)>,
}

impl Sources {
    /// Reads `input`, in the language that is `chosen` or else the one that its name tells.
    pub fn read(input: &Input, chosen: Option<Language>) -> Result<Self, Failure> {
        let Some(folder) = input.folder().filter(|_| matches!(chosen, None | Some(Language::Pp)))
        else {
            let language = chosen.or_else(|| Language::of_path(input.path()?)).unwrap_or_default();
            return Ok(Self { language, files: vec![(input.clone(), input.read()?)] });
        };
        let unreadable =
            |why: &str| Failure::new(Status::File, format!("cannot read {input}: {why}"));
        let members = members(folder).map_err(|error| unreadable(&reason(&error)))?;
        if members.is_empty() {
            let failure = unreadable("it is a directory without any `.pp` file");
            return Err(failure.help("only a `.pp` program can be a folder; otherwise name a file"));
        }
        let (mut files, mut total) = (Vec::new(), 0);
        for member in members.into_iter().map(Input::Path) {
            let contents = member.read()?;
            total += contents.len();
            files.push((member, contents));
            // The assembler refuses that much already.
            if total > MAX_SOURCE_BYTES {
                break;
            }
        }
        Ok(Self { language: Language::Pp, files })
    }

    /// The files' names as the user knows them.
    pub fn names(&self) -> Vec<String> {
        self.files.iter().map(|(file, _)| file.to_string()).collect()
    }

    /// Assembles the files, which the program remembers by what `name_of` gives.
    pub fn assemble(&self, mut options: Options, name_of: fn(&Input) -> String) -> Assembly {
        options.language = self.language;
        let names = Vec::from_iter(self.files.iter().map(|(file, _)| name_of(file)));
        let files = names.iter().zip(&self.files).map(|(name, (_, bytes))| (&**name, &**bytes));
        vm_asm::assemble_files(&Vec::from_iter(files), &options)
    }
}

/// The `.pp` files in `folder`, in order of name. Hidden ones are editors' and archivers' litter.
pub(super) fn members(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut members = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, is_hidden) =
            (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        // A broken link stays, to be reported.
        let is_other = || fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file());
        if Language::of_path(&path) == Some(Language::Pp) && !is_hidden && !is_other() {
            members.push(path);
        }
    }
    members.sort();
    Ok(members)
}
