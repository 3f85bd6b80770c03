//! Stacks, merged where they begin alike.

use std::collections::BTreeMap;
use std::time::Duration;

use vm_exec::Timing;

use super::callees::{Callee, Callees};

#[derive(Default)]
pub(super) struct CallTree {
    /// That of its branches included.
    pub(super) time: Duration,
    pub(super) branches: BTreeMap<Callee, CallTree>,
}

impl CallTree {
    pub(super) fn of(timing: &Timing, callees: &Callees<'_>) -> Self {
        let mut tree = Self::default();
        for (stack, time) in &timing.stacks {
            tree.add(&callees.of(stack), *time);
        }
        for &(activity, time) in timing.activities.iter().filter(|(it, _)| it.is_work()) {
            tree.add(&[Callee::Activity(activity)], time);
        }
        tree
    }

    fn add(&mut self, path: &[Callee], time: Duration) {
        self.time += time;
        let mut tree = self;
        for &callee in path {
            tree = tree.branches.entry(callee).or_default();
            tree.time += time;
        }
    }
}
