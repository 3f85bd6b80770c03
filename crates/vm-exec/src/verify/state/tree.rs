//! A state in sixteen bytes, exactly: its list of parts as a tree whose inner nodes are shared.
//!
//! A node's four children each take every fourth of its parts. So each has only a few of the
//! threads, and comes in far fewer variants than there are states.

use super::store::{PartId, Store};

const WIDTH: usize = 4;

/// A child that is a node has this bit, and any other is a part.
const INNER: u32 = 1 << 31;
const NOTHING: u32 = INNER - 1;

/// Each worker remembers up to so many nodes, to spare the shared set its lock.
const REMEMBERED: usize = 1 << 15;

/// Four children in one number, which stays in registers while one of them is replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub(crate) struct Node(u128);

impl Node {
    /// No state: where a run ends.
    pub(crate) const END: Self = Self(0);

    const EMPTY: Self = Self(NOTHING as u128 * (u128::MAX / u32::MAX as u128));

    #[inline]
    fn child(self, number: usize) -> u32 {
        (self.0 >> (32 * number)) as u32
    }

    #[inline]
    fn with_child(self, number: usize, child: u32) -> Self {
        Self(self.0 ^ u128::from(self.child(number) ^ child) << (32 * number))
    }

    #[inline]
    pub(crate) fn mix(self) -> u64 {
        let product = u128::from(self.0 as u64 ^ 0x9E37_79B9_7F4A_7C15)
            * u128::from((self.0 >> 64) as u64 ^ 0xD6E8_FEB8_6659_FD93);
        (product as u64 ^ (product >> 64) as u64)
            .wrapping_mul(0x2545_F491_4F6C_DD1D)
            .rotate_left(26)
    }

    pub(crate) fn unfold(self, store: &Store, parts: &mut Vec<PartId>) {
        let count = self.unfold_from(0, 1, store, parts);
        parts.truncate(count);
    }

    /// Tells how many parts there are at least.
    fn unfold_from(
        self,
        first: usize,
        stride: usize,
        store: &Store,
        parts: &mut Vec<PartId>,
    ) -> usize {
        let mut count = 0;
        for number in 0..WIDTH {
            let (child, index) = (self.child(number), first + number * stride);
            if child >= INNER {
                let node = store.nodes.get(child - INNER).0;
                count = count.max(node.unfold_from(index, stride * WIDTH, store, parts));
            } else if child != NOTHING {
                if parts.len() <= index {
                    parts.resize(index + 1, PartId(NOTHING));
                }
                parts[index] = PartId(child);
                count = count.max(index + 1);
            }
        }
        count
    }
}

/// One worker's way to make trees.
pub(crate) struct Folder<'s> {
    store: &'s Store,
    recent: Vec<(Node, u32)>,
    misses: usize,
}

impl<'s> Folder<'s> {
    pub(crate) fn new(store: &'s Store) -> Self {
        Self { store, recent: vec![(Node::END, NOTHING); 64], misses: 0 }
    }

    pub(crate) fn fold(&mut self, parts: &[PartId]) -> Node {
        self.fold_from(0, 1, parts)
    }

    fn fold_from(&mut self, first: usize, stride: usize, parts: &[PartId]) -> Node {
        let mut node = Node::EMPTY;
        for (number, index) in (0..WIDTH).zip((first..parts.len()).step_by(stride)) {
            let child = if index + stride * WIDTH < parts.len() {
                let inner = self.fold_from(index, stride * WIDTH, parts);
                self.child_for(inner)
            } else {
                parts[index].0
            };
            node = node.with_child(number, child);
        }
        node
    }

    /// The tree of `parts`, given that of the `old` ones.
    pub(crate) fn refold(&mut self, root: Node, old: &[PartId], parts: &[PartId]) -> Node {
        let changes = (0..).zip(old.iter().zip(parts)).filter(|(_, (old, new))| old != new);
        if old.len() != parts.len() || changes.clone().count() > WIDTH {
            return self.fold(parts);
        }
        changes.fold(root, |root, (index, (_, &part))| self.replace(root, index, part))
    }

    /// The same tree with another part at `index`.
    #[inline]
    pub(crate) fn replace(&mut self, node: Node, index: usize, part: PartId) -> Node {
        let child = match node.child(index % WIDTH).checked_sub(INNER) {
            Some(inner) => self.replace_within(inner, index / WIDTH, part),
            None => part.0,
        };
        node.with_child(index % WIDTH, child)
    }

    fn replace_within(&mut self, inner: u32, index: usize, part: PartId) -> u32 {
        let changed = self.replace(self.store.nodes.get(inner).0, index, part);
        self.child_for(changed)
    }

    #[inline]
    fn child_for(&mut self, node: Node) -> u32 {
        match self.recent[node.mix() as usize & (self.recent.len() - 1)] {
            (known, child) if known == node && child != NOTHING => child,
            _ => self.learn(node),
        }
    }

    #[cold]
    fn learn(&mut self, node: Node) -> u32 {
        self.misses += 1;
        if self.misses > self.recent.len() && self.recent.len() < REMEMBERED {
            self.recent = vec![(Node::END, NOTHING); self.recent.len() * 8];
        }
        let child = INNER + self.store.nodes.intern(node, |_| ((), 0));
        let place = node.mix() as usize & (self.recent.len() - 1);
        self.recent[place] = (node, child);
        child
    }
}
