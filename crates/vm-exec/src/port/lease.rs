//! Ports that one worker has to itself for the rest of a turn, so that a byte costs no lock.
//!
//! Another worker that wants a leased port has the world stopped, which ends all leases. That port
//! is then never leased again.

use std::sync::Arc;

use super::input::Input;
use super::output::Output;
use super::{Scan, Unread};

/// How much output a lease holds back.
const OUTPUT_BYTES: usize = 16 << 10;

/// The bytes that can be read or written next, in a form that native code can use too. They lie
/// in memory that the lease owns, and are none without a lease.
pub(crate) struct Window {
    pub(super) port: i64,
    pub(super) next: *mut u8,
    pub(super) end: *mut u8,
}

impl Window {
    const SHUT: Self = Self { port: 0, next: std::ptr::null_mut(), end: std::ptr::null_mut() };

    fn on(port: i64, bytes: &mut [u8]) -> Self {
        let bytes = bytes.as_mut_ptr_range();
        Self { port, next: bytes.start, end: bytes.end }
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.end.addr() - self.next.addr()
    }

    #[inline(always)]
    fn take(&mut self, port: i64, count: usize) -> Option<&mut [u8]> {
        (port == self.port && self.len() >= count.max(1)).then(|| {
            // SAFETY: so many initialised bytes are left, which only this window reaches.
            unsafe {
                self.next = self.next.add(count);
                std::slice::from_raw_parts_mut(self.next.sub(count), count)
            }
        })
    }
}

pub(crate) struct PortLeases<'p> {
    pub(super) reading: Window,
    pub(super) writing: Window,
    input: Option<(&'p Input, Unread)>,
    output: Option<&'p Arc<Output>>,
    buffer: Vec<u8>,
    /// A scheduler that allows leases must [end](Self::end) them after each turn.
    pub(crate) are_allowed: bool,
}

impl<'p> PortLeases<'p> {
    pub(crate) fn new() -> Self {
        let (reading, writing) = (Window::SHUT, Window::SHUT);
        Self { reading, writing, input: None, output: None, buffer: Vec::new(), are_allowed: false }
    }

    #[inline(always)]
    pub(crate) fn get_byte(&mut self, port: i64) -> Option<u8> {
        self.reading.take(port, 1).map(|bytes| bytes[0])
    }

    /// Room for `count` bytes, which the caller must fill.
    #[inline(always)]
    pub(crate) fn room(&mut self, port: i64, count: usize) -> Option<&mut [u8]> {
        self.writing.take(port, count)
    }

    /// Looks for something in `input`, if that is leased. If it is not there, the lease ends.
    pub(crate) fn scan<T>(
        &mut self,
        input: &Input,
        scan: impl FnOnce(&mut Unread) -> Scan<T>,
    ) -> Scan<T> {
        let Some((_, unread)) = self.input.as_mut().filter(|(own, _)| std::ptr::eq(*own, input))
        else {
            return Scan::NeedsMore;
        };
        unread.keep_last(self.reading.len());
        let found = scan(unread);
        self.reading = Window::on(self.reading.port, unread.rest());
        if matches!(found, Scan::NeedsMore) {
            self.end_input();
        }
        found
    }

    /// Leases `input`, which the program calls `port`, if `lend` agrees.
    pub(crate) fn begin_input(
        &mut self,
        port: i64,
        input: &'p Input,
        lend: impl FnOnce() -> Option<Unread>,
    ) {
        if self.are_allowed
            && self.input.is_none()
            && let Some(unread) = lend()
        {
            self.reading = Window::on(port, self.input.insert((input, unread)).1.rest());
        }
    }

    pub(crate) fn wants_output(&self) -> bool {
        self.are_allowed && self.output.is_none()
    }

    /// Takes up a lease that `output` has granted.
    pub(crate) fn begin_output(&mut self, port: i64, output: &'p Arc<Output>) {
        self.buffer.resize(OUTPUT_BYTES, 0);
        (self.output, self.writing) = (Some(output), Window::on(port, &mut self.buffer));
    }

    /// Ends the lease of `output`, if there is one.
    pub(crate) fn end_output_of(&mut self, output: &Arc<Output>) {
        if self.output.is_some_and(|own| Arc::ptr_eq(own, output)) {
            self.end_output();
        }
    }

    #[inline]
    pub(crate) fn end(&mut self) {
        if self.input.is_some() || self.output.is_some() {
            self.end_input();
            self.end_output();
        }
    }

    fn end_input(&mut self) {
        if let Some((input, mut unread)) = self.input.take() {
            unread.keep_last(std::mem::replace(&mut self.reading, Window::SHUT).len());
            input.take_back(unread);
        }
    }

    pub(crate) fn end_output(&mut self) {
        if let Some(output) = self.output.take() {
            let unused = std::mem::replace(&mut self.writing, Window::SHUT).len();
            output.take_back(&self.buffer[..OUTPUT_BYTES - unused]);
        }
    }
}

impl Drop for PortLeases<'_> {
    fn drop(&mut self) {
        self.end();
    }
}

/// Whether workers may use a port.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Tenure {
    #[default]
    Free,
    Leased,
    /// Leased, and wanted by another worker.
    Contested,
    /// Never to be leased.
    Common,
}

impl Tenure {
    /// Whether a worker that has no lease can use the port now.
    pub(super) fn admits(&mut self) -> bool {
        if *self == Self::Leased {
            *self = Self::Contested;
        }
        *self != Self::Contested
    }

    pub(super) fn lease(&mut self) -> bool {
        let is_free = *self == Self::Free;
        if is_free {
            *self = Self::Leased;
        }
        is_free
    }

    pub(super) fn release(&mut self) {
        *self = if *self == Self::Leased { Self::Free } else { Self::Common };
    }
}
