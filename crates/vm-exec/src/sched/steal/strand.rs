//! A stack of threads that take their turn together, and when it must let some of them go.
//!
//! Last in, first out starves the bottom of the stack, so what lay there for a whole turn should
//! get a strand of its own. For threads that were woken that is all there is to it. But in a
//! fork-join program the bottom holds the largest subtrees, not yet started, and starting one after
//! every turn would unfold the tree breadth first. So for such threads a strand *pays*, by the new
//! strand. It earns in proportion to the length of a round, and the price is the square of the
//! number of strands that are walking trees. Where none is, the strands double with each round.
//! Where they all are, their number, and so the memory, grows only with the square root of the
//! running time.
//!
//! A strand walks one tree however many threads it has. So one purchase frees a whole crowd, and
//! only a tree's own few subtrees leave one by one, the largest first.

use crate::base::ThreadId;
use crate::sync::{AtomicUsize, Ordering};

/// A longer strand, as after a mass wake-up, is cut into pieces that workers can share.
const LONGEST: usize = 4096;

/// More starved threads than this are a crowd, and not the subtrees along one path of a tree.
const MOST_SUBTREES: usize = 64;

/// With fewer threads, a strand that spawns is a loop with a child or two, not a tree.
const TREE_THREADS: usize = 3;

/// A strand walks a tree for this many turns after it last spawned.
const TREE_TURNS: u8 = 4;

pub(super) struct Strand {
    /// The next to run is last.
    pub(super) threads: Vec<ThreadId>,
    savings: usize,
    tree_turns_left: u8,
}

/// What the worker knows when a strand's turn is over.
pub(super) struct Review {
    /// How many threads lay untouched at the bottom.
    pub(super) starved: usize,
    pub(super) spawned: bool,
    /// How many other strands the worker has.
    pub(super) queued: usize,
    /// Whether another worker has nothing to do.
    pub(super) wanted_elsewhere: bool,
}

impl Strand {
    pub(super) fn of(threads: Vec<ThreadId>) -> Self {
        Self { threads, savings: 0, tree_turns_left: 0 }
    }

    /// Gives threads that should no longer wait in this strand to `shed`.
    pub(super) fn review(
        &mut self,
        review: &Review,
        forking: &AtomicUsize,
        was_woken: impl Fn(ThreadId) -> bool,
        mut shed: impl FnMut(Self),
    ) {
        let other_trees = self.count_trees(review.spawned, forking);
        // Only its threads are charged as memory, so it must not keep the room of a past burst.
        if self.threads.capacity() > 4 * self.threads.len().max(8) {
            self.threads.shrink_to(2 * self.threads.len());
        }
        if self.threads.len() > LONGEST {
            let excess = self.threads.len() - LONGEST / 2;
            divide(&self.threads[..excess], excess.div_ceil(LONGEST / 2), &mut shed);
            self.threads.drain(..excess);
            self.threads.shrink_to(LONGEST);
            return;
        }
        let earned = review.queued + 1;
        let woken =
            Vec::from_iter(self.threads.extract_if(..review.starved, |&mut id| was_woken(id)));
        divide(&woken, earned + usize::from(review.wanted_elsewhere), &mut shed);

        let starved = review.starved - woken.len();
        if starved == 0 {
            self.savings = 0;
            return;
        }
        let price = (other_trees + 1).saturating_pow(2);
        self.savings = self.savings.saturating_add(earned);
        let bought = (self.savings / price).min(starved);
        self.savings = (self.savings - bought * price).min(price);
        let (leaving, strands) = match bought.max(review.wanted_elsewhere.into()) {
            0 => return,
            // In two parts, so that this worker keeps some of it if another is waiting.
            strands if starved > MOST_SUBTREES => (starved, strands.max(2)),
            strands => (strands, strands),
        };
        divide(&self.threads[..leaving], strands, shed);
        self.threads.drain(..leaving);
    }

    /// Updates this strand's part in `forking`, and tells how many others are counted there.
    fn count_trees(&mut self, spawned: bool, forking: &AtomicUsize) -> usize {
        let was_tree = self.tree_turns_left > 0;
        self.tree_turns_left = match self.threads.len() {
            0 => 0,
            TREE_THREADS.. if spawned => TREE_TURNS,
            _ => self.tree_turns_left.saturating_sub(1),
        };
        match (was_tree, self.tree_turns_left > 0) {
            (false, true) => forking.fetch_add(1, Ordering::Relaxed),
            (true, false) => forking.fetch_sub(1, Ordering::Relaxed) - 1,
            (counted, _) => forking.load(Ordering::Relaxed) - usize::from(counted),
        }
    }
}

/// Gives `threads` to `shed` as at most `count` strands. The top goes first, as it would have run
/// first, which keeps the order in which timers fired.
fn divide(threads: &[ThreadId], count: usize, shed: impl FnMut(Strand)) {
    let pieces = threads.rchunks(threads.len().div_ceil(count).max(1));
    pieces.map(|piece| Strand::of(piece.to_vec())).for_each(shed);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strand_gives_back_the_room_of_a_past_burst() {
        let mut strand = Strand::of(vec![ThreadId::MAIN; 1000]);
        strand.threads.truncate(1);
        let quiet = Review { starved: 0, spawned: false, queued: 0, wanted_elsewhere: false };
        strand.review(&quiet, &AtomicUsize::new(0), |_| false, |_| unreachable!("nothing starves"));
        assert!(strand.threads.capacity() <= 32, "{}", strand.threads.capacity());
    }
}
