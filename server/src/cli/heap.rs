//! Asks for huge pages, which save up to a third of the time of checking a large file, in page
//! faults. Allocators that always use them take three times the memory.

#![expect(unsafe_code, reason = "the allocator and its settings have no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use std::path::Path;

const HUGE_PAGE: usize = 2 << 20;
/// The last huge page of a block may go unused, which is little beside this.
const LARGE_BLOCK: usize = 4 * HUGE_PAGE;
/// A smaller file does not fill one huge page. For a larger one, room set aside could pass a cap
/// on memory, and its large blocks have huge pages anyway.
const SIZES: Range<u64> = 100_000..4_000_000;
/// About how many bytes a check takes for each of the file.
const GROWTH: usize = 28;

/// For a process that checks only this file, on its main thread.
pub(super) fn prepare_for(path: &Path) {
    if let Some(size) = path.metadata().ok().map(|it| it.len()).filter(|it| SIZES.contains(it)) {
        set_aside(size as usize * GROWTH);
    }
}

/// Puts huge pages under the next `bytes` of the heap.
fn set_aside(bytes: usize) {
    // SAFETY: no other thread runs yet. Large blocks now come from the heap, which never shrinks.
    unsafe {
        libc::mallopt(libc::M_MMAP_MAX, 0);
        libc::mallopt(libc::M_TRIM_THRESHOLD, libc::c_int::MAX);
    }
    let length = bytes.next_multiple_of(HUGE_PAGE);
    let mut room = Vec::<u8>::with_capacity(HUGE_PAGE + length);
    let before = room.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    // SAFETY: the range lies within `room`, and this advice changes no contents.
    unsafe { libc::madvise(room.as_mut_ptr().add(before).cast(), length, libc::MADV_HUGEPAGE) };
    // What is given back starts at a huge page, and what is kept is never touched.
    room.shrink_to(before);
    std::mem::forget(std::hint::black_box(room));
}

/// The system's allocator, with huge pages under each large block.
struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: each call is passed to `System` as it is, and its answer is returned as it is.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { advised(System.alloc(layout), layout.size()) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { advised(System.alloc_zeroed(layout), layout.size()) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { advised(System.realloc(block, layout, size), size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// # Safety
///
/// `block` is null, or `System` has just returned it.
unsafe fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE_BLOCK && !block.is_null() {
        // SAFETY: the block is live, and this advice changes no contents. It covers the block's
        // whole mapping, for one that is split in two can no longer grow without a copy.
        unsafe {
            let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let length = before + libc::malloc_usable_size(block.cast());
            libc::madvise(block.wrapping_sub(before).cast(), length, libc::MADV_HUGEPAGE);
        }
    }
    block
}
