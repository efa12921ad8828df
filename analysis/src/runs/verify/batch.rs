//! Successors that wait to be looked up. A lookup mostly waits for memory, and several in a row
//! can wait together.

const CAPACITY: usize = 32;

#[derive(Default)]
pub(super) struct Batch {
    /// The configurations, one after the other.
    pub(super) words: Vec<u64>,
    /// The role whose step leads to each; none for a crash.
    pub(super) movers: Vec<Option<usize>>,
    /// Room for the number of each, if it has one already.
    pub(super) numbers: Vec<Option<u32>>,
}

impl Batch {
    /// Adds a copy of `current`, for the caller to take the step in.
    pub(super) fn push(&mut self, current: &[u64], mover: Option<usize>) -> &mut [u64] {
        let start = self.words.len();
        self.words.extend_from_slice(current);
        self.movers.push(mover);
        &mut self.words[start..]
    }

    pub(super) fn is_full(&self) -> bool {
        self.movers.len() >= CAPACITY
    }
}
