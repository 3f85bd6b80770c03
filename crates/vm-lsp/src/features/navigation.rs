//! From a name to its definition, and to its uses.

use std::collections::BTreeSet;
use std::rc::Rc;

use vm_asm::analysis::{Class, Place, SymbolId};

use crate::document::Program;
use crate::{Document, Location, Position, Workspace};

/// A mention of a name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reference {
    /// With any colon.
    pub location: Location,
    /// Whether it is the one that defines it.
    pub is_definition: bool,
}

impl Document {
    /// That of the name at `position`, or the start of the file that is included there.
    pub fn definition(&self, position: Position) -> Option<Location> {
        let (token, program) = (self.token_at(position)?, &*self.program);
        let place = match token.class {
            Class::Symbol(id) => program.symbol(id).definition?,
            _ => {
                let &(_, file) =
                    program.analysis.inclusions().iter().find(|it| it.0 == token.place)?;
                Place { file, start: 0, end: 0 }
            }
        };
        Some(program.location(place))
    }

    /// The mentions in this file of the name at `position`.
    pub fn highlights(&self, position: Position) -> Vec<Reference> {
        let Some((id, _)) = self.symbol_at(position) else { return Vec::new() };
        references(&self.program, id).filter(|it| it.location.file == self.name()).collect()
    }
}

impl Workspace {
    /// The mentions of the name at `position`, in every program that has its definition.
    pub fn references(&self, document: &Document, position: Position) -> Vec<Reference> {
        let Some((id, _)) = document.symbol_at(position) else { return Vec::new() };
        let everywhere = self.in_each_program(&document.program, id);
        let all = everywhere.iter().flat_map(|(program, id)| references(program, *id));
        BTreeSet::from_iter(all).into_iter().collect()
    }

    /// The symbol `id` of `program`, and what its definition makes in other programs.
    pub(crate) fn in_each_program(
        &self,
        program: &Rc<Program>,
        id: SymbolId,
    ) -> Vec<(Rc<Program>, SymbolId)> {
        let mut found = vec![(program.clone(), id)];
        let Some(definition) = program.symbol(id).definition else { return found };
        let name = program.name(definition.file);
        let others = self.mains_of(name).into_iter().filter(|main| main != program.name(0));
        found.extend(others.filter_map(|main| {
            let other = self.program(&main)?;
            let place = Place { file: other.file_named(name)?, ..definition };
            let id = other.analysis.symbols().iter().position(|it| it.definition == Some(place))?;
            Some((other, id))
        }));
        found
    }
}

fn references(program: &Program, id: SymbolId) -> impl Iterator<Item = Reference> {
    let definition = program.symbol(id).definition;
    program.mentions(id).map(move |place| Reference {
        location: program.location(place),
        is_definition: definition == Some(place),
    })
}
