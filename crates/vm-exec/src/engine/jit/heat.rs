//! Where the interpreter spends its time, over all threads and workers.

use std::collections::{BTreeMap, BTreeSet};

use vm_bytecode::Address;

/// How many likely targets a region's computed jumps get on each side of its root.
const NEARBY_LANDINGS: usize = 64;

/// However small, a region takes a page of memory and about as long to compile as one of this size.
const LEAST_REGION: usize = 32;

#[derive(Default)]
pub(super) struct Heat {
    samples: BTreeMap<Address, u32>,
    /// Every address at which the interpreter was found. Computed jumps lead to some of them.
    landings: BTreeSet<Address>,
    /// Instructions compiled so far.
    compiled: usize,
}

impl Heat {
    /// Counts a sample, and tells whether the address is hot.
    pub(super) fn record(&mut self, address: Address, threshold: usize) -> bool {
        self.landings.insert(address);
        let samples = self.samples.entry(address).or_default();
        *samples = samples.saturating_add(1);
        // The bar rises, so that a program with lukewarm code everywhere is not compiled for ever.
        *samples as usize >= threshold + self.compiled / 32
    }

    pub(super) fn landings_near(&self, root: Address) -> Vec<Address> {
        let before = self.landings.range(..root).rev().take(NEARBY_LANDINGS);
        before.chain(self.landings.range(root..).take(NEARBY_LANDINGS)).copied().collect()
    }

    /// Forgets the heat of what has just been compiled.
    pub(super) fn cool(&mut self, addresses: impl ExactSizeIterator<Item = Address>) {
        self.compiled += addresses.len().max(LEAST_REGION);
        for address in addresses {
            self.samples.remove(&address);
        }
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
}
