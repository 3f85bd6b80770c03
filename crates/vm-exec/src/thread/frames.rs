//! A thread's call stack and frame stack.
//!
//! The thread has room for only one pointer to the two, so they share a block and grow apart from
//! a header in its middle, which holds their capacities:
//!
//! ```text
//! spare | slots, the top first | header | return addresses, the latest last | spare
//! ```
//!
//! Slots are indexed from the header, by negative numbers, so reaching one takes no subtraction.
//! No access crosses the header: only calls write return addresses, and each is a valid address.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use vm_bytecode::Address;

use super::stack::{grown_capacity, trimmed_capacity};
use crate::base::{Budget, Footprint, Shortage};

pub(crate) struct Frames {
    /// [`NO_BLOCK`], or within a block of the layout that it states.
    pub(super) header: NonNull<Header>,
    pub(super) calls: u32,
    /// The index of the top slot, which is minus the number of slots.
    pub(super) top: i32,
}

/// It never changes while the block stays in place.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, align(8))]
pub(super) struct Header {
    pub(super) call_capacity: u32,
    /// The lowest index that there is room for. Native code reads it in place of a return address
    /// when there is none, and it cannot be taken for one.
    pub(super) floor: i32,
}

static NO_BLOCK: Header = Header { call_capacity: 0, floor: 0 };

// SAFETY: it owns its block, as a vector does, and `NO_BLOCK` is never written.
unsafe impl Send for Frames {}

impl Header {
    fn new(call_capacity: usize, slot_capacity: usize) -> Self {
        Self { call_capacity: call_capacity as u32, floor: -(slot_capacity as i32) }
    }

    fn slot_capacity(self) -> usize {
        self.floor.unsigned_abs() as usize
    }

    /// Where in its block it lies.
    fn offset(self) -> usize {
        self.slot_capacity() * size_of::<i64>()
    }

    fn block_bytes(self) -> usize {
        let calls = self.call_capacity as usize * size_of::<Address>();
        if self == NO_BLOCK { 0 } else { self.offset() + size_of::<Self>() + calls }
    }

    fn layout(self) -> Layout {
        Layout::from_size_align(self.block_bytes(), align_of::<Self>())
            .expect("the depth of each stack is limited")
    }
}

impl Default for Frames {
    fn default() -> Self {
        Self { header: NonNull::from(&NO_BLOCK), calls: 0, top: 0 }
    }
}

impl Frames {
    /// The return addresses, the latest last.
    #[inline(always)]
    pub(crate) fn returns(&self) -> &[Address] {
        // SAFETY: so many initialised addresses follow the header.
        unsafe { std::slice::from_raw_parts(self.first_return(), self.calls as usize) }
    }

    #[inline(always)]
    pub(crate) fn has_room_for_call(&self) -> bool {
        self.calls < self.header().call_capacity
    }

    /// Pushes a return address if there is room without growing.
    #[inline(always)]
    #[must_use]
    pub(crate) fn try_call(&mut self, return_address: Address) -> Option<()> {
        let calls = self.calls;
        self.has_room_for_call().then(|| {
            // SAFETY: `calls` is within the capacity.
            unsafe { self.first_return().add(calls as usize).write(return_address) };
            self.calls = calls + 1;
        })
    }

    #[inline(always)]
    pub(crate) fn ret(&mut self) -> Option<Address> {
        let latest = *self.returns().last()?;
        self.calls -= 1;
        Some(latest)
    }

    /// The slots, by depth.
    #[inline(always)]
    pub(crate) fn slots(&self) -> &[i64] {
        // SAFETY: the slots from `top` up to the header are initialised.
        unsafe { std::slice::from_raw_parts(self.slot_at(self.top), self.slot_count()) }
    }

    #[inline(always)]
    pub(crate) fn slot_mut(&mut self, depth: u32) -> Option<&mut i64> {
        // SAFETY: the slot is one of `slots`, and `self` is borrowed uniquely.
        let slot = || unsafe { &mut *self.slot_at(self.top).add(depth as usize) };
        ((depth as usize) < self.slot_count()).then(slot)
    }

    /// Pushes `count` slots that hold `value`, if there is room without growing.
    #[inline(always)]
    #[must_use]
    pub(crate) fn try_push_slots(&mut self, count: u32, value: i64) -> Option<()> {
        let top = i64::from(self.top) - i64::from(count);
        (top >= self.header().floor.into()).then(|| {
            let first = self.slot_at(top as i32);
            // SAFETY: these places are between the floor and the old top.
            (0..count as usize).for_each(|depth| unsafe { first.add(depth).write(value) });
            self.top = top as i32;
        })
    }

    #[inline(always)]
    pub(crate) fn pop_slot(&mut self) -> Option<i64> {
        let value = *self.slots().first()?;
        self.top += 1;
        Some(value)
    }

    /// Discards `count` slots, if there are that many.
    #[inline(always)]
    #[must_use]
    pub(crate) fn discard_slots(&mut self, count: u32) -> Option<()> {
        (count as usize <= self.slot_count()).then(|| self.top += count as i32)
    }

    /// Grows to hold `total` calls, which must be within the limit.
    pub(crate) fn grow_calls(
        &mut self,
        total: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), Shortage> {
        self.grow(Header::new(grown_capacity(total), self.header().slot_capacity()), budget)
    }

    /// Grows to hold `total` slots, which must be within the limit.
    pub(crate) fn grow_slots(
        &mut self,
        total: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), Shortage> {
        self.grow(Header::new(self.header().call_capacity as usize, grown_capacity(total)), budget)
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.calls, self.top) = (0, 0);
    }

    /// Measures the block, after giving back the room that a past deep recursion left in it.
    pub(super) fn trim(&mut self) -> Footprint {
        let old = self.header();
        let new = Header::new(
            trimmed_capacity(self.returns().len(), old.call_capacity as usize),
            trimmed_capacity(self.slot_count(), old.slot_capacity()),
        );
        if new != old {
            // If the system has no smaller block, the old one stays.
            _ = self.resize(new);
        }
        Footprint::block(self.header().block_bytes())
    }

    fn grow(&mut self, new: Header, budget: &mut Budget<'_>) -> Result<(), Shortage> {
        budget.charge(new.block_bytes() - self.header().block_bytes())?;
        self.resize(new).ok_or(Shortage::System)
    }

    /// Moves to a block as `new` describes it, unless the system refuses the memory.
    fn resize(&mut self, new: Header) -> Option<()> {
        assert!(new != NO_BLOCK && self.calls <= new.call_capacity && self.top >= new.floor);
        let old = self.header();
        if old != NO_BLOCK && old.floor == new.floor {
            // SAFETY: the block has the old layout, and the new size is not zero. All that is in
            // use lies within both sizes, and keeps its offset.
            unsafe {
                let block = alloc::realloc(self.block(), old.layout(), new.block_bytes());
                self.header = NonNull::new(block)?.add(new.offset()).cast();
                self.header.write(new);
            }
            return Some(());
        }
        // SAFETY: the size is not zero, and the new block has room for all that is copied.
        unsafe {
            let header = NonNull::new(alloc::alloc(new.layout()))?.add(new.offset()).cast();
            header.write(new);
            let moved = Self { header, calls: self.calls, top: self.top };
            moved.first_return().copy_from(self.first_return(), self.returns().len());
            moved.slot_at(self.top).copy_from(self.slot_at(self.top), self.slot_count());
            *self = moved;
        }
        Some(())
    }

    #[inline(always)]
    fn header(&self) -> Header {
        // SAFETY: there always is one.
        unsafe { self.header.read() }
    }

    #[inline(always)]
    fn slot_count(&self) -> usize {
        -(self.top as isize) as usize
    }

    #[inline(always)]
    fn first_return(&self) -> *mut Address {
        self.header.as_ptr().wrapping_add(1).cast()
    }

    #[inline(always)]
    fn slot_at(&self, index: i32) -> *mut i64 {
        self.header.as_ptr().cast::<i64>().wrapping_offset(index as isize)
    }

    fn block(&self) -> *mut u8 {
        self.slot_at(self.header().floor).cast()
    }
}

impl Drop for Frames {
    fn drop(&mut self) {
        if self.header() != NO_BLOCK {
            // SAFETY: the block has this layout, and is not used again.
            unsafe { alloc::dealloc(self.block(), self.header().layout()) };
        }
    }
}
