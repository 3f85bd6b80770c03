//! Giving a symbol another name.
//!
//! Whether the new name clashes with another, hides it or is hidden is not worked out from the rules
//! of scope. Each program is assembled with it, and every name must still mean what it meant.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use vm_asm::analysis::{Class, Place, Symbol, SymbolId, check_name};
use vm_asm::{LIBRARY_PREFIX, Severity};

use crate::document::Program;
use crate::{Document, Edit, Position, Workspace};

/// The bytes to replace in each file, in order.
type Mentions = BTreeMap<String, Vec<Range<usize>>>;

impl Document {
    /// The name at `position` without any colon, and its place; or why it cannot be renamed.
    pub fn renamable(&self, position: Position) -> Result<(String, crate::Range), String> {
        let (id, place) = self.own_symbol_at(position)?;
        let symbol = self.program.symbol(id);
        Ok((symbol.name.clone(), self.program.range(bare(&self.program, symbol, place))))
    }

    fn own_symbol_at(&self, position: Position) -> Result<(SymbolId, Place), String> {
        let (id, place) = self.symbol_at(position).ok_or("there is no defined name here")?;
        let Symbol { name, definition, .. } = self.program.symbol(id);
        match definition.map(|place| self.program.name(place.file)) {
            None => Err(format!("`{name}` is not defined in the source")),
            Some(file) if file.starts_with(LIBRARY_PREFIX) => {
                Err(format!("`{name}` belongs to the standard library"))
            }
            Some(_) => Ok((id, place)),
        }
    }
}

impl Workspace {
    /// The edits that give the symbol at `position` this name, in every program that has it.
    pub fn rename(
        &self,
        document: &Document,
        position: Position,
        name: &str,
    ) -> Result<Vec<Edit>, String> {
        let (id, _) = document.own_symbol_at(position)?;
        let symbol = document.program.symbol(id);
        let name = name.strip_prefix(':').filter(|_| symbol.kind.is_label()).unwrap_or(name);
        check_name(name, &symbol.kind)?;

        let (mut edits, mut mentions, mut texts) =
            (BTreeSet::new(), Mentions::new(), BTreeMap::new());
        for (program, id) in self.in_each_program(&document.program, id) {
            for place in program.mentions(id).map(|place| bare(&program, symbol, place)) {
                let file = program.name(place.file);
                texts
                    .entry(file.to_owned())
                    .or_insert_with(|| program.text(place.file).decoded.clone());
                if edits.insert(program.edit(place, name)) {
                    mentions.entry(file.to_owned()).or_default().push(place.range());
                }
            }
        }
        mentions.values_mut().for_each(|ranges| ranges.sort_by_key(|range| range.start));
        let renamed = |(file, text): (String, String)| {
            let text = replaced(&text, &mentions[&file], name);
            (file, text)
        };
        let trial = Vec::from_iter(texts.into_iter().map(renamed));

        let growth = name.len() as isize - symbol.name.len() as isize;
        for main in BTreeSet::from_iter(mentions.keys().flat_map(|file| self.mains_of(file))) {
            if let Some((before, after)) = self.program(&main).zip(self.analyse(&main, &trial))
                && !means_the_same(&before, &after, &mentions, growth)
            {
                return Err(match main == document.program.name(0) {
                    true => format!("`{name}` would clash with another name"),
                    false => format!("that would break {main}, which includes the same file"),
                });
            }
        }
        Ok(edits.into_iter().collect())
    }
}

/// The name within a mention of `symbol`.
fn bare(program: &Program, symbol: &Symbol, mention: Place) -> Place {
    let start = mention.start + program.written(mention).find(&symbol.name).unwrap_or(0);
    Place { start, end: start + symbol.name.len(), ..mention }
}

fn replaced(text: &str, ranges: &[Range<usize>], name: &str) -> String {
    let starts = [0].into_iter().chain(ranges.iter().map(|range| range.end));
    let ends = ranges.iter().map(|range| range.start).chain([text.len()]);
    Vec::from_iter(starts.zip(ends).map(|(start, end)| &text[start..end])).join(name)
}

/// Each of `mentions` is longer by `growth` in `after`.
fn means_the_same(before: &Program, after: &Program, mentions: &Mentions, growth: isize) -> bool {
    let errors = |program: &Program| {
        let assembly = &program.analysis.assembly;
        let has_errors =
            assembly.diagnostics.iter().any(|it| it.code.severity() == Severity::Error);
        if has_errors { assembly.diagnostics.len() + assembly.omitted } else { 0 }
    };
    let moved = |place: Place| {
        let ranges = mentions.get(before.name(place.file)).map_or(&[][..], Vec::as_slice);
        let passed = ranges.partition_point(|range| range.end <= place.start);
        (place.file, place.start.wrapping_add_signed(growth * passed as isize))
    };
    let tokens = after.analysis.tokens();
    let mut names = before.analysis.tokens().iter().filter_map(|token| match token.class {
        Class::Symbol(id) => Some((token.place, before.symbol(id).definition)),
        _ => None,
    });
    errors(after) <= errors(before)
        && names.all(|(place, definition)| {
            let found = tokens.binary_search_by_key(&moved(place), |it| (it.place.file, it.place.start));
            matches!(found.map(|index| tokens[index].class), Ok(Class::Symbol(id))
                if after.symbol(id).definition.map(|it| (it.file, it.start)) == definition.map(moved))
        })
}
