//! The memory that blocks lie in.
//!
//! A small heap asks the allocator for each block. A larger one cuts chunks of large pages into
//! pieces and reuses those, which spares it page faults and misses of the address cache.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use crate::base::prefer_large_pages;

/// A cache line short of a power of two, or the same slot of all blocks would share a cache set.
pub(super) const PIECE_BYTES: usize = (64 << 10) - 64;

const CHUNK_BYTES: usize = 8 << 20;
const LARGE_PAGE_BYTES: usize = 2 << 20;

/// A bit for each piece of a chunk.
type PieceSet = u128;

/// Memory from the allocator, which it gets back when this is dropped.
pub(super) struct Allocation {
    start: NonNull<u8>,
    layout: Layout,
}

// SAFETY: it owns its memory, as a box does.
unsafe impl Send for Allocation {}

impl Allocation {
    /// `bytes` must be more than none.
    pub(super) fn zeroed(bytes: usize) -> Option<Self> {
        Self::new(Layout::from_size_align(bytes, size_of::<u64>()).ok()?, alloc::alloc_zeroed)
    }

    fn new(layout: Layout, allocate: unsafe fn(Layout) -> *mut u8) -> Option<Self> {
        assert!(layout.size() > 0);
        // SAFETY: the size is not zero.
        let start = NonNull::new(unsafe { allocate(layout) })?;
        prefer_large_pages(start.as_ptr(), layout.size());
        Some(Self { start, layout })
    }

    pub(super) fn start(&self) -> NonNull<u8> {
        self.start
    }

    pub(super) fn bytes(&self) -> usize {
        self.layout.size()
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        // SAFETY: the memory has this layout, and is not used again.
        unsafe { alloc::dealloc(self.start.as_ptr(), self.layout) };
    }
}

/// [`PIECE_BYTES`] that are lent out. Their chunk stays until they are given back.
pub(super) struct Piece {
    start: NonNull<u8>,
    chunk: u32,
    place: u32,
}

// SAFETY: whoever has it is the only one to use its memory.
unsafe impl Send for Piece {}

impl Piece {
    pub(super) fn start(&self) -> NonNull<u8> {
        self.start
    }
}

struct Chunk {
    memory: Allocation,
    spare: PieceSet,
}

#[derive(Default)]
pub(super) struct Pieces {
    chunks: Vec<Option<Chunk>>,
    /// No earlier chunk has a spare piece. Taking from the first lets the last ones run empty.
    first_spare: usize,
    spare_bytes: usize,
}

impl Pieces {
    pub(super) fn has_spare(&self) -> bool {
        self.spare_bytes > 0
    }

    /// A piece with any contents, unless the system refuses the memory.
    pub(super) fn take(&mut self) -> Option<Piece> {
        if !self.has_spare() {
            self.add_chunk()?;
        }
        let mut chunks = self.chunks.iter_mut().enumerate().skip(self.first_spare);
        let (index, chunk) = chunks.find_map(|(index, chunk)| {
            Some((index, chunk.as_mut().filter(|chunk| chunk.spare != 0)?))
        })?;
        let place = chunk.spare.trailing_zeros();
        chunk.spare &= !(1 << place);
        (self.first_spare, self.spare_bytes) = (index, self.spare_bytes - PIECE_BYTES);
        const { assert!(PieceSet::BITS as usize * PIECE_BYTES <= CHUNK_BYTES) };
        // SAFETY: every piece lies within its chunk.
        let start = unsafe { chunk.memory.start.add(place as usize * PIECE_BYTES) };
        Some(Piece { start, chunk: index as u32, place })
    }

    pub(super) fn give_back(&mut self, piece: Piece) {
        let chunk = self.chunks[piece.chunk as usize].as_mut().expect("it has a piece lent out");
        chunk.spare |= 1 << piece.place;
        self.first_spare = self.first_spare.min(piece.chunk as usize);
        self.spare_bytes += PIECE_BYTES;
    }

    /// Removes a chunk that is not in use, if the others have `wanted` bytes to spare.
    pub(super) fn take_surplus(&mut self, wanted: usize) -> Option<Allocation> {
        let bytes = PieceSet::BITS as usize * PIECE_BYTES;
        let rest = self.spare_bytes.checked_sub(bytes).filter(|&rest| rest >= wanted)?;
        let unused = |chunk: &mut Option<Chunk>| chunk.take_if(|it| it.spare == PieceSet::MAX);
        let chunk = self.chunks.iter_mut().rev().find_map(unused)?;
        self.spare_bytes = rest;
        Some(chunk.memory)
    }

    fn add_chunk(&mut self) -> Option<()> {
        let layout = Layout::from_size_align(CHUNK_BYTES, LARGE_PAGE_BYTES).ok()?;
        let chunk = Chunk { memory: Allocation::new(layout, alloc::alloc)?, spare: PieceSet::MAX };
        self.first_spare = self.chunks.iter().position(Option::is_none).unwrap_or_else(|| {
            self.chunks.push(None);
            self.chunks.len() - 1
        });
        self.chunks[self.first_spare] = Some(chunk);
        self.spare_bytes += PieceSet::BITS as usize * PIECE_BYTES;
        Some(())
    }
}
