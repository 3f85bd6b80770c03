//! The plain data that an embedder passes in and gets back.

pub(crate) mod fault;
pub(crate) mod frame;
pub(crate) mod options;
pub(crate) mod outcome;
pub(crate) mod schedule;
pub(crate) mod timing;
pub(crate) mod trace;
