//! The file of the running executable, and a copy of it with a payload.

use std::path::PathBuf;
use std::{env, fs};

use vm_report::{Failure, Status, reason};

use super::{Slot, elf, pe};

/// The path by which the running executable was started, as far as that is known.
pub(super) fn own_path() -> PathBuf {
    // Unlike `current_exe`, this needs no `/proc`, and does not name the dynamic loader.
    #[cfg(target_os = "linux")]
    if let path @ [_, ..] = rustix::param::linux_execfn().to_bytes() {
        return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path).into();
    }
    env::current_exe().unwrap_or_default()
}

/// The running `vmexec`.
pub(super) struct Executable {
    pub(super) path: PathBuf,
    file: Vec<u8>,
    slot_offset: usize,
}

impl Executable {
    pub(super) fn read_own() -> Result<Self, Failure> {
        let path = own_path();
        // This one still leads to the running file when another has taken its name.
        let by_link = cfg!(target_os = "linux").then(|| Self::read("/proc/self/exe".into()).ok());
        by_link.flatten().map_or_else(|| Self::read(path), Ok)
    }

    fn read(path: PathBuf) -> Result<Self, Failure> {
        let failure = |why: &str| {
            let message = format!("cannot copy {} into the bundle: {why}", path.display());
            Failure::new(Status::File, message)
        };
        let file = fs::read(&path).map_err(|error| failure(&reason(&error)))?;
        let slot_offset = Slot::find_own(&file)
            .ok_or_else(|| failure("it has been replaced, or is compressed"))?;
        Ok(Self { path, file, slot_offset })
    }

    /// The bytes of a bundle.
    pub(super) fn with_payload(mut self, payload: &[u8]) -> Result<Vec<u8>, Failure> {
        let add_section = if cfg!(windows) { pe::add_section } else { elf::add_section };
        let distance = add_section(&mut self.file, payload, self.slot_offset).ok_or_else(|| {
            let message = "this build of vmexec cannot make bundles: its headers have no room";
            Failure::new(Status::File, message).help("use a 64-bit build with the default linker")
        })?;
        Slot::new(payload, distance).write_at(&mut self.file, self.slot_offset);
        Ok(self.file)
    }
}
