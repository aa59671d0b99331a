//! An allocator for programs whose memory is mostly a few growing arrays, as tables and rows are.
//!
//! Each large block is a mapping of its own, on huge pages. Growing it moves page tables and copies
//! nothing, and freeing it gives the memory straight back, so no old copy adds to the peak.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};

/// Maps large blocks itself, on Linux, and leaves all others to `Small`.
pub struct Allocator<Small>(pub Small);

#[cfg(not(target_os = "linux"))]
// SAFETY: each call goes to `Small` as it is.
unsafe impl<Small: GlobalAlloc> GlobalAlloc for Allocator<Small> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { self.0.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.0.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { self.0.realloc(block, layout, size) }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ptr::null_mut;

    use super::{Allocator, GlobalAlloc, Layout};

    const PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;

    #[inline(always)]
    fn is_large(size: usize, align: usize) -> bool {
        size >= HUGE_PAGE && align <= PAGE
    }

    /// The kernel aligns a mapping to huge pages if its length is a multiple of one.
    fn length(size: usize) -> usize {
        size.next_multiple_of(HUGE_PAGE)
    }

    fn or_null(mapping: *mut libc::c_void) -> *mut u8 {
        if mapping == libc::MAP_FAILED { null_mut() } else { mapping.cast() }
    }

    #[cold]
    fn map(size: usize) -> *mut u8 {
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: a new mapping overlaps nothing, and advice that is refused changes nothing.
        unsafe {
            let block = or_null(libc::mmap(null_mut(), length(size), protection, flags, -1, 0));
            if !block.is_null() {
                libc::madvise(block.cast(), length(size), libc::MADV_HUGEPAGE);
            }
            block
        }
    }

    // SAFETY: a block's layout alone says who owns it, and callers pass the layout that it was made
    // with. A mapping is zeroed, aligned to a page, and at least as long as was asked.
    unsafe impl<Small: GlobalAlloc> GlobalAlloc for Allocator<Small> {
        #[inline]
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            if is_large(layout.size(), layout.align()) {
                return map(layout.size());
            }
            unsafe { self.0.alloc(layout) }
        }

        #[inline]
        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            if is_large(layout.size(), layout.align()) {
                return map(layout.size());
            }
            unsafe { self.0.alloc_zeroed(layout) }
        }

        #[inline]
        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            if is_large(layout.size(), layout.align()) {
                unsafe { libc::munmap(block.cast(), length(layout.size())) };
            } else {
                unsafe { self.0.dealloc(block, layout) }
            }
        }

        #[inline]
        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            let (old_size, align) = (layout.size(), layout.align());
            match (is_large(old_size, align), is_large(size, align)) {
                (false, false) => unsafe { self.0.realloc(block, layout, size) },
                (true, true) => or_null(unsafe {
                    libc::mremap(block.cast(), length(old_size), length(size), libc::MREMAP_MAYMOVE)
                }),
                _ => unsafe {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, align));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(old_size));
                        self.dealloc(block, layout);
                    }
                    moved
                },
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Allocator;

    #[global_allocator]
    static ALLOCATOR: Allocator<std::alloc::System> = Allocator(std::alloc::System);

    #[test]
    fn an_array_keeps_its_items_as_it_grows_large_and_shrinks_again() {
        let mut items = Vec::new();
        (0..3_000_000u32).for_each(|item| items.push(item));
        for length in [3_000_000, 600_000, 1000] {
            items.truncate(length);
            items.shrink_to_fit();
            assert!(items.iter().copied().eq(0..length as u32));
        }
        assert!(vec![0u8; 5 << 20].iter().all(|&byte| byte == 0));
    }
}
