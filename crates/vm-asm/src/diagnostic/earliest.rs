//! A list that keeps only the things that come first in the text.

use crate::source::Span;

/// The most diagnostics that one run gives. The rest are only counted.
pub const MAX_DIAGNOSTICS: usize = 100;

pub(crate) struct Earliest<T> {
    /// Up to twice the limit, so that sorting is rare.
    kept: Vec<(Span, T)>,
    limit: usize,
    /// What starts here or later is known to be too late.
    cutoff: u32,
    total: usize,
}

impl<T> Default for Earliest<T> {
    fn default() -> Self {
        Self::keeping(MAX_DIAGNOSTICS)
    }
}

impl<T> Earliest<T> {
    pub(crate) fn keeping(limit: usize) -> Self {
        Self { kept: Vec::new(), limit, cutoff: u32::MAX, total: 0 }
    }

    pub(super) fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn add(&mut self, near: Span, make: impl FnOnce() -> T) {
        self.total += 1;
        if near.start < self.cutoff {
            self.kept.push((near, make()));
            if self.kept.len() == 2 * self.limit {
                self.settle();
            }
        }
    }

    pub(super) fn count_omitted(&mut self, count: usize) {
        self.total += count;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.total == 0
    }

    /// What is kept, in the order of the text, and how many more there were.
    pub(super) fn finish(mut self) -> (Vec<(Span, T)>, usize) {
        self.settle();
        let omitted = self.total - self.kept.len();
        (self.kept, omitted)
    }

    fn settle(&mut self) {
        self.kept.sort_by_key(|(near, _)| near.start);
        self.kept.truncate(self.limit);
        self.cutoff = self.kept.get(self.limit - 1).map_or(u32::MAX, |(near, _)| near.start);
    }
}
