//! The loader under an allocator that refuses large blocks, as the system does under `ulimit -v`.

use std::alloc::{GlobalAlloc, Layout, System};

use vm_bytecode::{FileError, decode};

const LARGEST_BLOCK: usize = 256 << 10;

struct Stingy;

// SAFETY: it passes each call on to the system's allocator, or fails as any allocator may.
unsafe impl GlobalAlloc for Stingy {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST_BLOCK {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Stingy = Stingy;

fn decode_body(body: &[u8]) -> Option<FileError> {
    let payload = [&(body.len() as u32 + 4).to_le_bytes(), body].concat();
    let checksum = crc32fast::hash(&payload).to_le_bytes();
    decode(&[b"\x89VMB\r\n\x1a\n\x01\0\0\0".as_slice(), &checksum, &payload].concat()).err()
}

#[test]
fn no_length_is_trusted() {
    // A program with one of everything, and in turn a huge length in the place of each byte.
    let body = b"\x01\x1B\x01\x01t\x01\x01n\x01\x01\x01f\x01\x01s\x01\0\x01\x01\x01\x01\x01l\0\x01\x01e\x01\0";
    assert_eq!(decode_body(body), None);
    for length in [3_000_000_u32, 1_000_000_000] {
        for at in 0..body.len() {
            let changed = [&body[..at], &[0xFC], &length.to_le_bytes(), &body[at + 1..]].concat();
            assert_ne!(decode_body(&changed), Some(FileError::OutOfMemory), "at byte {at}");
        }
    }
}

#[test]
fn a_lack_of_memory_is_an_error() {
    let yields = [&[0xFB][..], &50_000_u16.to_le_bytes(), &[0x1B; 50_000], &[0, 0, 0]].concat();
    assert_eq!(decode_body(&yields), Some(FileError::OutOfMemory));
}
