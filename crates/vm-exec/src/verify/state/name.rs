//! What stands for a handle or a thread id in a state.
//!
//! Real ones tell when and where they were made, so equal states would look different. A name is
//! only the place of its object in the state. Names lie in a range of values that a program is not
//! [allowed](crate::verify::moves) to compute.

/// No real handle or id begins like this.
const TAG: i64 = 0x07A5_EC0D;
const TAG_SHIFT: u32 = 36;
const CLASS_SHIFT: u32 = 32;
const FRESH: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Thread,
    /// An array, a buffer or a channel.
    Changing,
    /// A tuple, a string or a closure.
    Frozen,
    /// One of the program's tables, by its number. It is no part of a state.
    Table,
}

impl Name {
    /// Programs know this one as 1, and never see the name.
    pub(crate) const MAIN: Self = Self::new(Class::Thread, 0);

    pub(crate) const fn new(class: Class, number: u32) -> Self {
        Self(TAG << TAG_SHIFT | (class as i64) << CLASS_SHIFT | number as i64)
    }

    /// For an object that a move has made, until it gets a place.
    pub(crate) fn fresh(class: Class, number: usize) -> Self {
        Self::new(class, FRESH | number as u32)
    }

    #[inline]
    pub(crate) fn of(value: i64) -> Option<Self> {
        (value >> TAG_SHIFT == TAG).then_some(Self(value))
    }

    /// The same, for a value that is used as a thread id.
    pub(crate) fn of_thread(value: i64) -> Option<Self> {
        let name = if value == 1 { Self::MAIN } else { Self::of(value)? };
        (name.class() == Class::Thread).then_some(name)
    }

    pub(crate) const fn value(self) -> i64 {
        self.0
    }

    pub(crate) fn class(self) -> Class {
        [Class::Thread, Class::Changing, Class::Frozen, Class::Table]
            [(self.0 >> CLASS_SHIFT) as usize % 4]
    }

    pub(crate) fn number(self) -> usize {
        (self.0 as u32 & !FRESH) as usize
    }

    pub(crate) fn is_fresh(self) -> bool {
        self.0 as u32 & FRESH != 0
    }
}

pub(crate) fn is_name(value: i64) -> bool {
    Name::of(value).is_some()
}
