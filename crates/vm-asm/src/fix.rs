//! Applies the suggestions that are certain, until none is left.

use std::collections::BTreeMap;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::diagnostic::Reports;
use crate::source::{Source, Span, splice};
use crate::{IncludeError, Includes, Language, Options, pipeline};

/// Far more than a report shows, so that a long file takes no more rounds than a short one.
const ERRORS_PER_ROUND: usize = 200_000;

/// A line may show only one mistake at a time, and so take any number of rounds. They go on until
/// this much text has been assembled, within the bounds of [`ROUNDS`].
const TEXT_BUDGET: usize = 64 << 20;
const ROUNDS: std::ops::Range<usize> = 24..4096;

/// A file that [`fix`] has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FixedFile {
    /// The name that it was given, or that [`Includes::find`] gave it.
    pub name: String,
    /// In its own encoding and with its own line ends.
    pub contents: Vec<u8>,
    /// How many suggestions were applied.
    pub count: usize,
}

/// Applies each [certain](crate::Suggestion::is_certain) suggestion for a program, and each that
/// then turns up. Gives those of `files`, and of the files that they include, that have changed.
pub fn fix(
    files: &[(&str, &[u8])],
    options: &Options,
    includes: &mut dyn Includes,
) -> Vec<FixedFile> {
    // A ROM's suggestions are about its listing.
    if options.language == Language::VimesRom {
        return Vec::new();
    }
    let mut drafts = Drafts { includes, files: IndexMap::default() };
    drafts.files.extend(files.iter().map(|&(name, bytes)| (name.to_owned(), (bytes.into(), 0))));
    let mut assembled = 0;
    for round in 1..ROUNDS.end {
        let given = Vec::from_iter(files.iter().map(|&(name, _)| drafts.files[name].0.clone()));
        let given = Vec::from_iter(files.iter().zip(&given).map(|(it, bytes)| (it.0, &**bytes)));
        let reports = Reports::keeping(ERRORS_PER_ROUND);
        let (draft, _) = pipeline::compile(&given, options, &mut drafts, reports);
        assembled += draft.source.text.len();
        let chosen = compatible(draft.reports.certain_edits());
        if !drafts.apply(&draft.source, &chosen)
            || (round >= ROUNDS.start && assembled > TEXT_BUDGET)
        {
            break;
        }
    }
    let changed = drafts.files.into_iter().filter(|(_, (_, count))| *count > 0);
    changed.map(|(name, (contents, count))| FixedFile { name, contents, count }).collect()
}

/// An edit that is to be made.
struct Chosen {
    span: Span,
    replacement: String,
    starts_suggestion: bool,
}

/// By their starts, the edits of those suggestions that touch no earlier one. The others may have
/// another meaning by the next round.
fn compatible(suggestions: impl Iterator<Item = Vec<(Span, String)>>) -> BTreeMap<u32, Chosen> {
    let mut chosen = BTreeMap::<u32, Chosen>::new();
    for edits in suggestions {
        let is_safe = |(span, replacement): &(Span, String)| {
            let nearest = chosen.range(..=span.end).next_back();
            // That character would be written in place of the bytes that it stands for.
            nearest.is_none_or(|(_, other)| other.span.end < span.start)
                && !replacement.contains(char::REPLACEMENT_CHARACTER)
        };
        if edits.iter().all(is_safe) {
            chosen.extend(edits.into_iter().enumerate().map(|(index, (span, replacement))| {
                (span.start, Chosen { span, replacement, starts_suggestion: index == 0 })
            }));
        }
    }
    chosen
}

/// The files as they stand after the rounds so far.
struct Drafts<'a> {
    includes: &'a mut dyn Includes,
    /// Each with the count of its fixes.
    files: IndexMap<String, (Vec<u8>, usize), RandomState>,
}

impl Drafts<'_> {
    /// Tells whether anything has changed.
    fn apply(&mut self, source: &Source, chosen: &BTreeMap<u32, Chosen>) -> bool {
        let mut has_changed = false;
        for (name, place) in source.places() {
            let own = chosen.range(place.start..=place.end).map(|(_, edit)| edit);
            let Some((contents, count)) = self.files.get_mut(name) else { continue };
            let range =
                |span: Span| (span.start - place.start) as usize..(span.end - place.start) as usize;
            let fixed = splice(contents, own.clone().map(|it| (range(it.span), &*it.replacement)));
            if fixed != *contents {
                (*contents, has_changed) = (fixed, true);
                *count += own.filter(|edit| edit.starts_suggestion).count();
            }
        }
        has_changed
    }
}

impl Includes for Drafts<'_> {
    fn find(&mut self, path: &str, from: &str) -> Result<String, IncludeError> {
        self.includes.find(path, from)
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError> {
        if !self.files.contains_key(name) {
            self.files.insert(name.to_owned(), (self.includes.read(name)?, 0));
        }
        Ok(self.files[name].0.clone())
    }
}
