//! What all repetitions of a run have in common.

use vm_bytecode::VerifiedProgram;
use vm_exec::{Host, Options};

/// All that starts a run, but for its ports.
pub struct Setup<'p> {
    /// What runs.
    pub program: &'p VerifiedProgram,
    /// For `g0`, `g1` and so on.
    pub integers: Vec<i64>,
    /// For `arg`.
    pub words: Vec<Vec<u8>>,
    /// The scheduler, the seed and the limits.
    pub options: Options,
}

impl Setup<'_> {
    /// A host with the functions and the words, and no ports yet.
    pub(crate) fn host(&self) -> Host {
        crate::offer::host(&self.words)
    }
}
