//! Gives the boxes of ordered layers their x coordinates. Linked boxes in successive layers form a
//! column, which moves as one, so that lines run straight.

use super::layers::{ABOVE, BELOW, Layers};

const SPACING: f64 = 18.0;
const ROUNDS: usize = 80;

/// Sets each `x`, with the leftmost edge at 0, and returns the width.
pub(super) fn align(layers: &mut Layers) -> f64 {
    let (column_of, count) = columns(layers);
    let gaps = gaps(layers, &column_of, count);
    let mut linked = vec![Vec::new(); count];
    for (node, &column) in layers.nodes.iter().zip(&column_of) {
        let others = node.links.iter().flatten().map(|&other| column_of[other]);
        linked[column].extend(others.filter(|&other| other != column));
    }
    // Each round pulls a column towards those that it is linked to, then restores the gaps.
    let mut xs = separate(vec![0.0; count], &gaps);
    for _ in 0..ROUNDS {
        for (column, linked) in linked.iter().enumerate() {
            let sum: f64 = linked.iter().map(|&other| xs[other]).sum();
            xs[column] = (sum + xs[column]) / (linked.len() + 1) as f64;
        }
        xs = separate(xs, &gaps);
    }
    let lefts = layers.nodes.iter().zip(&column_of).map(|(node, &it)| xs[it] - node.left);
    let least = lefts.fold(f64::MAX, f64::min);
    for (node, &column) in layers.nodes.iter_mut().zip(&column_of) {
        node.x = (xs[column] - least).round();
    }
    layers.nodes.iter().map(|node| node.x + node.right).fold(0.0, f64::max)
}

/// The column of each node, and how many there are. No two columns cross.
fn columns(layers: &Layers) -> (Vec<usize>, usize) {
    let (mut column_of, mut count) = (vec![0; layers.nodes.len()], 0);
    // The median neighbour on one side, if their number is odd.
    let median = |node: usize, side: usize| {
        let mut links = layers.nodes[node].links[side].clone();
        links.sort_by(|&a, &b| layers.nodes[a].x.total_cmp(&layers.nodes[b].x));
        (links.len() % 2 == 1).then(|| links[links.len() / 2])
    };
    for row in &layers.rows {
        let mut last_aligned_x = f64::MIN;
        for &node in row {
            let fits = |&it: &usize| {
                layers.nodes[it].x > last_aligned_x && median(it, BELOW) == Some(node)
            };
            if let Some(upper) = median(node, ABOVE).filter(fits) {
                (column_of[node], last_aligned_x) = (column_of[upper], layers.nodes[upper].x);
            } else {
                (column_of[node], count) = (count, count + 1);
            }
        }
    }
    (column_of, count)
}

/// The least distance between two columns that are side by side.
struct Gap {
    left: usize,
    right: usize,
    width: f64,
}

/// Every gap, in topological order from left to right.
fn gaps(layers: &Layers, column_of: &[usize], count: usize) -> Vec<Gap> {
    let mut after: Vec<Vec<Gap>> = (0..count).map(|_| Vec::new()).collect();
    let mut gaps_before = vec![0; count];
    for pair in layers.rows.iter().flat_map(|row| row.windows(2)) {
        let (left, right) = (column_of[pair[0]], column_of[pair[1]]);
        let width = layers.nodes[pair[0]].right + SPACING + layers.nodes[pair[1]].left;
        match after[left].last_mut().filter(|gap| gap.right == right) {
            Some(gap) => gap.width = gap.width.max(width),
            None => {
                after[left].push(Gap { left, right, width });
                gaps_before[right] += 1;
            }
        }
    }
    let mut ready: Vec<usize> = (0..count).filter(|&column| gaps_before[column] == 0).collect();
    let mut gaps = Vec::new();
    while let Some(column) = ready.pop() {
        for gap in after[column].drain(..) {
            gaps_before[gap.right] -= 1;
            ready.extend((gaps_before[gap.right] == 0).then_some(gap.right));
            gaps.push(gap);
        }
    }
    gaps
}

/// Moves columns apart until every gap is wide enough. Pushing them all right does that, and so
/// does pushing them left. The mean of the two favours neither side.
fn separate(xs: Vec<f64>, gaps: &[Gap]) -> Vec<f64> {
    let (mut rightwards, mut leftwards) = (xs.clone(), xs);
    for gap in gaps {
        rightwards[gap.right] = rightwards[gap.right].max(rightwards[gap.left] + gap.width);
    }
    for gap in gaps.iter().rev() {
        leftwards[gap.left] = leftwards[gap.left].min(leftwards[gap.right] - gap.width);
    }
    rightwards.iter().zip(leftwards).map(|(right, left)| (right + left) / 2.0).collect()
}
