//! What format 2 has after the program of format 1.

use serde::{Deserialize, Serialize};

use super::{MAX_FILE_BYTES, capped};
use crate::{MAX_INSTRUCTIONS, Program, Routine, Stretch};

#[derive(Deserialize)]
pub(super) struct Annex {
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    tables: Vec<Table>,
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    routines: Vec<Routine>,
    #[serde(deserialize_with = "capped::<_, _, MAX_INSTRUCTIONS>")]
    stretches: Vec<Stretch>,
}

#[derive(Deserialize)]
struct Table(#[serde(deserialize_with = "capped::<_, _, MAX_FILE_BYTES>")] Vec<i64>);

impl Annex {
    /// That of `program`, to be written, unless format 1 holds the program.
    pub(super) fn of(program: &Program) -> Option<impl Serialize> {
        let (routines, stretches) = (program.debug.as_ref())
            .map_or((&[][..], &[][..]), |debug| (&debug.routines, &debug.stretches));
        let is_empty = program.tables.is_empty() && routines.is_empty() && stretches.is_empty();
        let has_new_code = || program.code.iter().any(|instr| instr.opcode().format() > 1);
        (!is_empty || has_new_code()).then_some((&program.tables, routines, stretches))
    }

    pub(super) fn add_to(self, program: &mut Program) -> Result<(), &'static str> {
        program.tables = self.tables.into_iter().map(|table| table.0).collect();
        match &mut program.debug {
            Some(debug) => (debug.routines, debug.stretches) = (self.routines, self.stretches),
            None if self.routines.is_empty() && self.stretches.is_empty() => {}
            None => return Err("there are routines without debug information"),
        }
        Ok(())
    }
}
