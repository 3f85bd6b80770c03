//! The sizes that slots come in: exact ones up to 16 cells, and then steps of an eighth.

use super::Channel;

pub(super) const WORD: usize = size_of::<u64>();

/// Beyond this, clearing an object costs more than the system's allocator does.
const LARGEST_WORDS: usize = 127;

const EXACT_WORDS: usize = 17;

/// The words in a slot of the next class.
const fn after(words: usize) -> usize {
    match words {
        ..EXACT_WORDS => words + 1,
        _ if words + words / 8 < LARGEST_WORDS => words + words / 8,
        _ => LARGEST_WORDS,
    }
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
    fn a_slot_holds_its_object_and_wastes_at_most_an_eighth() {
        for words in 1..LARGEST_WORDS {
            let (stride, needed) = (Class::holding(words).unwrap().stride(), WORD * (words + 1));
            assert!((needed..=needed * 9 / 8).contains(&stride), "{words} words in {stride}");
        }
        assert_eq!(Class::holding(LARGEST_WORDS), None);
        assert_eq!(Class::holding(usize::MAX), None);
    }
}
