//! What the commands say, all of which goes to standard error.

mod console;
mod diagnostics;
mod excerpt;
mod safe_text;
mod source_text;
mod window;

pub use console::{Console, MessageFormat};
pub use excerpt::{Mark, Report, Tone};
pub use safe_text::{stand_in, terminal_safe};
pub use source_text::SourceText;
