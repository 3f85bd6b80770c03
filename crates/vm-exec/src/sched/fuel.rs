//! The run's limit on instructions.

use crate::sync::{AtomicI64, Ordering};

/// What is left of [`Options::fuel`](crate::Options::fuel), if there is such a limit.
pub(super) struct FuelTank(Option<AtomicI64>);

impl FuelTank {
    pub(super) fn new(fuel: Option<u64>) -> Self {
        Self(fuel.map(|fuel| AtomicI64::new(fuel.try_into().unwrap_or(i64::MAX))))
    }

    /// How much of `wanted` a turn may use, unless the tank is empty.
    pub(super) fn allow(&self, wanted: i64) -> Option<i64> {
        let left = self.0.as_ref().map_or(wanted, |left| left.load(Ordering::Relaxed));
        (left > 0).then(|| left.min(wanted))
    }

    pub(super) fn spend(&self, used: i64) {
        if let Some(left) = &self.0 {
            left.fetch_sub(used, Ordering::Relaxed);
        }
    }
}
