//! The way back from an address to the source text.

use serde::{Deserialize, Serialize};

use crate::file::{capped, optional_text, text};
use crate::{Address, MAX_INSTRUCTIONS, Routine, Stretch};

/// More labels than fit in the largest source text.
pub(crate) const MAX_LABELS: usize = 16_000_000;

/// File names, positions, labels and variables. All of its text is as untrusted as the file that held it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DebugInfo {
    /// The source files, by [`Position::file`].
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    pub files: Vec<SourceFile>,
    /// One position for each instruction, by address.
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    pub positions: Vec<Position>,
    /// The labels, in order of address.
    #[serde(deserialize_with = "capped::<_, _, MAX_LABELS>")]
    pub labels: Vec<Label>,
    /// What a compiler has to say about instructions that it generated.
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    pub explanations: Vec<Explanation>,
    /// The routines, in order of address.
    #[serde(skip)]
    pub routines: Vec<Routine>,
    /// How the frame stack and the variables stand, in order of address.
    #[serde(skip)]
    pub stretches: Vec<Stretch>,
}

impl DebugInfo {
    /// The file and position of the instruction at `address`.
    pub fn locate(&self, address: Address) -> Option<(&SourceFile, Position)> {
        let position = *self.positions.get(address as usize)?;
        Some((self.files.get(position.file as usize)?, position))
    }

    /// The last label at or before `address`.
    pub fn label_before(&self, address: Address) -> Option<&Label> {
        let after = self.labels.partition_point(|label| label.address <= address);
        self.labels[..after].last()
    }

    /// The text of the first explanation that is about the instruction at `address`.
    pub fn explain(&self, address: Address) -> Option<&str> {
        let is_about = |explanation: &&Explanation| explanation.addresses.contains(&address);
        Some(&self.explanations.iter().find(is_about)?.text)
    }
}

/// A file that was compiled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its name, for reports.
    #[serde(deserialize_with = "text")]
    pub name: String,
    /// Its text, with `\n` for every line end, if it was kept.
    #[serde(deserialize_with = "optional_text")]
    pub text: Option<String>,
}

impl SourceFile {
    /// A file of this name, with or without its text.
    pub fn new(name: impl Into<String>, text: Option<String>) -> Self {
        Self { name: name.into(), text }
    }
}

/// The stretch of one source line that an instruction came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position {
    /// An index into [`DebugInfo::files`].
    pub file: u32,
    /// The line, from 1.
    pub line: u32,
    /// The column of the first character, from 1, in characters.
    pub column: u32,
    /// How many characters long it is.
    pub length: u32,
}

/// A name for an address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    /// The name, without its colon.
    #[serde(deserialize_with = "text")]
    pub name: String,
    /// The address, which may be the one just past the last instruction.
    pub address: Address,
}

/// What it means, in the terms of the source language, when an instruction faults or waits.
/// Reports put it in the place of their own words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// Such as "the list is empty" for a fault, or "waiting for the lock".
    #[serde(deserialize_with = "text")]
    pub text: String,
    /// The instructions that it is about.
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    pub addresses: Vec<Address>,
}

impl Explanation {
    /// This text, for the instructions at these addresses.
    pub fn new(text: impl Into<String>, addresses: Vec<Address>) -> Self {
        Self { text: text.into(), addresses }
    }
}
