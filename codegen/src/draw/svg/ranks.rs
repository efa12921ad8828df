//! How far down each state of a machine is drawn.

use mpst_analysis::State;

/// For each state, the longest way to it from the start that closes no loop.
pub(super) fn ranks(states: &[State]) -> Vec<usize> {
    let order = reverse_postorder(states);
    let (mut ranks, mut is_placed) = (vec![0; states.len()], vec![false; states.len()]);
    for state in order {
        is_placed[state] = true;
        for branch in states[state].branches().iter().filter(|branch| !is_placed[branch.next]) {
            ranks[branch.next] = ranks[branch.next].max(ranks[state] + 1);
        }
    }
    ranks
}

/// An order in which only the transitions that close a loop lead backwards.
fn reverse_postorder(states: &[State]) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; states.len()]);
    let mut path = vec![(0, states[0].branches().iter())];
    is_seen[0] = true;
    while let Some((state, branches)) = path.last_mut() {
        match branches.find(|branch| !is_seen[branch.next]) {
            Some(branch) => {
                is_seen[branch.next] = true;
                path.push((branch.next, states[branch.next].branches().iter()));
            }
            None => {
                order.push(*state);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
