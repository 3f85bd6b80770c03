//! A call that is under way, in the terms of its source.

use vm_bytecode::Address;

use crate::types::fault::ObjectKind;

/// Where one call of a thread stands, and what its variables hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The thread's present instruction, or in an outer frame the call that has not returned.
    /// [`DebugInfo::routine_at`](vm_bytecode::DebugInfo::routine_at) tells its routine.
    pub address: Address,
    /// Those that have their values there, in the routine's order. There are none outside
    /// routines, or without debug information.
    pub variables: Vec<VariableView>,
    /// How many variables the routine has after its first [`Self::MOST_VARIABLES`].
    pub omitted: usize,
}

impl Frame {
    /// No more of a routine's variables are looked at.
    pub const MOST_VARIABLES: usize = 256;
}

/// A variable with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VariableView {
    /// Up to [`Self::LONGEST_NAME`] characters of its name, which is as untrusted as its file.
    pub name: String,
    /// What it holds.
    pub value: i64,
    /// What that names, if it is a live handle.
    pub object: Option<ObjectSummary>,
}

impl VariableView {
    /// A longer name is cut off.
    pub const LONGEST_NAME: usize = 128;
}

/// An object of the heap, in brief.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectSummary {
    /// What it is.
    pub kind: ObjectKind,
    /// How many cells or bytes it has, or how many values a closure or a channel's buffer holds.
    pub length: usize,
}
