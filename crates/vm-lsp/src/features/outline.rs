//! What a file defines, as a table of contents.

use std::collections::HashMap;

use vm_asm::analysis::SymbolKind;

use super::describe;
use crate::{Document, Range};

/// An entry of an outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heading {
    /// As it is written.
    pub name: String,
    /// What it is.
    pub kind: SymbolKind,
    /// Its parameters, its value or its register.
    pub detail: Option<String>,
    /// Its name.
    pub range: Range,
    /// All of its definition.
    pub extent: Range,
    /// What a routine defines, apart from its parameters.
    pub children: Vec<Heading>,
}

impl Document {
    /// In the order of the text.
    pub fn outline(&self) -> Vec<Heading> {
        let symbols = self.program.analysis.symbols().iter().enumerate();
        let mut own = Vec::from_iter(symbols.filter_map(|(id, symbol)| {
            let place = symbol.definition.filter(|place| place.file == self.file)?;
            (symbol.kind != SymbolKind::Parameter).then_some((place, id, symbol))
        }));
        own.sort_by_key(|&(place, ..)| place);
        let (mut headings, mut places) = (Vec::<Heading>::new(), HashMap::<_, usize>::new());
        for (place, id, symbol) in own {
            let heading = Heading {
                name: describe::spelling(symbol),
                kind: symbol.kind.clone(),
                detail: match &symbol.kind {
                    SymbolKind::Routine(parameters) => Some(parameters.join(" ")),
                    SymbolKind::Constant(value) => value.map(|value| value.to_string()),
                    SymbolKind::Register(register) => Some(register.to_string()),
                    _ => None,
                },
                range: self.program.range(place),
                extent: self.program.range(symbol.extent.unwrap_or(place)),
                children: Vec::new(),
            };
            match symbol.owner.and_then(|owner| places.get(&owner)) {
                Some(&owner) => headings[owner].children.push(heading),
                None => {
                    places.insert(id, headings.len());
                    headings.push(heading);
                }
            }
        }
        headings
    }
}
