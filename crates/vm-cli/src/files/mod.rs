//! Reading and writing the files that a command is given.

mod confinement;
mod includes;
mod input;
mod load;
mod output;
mod source;
mod store;

pub use includes::includes_of;
pub use input::Input;
pub use load::{decode, load_bytecode, load_program};
pub use output::Output;
pub use source::{Assembled, Naming, SourceOptions, Sources};
