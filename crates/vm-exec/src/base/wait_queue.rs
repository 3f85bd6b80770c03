//! Blocked threads in order of arrival, any of which can leave in constant time.

use smallvec::SmallVec;

use super::memory::LEAST_CAPACITY;
use super::{Budget, Footprint, Shortage, Slot};

/// A waiter's place in its queue. Another waiter may get the same one after it has left.
pub(crate) type Ticket = u32;

const NONE: Ticket = Ticket::MAX;

/// A doubly linked list whose nodes lie in one vector, which holds the first without allocating.
/// Each waiter brings a `T` along.
pub(crate) struct WaitQueue<T> {
    nodes: SmallVec<[Node<T>; 1]>,
    first: Ticket,
    last: Ticket,
    /// Unused nodes, linked by `next`.
    vacant: Ticket,
}

struct Node<T> {
    /// [`Slot::NONE`] in an unused node.
    thread: Slot,
    previous: Ticket,
    next: Ticket,
    item: T,
}

impl<T> Default for WaitQueue<T> {
    fn default() -> Self {
        Self { nodes: SmallVec::new(), first: NONE, last: NONE, vacant: NONE }
    }
}

impl<T: Copy> WaitQueue<T> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.first == NONE
    }

    /// Makes sure that the next [`push`](Self::push) succeeds.
    #[inline]
    pub(crate) fn reserve(&mut self, budget: &mut Budget<'_>) -> Result<(), Shortage> {
        if self.vacant == NONE { budget.reserve(&mut self.nodes, 1) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn push(
        &mut self,
        thread: Slot,
        item: T,
        budget: &mut Budget<'_>,
    ) -> Result<Ticket, Shortage> {
        self.reserve(budget).map(|()| self.push_uncharged(thread, item))
    }

    /// For the few queues that last as long as the run, and so take no more than the threads do.
    #[inline(always)]
    pub(crate) fn push_uncharged(&mut self, thread: Slot, item: T) -> Ticket {
        let node = Node { thread, previous: self.last, next: NONE, item };
        let ticket = match self.vacant {
            NONE => {
                self.nodes.push(node);
                (self.nodes.len() - 1) as Ticket
            }
            vacant => {
                self.vacant = std::mem::replace(self.node(vacant), node).next;
                vacant
            }
        };
        match std::mem::replace(&mut self.last, ticket) {
            NONE => self.first = ticket,
            previous => self.node(previous).next = ticket,
        }
        ticket
    }

    /// Removes the waiter that came first.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(Slot, T)> {
        (!self.is_empty()).then(|| self.unlink(self.first))
    }

    /// What the waiters have brought along, in no order.
    pub(crate) fn items(&self) -> impl Iterator<Item = T> {
        self.nodes.iter().filter(|node| node.thread != Slot::NONE).map(|node| node.item)
    }

    /// Removes `thread`, if it still holds `ticket`.
    pub(crate) fn cancel(&mut self, ticket: Ticket, thread: Slot) {
        if self.nodes.get(ticket as usize).is_some_and(|node| node.thread == thread) {
            self.unlink(ticket);
        }
    }

    /// Measures the queue, after freeing its memory if nobody waits. The first few nodes stay: a
    /// `cselect` that stalls while it reserves them in many queues would have to start over.
    pub(crate) fn trim(&mut self) -> Footprint {
        if self.is_empty() && self.nodes.capacity() > LEAST_CAPACITY {
            *self = Self::default();
        }
        if self.nodes.spilled() { Footprint::of(&self.nodes) } else { Footprint(0) }
    }

    #[inline(always)]
    fn unlink(&mut self, ticket: Ticket) -> (Slot, T) {
        let vacant = std::mem::replace(&mut self.vacant, ticket);
        let node = self.node(ticket);
        let Node { thread, previous, next, item } = *node;
        (node.thread, node.next) = (Slot::NONE, vacant);
        match previous {
            NONE => self.first = next,
            _ => self.node(previous).next = next,
        }
        match next {
            NONE => self.last = previous,
            _ => self.node(next).previous = previous,
        }
        (thread, item)
    }

    fn node(&mut self, ticket: Ticket) -> &mut Node<T> {
        &mut self.nodes[ticket as usize]
    }
}
