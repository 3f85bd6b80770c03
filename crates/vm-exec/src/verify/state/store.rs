//! All that the states of a verification are made of.

use super::interner::Interner;
use super::name::Name;
use super::part::Part;
use super::tree::Node;
use crate::verify::foresight::{Foresight, Future};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PartId(pub(in crate::verify) u32);

/// Something that a move writes to standard output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TextId(u32);

impl TextId {
    pub(crate) const EMPTY: Self = Self(0);
}

/// What is often asked of a part.
pub(crate) struct Digest {
    /// Equal for parts that have the same names in the same order.
    pub(crate) names: u32,
    /// Only for a context.
    pub(crate) future: Future,
}

pub(crate) struct Store {
    parts: Interner<Part, Digest>,
    names: Interner<Box<[Name]>>,
    texts: Interner<Box<[u8]>>,
    pub(super) nodes: Interner<Node>,
}

impl Store {
    pub(crate) fn new() -> Self {
        let (parts, names, texts) = (Interner::new(), Interner::new(), Interner::new());
        let store = Self { parts, names, texts, nodes: Interner::new() };
        store.add_text(Vec::new());
        store
    }

    pub(crate) fn add(&self, part: Part, foresight: &Foresight) -> PartId {
        PartId(self.parts.intern(part, |part| {
            let names = self.names.intern(part.names(), |names| ((), size_of_val(&**names)));
            let future = part.context().map(|it| foresight.future(&it)).unwrap_or_default();
            (Digest { names, future }, part.bytes_outside())
        }))
    }

    #[inline]
    pub(crate) fn get(&self, id: PartId) -> &(Part, Digest) {
        self.parts.get(id.0)
    }

    pub(super) fn names(&self, list: u32) -> &[Name] {
        &self.names.get(list).0
    }

    pub(crate) fn add_text(&self, text: Vec<u8>) -> TextId {
        TextId(self.texts.intern(text.into(), |text| ((), text.len())))
    }

    pub(crate) fn text(&self, id: TextId) -> &[u8] {
        &self.texts.get(id.0).0
    }

    pub(crate) fn bytes(&self) -> usize {
        self.parts.bytes() + self.names.bytes() + self.texts.bytes() + self.nodes.bytes()
    }

    /// Whether its numbers are about to run out.
    pub(crate) fn is_full(&self) -> bool {
        self.parts.len().max(self.nodes.len()).max(self.texts.len()) >= 1 << 30
    }
}
