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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node([u32; WIDTH]);

impl Node {
    /// No state: where a run ends.
    pub(crate) const END: Self = Self([0; WIDTH]);

    #[inline]
    pub(crate) fn mix(self) -> u64 {
        let [a, b, c, d] = self.0.map(u64::from);
        let product = u128::from((a << 32 | b) ^ 0x9E37_79B9_7F4A_7C15)
            * u128::from((c << 32 | d) ^ 0xD6E8_FEB8_6659_FD93);
        (product as u64 ^ (product >> 64) as u64)
            .wrapping_mul(0x2545_F491_4F6C_DD1D)
            .rotate_left(26)
    }

    pub(crate) fn unfold(self, store: &Store, parts: &mut Vec<PartId>) {
        parts.clear();
        self.unfold_from(0, 1, store, parts);
    }

    fn unfold_from(self, first: usize, stride: usize, store: &Store, parts: &mut Vec<PartId>) {
        for (child, index) in self.0.into_iter().zip((first..).step_by(stride)) {
            if child >= INNER {
                store.nodes.get(child - INNER).0.unfold_from(index, stride * WIDTH, store, parts);
            } else if child != NOTHING {
                if parts.len() <= index {
                    parts.resize(index + 1, PartId(NOTHING));
                }
                parts[index] = PartId(child);
            }
        }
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
        let mut children = [NOTHING; WIDTH];
        for (child, index) in children.iter_mut().zip((first..parts.len()).step_by(stride)) {
            *child = if index + stride * WIDTH < parts.len() {
                let node = self.fold_from(index, stride * WIDTH, parts);
                self.child_for(node)
            } else {
                parts[index].0
            };
        }
        Node(children)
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
    pub(crate) fn replace(&mut self, mut node: Node, index: usize, part: PartId) -> Node {
        let child = &mut node.0[index % WIDTH];
        *child = match child.checked_sub(INNER) {
            Some(inner) => {
                let changed = self.replace(self.store.nodes.get(inner).0, index / WIDTH, part);
                self.child_for(changed)
            }
            None => part.0,
        };
        node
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
