//! A program as a compiler builds it.

use serde::{Deserialize, Serialize};

use crate::file::{capped, capped_texts};
use crate::{DebugInfo, Instr};

/// The most instructions that a program may have.
pub const MAX_INSTRUCTIONS: usize = 4_000_000;

/// Code and the data that it refers to. It must be [verified](Self::verify) before it can run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Program {
    /// The instructions; each one's index is its address.
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    pub code: Vec<Instr>,
    /// The string literals, by [`TextId`](crate::TextId).
    #[serde(deserialize_with = "capped_texts::<_, _, MAX_INSTRUCTIONS>")]
    pub texts: Vec<Vec<u8>>,
    /// The names of the host functions that the code calls, by [`NativeId`](crate::NativeId).
    #[serde(deserialize_with = "capped_texts::<_, _, MAX_INSTRUCTIONS>")]
    pub natives: Vec<String>,
    /// Where the code came from, unless that was stripped.
    pub debug: Option<DebugInfo>,
    /// The tables of constants, by [`TableId`](crate::TableId).
    #[serde(skip)]
    pub tables: Vec<Vec<i64>>,
}

impl Program {
    /// A program of this code, with no strings, tables, host functions or debug information.
    pub fn new(code: Vec<Instr>) -> Self {
        Self { code, ..Self::default() }
    }
}
