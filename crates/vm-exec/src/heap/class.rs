//! The sizes that slots come in: exact ones up to 16 cells, and then steps of about a ninth.

use super::Channel;
use super::pieces::{LINE_BYTES, PIECE_BYTES};

pub(super) const WORD: usize = size_of::<u64>();

/// A larger object gets a block of its own, as a piece would hold few and waste much.
const LARGEST_WORDS: usize = largest_of(8);

const EXACT_WORDS: usize = 17;

/// Slots of this many words are whole cache lines. A walk down a column of a matrix then misses the
/// cache in all rows at once, and those misses overlap.
const ALIGNED_WORDS: usize = 96;

/// The words in each of so many slots that fill a piece.
const fn largest_of(slots: usize) -> usize {
    let words = PIECE_BYTES / WORD / slots;
    if words < ALIGNED_WORDS { words } else { words - words % (LINE_BYTES / WORD) }
}

/// The words in a slot of the next class.
const fn after(words: usize) -> usize {
    if words < EXACT_WORDS {
        return words + 1;
    }
    largest_of(PIECE_BYTES / WORD / (words + words / 12 + 1))
}

/// The class for each number of words, the header included, and the words in each class.
const TABLES: ([u8; LARGEST_WORDS + 1], [u16; 64]) = {
    let (mut classes, mut sizes) = ([0; LARGEST_WORDS + 1], [2; 64]);
    let (mut words, mut class) = (0, 0);
    while words <= LARGEST_WORDS {
        if words > sizes[class] as usize {
            sizes[class + 1] = after(sizes[class] as usize) as u16;
            class += 1;
        }
        classes[words] = class as u8;
        words += 1;
    }
    (classes, sizes)
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class(pub(crate) u8);

impl Class {
    /// Channels have blocks of their own, since each that dies must be dropped.
    pub(super) const CHANNELS: Self = Self(TABLES.0[LARGEST_WORDS] + 1);
    pub(super) const COUNT: usize = Self::CHANNELS.0 as usize + 1;

    /// For contents of so many words, unless that is large.
    #[inline(always)]
    pub(crate) fn holding(words: usize) -> Option<Self> {
        match words {
            0..EXACT_WORDS => Some(Self(words.saturating_sub(1) as u8)),
            _ => TABLES.0.get(words.checked_add(1)?).copied().map(Self),
        }
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

    /// The bytes of a slot.
    #[inline(always)]
    pub(super) fn stride(self) -> usize {
        const { assert!(align_of::<Channel>() <= WORD) };
        match self {
            Self::CHANNELS => WORD + size_of::<Channel>().next_multiple_of(WORD),
            _ => WORD * usize::from(TABLES.1[self.index() % TABLES.1.len()]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_holds_its_object_and_wastes_at_most_a_sixth() {
        for words in 1..LARGEST_WORDS {
            let (stride, needed) = (Class::holding(words).unwrap().stride(), WORD * (words + 1));
            assert!((needed..=needed * 6 / 5).contains(&stride), "{words} words in {stride}");
        }
        assert_eq!(Class::holding(LARGEST_WORDS), None);
        assert_eq!(Class::holding(usize::MAX), None);
    }
}
