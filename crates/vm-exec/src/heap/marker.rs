//! Marking. Values have no types, so any value that is a live handle counts as a reference.
//!
//! # Protocol
//!
//! To *shade* a white object is to paint it grey and list it. To *scan* one is to shade all that
//! it holds, and then paint it black. Any number of workers do both at once, with plain stores: if
//! two race, an object is listed twice and scanned twice, which does no harm. Nothing turns white.
//!
//! A long array is scanned a stretch at a time, and threads may use it while it is grey. They shade
//! each value that they overwrite, so what they read from it will be marked either way.
//!
//! Marking is mostly waiting for memory. So a handle that is met first waits in a short queue, while
//! its object is fetched, and that is as good as shaded.
//!
//! Each worker has a list of its own, and leaves it in the [`Backlog`] when it stops marking. So
//! with the world stopped, an empty backlog means that nothing is grey.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::class::WORD;
use super::header::{Colour, Shape};
use super::{Cells, Heap, Object, ObjectIndex, handle, large};
use crate::base::{Footprint, prefetch};
use crate::sync::Mutex;

/// The work of reaching an object, where that of looking at a value is 1.
const OBJECT_WORK: usize = 4;

/// How many objects are being fetched at a time.
const FETCHES: usize = 16;

/// A grey object, and which stretch of it is next.
#[derive(Clone, Copy)]
struct Grey {
    index: ObjectIndex,
    stretch: u32,
}

/// What marking has found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Census {
    /// The bytes of the objects.
    pub(crate) live: usize,
    /// What the large ones among them count as.
    pub(super) large: Footprint,
    /// What channels have allocated outside the heap.
    pub(crate) outside: Footprint,
    pub(crate) work: usize,
    /// The system refused a list the room to grow, so some grey object is in none.
    is_incomplete: bool,
}

/// The marking that no worker has in hand.
#[derive(Default)]
pub(super) struct Backlog {
    lists: Mutex<(Vec<Vec<Grey>>, Census)>,
    /// How many lists there are, and how many workers are marking. Only hints, so `Relaxed`.
    waiting: AtomicUsize,
    busy: AtomicUsize,
}

impl Backlog {
    pub(super) fn close(&mut self) -> Option<Census> {
        let (lists, census) = &mut *self.lists.lock();
        assert!(lists.is_empty(), "marking has not ended");
        (!census.is_incomplete).then(|| std::mem::take(census))
    }
}

/// Why [`Marker::work`] returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    /// It did as much as it was asked to.
    More,
    /// All that is grey is in the hands of others.
    Starved,
    /// Nothing is grey, as far as this worker can tell.
    Done,
}

/// One worker's part in marking.
pub(crate) struct Marker<'h> {
    heap: &'h Heap,
    /// A list, so that nothing recurses.
    grey: Vec<Grey>,
    census: Census,
    is_busy: bool,
    /// A ring of handles and their slots. The places in `fetches`, modulo its length, are in use.
    fetching: [(i64, NonNull<AtomicU64>); FETCHES],
    fetches: std::ops::Range<usize>,
}

impl<'h> Marker<'h> {
    pub(crate) fn new(heap: &'h Heap) -> Self {
        let (grey, census, is_busy, fetches) = Default::default();
        Self { heap, grey, census, is_busy, fetching: [(0, NonNull::dangling()); FETCHES], fetches }
    }

    /// The work that it has done since it last rested.
    pub(crate) fn work_done(&self) -> usize {
        self.census.work
    }

    /// Counts work that finds nothing, so that it too makes collections rarer.
    pub(crate) fn count_work(&mut self, work: usize) {
        self.census.work += work;
    }

    /// Shades what `value` names. Marking must be under way.
    #[inline(always)]
    pub(crate) fn visit(&mut self, value: i64) {
        self.census.work += 1;
        // The tag is tested first, so that plain numbers cost no cache miss.
        if handle::kind(value).is_some()
            && let Some(start) = self.heap.locate(value)
        {
            prefetch(start.as_ptr().cast());
            if self.fetches.len() == FETCHES {
                self.shade_fetched();
            }
            self.fetching[self.fetches.end % FETCHES] = (value, start);
            self.fetches.end += 1;
        }
    }

    /// Makes the object that `handle` may name fit for a thread to use: black, unless it is a long
    /// array. Marking must be under way, and the caller must hold no channel's lock.
    pub(crate) fn touch(&mut self, handle: i64) {
        self.heap.slot(handle).into_iter().for_each(|object| self.shade(object, handle));
        if let Some(object) = self.heap.live(handle)
            && object.header.colour() == Colour::GREY
            && (object.header.shape() != Shape::Cells
                || object.length() <= self.heap.tuning.stretch)
        {
            self.scan_whole(object);
        }
    }

    /// Scans grey objects, from the backlog too, until it has done about `amount` of work.
    pub(crate) fn work(&mut self, amount: usize) -> Progress {
        let (goal, backlog) = (self.census.work.saturating_add(amount), &self.heap.backlog);
        self.set_busy(!(self.grey.is_empty() && self.fetches.is_empty()));
        while self.census.work < goal {
            match self.grey.pop() {
                Some(grey) => self.scan(grey),
                None if self.shade_fetched() || self.take_from_backlog() => {}
                None if backlog.busy.load(Relaxed) > 0 => return Progress::Starved,
                None => return Progress::Done,
            }
        }
        if self.grey.len() > 1 && backlog.waiting.load(Relaxed) == 0 {
            // The oldest, as they lead to the most.
            let mut shared = Vec::new();
            if shared.try_reserve_exact(self.grey.len() / 2).is_ok() {
                shared.extend(self.grey.drain(..self.grey.len() / 2));
                self.hand_over(shared, Census::default());
            }
        }
        Progress::More
    }

    /// Leaves all that it has in hand to the backlog.
    pub(crate) fn rest(&mut self) {
        while self.shade_fetched() {}
        self.fetches = 0..0;
        if self.census.work > 0 || !self.grey.is_empty() {
            let (grey, census) = (std::mem::take(&mut self.grey), std::mem::take(&mut self.census));
            self.hand_over(grey, census);
        }
        self.set_busy(false);
    }

    /// Tells whether any object was being fetched.
    #[inline(always)]
    fn shade_fetched(&mut self) -> bool {
        let Some(oldest) = self.fetches.next() else { return false };
        let (value, start) = self.fetching[oldest % FETCHES];
        // SAFETY: the slot was located in the heap that is borrowed, and `shade` tests the header.
        self.shade(unsafe { Object::at(start, value) }, value);
        true
    }

    /// Does nothing unless `object` is white, and `value` its handle.
    #[inline(always)]
    fn shade(&mut self, object: Object<'_>, value: i64) {
        if object.header.colour() != self.heap.black.opposite() || !object.header.is_named(value) {
            return;
        }
        let is_bytes = object.header.shape() == Shape::Bytes;
        let words = if is_bytes { object.length().div_ceil(WORD) } else { object.length() };
        match handle::large_place(value) {
            Some(_) => self.census.large += large::footprint(words),
            None => self.heap.note_survivor(handle::block(value)),
        }
        self.census.live += WORD + WORD * words;
        self.census.work += OBJECT_WORK;
        if is_bytes {
            object.paint(self.heap.black);
        } else {
            object.paint(Colour::GREY);
            self.list(Grey { index: handle::index(value), stretch: 0 });
        }
    }

    #[inline(always)]
    fn list(&mut self, grey: Grey) {
        if self.grey.len() < self.grey.capacity() || self.grey.try_reserve(1).is_ok() {
            self.grey.push(grey);
        } else {
            self.census.is_incomplete = true;
        }
    }

    #[inline(always)]
    fn scan(&mut self, Grey { index, stretch }: Grey) {
        let object = self.heap.slot(index.into()).expect("no block goes while marking goes on");
        if object.header.colour() != Colour::GREY {
            return;
        }
        let most = self.heap.tuning.stretch;
        let Some(cells) = object.cells().filter(|cells| cells.len() > most) else {
            return self.scan_whole(object);
        };
        let start = stretch as usize * most;
        let is_last = cells.len() - start <= most;
        if !is_last {
            // Beneath what this stretch leads to, which keeps the list short.
            self.list(Grey { index, stretch: stretch + 1 });
        }
        self.visit_cells(cells.stretch(start, most));
        if is_last {
            object.paint(self.heap.black);
        }
    }

    #[inline(always)]
    fn scan_whole(&mut self, object: Object<'_>) {
        match object.cells() {
            Some(cells) => self.visit_cells(cells),
            None => self.scan_channel(object),
        }
        object.paint(self.heap.black);
    }

    #[inline(always)]
    fn visit_cells(&mut self, cells: Cells<'_>) {
        for value in cells.iter() {
            self.visit(value);
        }
    }

    #[inline(never)]
    fn scan_channel(&mut self, object: Object<'_>) {
        if let Some(channel) = object.channel() {
            let mut state = channel.lock();
            state.values().for_each(|value| self.visit(value));
            self.census.live += size_of_val(channel);
            self.census.outside += state.trim();
        }
    }

    /// Takes a list from the backlog, if it has one.
    fn take_from_backlog(&mut self) -> bool {
        let backlog = &self.heap.backlog;
        if backlog.waiting.load(Relaxed) > 0 {
            let lists = &mut backlog.lists.lock().0;
            self.set_busy(true);
            self.grey = lists.pop().unwrap_or_default();
            backlog.waiting.store(lists.len(), Relaxed);
        }
        self.set_busy(!self.grey.is_empty());
        self.is_busy
    }

    fn hand_over(&self, grey: Vec<Grey>, found: Census) {
        let (lists, census) = &mut *self.heap.backlog.lists.lock();
        lists.extend(Some(grey).filter(|grey| !grey.is_empty()));
        self.heap.backlog.waiting.store(lists.len(), Relaxed);
        census.live += found.live;
        census.large += found.large;
        census.outside += found.outside;
        census.work += found.work;
        census.is_incomplete |= found.is_incomplete;
    }

    fn set_busy(&mut self, is_busy: bool) {
        match (std::mem::replace(&mut self.is_busy, is_busy), is_busy) {
            (false, true) => _ = self.heap.backlog.busy.fetch_add(1, Relaxed),
            (true, false) => _ = self.heap.backlog.busy.fetch_sub(1, Relaxed),
            _ => {}
        }
    }
}

impl Drop for Marker<'_> {
    fn drop(&mut self) {
        self.rest();
    }
}
