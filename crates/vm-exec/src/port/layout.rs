//! Where native code finds the windows of a worker's leases.

use std::mem::offset_of;

use super::lease::{PortLeases, Window};

pub(crate) const READING: usize = offset_of!(PortLeases, reading);
pub(crate) const WRITING: usize = offset_of!(PortLeases, writing);

pub(crate) const PORT: usize = offset_of!(Window, port);
pub(crate) const NEXT: usize = offset_of!(Window, next);
pub(crate) const END: usize = offset_of!(Window, end);
