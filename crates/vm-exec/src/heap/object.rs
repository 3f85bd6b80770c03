//! An object that has been looked up, and the views of its contents.

use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicI64, AtomicU8, AtomicU64, Ordering};

use super::header::{Colour, Header, Shape};
use super::large::{Entry, Prefix};
use super::{Channel, Heap, handle};

#[derive(Clone, Copy)]
pub(crate) struct Object<'h> {
    start: NonNull<AtomicU64>,
    contents: *mut u8,
    /// As it was when the object was found. Only its colour can change.
    pub(super) header: Header,
    heap: PhantomData<&'h Heap>,
}

impl<'h> Object<'h> {
    /// # Safety
    /// `start` must be the header that `value` points to, and stay for `'h`. Unless it shows an
    /// object that is alive, nothing but the header may be used.
    #[inline(always)]
    pub(super) unsafe fn at(start: NonNull<AtomicU64>, value: i64) -> Self {
        // SAFETY: a header begins a slot, or else an entry.
        unsafe {
            let header = Header(start.as_ref().load(Ordering::Acquire));
            let contents = match handle::large_place(value) {
                Some(_) => start.cast::<Entry>().as_ref().contents.load(Ordering::Relaxed),
                None => start.add(1).cast().as_ptr(),
            };
            Self { start, contents, header, heap: PhantomData }
        }
    }

    /// `Release`, so that what was done to its contents comes before.
    #[inline(always)]
    pub(super) fn paint(self, colour: Colour) {
        // SAFETY: as in `at`.
        unsafe { self.start.as_ref() }.store(self.header.painted(colour).0, Ordering::Release);
    }

    /// The cells of an array, a tuple or a closure.
    #[inline(always)]
    pub(super) fn cells(self) -> Option<Cells<'h>> {
        let has_cells = matches!(self.header.shape(), Shape::Cells | Shape::Closure);
        // SAFETY: the header says so.
        has_cells.then(|| unsafe { self.cells_unchecked() })
    }

    #[inline(always)]
    pub(super) fn channel(self) -> Option<&'h Channel> {
        // SAFETY: the header says so.
        (self.header.shape() == Shape::Channel).then(|| unsafe { self.channel_unchecked() })
    }

    /// # Safety
    /// Its shape must be that of cells or of a closure.
    #[inline(always)]
    pub(super) unsafe fn cells_unchecked(self) -> Cells<'h> {
        // SAFETY: passed on to the caller.
        Cells(unsafe { self.items() })
    }

    /// # Safety
    /// Its shape must be that of bytes.
    #[inline(always)]
    pub(super) unsafe fn bytes_unchecked(self) -> Bytes<'h> {
        // SAFETY: passed on to the caller.
        Bytes(unsafe { self.items() })
    }

    /// # Safety
    /// Its shape must be that of a channel.
    #[inline(always)]
    pub(super) unsafe fn channel_unchecked(self) -> &'h Channel {
        // SAFETY: the channel is there until the object is swept.
        unsafe { &*self.contents.cast() }
    }

    #[inline(always)]
    pub(super) fn length(self) -> usize {
        match self.header.length() {
            Header::LONG => {
                std::hint::cold_path();
                // SAFETY: so long an object is a large one, which has a prefix.
                unsafe { (*self.contents.cast::<Prefix>().sub(1)).length }
            }
            length => length as usize,
        }
    }

    #[inline(always)]
    unsafe fn items<T>(self) -> &'h [T] {
        // SAFETY: the contents are so many items.
        unsafe { std::slice::from_raw_parts(self.contents.cast(), self.length()) }
    }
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
    /// Those from `start` on, or `most` of them.
    #[inline(always)]
    pub(super) fn stretch(self, start: usize, most: usize) -> Self {
        let rest = &self.0[start..];
        Self(&rest[..most.min(rest.len())])
    }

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
    /// Overwrites the first ones.
    pub(crate) fn fill_from(self, bytes: &[u8]) {
        self.0.iter().zip(bytes).for_each(|(item, &byte)| item.store(byte, Ordering::Relaxed));
    }

    /// `count` of them from `start` on, if they all exist.
    pub(crate) fn part(self, start: i64, count: i64) -> Option<Self> {
        let rest = self.0.get(usize::try_from(start).ok()?..)?;
        rest.get(..usize::try_from(count).ok()?).map(Self)
    }
}
