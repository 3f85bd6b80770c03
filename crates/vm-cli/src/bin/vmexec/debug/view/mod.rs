//! What the user looks at, and what each key does. Nothing here draws.

mod cursor;
mod debugger;
mod keys;
mod prompt;
mod watches;
pub(super) mod words;

pub(super) use debugger::{Debugger, Farewell, Pane};
pub(super) use keys::{HELP, HINTS};
pub(crate) use watches::Scope;
