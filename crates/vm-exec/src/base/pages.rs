//! Hints about memory, for the system and the processor.

/// A smaller block holds no large page, or would waste much of one.
const LEAST_BYTES: usize = 8 << 20;

/// Suggests large pages for a block from the allocator. Filling it then takes a few page faults
/// and not thousands, which is most of what making a million threads or objects costs.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(crate) fn prefer_large_pages(block: *const u8, bytes: usize) {
    if bytes < LEAST_BYTES {
        return;
    }
    // Whole pages, the allocator's header included: a mapping that is advised in part is split,
    // and then cannot be moved without copying.
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes how pages are backed, never what they hold. It may be ignored.
    unsafe {
        let header = block.addr() % libc::sysconf(libc::_SC_PAGESIZE).max(1) as usize;
        libc::madvise(
            block.wrapping_sub(header).cast_mut().cast(),
            header + bytes,
            libc::MADV_HUGEPAGE,
        );
    }
}

/// Has the processor start to fetch the cache line at `address`, which may be any.
#[inline(always)]
#[allow(unused_variables, reason = "some processors cannot be told")]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this is a hint, which cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: this is a hint, which cannot fault.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}
