//! Errors and warnings.

mod code;
mod earliest;
mod report;
mod suggestion;
mod typography;
mod wording;

use std::fmt;

use vm_bytecode::Position;

pub use self::code::Code;
pub(crate) use self::earliest::Earliest;
pub use self::earliest::MAX_DIAGNOSTICS;
pub(crate) use self::report::{Report, Reports};
pub(crate) use self::suggestion::Advice;
pub use self::suggestion::{Edit, Suggestion};
pub(crate) use self::typography::{plain_form, typographic, typographic_in};
pub(crate) use self::wording::{case_note, closest, counted, duplicate, quote, shorten};

/// An error or a warning. Its messages are short and hold no control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub code: Code,
    /// What is wrong.
    pub message: String,
    /// Where it is. A problem of the whole file is at the file's start.
    pub position: Position,
    /// The places to show, first the one at `position`. A problem of the whole file has none.
    pub labels: Vec<Label>,
    /// What to do about it.
    pub help: Option<String>,
    /// Changes that each remove it. They are alternatives: apply one at most.
    pub suggestions: Vec<Suggestion>,
}

/// A remark on a stretch of source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The stretch.
    pub position: Position,
    /// The remark.
    pub message: String,
}

/// Whether a diagnostic keeps the program from being made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not, but the program is unlikely to do what was meant.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}
