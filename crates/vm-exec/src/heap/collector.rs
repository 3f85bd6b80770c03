//! Mark and sweep. Values have no types, so any value that is a live handle counts as a reference.

use super::entry::Shape;
use super::{Heap, ObjectIndex, handle};
use crate::base::Footprint;
use crate::types::fault::ObjectKind;

/// Finds every object that the values shown to it lead to.
pub(crate) struct Marker<'h> {
    heap: &'h Heap,
    marks: Marks,
    /// Marked objects whose contents are still to be seen: a list, so nothing recurses.
    pending: Vec<ObjectIndex>,
}

pub(crate) struct Marks {
    bits: Vec<u64>,
    words: usize,
}

/// What a collection found.
pub(crate) struct Census {
    pub(super) live: usize,
    /// Just past the last live entry.
    pub(super) end: usize,
    /// How many values it had to look at.
    pub(super) words: usize,
    /// What live objects have allocated outside the table.
    pub(crate) payloads: Footprint,
}

impl Census {
    /// About how many bytes can be allocated in the time that the collection took.
    pub(crate) fn cost(&self) -> usize {
        16 * self.live + self.words
    }
}

impl Marker<'_> {
    #[inline(always)]
    pub(crate) fn visit(&mut self, value: i64) {
        // The tag is tested first, so that plain numbers cost no cache miss.
        let kinds = ObjectKind::Array..=ObjectKind::Channel;
        if handle::is_among(value, kinds.clone()) && self.heap.find(value, kinds).is_some() {
            self.keep(handle::index(value));
        }
    }

    #[inline(always)]
    pub(crate) fn visit_all(&mut self, values: impl IntoIterator<Item = i64>) {
        for value in values {
            self.marks.words += 1;
            self.visit(value);
        }
    }

    /// Counts work that finds nothing, so that it too makes collections rarer.
    pub(crate) fn count_words(&mut self, words: usize) {
        self.marks.words += words;
    }

    /// Marks the live object at `index`.
    #[inline(always)]
    pub(crate) fn keep(&mut self, index: ObjectIndex) {
        let (word, bit) = (&mut self.marks.bits[index as usize / 64], 1 << (index % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.pending.push(index);
        }
    }

    pub(crate) fn finish(mut self) -> Marks {
        while let Some(index) = self.pending.pop() {
            let entry = &self.heap.entries[index as usize];
            match handle::kind(entry.key()).map(Shape::of) {
                // SAFETY: the key says so.
                Some(Shape::Cells) => self.visit_all(unsafe { entry.cells() }.iter()),
                Some(Shape::Channel) => {
                    // SAFETY: the key says so.
                    let channel = unsafe { entry.channel() }.lock();
                    // What a blocked sender offers is still in its registers.
                    self.visit_all(channel.buffer.iter().copied());
                }
                Some(Shape::Bytes) | None => {}
            }
        }
        self.marks
    }
}

impl Heap {
    pub(crate) fn marker(&self) -> Marker<'_> {
        let marks = Marks { bits: vec![0; self.entries.len().div_ceil(64)], words: 0 };
        Marker { heap: self, marks, pending: Vec::new() }
    }

    /// Frees every object that is not marked.
    pub(crate) fn sweep(&mut self, marks: &Marks) -> Census {
        let mut census = Census { live: 0, end: 0, words: marks.words, payloads: Footprint(0) };
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if marks.bits[index / 64] >> (index % 64) & 1 == 0 {
                entry.clear();
            } else {
                census.live += 1;
                census.end = index + 1;
                census.payloads += entry.footprint();
            }
        }
        // Making the first table is no collection, and leaves no handle stale.
        self.epoch += u64::from(!self.entries.is_empty());
        census
    }
}
