//! What an editor asks about a program, as plain functions from a snapshot to plain data.
//!
//! A [`Workspace`] holds the texts that are open. Its [`Document`]s answer questions about one file,
//! as part of the program that includes it. Nothing here does I/O or knows the protocol.
//!
//! ```
//! use vm_lsp::{NoFiles, Position, Settings, Workspace};
//!
//! let mut workspace = Workspace::new(NoFiles, Settings::default());
//! workspace.set_text("area.vm", ".const AREA 6 * 7\nprint AREA".to_owned());
//! let hover = workspace.document("area.vm").unwrap().hover(Position { line: 1, column: 8 });
//! assert_eq!(hover.unwrap().description.code, ".const AREA 42");
//! ```
//!
//! This crate serves the project's own front ends, and is no stable API.
#![forbid(unsafe_code)]

mod document;
mod features;
mod files;
mod text;
mod workspace;

pub use document::{Document, Edit, Location};
pub use features::colors::{Color, Colored};
pub use features::completion::{Completion, CompletionKind, Completions};
pub use features::describe::Description;
pub use features::diagnostics::{Diagnostic, QuickFix};
pub use features::hover::Hover;
pub use features::navigation::Reference;
pub use features::outline::Heading;
pub use features::signature::Signature;
pub use files::{Files, NoFiles};
pub use text::{Encoding, Position, Range};
pub use vm_asm::analysis::SymbolKind;
pub use workspace::{Settings, Workspace};
