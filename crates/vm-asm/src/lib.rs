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

mod diagnostic;
mod emit;
mod lint;
mod options;
mod source;
mod vm;

use vm_bytecode::{SourceFile, VerifiedProgram};

use crate::diagnostic::Reports;
pub use crate::diagnostic::{Code, Diagnostic, Label, MAX_DIAGNOSTICS, Severity};
use crate::emit::Emitter;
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

/// Assembles the contents of a `.vm` file, in any encoding that editors save.
///
/// The program's debug information calls the file `name`. Any bytes may be given.
pub fn assemble(name: &str, contents: impl AsRef<[u8]>, options: &Options) -> Assembly {
    assemble_bytes(name, contents.as_ref(), options)
}

fn assemble_bytes(name: &str, contents: &[u8], options: &Options) -> Assembly {
    let mut reports = Reports::default();
    let mut emitter = Emitter::default();
    let source = Source::decode(contents).unwrap_or_else(|refusal| {
        reports.error(refusal.span, || *refusal);
        Source::default()
    });
    vm::compile(&source, options, &mut emitter, &mut reports);
    let program = emitter.finish(name, &source.text, options.debug, &mut reports);
    let (diagnostics, omitted) = reports.finish(&source.text);
    let files = vec![SourceFile::new(name, Some(source.text))];
    Assembly { program, diagnostics, omitted, files }
}
