//! The checks that let an executor trust a program.

use std::ops::Deref;

use crate::debug_info::MAX_LABELS;
use crate::{
    Address, Bytes, DebugInfo, Instr, MAX_INSTRUCTIONS, Operand, Program, Reg, Target, is_name,
};

/// A program in which every fixed address, string, table and host function that the code names exists.
/// Only [`Program::verify`] makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifiedProgram(Program);

impl VerifiedProgram {
    /// Gives the program back, to be changed and verified again.
    pub fn into_inner(self) -> Program {
        self.0
    }

    /// The address just past the last instruction, which acts as `tstop`.
    #[inline]
    pub fn end(&self) -> Address {
        self.code.len() as Address
    }
}

impl Deref for VerifiedProgram {
    type Target = Program;

    #[inline]
    fn deref(&self) -> &Program {
        &self.0
    }
}

/// Why a program may not run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// A list is longer than a file may hold.
    #[error("the program has more than {limit} {what}")]
    #[non_exhaustive]
    TooMany {
        /// What there are too many of, in the plural.
        what: &'static str,
        /// How many there may be.
        limit: usize,
    },
    /// An instruction is wrong.
    #[error("invalid code at address {address}: {flaw}")]
    Code {
        /// Which instruction.
        address: Address,
        /// What is wrong with it.
        flaw: Flaw,
    },
    /// A host function's name could not be written in source text.
    #[error("the name of host function {0} is not a valid name")]
    NativeName(usize),
    /// The debug information does not fit the code.
    #[error("invalid debug information: {0}")]
    DebugInfo(&'static str),
}

/// What is wrong with one instruction.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// Its bytes are no instruction of this format.
    #[error("unknown instruction, register or operator")]
    Undecodable,
    /// It leads outside the program.
    #[error("address {0} is outside the program")]
    Target(Address),
    /// It writes two results to one register.
    #[error("both results go to {0}")]
    SameDestination(Reg),
    /// It names a string that the program lacks.
    #[error("there is no string {0}")]
    Text(u32),
    /// It names a host function that the program does not list.
    #[error("there is no host function {0}")]
    Native(u32),
    /// It names a table that the program lacks.
    #[error("there is no table {0}")]
    Table(u32),
}

impl Program {
    /// Checks the whole program.
    pub fn verify(self) -> Result<VerifiedProgram, VerifyError> {
        at_most(MAX_INSTRUCTIONS, "instructions", &self.code)?;
        at_most(MAX_INSTRUCTIONS, "strings", &self.texts)?;
        at_most(MAX_INSTRUCTIONS, "host functions", &self.natives)?;
        at_most(MAX_INSTRUCTIONS, "tables", &self.tables)?;
        for (address, instr) in (0..).zip(&self.code) {
            self.check_instr(instr).map_err(|flaw| VerifyError::Code { address, flaw })?;
        }
        if let Some(index) = self.natives.iter().position(|name| !is_name(name)) {
            return Err(VerifyError::NativeName(index));
        }
        if let Some(debug) = &self.debug {
            check_debug_info(debug, self.code.len())?;
        }
        Ok(VerifiedProgram(self))
    }

    fn check_instr(&self, instr: &Instr) -> Result<(), Flaw> {
        let mut written = None;
        instr.operands().try_for_each(|operand| match operand {
            Operand::Dest(register) if written.replace(register) == Some(register) => {
                Err(Flaw::SameDestination(register))
            }
            Operand::Target(Target::Fixed(address)) if address as usize > self.code.len() => {
                Err(Flaw::Target(address))
            }
            Operand::Text(id) | Operand::Bytes(Bytes::Text(id))
                if id.0 as usize >= self.texts.len() =>
            {
                Err(Flaw::Text(id.0))
            }
            Operand::Native(id) if id.0 as usize >= self.natives.len() => Err(Flaw::Native(id.0)),
            Operand::Table(id) if id.0 as usize >= self.tables.len() => Err(Flaw::Table(id.0)),
            _ => Ok(()),
        })
    }
}

fn at_most<T>(limit: usize, what: &'static str, list: &[T]) -> Result<(), VerifyError> {
    if list.len() > limit { Err(VerifyError::TooMany { what, limit }) } else { Ok(()) }
}

fn check_debug_info(debug: &DebugInfo, instructions: usize) -> Result<(), VerifyError> {
    at_most(MAX_INSTRUCTIONS, "source files", &debug.files)?;
    at_most(MAX_LABELS, "labels", &debug.labels)?;
    at_most(MAX_INSTRUCTIONS, "explanations", &debug.explanations)?;
    for routine in &debug.routines {
        at_most(MAX_LABELS, "variables in a routine", &routine.variables)?;
    }
    let bounds = || debug.routines.iter().flat_map(|routine| [routine.start, routine.end]);
    let starts = || debug.stretches.iter().map(|stretch| stretch.start);
    let explained = || debug.explanations.iter().flat_map(|explanation| &explanation.addresses);
    let problem = if debug.positions.len() != instructions {
        "there is not one position for each instruction"
    } else if debug.positions.iter().any(|position| position.file as usize >= debug.files.len()) {
        "a position is in a file that is not listed"
    } else if !debug.labels.is_sorted_by_key(|label| label.address) {
        "the labels are not in order of address"
    } else if debug.labels.last().is_some_and(|label| label.address as usize > instructions) {
        "a label is outside the program"
    } else if explained().any(|&address| address as usize >= instructions) {
        "an explanation is about no instruction"
    } else if explained().count() > instructions {
        "more instructions are explained than there are"
    } else if !bounds().is_sorted() || debug.routines.iter().any(|it| it.start == it.end) {
        "the routines are empty, overlap or are not in order of address"
    } else if bounds().any(|address| address as usize > instructions) {
        "a routine is outside the program"
    } else if !starts().is_sorted_by(|before, after| before < after) {
        "the stretches are not in order of address"
    } else if starts().any(|address| address as usize >= instructions) {
        "a stretch is outside the program"
    } else {
        return Ok(());
    };
    Err(VerifyError::DebugInfo(problem))
}
