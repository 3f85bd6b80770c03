//! One object: its handle, its length, and its contents or a pointer to them.

use std::alloc::{self, Layout};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicI64, AtomicU8, Ordering};

use super::{Channel, handle};
use crate::base::{Budget, Footprint, Shortage, prefer_large_pages};
use crate::types::fault::ObjectKind;

/// Contents up to this size lie in the entry itself, so most tuples need no allocation.
pub(super) const INLINE_BYTES: usize = 32;

/// The key says how to read the rest: see [`Shape`].
#[repr(C)]
pub(super) struct Entry {
    key: AtomicI64,
    pub(super) length: UnsafeCell<usize>,
    pub(super) contents: UnsafeCell<Contents>,
}

#[repr(C)]
pub(super) union Contents {
    inline: [i64; INLINE_BYTES / 8],
    block: *mut u8,
    channel: *mut Channel,
}

// SAFETY: `length` and the pointers change only while the key is 0, when one worker has the entry.
// What they point to is atomic or locked, and owned by the entry.
unsafe impl Sync for Entry {}
// SAFETY: as above.
unsafe impl Send for Entry {}

/// What an object's contents are made of.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Cells,
    Bytes,
    Channel,
}

impl Shape {
    #[inline(always)]
    pub(super) fn of(kind: ObjectKind) -> Self {
        match kind {
            ObjectKind::Array | ObjectKind::Tuple | ObjectKind::Closure => Self::Cells,
            ObjectKind::Buffer | ObjectKind::String => Self::Bytes,
            ObjectKind::Channel => Self::Channel,
        }
    }
}

impl Entry {
    pub(super) fn vacant() -> Self {
        let contents = Contents { inline: Default::default() };
        Self { key: AtomicI64::new(0), length: 0.into(), contents: contents.into() }
    }

    /// The handle of the object, or 0.
    #[inline(always)]
    pub(super) fn key(&self) -> i64 {
        self.key.load(Ordering::Acquire)
    }

    /// Makes the object visible.
    ///
    /// # Safety
    /// The caller must have filled this entry in the shape of the kind in `handle`.
    #[inline(always)]
    pub(super) unsafe fn publish(&self, handle: i64) {
        self.key.store(handle, Ordering::Release);
    }

    /// Fills the entry with `length` zeroed items.
    ///
    /// # Safety
    /// The entry must be vacant and the caller's own, and `T` one of the two atomic types.
    #[inline(always)]
    pub(super) unsafe fn fill<T>(
        &self,
        length: usize,
        budget: &mut Budget<'_>,
    ) -> Result<(), Shortage> {
        let bytes = length.saturating_mul(size_of::<T>());
        let contents = if bytes <= INLINE_BYTES {
            Contents { inline: Default::default() }
        } else {
            Contents { block: allocate(bytes, budget)? }
        };
        // SAFETY: nobody else reads a vacant entry beyond its key.
        unsafe { (*self.length.get(), *self.contents.get()) = (length, contents) };
        Ok(())
    }

    /// # Safety
    /// The entry must be vacant and the caller's own.
    pub(super) unsafe fn fill_channel(&self, channel: Box<Channel>) {
        // SAFETY: nobody else reads a vacant entry beyond its key.
        unsafe { *self.contents.get() = Contents { channel: Box::into_raw(channel) } };
    }

    /// # Safety
    /// The entry must be filled with cells.
    #[inline(always)]
    pub(super) unsafe fn cells(&self) -> Cells<'_> {
        // SAFETY: passed on to the caller.
        Cells(unsafe { self.items() })
    }

    /// # Safety
    /// The entry must be filled with bytes.
    #[inline(always)]
    pub(super) unsafe fn bytes(&self) -> Bytes<'_> {
        // SAFETY: passed on to the caller.
        Bytes(unsafe { self.items() })
    }

    /// # Safety
    /// The entry must be filled with a channel.
    #[inline(always)]
    pub(super) unsafe fn channel(&self) -> &Channel {
        // SAFETY: the pointer came from a box that lives until the entry is cleared.
        unsafe { &*(*self.contents.get()).channel }
    }

    #[inline(always)]
    unsafe fn items<T>(&self) -> &[T] {
        // SAFETY: `fill` put `length` items in the place that the same test chooses here.
        unsafe {
            let length = *self.length.get();
            let inline = length <= INLINE_BYTES / size_of::<T>();
            let first =
                if inline { self.contents.get().cast() } else { (*self.contents.get()).block };
            std::slice::from_raw_parts(first.cast(), length)
        }
    }

    /// What the object has allocated outside the entry.
    #[inline(always)]
    pub(super) fn footprint(&mut self) -> Footprint {
        match self.shape() {
            // SAFETY: the key says so.
            Some(Shape::Channel) => unsafe { self.channel() }.trim(),
            shape => Footprint::block(self.block_bytes(shape)),
        }
    }

    /// Frees the object, if there is one.
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        let shape = self.shape();
        let bytes = self.block_bytes(shape);
        *self.key.get_mut() = 0;
        let contents = self.contents.get_mut();
        if let Some(Shape::Channel) = shape {
            // SAFETY: the entry owned the box, and no longer names it.
            drop(unsafe { Box::from_raw(contents.channel) });
        } else if bytes > 0 {
            // SAFETY: `allocate` made the block with this layout, and nothing names it any more.
            unsafe { alloc::dealloc(contents.block, Layout::from_size_align_unchecked(bytes, 8)) };
        }
    }

    #[inline(always)]
    fn shape(&mut self) -> Option<Shape> {
        handle::kind(*self.key.get_mut()).map(Shape::of)
    }

    /// The size of the separate block, or 0 if there is none.
    #[inline(always)]
    fn block_bytes(&mut self, shape: Option<Shape>) -> usize {
        let bytes = match shape {
            Some(Shape::Cells) => *self.length.get_mut() * size_of::<i64>(),
            Some(Shape::Bytes) => *self.length.get_mut(),
            Some(Shape::Channel) | None => 0,
        };
        if bytes > INLINE_BYTES { bytes } else { 0 }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        self.clear();
    }
}

/// A zeroed block of `bytes`, which is more than none.
#[inline(never)]
fn allocate(bytes: usize, budget: &mut Budget<'_>) -> Result<*mut u8, Shortage> {
    budget.charge(bytes)?;
    let layout = Layout::from_size_align(bytes, 8).map_err(|_| Shortage::System)?;
    // SAFETY: the size is not zero.
    let block = unsafe { alloc::alloc_zeroed(layout) };
    if block.is_null() {
        return Err(Shortage::System);
    }
    prefer_large_pages(block, bytes);
    Ok(block)
}

macro_rules! contents_view {
    ($(#[$doc:meta])* $view:ident, $atomic:ty, $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $view<'h>(&'h [$atomic]);

        impl<'h> $view<'h> {
            #[inline(always)]
            pub(crate) fn len(self) -> usize {
                self.0.len()
            }

            #[inline(always)]
            pub(crate) fn get(self, index: i64) -> Option<$item> {
                Some(self.item(index)?.load(Ordering::Relaxed))
            }

            #[inline(always)]
            #[must_use]
            pub(crate) fn set(self, index: i64, value: $item) -> Option<()> {
                self.item(index).map(|item| item.store(value, Ordering::Relaxed))
            }

            #[inline(always)]
            pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = $item> + use<'h> {
                self.0.iter().map(|item| item.load(Ordering::Relaxed))
            }

            #[inline(always)]
            pub(crate) fn copy_at(self, start: usize, values: &[$item]) {
                for (item, &value) in self.0[start..].iter().zip(values) {
                    item.store(value, Ordering::Relaxed);
                }
            }

            #[inline(always)]
            fn item(self, index: i64) -> Option<&'h $atomic> {
                self.0.get(usize::try_from(index.cast_unsigned()).ok()?)
            }
        }
    };
}

contents_view! {
    /// The contents of an array, a tuple or a closure.
    Cells, AtomicI64, i64
}
contents_view! {
    /// The contents of a buffer or a string.
    Bytes, AtomicU8, u8
}

impl Cells<'_> {
    /// Changes a cell in one step that orders threads, unless `change` gives nothing. Either way
    /// this tells what the cell held.
    #[inline(always)]
    pub(crate) fn update(
        self,
        index: i64,
        change: impl FnMut(i64) -> Option<i64>,
    ) -> Option<Result<i64, i64>> {
        Some(self.item(index)?.fetch_update(Ordering::SeqCst, Ordering::SeqCst, change))
    }
}

impl Bytes<'_> {
    /// `count` of them from `start` on, if they all exist.
    pub(crate) fn part(self, start: i64, count: i64) -> Option<Self> {
        let rest = self.0.get(usize::try_from(start).ok()?..)?;
        rest.get(..usize::try_from(count).ok()?).map(Self)
    }
}
