//! Asks for huge pages under the heap. They save a fifth of the time of checking a large file, in
//! page faults. Allocators that always use them take three times the memory.

use std::ops::Range;
use std::path::Path;

/// A smaller file does not fill one huge page. For a larger one, the peak of memory matters more.
const SIZES: Range<u64> = 100_000..4_000_000;
/// About how many bytes a check takes for each of the file.
const GROWTH: usize = 28;

/// For a process that checks only this file, on its main thread.
pub(super) fn prepare_for(path: &Path) {
    if let Some(size) = path.metadata().ok().map(|it| it.len()).filter(|it| SIZES.contains(it)) {
        advise(size as usize * GROWTH);
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the allocator's settings have no safe interface")]
fn advise(bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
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

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn advise(_: usize) {}
