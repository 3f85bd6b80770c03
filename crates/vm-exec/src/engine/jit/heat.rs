//! Where the interpreter spends its time, over all threads and workers.

use std::collections::BTreeMap;

use vm_bytecode::Address;

/// However small, a region takes a page of memory and about as long to compile as one of this size.
const LEAST_REGION: usize = 32;

/// Heat that is spread over many addresses counts once there is this many times as much of it.
const SPREAD: usize = 16;

#[derive(Default)]
pub(super) struct Heat {
    samples: BTreeMap<Address, usize>,
    /// The samples since something was last hot, but for each address's first: it may run only once.
    total: usize,
    /// How many more samples are ignored, and how many were the last time.
    rest: usize,
    last_rest: usize,
    /// Instructions compiled so far.
    compiled: usize,
}

impl Heat {
    /// Counts a sample, and tells whether the address is hot.
    pub(super) fn record(&mut self, address: Address, threshold: usize) -> bool {
        if self.rest > 0 {
            self.rest -= 1;
            return false;
        }
        let samples = self.samples.entry(address).or_default();
        (*samples, self.total) = (*samples + 1, self.total + usize::from(*samples > 0));
        // The bar rises, so that a program with lukewarm code everywhere is not compiled for ever.
        let bar = threshold + self.compiled / 32;
        let is_hot = *samples >= bar || self.total >= SPREAD * bar;
        if is_hot {
            (*samples, self.total) = (0, 0);
        }
        is_hot
    }

    /// Forgets the heat of what has just been compiled.
    pub(super) fn cool(&mut self, addresses: impl ExactSizeIterator<Item = Address>) {
        self.compiled += addresses.len().max(LEAST_REGION);
        for address in addresses {
            self.samples.remove(&address);
        }
    }

    /// Ignores at least `samples`, and more each time, after a recording that led to nothing.
    pub(super) fn rest(&mut self, samples: usize) {
        self.last_rest = samples.max(self.last_rest.saturating_mul(2));
        self.rest = self.last_rest;
    }

    pub(super) fn instructions_compiled(&self) -> usize {
        self.compiled
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise the cap on instructions would allow for a page of memory each.
    #[test]
    fn a_tiny_region_counts_as_the_least() {
        let mut heat = Heat::default();
        heat.cool(0..1);
        heat.cool(100..200);
        assert_eq!(heat.instructions_compiled(), LEAST_REGION + 100);
    }

    #[test]
    fn heat_that_is_spread_thinly_adds_up_if_it_recurs() {
        let mut heat = Heat::default();
        assert_eq!((0..1000).find(|&address| heat.record(address, 10)), None);
        assert_eq!((1..).find(|&address| heat.record(address, 10)), Some(10 * SPREAD as Address));
    }
}
