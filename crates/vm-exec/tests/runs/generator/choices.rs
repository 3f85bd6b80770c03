//! Decisions, drawn from bytes. Once those run out, every decision is the first alternative.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;

/// The values at which an operator, or a quicker way to compute it, changes its behaviour.
#[rustfmt::skip]
pub(crate) const EDGE_VALUES: &[i64] = &[
    0, 1, -1, 2, -2, 3, -3, 7, -7, 8, -8, 10, 31, 32, 63, 64, 255, 256,
    i32::MAX as i64, i32::MIN as i64, 1 << 31, -(1 << 31) - 1, u32::MAX as i64, 1 << 32,
    // The squares of these lie on either side of the largest value.
    3_037_000_499, 3_037_000_500,
    1 << 62, -(1 << 62), i64::MAX - 1, i64::MAX, i64::MIN + 1, i64::MIN,
];

pub(crate) struct Choices<'a>(pub(crate) Unstructured<'a>);

impl Choices<'_> {
    pub(crate) fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        let first = *range.start();
        self.0.int_in_range(range).unwrap_or(first)
    }

    /// Like [`Self::within`], but each order of magnitude is as likely as the next.
    pub(crate) fn scaled(&mut self, range: RangeInclusive<i64>) -> i64 {
        let (first, span) = (*range.start(), range.end() - range.start());
        let bits = self.within(0..=i64::from(span.max(1).ilog2()));
        first + self.within(0..=span >> bits)
    }

    pub(crate) fn one_in(&mut self, times: i64) -> bool {
        self.within(1..=times) == times
    }

    pub(crate) fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.within(0..=items.len() as i64 - 1) as usize].clone()
    }

    pub(crate) fn pick_if_any<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.pick(items))
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.within(0..=last as i64) as usize);
        }
    }

    /// Small, an edge value, at or beside a power of two, or of any width.
    pub(crate) fn number(&mut self) -> i64 {
        match self.within(0..=3) {
            0 => self.within(-20..=20),
            1 => self.pick(EDGE_VALUES),
            2 => {
                let power = 1_i64 << self.within(0..=63);
                let near = power.wrapping_add(self.pick(&[0, 0, 1, -1]));
                near.wrapping_mul(self.pick(&[1, 1, -1]))
            }
            _ => self.within(i64::MIN..=i64::MAX) >> self.within(0..=56),
        }
    }
}
