//! Who waits for what, for the reports of deadlocks and timeouts.

use std::collections::BTreeMap;

use super::World;
use crate::thread::{Thread, Wait};
use crate::types::outcome::{ThreadGroup, ThreadSummary, Waiting};

/// How many threads of a group are named.
const NAMED_MEMBERS: usize = 8;

impl World {
    /// Groups the threads that have not stopped. No worker may be running.
    pub(crate) fn survey(&self) -> Vec<ThreadGroup> {
        let mut groups = BTreeMap::new();
        for (slot, thread) in self.threads.iter().filter(|(_, thread)| thread.is_alive()) {
            let address = thread.pc();
            let group = groups
                .entry((address, thread.wait() == Wait::Nothing))
                .or_insert(ThreadGroup { address, count: 0, members: Vec::new() });
            group.count += 1;
            if group.members.len() < NAMED_MEMBERS {
                group.members.push(ThreadSummary {
                    id: thread.id(slot).into(),
                    waiting: self.waiting(thread),
                });
            }
        }
        groups.into_values().collect()
    }

    /// What keeps `thread`, which is alive, from running.
    pub(crate) fn waiting(&self, thread: &Thread) -> Waiting {
        match thread.wait() {
            Wait::Nothing => Waiting::Nothing,
            Wait::Thread { target, .. } => Waiting::Thread(self.threads[target].id(target).into()),
            Wait::Message { .. } | Wait::TimedMessage => Waiting::Message,
            Wait::Send { channel, .. } | Wait::TimedSend { channel, .. } => Waiting::Send(channel),
            Wait::Receive { channel, .. } => Waiting::Receive(channel),
            Wait::Select { .. } => Waiting::Select(thread.lock().selected_channels()),
            Wait::Timer { .. } => Waiting::Timer,
            Wait::Input { port, .. } => Waiting::Input(port),
            Wait::Output { port, .. } => Waiting::Output(port),
        }
    }
}
