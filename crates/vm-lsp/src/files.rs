//! How a front end supplies the files that are not open.

use vm_asm::{IncludeError, Includes};

/// A file has one name, here and in the [`Workspace`](crate::Workspace), and it tells its language.
pub trait Files {
    /// What is saved under `name`.
    fn read(&self, name: &str) -> Option<Vec<u8>>;

    /// The saved files that may belong to one program with `name`. For `.vm` those are the ones
    /// that might include it, and for `.pp` those of its folder.
    fn neighbours(&self, name: &str) -> Vec<String>;

    /// The saved files that the program `main` may include.
    fn includes(&self, main: &str) -> Box<dyn Includes + '_>;

    /// The name that `path` would mean in the file `from`, if that were saved.
    fn name_beside(&self, path: &str, from: &str) -> Option<String>;

    /// The paths of `.vm` files that `from` could include, for completion.
    fn paths_beside(&self, from: &str) -> Vec<String>;
}

/// For an editor that has only what is open. A path is the name of an open file.
#[derive(Clone, Copy, Debug)]
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &str) -> Option<Vec<u8>> {
        None
    }

    fn neighbours(&self, _: &str) -> Vec<String> {
        Vec::new()
    }

    fn includes(&self, _: &str) -> Box<dyn Includes + '_> {
        Box::new(Self)
    }

    fn name_beside(&self, path: &str, _: &str) -> Option<String> {
        Some(path.to_owned())
    }

    fn paths_beside(&self, _: &str) -> Vec<String> {
        Vec::new()
    }
}

impl Includes for NoFiles {
    fn find(&mut self, _: &str, _: &str) -> Result<String, IncludeError> {
        Err(IncludeError::new("there is no such file"))
    }

    fn read(&mut self, _: &str) -> Result<Vec<u8>, IncludeError> {
        Err(IncludeError::new("there is no such file"))
    }
}
