//! The samples of a run, summed up.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use vm_bytecode::Address;

use crate::machine::Sighting;
use crate::types::timing::{Activity, CallStack, Origin, Timing};

/// Any further stack is kept without its calls.
const MOST_STACKS: usize = 50_000;

#[derive(Default)]
pub(super) struct Ledger {
    samples: u64,
    instructions: HashMap<Address, Duration>,
    stacks: HashMap<CallStack, Duration>,
    /// The time of instructions whose threads were gone before their calls could be read.
    orphans: HashMap<Address, Duration>,
    activities: BTreeMap<Activity, Duration>,
}

impl Ledger {
    pub(super) fn add_activity(&mut self, activity: Activity, time: Duration) {
        self.samples += u64::from(activity.is_work());
        *self.activities.entry(activity).or_default() += time;
    }

    pub(super) fn add_instruction(&mut self, sighting: &Sighting, stack: Option<CallStack>) {
        self.samples += sighting.samples;
        *self.instructions.entry(sighting.address).or_default() += sighting.time;
        match stack {
            Some(stack) => self.add_stack(stack, sighting.time),
            None => *self.orphans.entry(sighting.address).or_default() += sighting.time,
        }
    }

    /// Gives `stack` the orphaned time of the instruction that it stands at.
    pub(super) fn adopt(&mut self, stack: CallStack) {
        if let Some(time) = self.orphans.remove(&stack.address) {
            self.add_stack(stack, time);
        }
    }

    fn add_stack(&mut self, mut stack: CallStack, time: Duration) {
        if self.stacks.len() >= MOST_STACKS && !self.stacks.contains_key(&stack) {
            stack = without_calls(stack.address);
        }
        *self.stacks.entry(stack).or_default() += time;
    }

    pub(super) fn into_timing(mut self, end: Address) -> Timing {
        // What is still orphaned goes the way that took longest to the same instruction.
        for (stack, _) in longest_first(self.stacks.clone()) {
            self.adopt(stack);
        }
        for (address, time) in std::mem::take(&mut self.orphans) {
            self.add_stack(without_calls(address), time);
        }
        let time_at = |address| self.instructions.get(&address).copied().unwrap_or_default();
        Timing {
            samples: self.samples,
            instructions: (0..=end).map(time_at).collect(),
            stacks: longest_first(self.stacks),
            activities: self.activities.into_iter().collect(),
        }
    }
}

fn without_calls(address: Address) -> CallStack {
    CallStack { origin: Origin::Unknown, calls: Vec::new(), address }
}

fn longest_first(stacks: HashMap<CallStack, Duration>) -> Vec<(CallStack, Duration)> {
    let mut stacks = Vec::from_iter(stacks);
    stacks.sort_by_key(|&(_, time)| Reverse(time));
    stacks
}
