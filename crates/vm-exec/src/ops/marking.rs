//! Keeping the running thread from a handle that the collector has not seen.

use super::{Core, Exit, Flow};
use crate::heap::AnyColour;
use crate::types::fault::{Cause, ObjectKind};

/// What marking on the way costs, in fuel, beyond the work that it counts itself.
const DETOUR_FUEL: usize = 32;

/// Finds an object with the [`Lookup`](crate::heap::Lookup) method of that name, or faults for want of those kinds.
macro_rules! find {
    ($core:expr, $method:ident($handle:expr), $($kind:ident)|+) => {{
        use $crate::heap::Lookup;
        use $crate::types::fault::ObjectKind;
        match $core.heap.$method($handle) {
            Some(found) => Ok(found),
            None => $core.find_slowly($handle, &[$(ObjectKind::$kind),+], Lookup::$method),
        }
    }};
}
pub(super) use find;

impl<'w> Core<'w> {
    #[cold]
    #[inline(never)]
    pub(super) fn find_slowly<T>(
        &mut self,
        value: i64,
        expected: &'static [ObjectKind],
        look_up: fn(AnyColour<'w>, i64) -> Option<T>,
    ) -> Flow<T> {
        if self.heap.is_marking() {
            self.mark_on_the_way(|core| core.marker.touch(value));
        }
        look_up(self.heap.any_colour(), value).ok_or_else(|| self.bad_handle(value, expected))
    }

    /// For a value whose holder may lose it before being scanned: a long array, or another thread.
    #[inline(always)]
    pub(super) fn shaded(&mut self, value: i64) -> i64 {
        if self.heap.is_marking() {
            std::hint::cold_path();
            self.marker.visit(value);
        }
        value
    }

    /// Scans the thread that was just entered, unless that has been done.
    #[cold]
    #[inline(never)]
    pub(super) fn scan_thread(&mut self) {
        if self.unscanned.is_some_and(|unscanned| unscanned.claim(self.id.slot())) {
            self.mark_on_the_way(|core| {
                // SAFETY: as in `Core::stacks`.
                let stacks = unsafe { &*core.thread.stacks() };
                core.thread
                    .lock()
                    .visit_values(stacks, core.heap, |value| core.marker.visit(value));
            });
        }
    }

    fn mark_on_the_way(&mut self, mark: impl FnOnce(&mut Self)) {
        let before = self.marker.work_done();
        mark(self);
        self.fuel -= (DETOUR_FUEL + self.marker.work_done() - before) as i64;
    }

    fn bad_handle(&mut self, value: i64, expected: &'static [ObjectKind]) -> Exit {
        self.fault(match self.heap.kind_of(value) {
            Some(found) => Cause::WrongKind { expected, found },
            None => Cause::NoSuchObject { value, expected },
        })
    }
}
