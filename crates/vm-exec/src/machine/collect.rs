//! One garbage collection: the roots, and the measurement of all memory that goes with it.

use super::{Machine, World};
use crate::heap::Census;
use crate::sync::Ordering;

impl World {
    /// Frees what no thread can reach, and leaves room for `request` more bytes if the limit allows.
    pub(super) fn collect(&mut self, machine: &Machine, request: usize) -> Census {
        let mut in_use = self.threads.footprint();
        let mut marker = self.heap.marker();
        for global in &machine.globals {
            marker.visit(global.load(Ordering::SeqCst));
        }
        marker.visit_all(machine.tables.iter().map(|table| table.load(Ordering::SeqCst)));
        for thread in self.threads.iter_mut() {
            in_use += thread.trace(&mut marker);
        }
        let marks = marker.finish();
        let census = self.heap.sweep(&marks);
        in_use += census.payloads;
        // The table's spare entries are given up before the limit is said to be reached.
        let wanted = (in_use + self.heap.footprint()).0.saturating_add(request);
        let under_pressure = request > 0 && wanted > self.memory.limit() / 8 * 7;
        self.heap.shrink(&census, under_pressure);
        self.memory.restart((in_use + self.heap.footprint()).0, request);
        census
    }
}
