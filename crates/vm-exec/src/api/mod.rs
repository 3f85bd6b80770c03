//! The types that an embedder passes in and gets back.

pub(crate) mod fault;
pub(crate) mod host;
pub(crate) mod interrupt;
pub(crate) mod native;
pub(crate) mod options;
pub(crate) mod outcome;
pub(crate) mod recording;
pub(crate) mod trace;
