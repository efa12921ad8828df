//! Orders the moves that leave a state by their labels.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Move;
use crate::names::Symbol;

/// Up to so many labels, a pass over the moves for each is quicker than sorting them.
const FEW_LABELS: usize = 8;

/// Brings equal labels together, in the order in which they first appear, with `crash` last.
/// `spare` is room to work in.
pub(super) fn group_by_label(moves: &mut Vec<Move>, spare: &mut Vec<Move>) {
    let mut labels = SmallVec::<[Symbol; FEW_LABELS]>::new();
    for label in moves.iter().map(label) {
        if labels.iter().all(|&known| known != label) {
            if labels.len() == FEW_LABELS {
                return sort(moves);
            }
            labels.push(label);
        }
    }
    labels.sort_by_key(|&label| label == Symbol::CRASH);
    spare.clear();
    for &wanted in &labels {
        moves.iter().filter(|step| label(step) == wanted).for_each(|&step| spare.push(step));
    }
    std::mem::swap(moves, spare);
}

fn sort(moves: &mut [Move]) {
    let mut labels = IndexSet::<Symbol, FxBuildHasher>::default();
    moves.sort_by_cached_key(|step| {
        (label(step) == Symbol::CRASH, labels.insert_full(label(step)).0)
    });
}

fn label((_, edge): &Move) -> Symbol {
    edge.message.label
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Edge, NodeId, Position};
    use crate::names::{Message, Names};
    use crate::resolve::body::StepId;

    /// The places that `labels` had, in their new order.
    fn order(labels: &str) -> Vec<u32> {
        let (mut names, origin) = (Names::new(), Position { instance: 0, step: StepId::RETURN });
        let step = |(place, label)| {
            let message = Message::bare(names.symbol(label));
            (NodeId(place), Edge { message, next: NodeId::END, origin })
        };
        let mut moves = (0..).zip(labels.split(' ')).map(step).collect();
        group_by_label(&mut moves, &mut Vec::new());
        moves.iter().map(|(node, _)| node.0).collect()
    }

    #[test]
    fn few_labels_and_many_keep_their_first_order_with_crash_last() {
        assert_eq!(order("crash b a crash b"), [1, 4, 2, 0, 3]);
        assert_eq!(
            order("crash b a crash b c d e f g h a"),
            [1, 4, 2, 11, 5, 6, 7, 8, 9, 10, 0, 3]
        );
    }
}
