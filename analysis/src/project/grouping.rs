//! Groups the ways that leave a state by their labels.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::graph::{Edge, NodeId};
use crate::names::Symbol;

/// An edge with the node that it leaves.
pub(super) type Way<'a> = (NodeId, &'a Edge);

/// Up to so many labels, a list for each is quicker than sorting.
const FEW_LABELS: usize = 8;

/// Ways by label. Its room is used again for each state.
#[derive(Default)]
pub(super) struct Groups<'a> {
    /// The first few labels but `crash`, and the ways that have each.
    labels: Vec<Symbol>,
    lists: [Vec<Way<'a>>; FEW_LABELS],
    others: Vec<Way<'a>>,
}

impl<'a> Groups<'a> {
    pub(super) fn clear(&mut self) {
        self.lists[..self.labels.len()].iter_mut().for_each(Vec::clear);
        self.labels.clear();
        self.others.clear();
    }

    #[inline]
    pub(super) fn add(&mut self, way: Way<'a>) {
        let (label, count) = (label(&way), self.labels.len());
        match self.labels.iter().position(|&known| known == label) {
            Some(index) => self.lists[index].push(way),
            None if count == FEW_LABELS || label == Symbol::CRASH => self.others.push(way),
            None => {
                self.labels.push(label);
                self.lists[count].push(way);
            }
        }
    }

    /// The groups, in the order in which their labels first appear, with `crash` last.
    pub(super) fn in_order(&mut self) -> impl Iterator<Item = &[Way<'a>]> {
        if self.labels.len() == FEW_LABELS {
            let mut labels = IndexSet::<Symbol, FxBuildHasher>::default();
            self.others.sort_by_cached_key(|way| {
                (label(way) == Symbol::CRASH, labels.insert_full(label(way)).0)
            });
        }
        let few = self.lists[..self.labels.len()].iter().map(Vec::as_slice);
        few.chain(self.others.chunk_by(|one, other| label(one) == label(other)))
    }
}

fn label((_, edge): &Way<'_>) -> Symbol {
    edge.message.label
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Position;
    use crate::names::{Message, Names};
    use crate::resolve::body::StepId;

    /// The places that `labels` had, in their groups.
    fn grouped(labels: &str) -> Vec<Vec<u32>> {
        let (mut names, origin) = (Names::new(), Position { instance: 0, step: StepId::RETURN });
        let edge =
            |label| Edge { message: Message::bare(names.symbol(label)), next: NodeId::END, origin };
        let edges = Vec::from_iter(labels.split(' ').map(edge));
        let mut groups = Groups::default();
        for _ in 0..2 {
            groups.clear();
            (0..).map(NodeId).zip(&edges).for_each(|way| groups.add(way));
        }
        groups.in_order().map(|group| group.iter().map(|(node, _)| node.0).collect()).collect()
    }

    #[test]
    fn few_labels_and_many_keep_their_first_order_with_crash_last() {
        assert_eq!(grouped("crash b a crash b"), [vec![1, 4], vec![2], vec![0, 3]]);
        let many = grouped("crash a b c d e f g h j i crash j a");
        assert_eq!(many[0], [1, 13]);
        assert_eq!(many[7..], [vec![8], vec![9, 12], vec![10], vec![0, 11]]);
    }
}
