//! How a caller supplies the files that source includes.

/// What the name of each file of the standard library starts with, and that of no other should.
pub const LIBRARY_PREFIX: &str = "std:";

/// The files that `.include "path"` may read. Those of the standard library need none of this.
///
/// Source is untrusted, and whatever is supplied may be quoted in an error.
pub trait Includes {
    /// The name of the file that `path` means in the file called `from`.
    ///
    /// A file is read once for each name, so it must get the same one however its path is spelt, the
    /// main file included. The program's debug information calls it by that name.
    fn find(&mut self, path: &str, from: &str) -> Result<String, IncludeError>;

    /// The contents of a file that was found.
    fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError>;
}

/// Why a file cannot be included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IncludeError {
    pub(crate) reason: String,
    pub(crate) help: Option<String>,
}

impl IncludeError {
    /// An error with this reason, such as "there is no such file".
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), help: None }
    }

    /// Adds what to do about it.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

pub(crate) struct NoIncludes;

impl Includes for NoIncludes {
    fn find(&mut self, path: &str, _: &str) -> Result<String, IncludeError> {
        self.read(path).map(|_| path.to_owned())
    }

    fn read(&mut self, _: &str) -> Result<Vec<u8>, IncludeError> {
        let help = "only the standard library can be included here, as in `.include \"std:text\"`";
        Err(IncludeError::new("no files are supplied").help(help))
    }
}
