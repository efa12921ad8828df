//! Work on all cores, with results in order.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

/// As large as a main thread's stack, so that a file that can be checked alone can also be checked
/// in parallel with others.
const STACK_SIZE: usize = 8 << 20;
/// A file can take fifty times its size in memory, so larger ones are not worked on side by side.
const LARGEST_IN_PARALLEL: u64 = 1 << 20;

/// `work` applied to each item, which stands for the file at its `path`.
pub(super) fn map<T: Sync, R: Send>(
    items: &[T],
    path: impl Fn(&T) -> &Path,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    if items.len() < 2 {
        return items.iter().map(work).collect();
    }
    let is_large = |&index: &usize| {
        path(&items[index]).metadata().is_ok_and(|metadata| metadata.len() > LARGEST_IN_PARALLEL)
    };
    let (large, small): (Vec<_>, Vec<_>) = (0..items.len()).partition(is_large);
    let work = |&index: &usize| (index, work(&items[index]));
    // Large files go first. The allocator keeps the memory of threads that have ended, which would
    // otherwise add to their peak.
    let mut results: Vec<_> = large.iter().map(work).collect();
    results.extend(on_all_cores(&small, work));
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// The results come in any order. A single item starts no thread.
fn on_all_cores<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let turn = || items.get(next.fetch_add(1, Ordering::Relaxed)).map(&work);
        std::iter::from_fn(turn).collect::<Vec<_>>()
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn =
            |_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, take_turns);
        let threads: Vec<_> = (1..cores.min(items.len())).flat_map(spawn).collect();
        let mut results = take_turns();
        for thread in threads {
            results.extend(thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        results
    })
}
