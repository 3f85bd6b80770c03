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

#[doc(hidden)]
pub mod analysis;
mod diagnostic;
mod emit;
mod fix;
mod format;
mod includes;
mod language;
mod lint;
mod options;
mod pipeline;
mod pp;
mod source;
mod vimes;
mod vm;

pub use vm_bytecode;
use vm_bytecode::{SourceFile, VerifiedProgram};

pub use crate::diagnostic::{Code, Diagnostic, Edit, Label, MAX_DIAGNOSTICS, Severity, Suggestion};
pub use crate::fix::{FixedFile, fix};
pub use crate::format::format;
use crate::includes::NoIncludes;
pub use crate::includes::{IncludeError, Includes, LIBRARY_PREFIX};
pub use crate::language::Language;
pub use crate::options::{DebugLevel, Define, DefineError, Options};
pub use crate::source::MAX_SOURCE_BYTES;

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
/// The program's debug information calls the file `name`. Any bytes may be given. The only files
/// that it can include are those of the standard library.
pub fn assemble(name: &str, contents: impl AsRef<[u8]>, options: &Options) -> Assembly {
    assemble_files(&[(name, contents.as_ref())], options)
}

/// Like [`assemble`], with `includes` to supply the files that `.vm` source includes.
pub fn assemble_with(
    name: &str,
    contents: impl AsRef<[u8]>,
    options: &Options,
    includes: &mut dyn Includes,
) -> Assembly {
    pipeline::assemble(&[(name, contents.as_ref())], options, includes)
}

/// Like [`assemble`], for a program in several files, each given by its name and its contents.
///
/// They are read one after the other, and share their functions, labels and constants.
pub fn assemble_files(files: &[(&str, &[u8])], options: &Options) -> Assembly {
    let empty: [(&str, &[u8]); 1] = [("", &[])];
    pipeline::assemble(if files.is_empty() { &empty } else { files }, options, &mut NoIncludes)
}
