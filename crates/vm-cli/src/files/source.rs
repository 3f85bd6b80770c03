//! The files that make up a program's source, and their language.

use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use vm_asm::{Assembly, DebugLevel, Define, FixedFile, Language, MAX_SOURCE_BYTES, Options};
use vm_report::{Failure, Status, reason};

use super::Input;
use super::includes::FileIncludes;

/// `--from`, `-D` and `-I`, to be flattened into a command's arguments.
#[derive(Args, Debug)]
pub struct SourceOptions {
    /// The source's language, where its name (.vm, a folder or .pp, .asm, .rom) does not tell
    #[arg(long, value_name = "LANGUAGE", value_parser = language_parser())]
    pub from: Option<Language>,

    /// Define a constant, or override a .const
    #[arg(short = 'D', value_name = "NAME=VALUE")]
    pub defines: Vec<Define>,

    /// Also look for included files in this folder
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_folders: Vec<PathBuf>,
}

/// What a program calls its files.
#[derive(Clone, Copy, Debug)]
pub enum Naming {
    /// The same on every machine and from every working directory.
    Portable,
    /// By paths that the user can open.
    ByPath,
}

/// What came of assembling, and of which files.
#[derive(Debug)]
pub struct Assembled {
    /// The program and the diagnostics.
    pub assembly: Assembly,
    /// Each of its files as the user knows it.
    pub names: Vec<String>,
    /// Those of them that have a path.
    pub paths: Vec<PathBuf>,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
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

    /// Applies the suggestions that are certain to the contents that are held here. Gives each file
    /// that is to change, whether it is one of these or included.
    pub fn fix(&mut self, given: &SourceOptions) -> Vec<(Input, FixedFile)> {
        let names = Vec::from_iter(self.files.iter().map(|(file, _)| file.to_string()));
        let files =
            Vec::from_iter(names.iter().zip(&self.files).map(|(name, it)| (&**name, &*it.1)));
        let (main, folders) = (&self.files[0].0, &given.include_folders);
        let mut includes = FileIncludes::new(main, &names[0], folders, Naming::ByPath);
        let fixed = vm_asm::fix(&files, &self.options(given, DebugLevel::Stripped), &mut includes);
        let with_input = |file: FixedFile| match names.iter().position(|name| *name == file.name) {
            Some(index) => {
                self.files[index].1.clone_from(&file.contents);
                Some((self.files[index].0.clone(), file))
            }
            None => Some((Input::Path(includes.path_of(&file.name)?.into()), file)),
        };
        fixed.into_iter().filter_map(with_input).collect()
    }

    /// Those of the first file.
    pub fn contents(&self) -> &[u8] {
        &self.files[0].1
    }

    fn options(&self, given: &SourceOptions, debug: DebugLevel) -> Options {
        let mut options = Options::default();
        (options.language, options.debug) = (self.language, debug);
        options.defines.clone_from(&given.defines);
        options
    }

    /// Assembles the files, and what they include.
    pub fn assemble(&self, given: &SourceOptions, debug: DebugLevel, naming: Naming) -> Assembled {
        let options = self.options(given, debug);
        let name_of = |file: &Input| match naming {
            Naming::Portable => file.base_name(),
            Naming::ByPath => file.to_string(),
        };
        let inputs = self.files.iter().map(|(file, _)| file);
        let mut names = Vec::from_iter(inputs.clone().map(Input::to_string));
        let mut paths = Vec::from_iter(inputs.clone().filter_map(Input::path).map(Path::to_owned));
        let [(main, contents)] = &self.files[..] else {
            let own = Vec::from_iter(inputs.map(name_of));
            let files = own.iter().zip(&self.files).map(|(name, (_, bytes))| (&**name, &**bytes));
            let assembly = vm_asm::assemble_files(&Vec::from_iter(files), &options);
            return Assembled { assembly, names, paths };
        };
        let name = name_of(main);
        let mut includes = FileIncludes::new(main, &name, &given.include_folders, naming);
        let assembly = vm_asm::assemble_with(&name, contents, &options, &mut includes);
        for file in assembly.files.iter().skip(1) {
            let path = includes.path_of(&file.name);
            names.push(path.map_or_else(|| file.name.clone(), |path| path.display().to_string()));
            paths.extend(path.map(Path::to_owned));
        }
        Assembled { assembly, names, paths }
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
