//! Source text in, a verified program and diagnostics out. This crate does no I/O.
//!
//! ```
//! use vm_asm::{Options, assemble};
//!
//! let mut options = Options::default();
//! options.defines.push("SIDE=7".parse()?);
//! let program = assemble("area.vm", "print (SIDE * SIDE)", &options).program.unwrap();
//! assert_eq!(program.show(0).to_string(), "print 49");
//!
//! let failed = assemble("typo.vm", "pirnt 1", &options);
//! assert!(failed.program.is_none());
//! assert_eq!(failed.diagnostics[0].message, "unknown instruction `pirnt`");
//! # Ok::<(), vm_asm::DefineError>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_debug_implementations)]

mod diagnostic;
mod emit;
mod language;
mod lint;
mod options;
mod pp;
mod source;
mod vimes;
mod vm;

pub use vm_bytecode;
use vm_bytecode::{SourceFile, VerifiedProgram};

pub use crate::diagnostic::{Code, Diagnostic, Label, MAX_DIAGNOSTICS, Severity};
use crate::diagnostic::{Report, Reports};
use crate::emit::Emitter;
pub use crate::language::Language;
pub use crate::options::{DebugLevel, Define, DefineError, Options};
pub use crate::source::MAX_SOURCE_BYTES;
use crate::source::Source;

/// What came of assembling.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// The program, unless there were errors.
    pub program: Option<VerifiedProgram>,
    /// The errors or, if there are none, the warnings: the first [`MAX_DIAGNOSTICS`] in the text.
    pub diagnostics: Vec<Diagnostic>,
    /// How many more of them there were.
    pub omitted: usize,
    /// The decoded text that the diagnostics point into, by [`vm_bytecode::Position::file`].
    pub files: Vec<SourceFile>,
}

/// Assembles the contents of a file in [`Options::language`], in any encoding that editors save.
///
/// The program's debug information calls the file `name`. Any bytes may be given.
pub fn assemble(name: &str, contents: impl AsRef<[u8]>, options: &Options) -> Assembly {
    assemble_files(&[(name, contents.as_ref())], options)
}

/// Like [`assemble`], for a program in several files, each given by its name and its contents.
///
/// They are read one after the other, and share their functions, labels and constants.
pub fn assemble_files(files: &[(&str, &[u8])], options: &Options) -> Assembly {
    let files = if files.is_empty() { &[("", &[][..])] } else { files };
    let mut reports = Reports::default();
    let mut emitter = Emitter::default();
    let source = read(files, options.language, &mut reports);
    if !reports.has_errors() {
        match options.language {
            Language::Vm => vm::compile(&source, options, &mut emitter, &mut reports),
            Language::Pp => pp::compile(&source, &mut emitter, &mut reports),
            form @ (Language::Vimes | Language::VimesRom) => {
                vimes::compile(&source, form, &mut emitter, &mut reports);
            }
        }
    }
    if reports.has_errors()
        && let [(_, contents)] = files
        && let Some(hint) = options.language.mistaken_for(contents)
    {
        // The other errors only follow from this one.
        reports = Reports::default();
        reports.error(hint.span, || hint);
    }
    let program = emitter.finish(&source, options, &mut reports);
    let (diagnostics, omitted) = reports.finish(source.locator());
    Assembly { program, diagnostics, omitted, files: source.files(true) }
}

fn read(files: &[(&str, &[u8])], language: Language, reports: &mut Reports) -> Source {
    let mut source = Source::default();
    let mut total = 0;
    for &(name, contents) in files {
        source.begin_file(name);
        let start = source.last_start();
        total += contents.len();
        let added = refuse_bytecode(contents).and_then(|()| source::check_size(total));
        let added = added.and_then(|()| match language {
            Language::VimesRom => vimes::list_rom(contents, &mut source.text),
            _ => source.decode(contents),
        });
        if let Err(mut refusal) = added {
            refusal.span = start;
            reports.error(start, || *refusal);
        }
        if total > MAX_SOURCE_BYTES {
            break;
        }
    }
    source
}

fn refuse_bytecode(contents: &[u8]) -> Result<(), Box<Report>> {
    if vm_bytecode::starts_like_bytecode(contents) {
        let report = Report::of_file(Code::NotText, "the file is bytecode, not source text");
        return Err(report.help("run it with `vmexec`, or read it with `vmasm -d`").into());
    }
    Ok(())
}
