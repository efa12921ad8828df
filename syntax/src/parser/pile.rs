//! Lists that grow inside one another, such as the statements of nested blocks.

/// Copying so few elements is quicker than growing and shrinking a list for them.
const SHORT: usize = 16;

/// All open lists in one, so that each is allocated once, when its length is known.
pub(super) struct Pile<T>(Vec<T>);

/// Where a list starts in its pile.
#[derive(Clone, Copy)]
pub(super) struct Start(usize);

impl<T> Pile<T> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn open(&self) -> Start {
        Start(self.0.len())
    }

    /// Adds to the innermost list.
    pub(super) fn push(&mut self, element: T) {
        self.0.push(element);
    }

    /// Takes the innermost list, without spare room.
    #[inline]
    pub(super) fn close(&mut self, Start(start): Start) -> Vec<T> {
        if self.0.len() - start <= SHORT.max(start) {
            return self.0.split_off(start);
        }
        // Moving out the smaller part keeps a huge list from being in memory twice.
        let outer = self.0.drain(..start).collect();
        let mut list = std::mem::replace(&mut self.0, outer);
        list.shrink_to_fit();
        list
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_comes_out_whole_whether_it_is_shorter_or_longer_than_those_around_it() {
        for (before, inside) in [(0, 0), (0, 3), (0, 100), (5, 100), (100, 50), (100, 0)] {
            let mut pile = Pile::new();
            let outer = pile.open();
            (0..before).for_each(|number| pile.push(number));
            let inner = pile.open();
            (0..inside).for_each(|number| pile.push(-number));
            assert!(pile.close(inner).into_iter().eq((0..inside).map(|number| -number)));
            pile.push(before);
            assert!(pile.close(outer).into_iter().eq(0..=before));
        }
    }
}
