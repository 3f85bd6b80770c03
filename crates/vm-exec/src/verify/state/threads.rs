//! Sets of a state's threads, in one word.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// The last bit stands for the thread of this number and all later ones together.
const CROWD: usize = u64::BITS as usize - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(u64);

impl Threads {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(u64::MAX);

    /// The member that stands for `thread`.
    pub(crate) fn member(thread: usize) -> usize {
        thread.min(CROWD)
    }

    pub(crate) fn only(thread: usize) -> Self {
        Self(1 << Self::member(thread))
    }

    pub(crate) fn only_if(thread: usize, is_member: bool) -> Self {
        Self(u64::from(is_member) << Self::member(thread))
    }

    /// Whether it is sure to have no other thread than this one.
    pub(crate) fn is_only(self, thread: usize) -> bool {
        thread < CROWD && self == Self::only(thread)
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        other - self == Self::NONE
    }

    /// The same, and not only because both have some of the crowd.
    pub(crate) fn surely_contains(self, other: Self) -> bool {
        (self - Self::only(CROWD)).contains(other)
    }

    pub(crate) fn has(self, thread: usize) -> bool {
        self.contains(Self::only(thread))
    }

    pub(crate) fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// Its members among so many `threads`.
    pub(crate) fn iter(self, threads: usize) -> impl Iterator<Item = usize> {
        let few = self.0 & ((1 << threads.min(CROWD)) - 1);
        let rests = std::iter::successors(Some(few), |bits| Some(bits & bits.wrapping_sub(1)));
        let crowd = CROWD..if self.has(CROWD) { threads } else { 0 };
        rests.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize).chain(crowd)
    }
}

impl BitOr for Threads {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Threads {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Threads {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Threads {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
