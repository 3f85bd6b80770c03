//! The tables of blocks and of large objects, and looking handles up in them.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::block::Site;
use super::header::{Colour, Shape};
use super::large::Entry;
use super::marker::Backlog;
use super::shelves::Shelves;
use super::{Bytes, Cells, Channel, Object, ObjectIndex, Tuning, handle};
use crate::sync::Mutex;
use crate::types::fault::ObjectKind;
use crate::types::frame::ObjectSummary;

pub(crate) struct Heap {
    /// By block.
    pub(super) sites: Vec<Site>,
    /// By block: whether it has an object that was marked, or made, since marking began.
    pub(super) survivors: Vec<AtomicBool>,
    pub(super) entries: Vec<Entry>,
    pub(super) black: Colour,
    pub(super) is_marking: bool,
    /// How many collections have ended.
    pub(super) epoch: u64,
    pub(crate) tuning: Tuning,
    pub(super) shelves: Mutex<Shelves>,
    /// Whether the shelves have anything to sweep. Only a hint, so `Relaxed`.
    pub(super) is_sweeping: AtomicBool,
    pub(super) backlog: Backlog,
}

/// Which objects a lookup finds.
pub(crate) trait Lookup<'h>: Copy {
    fn object(self, handle: i64, shape: Shape) -> Option<Object<'h>>;

    /// The cells of an array or tuple.
    #[inline(always)]
    fn readable_cells(self, handle: i64) -> Option<Cells<'h>> {
        // SAFETY: the object has the shape that was asked for.
        self.object(handle, Shape::Cells).map(|object| unsafe { object.cells_unchecked() })
    }

    /// The cells of an array.
    #[inline(always)]
    fn writable_cells(self, handle: i64) -> Option<Cells<'h>> {
        self.readable_cells(handle).filter(|_| !handle::is_read_only(handle))
    }

    /// A closure's address, and then its values.
    #[inline(always)]
    fn closure(self, handle: i64) -> Option<Cells<'h>> {
        // SAFETY: the object has the shape that was asked for.
        self.object(handle, Shape::Closure).map(|object| unsafe { object.cells_unchecked() })
    }

    /// The bytes of a buffer or string.
    #[inline(always)]
    fn readable_bytes(self, handle: i64) -> Option<Bytes<'h>> {
        // SAFETY: the object has the shape that was asked for.
        self.object(handle, Shape::Bytes).map(|object| unsafe { object.bytes_unchecked() })
    }

    /// The bytes of a buffer.
    #[inline(always)]
    fn writable_bytes(self, handle: i64) -> Option<Bytes<'h>> {
        self.readable_bytes(handle).filter(|_| !handle::is_read_only(handle))
    }

    #[inline(always)]
    fn channel(self, handle: i64) -> Option<&'h Channel> {
        // SAFETY: the object has the shape that was asked for.
        self.object(handle, Shape::Channel).map(|object| unsafe { object.channel_unchecked() })
    }

    /// The length of an array, tuple, buffer or string.
    #[inline(always)]
    fn length(self, handle: i64) -> Option<usize> {
        let object = self.object(handle, Shape::Cells);
        object.or_else(|| self.object(handle, Shape::Bytes)).map(Object::length)
    }
}

/// The quick way, which finds only black objects. A thread may use those as it likes.
impl<'h> Lookup<'h> for &'h Heap {
    #[inline(always)]
    fn object(self, handle: i64, shape: Shape) -> Option<Object<'h>> {
        self.slot(handle).filter(|object| object.header.is(handle, shape, self.black))
    }
}

/// Finds every live object. A thread must [touch](super::Marker::touch) it before using it.
#[derive(Clone, Copy)]
pub(crate) struct AnyColour<'h>(&'h Heap);

impl<'h> Lookup<'h> for AnyColour<'h> {
    fn object(self, handle: i64, shape: Shape) -> Option<Object<'h>> {
        self.0.live(handle).filter(|object| object.header.shape() == shape)
    }
}

impl Heap {
    /// `limit` is that on all of the run's memory.
    pub(crate) fn new(tuning: Tuning, limit: usize) -> Self {
        Self {
            sites: Vec::new(),
            survivors: Vec::new(),
            entries: Vec::new(),
            black: Colour::FIRST,
            is_marking: false,
            epoch: 0,
            tuning,
            shelves: Mutex::new(Shelves::new(tuning, limit)),
            is_sweeping: AtomicBool::new(false),
            backlog: Backlog::default(),
        }
    }

    pub(crate) fn collections(&self) -> u64 {
        self.epoch
    }

    #[inline(always)]
    pub(crate) fn is_marking(&self) -> bool {
        self.is_marking
    }

    pub(crate) fn any_colour(&self) -> AnyColour<'_> {
        AnyColour(self)
    }

    /// What `value` names, if it is a live handle.
    pub(crate) fn kind_of(&self, value: i64) -> Option<ObjectKind> {
        self.live(value).and(handle::kind(value))
    }

    /// The same, with its length. The caller must hold no channel's lock.
    pub(crate) fn summary(&self, value: i64) -> Option<ObjectSummary> {
        let (object, kind) = (self.live(value)?, handle::kind(value)?);
        let length = match object.channel() {
            Some(channel) => channel.lock().buffer.len(),
            None => object.length() - usize::from(kind == ObjectKind::Closure),
        };
        Some(ObjectSummary { kind, length })
    }

    /// The channel that a blocked thread names, and so keeps alive.
    pub(crate) fn channel_at(&self, index: ObjectIndex) -> &Channel {
        let found = self.any_colour().channel(self.handle_at(index));
        found.expect("a channel lives while a thread waits on it")
    }

    /// The handle of whatever is at `index`.
    pub(crate) fn handle_at(&self, index: ObjectIndex) -> i64 {
        self.slot(index.into()).map_or(0, |object| object.header.handle(index))
    }

    /// While marking goes on, nothing is known to be dead; the dead of before have been swept.
    #[inline(always)]
    pub(super) fn live(&self, value: i64) -> Option<Object<'_>> {
        let object = self.slot(value).filter(|object| object.header.is_named(value))?;
        (self.is_marking || object.header.colour() == self.black).then_some(object)
    }

    /// Where `value` points, whatever is there.
    #[inline(always)]
    pub(super) fn slot(&self, value: i64) -> Option<Object<'_>> {
        // SAFETY: a header goes away only through `&mut Heap`, and callers test the header.
        self.locate(value).map(|start| unsafe { Object::at(start, value) })
    }

    /// The same, without reading it.
    #[inline(always)]
    pub(super) fn locate(&self, value: i64) -> Option<NonNull<AtomicU64>> {
        match handle::large_place(value) {
            Some(place) => {
                Some(NonNull::from(self.entries.get(usize::try_from(place).ok()?)?).cast())
            }
            None => self.sites.get(handle::block(value) as usize)?.slot(handle::slot(value)),
        }
    }
}
