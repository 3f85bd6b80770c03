//! Which steps of a failing run lead to which steps of other threads.

use std::collections::{HashMap, VecDeque};

use vm_exec::verify::{Datum, Deed, Place};

use super::Caption;

/// An arrow between two captions, by their indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The cause.
    pub from: usize,
    /// The effect.
    pub to: usize,
    /// How the one leads to the other.
    pub kind: LinkKind,
}

/// What a [`Link`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkKind {
    /// From a spawn to the new thread's first step.
    Spawn,
    /// From the sending of a value to its receipt.
    Message,
    /// From a stop, a close or a release to a step that had to wait for it.
    Wake,
}

/// What the steps so far have left for later ones.
#[derive(Default)]
struct Causes {
    spawns: HashMap<i64, usize>,
    latest_steps: HashMap<i64, usize>,
    closes: HashMap<Option<Place>, usize>,
    /// The sends that nobody has received, or the receipts whose send is told after them.
    halves: HashMap<(Place, Datum), VecDeque<usize>>,
    /// By channel of the standard library: the last step that let others through.
    releases: HashMap<Place, usize>,
}

/// In the order of the later of their ends.
pub fn links(captions: &[Caption<'_>]) -> Vec<Link> {
    let (mut causes, mut links) = (Causes::default(), Vec::new());
    for (index, Caption { step, .. }) in captions.iter().enumerate() {
        let spawn = causes.spawns.remove(&step.thread);
        links.extend(spawn.map(|from| Link { from, to: index, kind: LinkKind::Spawn }));
        links.extend(causes.note(captions, index));
        causes.latest_steps.insert(step.thread, index);
    }
    links.retain(|link| captions[link.from].step.thread != captions[link.to].step.thread);
    links
}

impl Causes {
    fn note(&mut self, captions: &[Caption<'_>], index: usize) -> Option<Link> {
        let Caption { step, address, .. } = captions[index];
        let is_in_library = address != step.address;
        let waker = match step.deed {
            Deed::Spawns(thread) => {
                self.spawns.insert(thread, index);
                None
            }
            Deed::Closes(channel) => {
                self.closes.extend([(Some(channel), index), (None, index)]);
                None
            }
            // Its locks and semaphores are channels, where to receive makes room for a sender.
            Deed::Receives(channel, _) if is_in_library => {
                self.releases.insert(channel, index);
                None
            }
            Deed::Sends(channel, _) if is_in_library => self.releases.remove(&channel),
            Deed::Sends(place, value) | Deed::Receives(place, value) => {
                return self.pair(captions, (place, value), index);
            }
            Deed::Joins(thread) => self.latest_steps.get(&thread).copied(),
            Deed::FindsClosed(channel) => self.closes.get(&channel).copied(),
            _ => None,
        };
        waker.map(|from| Link { from, to: index, kind: LinkKind::Wake })
    }

    fn pair(
        &mut self,
        captions: &[Caption<'_>],
        message: (Place, Datum),
        index: usize,
    ) -> Option<Link> {
        let sends = |index: usize| matches!(captions[index].step.deed, Deed::Sends(..));
        let halves = self.halves.entry(message).or_default();
        let Some(other) = halves.pop_front_if(|other| sends(*other) != sends(index)) else {
            halves.push_back(index);
            return None;
        };
        let (from, to) = if sends(index) { (index, other) } else { (other, index) };
        Some(Link { from, to, kind: LinkKind::Message })
    }
}
