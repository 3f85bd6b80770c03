//! A table as native code sees it.

/// A slice, with its fields in known places.
#[repr(C)]
pub(crate) struct RawTable {
    pub(crate) first: *const u8,
    pub(crate) count: usize,
}

impl RawTable {
    pub(crate) fn of<T>(items: &[T]) -> Self {
        Self { first: items.as_ptr().cast(), count: items.len() }
    }
}
