//! The word that describes an object. From the top: the kind and epoch of its handle (28 bits),
//! its shape (2), its colour (2) and its length (32).
//!
//! A handle has zeros where the shape and the colour are. So one comparison tells that it is
//! current, that its object is of the right shape, and that the collector has seen that object.

use super::handle::{EPOCH_SHIFT, kind_bits};
use crate::types::fault::ObjectKind;

/// What an object's contents are made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Cells,
    Bytes,
    /// Cells, of which the first is an address.
    Closure,
    Channel,
}

impl Shape {
    pub(crate) const ALL: [Self; 4] = [Self::Cells, Self::Bytes, Self::Closure, Self::Channel];

    #[inline(always)]
    pub(crate) const fn of(kind: ObjectKind) -> Self {
        match kind {
            ObjectKind::Array | ObjectKind::Tuple => Self::Cells,
            ObjectKind::Buffer | ObjectKind::String => Self::Bytes,
            ObjectKind::Closure => Self::Closure,
            ObjectKind::Channel => Self::Channel,
        }
    }
}

/// The first two take turns at being black, which is seen whole, and white, which is not reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Colour(u32);

impl Colour {
    pub(super) const FIRST: Self = Self(1);
    /// Reached, with contents that are still to be seen.
    pub(super) const GREY: Self = Self(3);
    const BITS: u32 = 2;
    const MASK: u32 = (1 << Self::BITS) - 1;

    #[inline(always)]
    pub(super) fn opposite(self) -> Self {
        Self(self.0 ^ Self::MASK)
    }

    /// The shape and the colour, as they lie in a header's high half.
    #[inline(always)]
    pub(super) fn with(self, shape: Shape) -> u32 {
        (shape as u32) << Self::BITS | self.0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Header(pub(super) u64);

impl Header {
    /// Stands for this length or more. Such an object has the true one before its contents.
    pub(super) const LONG: u32 = u32::MAX;

    const NAME: u64 = !0 << EPOCH_SHIFT;

    /// What the new objects of a block have in common. Adding [`Self::particulars`] completes it.
    pub(super) fn blank(stem: u64, colour: Colour) -> u64 {
        stem & Self::NAME | u64::from(colour.0) << 32
    }

    #[inline(always)]
    pub(super) fn particulars(kind: ObjectKind, length: usize) -> u64 {
        let length = u32::try_from(length).unwrap_or(Self::LONG);
        kind_bits(kind) | u64::from(Colour(0).with(Shape::of(kind))) << 32 | u64::from(length)
    }

    /// A vacant slot has no high half, and in the low one the way to the next vacant slot.
    #[inline(always)]
    pub(super) fn is_vacant(self) -> bool {
        self.0 >> 32 == 0
    }

    /// Whether this heads an object with that handle, shape and colour.
    #[inline(always)]
    pub(super) fn is(self, handle: i64, shape: Shape, colour: Colour) -> bool {
        ((self.0 ^ handle.cast_unsigned()) >> 32) as u32 == colour.with(shape)
    }

    /// Whether this heads an object with that handle, alive or not.
    #[inline(always)]
    pub(super) fn is_named(self, handle: i64) -> bool {
        (self.0 ^ handle.cast_unsigned()) & Self::NAME == 0 && !self.is_vacant()
    }

    pub(super) fn handle(self, index: u32) -> i64 {
        (self.0 & Self::NAME | u64::from(index)).cast_signed()
    }

    #[inline(always)]
    pub(super) fn shape(self) -> Shape {
        Shape::ALL[(self.0 >> (32 + Colour::BITS)) as usize % Shape::ALL.len()]
    }

    #[inline(always)]
    pub(super) fn colour(self) -> Colour {
        Colour((self.0 >> 32) as u32 & Colour::MASK)
    }

    #[inline(always)]
    pub(super) fn painted(self, colour: Colour) -> Self {
        Self(self.0 & !(u64::from(Colour::MASK) << 32) | u64::from(colour.0) << 32)
    }

    #[inline(always)]
    pub(super) fn length(self) -> u32 {
        self.0 as u32
    }
}
