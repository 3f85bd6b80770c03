//! Reading and writing the files that a command is given.

mod input;
mod load;
mod output;
mod source;

use std::io;

pub use input::Input;
pub use load::{load_bytecode, load_program};
pub use output::Output;
pub use source::{Sources, language_parser};

/// The system's words for `error`, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    let words = text.split_once(" (os error").map_or(text.as_str(), |(words, _)| words);
    let mut characters = words.chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}

/// Makes a write past `ulimit -f` fail as on a full disk, where it would kill the process.
pub fn survive_size_limit() {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default()).ok();
}
