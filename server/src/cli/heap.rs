//! Asks for huge pages, which save up to a third of the time of checking a large file, in page
//! faults. Allocators that always use them take three times the memory. When memory runs out, the
//! process ends as for any other failure, where Rust would abort it.

#![expect(unsafe_code, reason = "the allocator and its settings have no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::Range;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering};

const SMALLEST_PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;
/// The last huge page of a block may go unused, which is little beside this.
const LARGE_BLOCK: usize = 4 * HUGE_PAGE;
/// How much the heap grows at a time. The first huge page of each stride is touched too early.
const STRIDE: usize = 8 * HUGE_PAGE;
/// A smaller file does not fill one huge page. Beside a larger one, their waste is small.
const MIDDLING_FILES: Range<usize> = 100_000..4_000_000;
/// About how many bytes a check takes for each of the file.
const GROWTH: usize = 28;

/// The address past which the heap asks for huge pages as it grows.
static ADVISED_END: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Gives huge pages to the heap, in a process that checks only this file, on its main thread.
pub(super) fn prepare_for(path: &Path) {
    let size = path.metadata().map_or(0, |metadata| metadata.len().try_into().unwrap_or(0));
    // SAFETY: no other thread runs yet, and `sbrk(0)` only reads where the heap ends.
    let end = unsafe {
        libc::mallopt(libc::M_MMAP_MAX, 0);
        libc::mallopt(libc::M_TOP_PAD, STRIDE as libc::c_int);
        libc::mallopt(libc::M_TRIM_THRESHOLD, libc::c_int::MAX);
        libc::sbrk(0).addr()
    };
    if MIDDLING_FILES.contains(&size) {
        set_aside(size * GROWTH);
    }
    // Huge pages fill the spare room of every list, so beyond that they wait for a runaway check.
    let usual = if size < MIDDLING_FILES.end { STRIDE + size * GROWTH } else { 0 };
    ADVISED_END.store(whole_pages(end + usual), Ordering::Relaxed);
}

/// Puts huge pages under the next `bytes` of the heap.
fn set_aside(bytes: usize) {
    let length = whole_pages(bytes);
    let Ok(layout) = Layout::array::<u8>(HUGE_PAGE + length) else { return };
    // SAFETY: no size is zero, the range lies within the block, and this advice changes no contents.
    unsafe {
        let room = System.alloc(layout);
        if !room.is_null() {
            let before = HUGE_PAGE - room.addr() % HUGE_PAGE;
            libc::madvise(room.add(before).cast(), length, libc::MADV_HUGEPAGE);
            // What is given back starts at a huge page, and what is kept is never touched.
            std::hint::black_box(System.realloc(room, layout, before));
        }
    }
}

/// Asks for huge pages under what the heap has gained.
#[cold]
fn advise_heap() {
    // SAFETY: `sbrk(0)` only reads, the range is the heap's own, and this advice changes no contents.
    unsafe {
        let end = libc::sbrk(0);
        let start = ADVISED_END.fetch_max(end.addr(), Ordering::Relaxed);
        if start < end.addr() {
            libc::madvise(end.with_addr(start), end.addr() - start, libc::MADV_HUGEPAGE);
        }
    }
}

/// The system's allocator, but each large block is a mapping of whole huge pages.
struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: its layout says whether a block is a mapping or `System`'s, so each is resized and freed
// by what made it. A mapping starts at a page, and is filled with zeros. No block is null.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_large(layout) { map(layout.size()) } else { noted(unsafe { System.alloc(layout) }) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_large(layout) {
            map(layout.size())
        } else {
            noted(unsafe { System.alloc_zeroed(layout) })
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (is_large(layout), is_large(wanted)) {
                (false, false) => noted(System.realloc(block, layout, size)),
                (true, true) => {
                    let (old, new) = (whole_pages(layout.size()), whole_pages(size));
                    mapped(libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE))
                }
                _ => {
                    let moved = self.alloc(wanted);
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                    moved
                }
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_large(layout) {
            unsafe { libc::munmap(block.cast(), whole_pages(layout.size())) };
        } else {
            unsafe { System.dealloc(block, layout) }
        }
    }
}

fn is_large(layout: Layout) -> bool {
    layout.size() >= LARGE_BLOCK && layout.align() <= SMALLEST_PAGE
}

fn whole_pages(size: usize) -> usize {
    size.next_multiple_of(HUGE_PAGE)
}

#[cold]
fn map(size: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the mapping is new, and this advice changes no contents.
    unsafe {
        let block = mapped(libc::mmap(null_mut(), whole_pages(size), access, kind, -1, 0));
        libc::madvise(block.cast(), whole_pages(size), libc::MADV_HUGEPAGE);
        block
    }
}

fn mapped(mapping: *mut libc::c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED { out_of_memory() } else { mapping.cast() }
}

/// Passes on a block from `System`, and notices if the heap has grown for it.
fn noted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    if block.addr() > ADVISED_END.load(Ordering::Relaxed) {
        advise_heap();
    }
    block
}

#[cold]
fn out_of_memory() -> ! {
    let words = "error: out of memory\nhelp: allow more memory, or split the largest file\n";
    // SAFETY: the bytes are valid, and neither call allocates or takes a lock.
    unsafe {
        libc::write(libc::STDERR_FILENO, words.as_ptr().cast(), words.len());
        libc::_exit(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_large_and_shrinks_again() {
        let mut block = vec![1_u8; 100];
        for size in [LARGE_BLOCK - 1, LARGE_BLOCK, LARGE_BLOCK + 1, 3 * LARGE_BLOCK, LARGE_BLOCK, 9]
        {
            let (before, mark) = (block.clone(), block.last().unwrap() + 1);
            block.resize(size, mark);
            block.shrink_to_fit();
            let kept = size.min(before.len());
            assert!(block[..kept] == before[..kept] && block[kept..] == vec![mark; size - kept]);
        }
    }

    #[test]
    fn a_large_block_is_aligned_and_zeroed_as_asked() {
        for align in [1, SMALLEST_PAGE, 4 * HUGE_PAGE] {
            let layout = Layout::from_size_align(LARGE_BLOCK + 1, align).unwrap();
            // SAFETY: the block is used within its layout, and freed with it.
            unsafe {
                let block = HEAP.alloc_zeroed(layout);
                assert!(!block.is_null() && block.addr().is_multiple_of(align));
                assert_eq!([*block, *block.add(LARGE_BLOCK)], [0, 0]);
                HEAP.dealloc(block, layout);
            }
        }
    }
}
