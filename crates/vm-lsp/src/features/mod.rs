//! Each question is a method of a [`Document`](crate::Document), or of the
//! [`Workspace`](crate::Workspace) if it needs more than one program.

pub(crate) mod colors;
pub(crate) mod completion;
pub(crate) mod describe;
pub(crate) mod diagnostics;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod outline;
mod rename;
mod rewrite;
pub(crate) mod signature;
