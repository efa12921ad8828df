//! Whether the loops of a state machine can be written as nested blocks.

use mpst_analysis::DepthFirstSearch;

/// Whether the machine is reducible: every loop is entered only at its first state.
///
/// Each loop is collapsed into its first state, innermost first. Walking backwards through a loop
/// with a second entrance comes to a state that is no descendant of the first.
pub(super) fn is_reducible(search: &DepthFirstSearch) -> bool {
    let mut collapsed_into: Vec<usize> = (0..search.postorder().len()).collect();
    for &start in search.postorder() {
        let mut pending = search.back_edges_into(start).to_vec();
        while let Some(mut state) = pending.pop() {
            while collapsed_into[state] != state {
                collapsed_into[state] = collapsed_into[collapsed_into[state]];
                state = collapsed_into[state];
            }
            if !search.is_ancestor(start, state) {
                return false;
            }
            if state != start {
                collapsed_into[state] = start;
                pending.extend(search.forward_edges_into(state));
            }
        }
    }
    true
}
