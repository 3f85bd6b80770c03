//! Choices that a program leaves to the run.

use super::{Core, Flow};
use crate::types::fault::Quantity;

impl Core<'_> {
    /// `choose`.
    pub(crate) fn choose(&mut self, count: i64) -> Flow<i64> {
        let count = self.within(Quantity::ChoiceCount, count, 1..=i64::MAX)?;
        Ok(self.draw(count))
    }

    /// A number below `count`, which must be positive.
    #[inline]
    pub(super) fn draw(&mut self, count: i64) -> i64 {
        self.dictated.map_or_else(|| self.random.i64(0..count), |number| i64::from(number) % count)
    }
}
