//! Reading and writing the files that a command is given.

mod input;
mod load;
mod output;
mod source;

pub use input::Input;
pub use load::{load_bytecode, load_program};
pub use output::Output;
pub use source::{Sources, language_parser};

/// Makes a write past `ulimit -f` fail as on a full disk, where it would kill the process.
pub fn survive_size_limit() {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default()).ok();
}
