//! What a caller can choose.

use std::str::FromStr;

use crate::{Language, vm};

/// How to assemble.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the source is written in.
    pub language: Language,
    /// Constants that are added to those of `.vm` source, or override them. The last of a name
    /// counts.
    pub defines: Vec<Define>,
    /// How much the program remembers of its source.
    pub debug: DebugLevel,
}

/// How much a program remembers of its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DebugLevel {
    /// Nothing.
    Stripped,
    /// File names, lines, columns and labels.
    #[default]
    Positions,
    /// All that, and the text.
    Source,
}

/// A constant that is defined outside the source. It parses from `NAME=VALUE`, where the value
/// is a constant expression without names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Define {
    pub(crate) name: String,
    pub(crate) value: i64,
}

/// Why a [`Define`] cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DefineError(String);

impl Define {
    /// A constant of this name and value, if a constant may have that name.
    pub fn new(name: &str, value: i64) -> Result<Self, DefineError> {
        vm::check_name(name, "constant").map_err(DefineError)?;
        Ok(Self { name: name.to_owned(), value })
    }
}

impl FromStr for Define {
    type Err = DefineError;

    fn from_str(text: &str) -> Result<Self, DefineError> {
        let (name, value) = text
            .split_once('=')
            .ok_or_else(|| DefineError("write it as NAME=VALUE, such as SIZE=100".to_owned()))?;
        Self::new(name.trim(), vm::evaluate(value).map_err(DefineError)?)
    }
}
