//! A thread's value stack and call stack.

use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use vm_bytecode::Address;

use crate::base::{Budget, Footprint, Shortage};

/// How many values, and how many calls, a thread may have.
pub(crate) const MAX_STACK_DEPTH: usize = 1 << 24;

const FIRST_CAPACITY: usize = 8;

/// A stack of a few times this size is not worth shrinking.
const SMALL: u32 = 64;

#[derive(Default)]
pub(crate) struct Stacks {
    pub(crate) values: Stack<i64>,
    /// Return addresses. Only calls write here, so each is a valid address.
    pub(crate) calls: Stack<Address>,
}

/// A vector taken apart, so that it is smaller and native code can find its fields.
#[repr(C)]
pub(crate) struct Stack<T: Copy> {
    pub(super) items: NonNull<T>,
    pub(super) len: u32,
    pub(super) capacity: u32,
}

// SAFETY: a stack owns its items, as a vector does.
unsafe impl<T: Copy + Send> Send for Stack<T> {}

impl<T: Copy> Default for Stack<T> {
    fn default() -> Self {
        Self { items: NonNull::dangling(), len: 0, capacity: 0 }
    }
}

impl<T: Copy> Stack<T> {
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
    pub(crate) fn items(&mut self) -> &mut [T] {
        // SAFETY: the first `len` items of the allocation are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_ptr(), self.len()) }
    }

    /// [`Self::items`], only to look at.
    pub(crate) fn as_slice(&self) -> &[T] {
        // SAFETY: the first `len` items of the allocation are initialised.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr(), self.len()) }
    }

    /// Pushes `item` if there is room without growing.
    #[inline(always)]
    #[must_use]
    pub(crate) fn try_push(&mut self, item: T) -> Option<()> {
        let len = self.len;
        (len < self.capacity).then(|| {
            // SAFETY: `len` is within the allocation.
            unsafe { self.items.add(len as usize).write(item) };
            self.len = len + 1;
        })
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<T> {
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
    pub(crate) fn at_depth(&mut self, depth: i64) -> Option<&mut T> {
        self.items().iter_mut().nth_back(usize::try_from(depth.cast_unsigned()).ok()?)
    }

    /// Grows to hold `total` items, which must not exceed [`MAX_STACK_DEPTH`].
    pub(crate) fn grow(&mut self, total: usize, budget: &mut Budget<'_>) -> Result<(), Shortage> {
        let capacity = total.next_power_of_two().max(FIRST_CAPACITY);
        budget.charge((capacity - self.capacity as usize) * size_of::<T>())?;
        Ok(self.as_vector(|vector| vector.try_reserve_exact(capacity - vector.len()))?)
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Measures the stack, after giving back the room that a past deep recursion left in it.
    pub(super) fn trim(&mut self) -> Footprint {
        if self.capacity > 4 * self.len.max(SMALL) {
            self.as_vector(|vector| vector.shrink_to((2 * vector.len()).next_power_of_two()));
        }
        Footprint::block(self.capacity as usize * size_of::<T>())
    }

    fn as_vector<R>(&mut self, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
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

impl<T: Copy> Drop for Stack<T> {
    fn drop(&mut self) {
        self.as_vector(std::mem::take);
    }
}
