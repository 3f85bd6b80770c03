//! A thread's value stack, and how all of its stacks grow and shrink.

use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::Frames;
use crate::base::{Budget, Footprint, Shortage};

/// How many values, how many calls and how many slots a thread may have.
pub(crate) const MAX_STACK_DEPTH: usize = 1 << 24;

const FIRST_CAPACITY: usize = 8;

/// A stack of a few times this size is not worth shrinking.
const SMALL: usize = 64;

pub(super) fn grown_capacity(total: usize) -> usize {
    total.next_power_of_two().max(FIRST_CAPACITY)
}

pub(super) fn trimmed_capacity(len: usize, capacity: usize) -> usize {
    if capacity > 4 * len.max(SMALL) { (2 * len).next_power_of_two() } else { capacity }
}

#[derive(Default)]
pub(crate) struct Stacks {
    pub(crate) values: Stack,
    pub(crate) frames: Frames,
}

/// A vector taken apart, so that it is smaller and native code can find its fields.
pub(crate) struct Stack {
    pub(super) items: NonNull<i64>,
    pub(super) len: u32,
    pub(super) capacity: u32,
}

// SAFETY: a stack owns its items, as a vector does.
unsafe impl Send for Stack {}

impl Default for Stack {
    fn default() -> Self {
        Self { items: NonNull::dangling(), len: 0, capacity: 0 }
    }
}

impl Stack {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    pub(crate) fn has_room(&self, more: usize) -> bool {
        (self.capacity - self.len) as usize >= more
    }

    /// The items, the top one last.
    #[inline(always)]
    pub(crate) fn items(&mut self) -> &mut [i64] {
        // SAFETY: the first `len` items of the allocation are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_ptr(), self.len()) }
    }

    /// [`Self::items`], only to look at.
    pub(crate) fn as_slice(&self) -> &[i64] {
        // SAFETY: the first `len` items of the allocation are initialised.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr(), self.len()) }
    }

    /// Pushes `item` if there is room without growing.
    #[inline(always)]
    #[must_use]
    pub(crate) fn try_push(&mut self, item: i64) -> Option<()> {
        let len = self.len;
        (len < self.capacity).then(|| {
            // SAFETY: `len` is within the allocation.
            unsafe { self.items.add(len as usize).write(item) };
            self.len = len + 1;
        })
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<i64> {
        let top = *self.items().last()?;
        self.len -= 1;
        Some(top)
    }

    /// Discards `count` items, if there are that many.
    #[inline(always)]
    #[must_use]
    pub(crate) fn discard(&mut self, count: i64) -> Option<()> {
        self.len = u64::from(self.len).checked_sub(count.cast_unsigned())? as u32;
        Some(())
    }

    /// The item at `depth`, where the top is at 0.
    #[inline(always)]
    pub(crate) fn at_depth(&mut self, depth: i64) -> Option<&mut i64> {
        self.items().iter_mut().nth_back(usize::try_from(depth.cast_unsigned()).ok()?)
    }

    /// Grows to hold `total` items, which must not exceed [`MAX_STACK_DEPTH`].
    pub(crate) fn grow(&mut self, total: usize, budget: &mut Budget<'_>) -> Result<(), Shortage> {
        let capacity = grown_capacity(total);
        budget.charge((capacity - self.capacity as usize) * size_of::<i64>())?;
        Ok(self.as_vector(|vector| vector.try_reserve_exact(capacity - vector.len()))?)
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Measures the stack, after giving back the room that a past deep recursion left in it.
    pub(super) fn trim(&mut self) -> Footprint {
        let capacity = trimmed_capacity(self.len(), self.capacity as usize);
        if capacity < self.capacity as usize {
            self.as_vector(|vector| vector.shrink_to(capacity));
        }
        Footprint::block(self.capacity as usize * size_of::<i64>())
    }

    fn as_vector<R>(&mut self, change: impl FnOnce(&mut Vec<i64>) -> R) -> R {
        // SAFETY: the parts came from a vector, or are those of an empty one. It is not dropped
        // here, and its parts are put back.
        let mut vector = ManuallyDrop::new(unsafe {
            Vec::from_raw_parts(self.items.as_ptr(), self.len(), self.capacity as usize)
        });
        let result = change(&mut vector);
        self.items = NonNull::new(vector.as_mut_ptr()).unwrap_or(NonNull::dangling());
        (self.len, self.capacity) = (vector.len() as u32, vector.capacity() as u32);
        result
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        self.as_vector(std::mem::take);
    }
}
