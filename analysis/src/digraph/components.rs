//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

const UNSEEN: u32 = u32::MAX;

/// For each of `count` vertices, the number of its component. An edge never leads to a higher one.
pub(crate) fn components<I>(count: usize, successors: impl Fn(usize) -> I) -> Vec<u32>
where
    I: Iterator<Item = usize>,
{
    let mut component = vec![UNSEEN; count];
    // The lowest discovery time that each vertex is known to reach.
    let mut low = vec![UNSEEN; count];
    let mut unassigned = Vec::new();
    let mut path = Vec::new();
    let (mut time, mut finished) = (0, 0);
    for root in 0..count {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                low[vertex] = time;
                unassigned.push(vertex);
                path.push((vertex, time, successors(vertex)));
                time += 1;
            }
            let Some((vertex, discovered, edges)) = path.last_mut() else { break };
            let (vertex, discovered) = (*vertex, *discovered);
            match edges.next() {
                Some(next) if low[next] == UNSEEN => entering = Some(next),
                Some(next) if component[next] == UNSEEN => low[vertex] = low[vertex].min(low[next]),
                Some(_) => {}
                None if low[vertex] == discovered => {
                    path.pop();
                    while let Some(member) = unassigned.pop() {
                        component[member] = finished;
                        if member == vertex {
                            break;
                        }
                    }
                    finished += 1;
                }
                None => {
                    path.pop();
                    if let Some((parent, ..)) = path.last() {
                        low[*parent] = low[*parent].min(low[vertex]);
                    }
                }
            }
        }
    }
    component
}

/// For each of `count` vertices, a number that it shares with those that `pairs` join it to. A pair
/// with an end that is not below `count` joins nothing.
pub(crate) fn connected_components(
    count: usize,
    pairs: impl Iterator<Item = [usize; 2]>,
) -> Vec<u32> {
    let mut neighbours = vec![Vec::new(); count];
    for [one, other] in pairs.filter(|pair| pair.iter().all(|&end| end < count)) {
        neighbours[one].push(other);
        neighbours[other].push(one);
    }
    components(count, |vertex| neighbours[vertex].iter().copied())
}

/// For each of `count` vertices, whether some path leads from it back to it.
pub(crate) fn is_on_cycle<I>(count: usize, successors: impl Fn(usize) -> I) -> Vec<bool>
where
    I: Iterator<Item = usize>,
{
    let component = components(count, &successors);
    (0..count).map(|from| successors(from).any(|to| component[to] == component[from])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_share_a_component_and_edges_lead_down() {
        let edges: [&[usize]; 5] = [&[1], &[2], &[1, 3], &[], &[0, 4]];
        assert_eq!(components(5, |vertex| edges[vertex].iter().copied()), [2, 1, 1, 0, 3]);
        let on_cycle = is_on_cycle(5, |vertex| edges[vertex].iter().copied());
        assert_eq!(on_cycle, [false, true, true, false, true]);
    }
}
