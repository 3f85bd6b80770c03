//! Who waits for what, for the reports of deadlocks and timeouts.

use std::collections::BTreeMap;

use vm_bytecode::VerifiedProgram;

use super::{Activation, World, latest_calls};
use crate::base::ThreadId;
use crate::thread::{Thread, Wait};
use crate::types::outcome::{ThreadGroup, ThreadSummary, Waiting};

/// How many threads of a group are named.
const NAMED_MEMBERS: usize = 8;

/// Of so many named threads the calls are told, and of each so many different ones.
const TRACED_THREADS: usize = 64;
const LISTED_CALLS: usize = 8;

impl World {
    /// Groups the threads that have not stopped. No worker may be running.
    pub(crate) fn survey(&mut self, program: &VerifiedProgram) -> Vec<ThreadGroup> {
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
                    calls: Vec::new(),
                    earlier_calls: 0,
                    frames: Vec::new(),
                });
            }
        }
        let mut groups = Vec::from_iter(groups.into_values());
        if program.debug.as_ref().is_some_and(|debug| !debug.routines.is_empty()) {
            let mut named = Vec::from_iter(groups.iter_mut().flat_map(|group| &mut group.members));
            named.sort_by_key(|member| member.id);
            named.into_iter().take(TRACED_THREADS).for_each(|member| self.unwind(member, program));
        }
        groups
    }

    fn unwind(&mut self, member: &mut ThreadSummary, program: &VerifiedProgram) {
        let slot = ThreadId::from(member.id).slot();
        let (address, registers) = (self.threads[slot].pc(), self.threads[slot].registers());
        let stacks = &self.threads.contents(slot).0.frames;
        (member.calls, member.earlier_calls) = latest_calls(stacks.returns(), LISTED_CALLS);
        let innermost = Activation::innermost(program, address, registers, stacks.slots());
        member.frames = innermost.frames(member.calls.iter().copied(), &self.heap).collect();
    }

    /// What keeps `thread`, which is alive, from running.
    pub(crate) fn waiting(&self, thread: &Thread) -> Waiting {
        let number_of = |channel| self.heap.number_of(channel);
        match thread.wait() {
            Wait::Nothing => Waiting::Nothing,
            Wait::Thread { target, .. } => Waiting::Thread(self.threads[target].id(target).into()),
            Wait::Message { .. } | Wait::TimedMessage => Waiting::Message,
            Wait::Send { channel, .. } | Wait::TimedSend { channel, .. } => {
                Waiting::Send(number_of(channel))
            }
            Wait::Receive { channel, .. } => Waiting::Receive(number_of(channel)),
            Wait::Select { .. } => {
                Waiting::Select(thread.lock().selected_channels().map(number_of).collect())
            }
            Wait::Timer { .. } => Waiting::Timer,
            Wait::Input { port, .. } => Waiting::Input(port),
            Wait::Output { port, .. } => Waiting::Output(port),
        }
    }
}
