//! The plainest marking that there is, to check the real one against.

use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;

use super::{Heap, handle};

/// Follows handles all at once, with the world stopped, and trusts no colour on the way.
pub(crate) struct Audit<'h> {
    heap: &'h Heap,
    seen: HashSet<i64>,
}

impl<'h> Audit<'h> {
    /// For a heap whose marking is about to end.
    pub(crate) fn of(heap: &'h Heap) -> Self {
        Self { heap, seen: HashSet::new() }
    }

    /// # Panics
    /// If `root` leads to an object that is about to die.
    pub(crate) fn check(&mut self, root: i64) {
        let mut pending = vec![root];
        while let Some(value) = pending.pop() {
            let Some(object) = self.heap.live(value).filter(|_| self.seen.insert(value)) else {
                continue;
            };
            let has_place = handle::large_place(value).is_some()
                || self.heap.survivors[handle::block(value) as usize].load(Relaxed);
            assert!(
                has_place && object.header.colour() == self.heap.black,
                "the collector missed {value:#x}, which {root:#x} leads to"
            );
            pending.extend(object.cells().into_iter().flat_map(|cells| cells.iter()));
            if let Some(channel) = object.channel() {
                pending.extend(channel.lock().values());
            }
        }
    }
}
