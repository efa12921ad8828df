//! Places the boxes of ordered layers from left to right. Boxes that follow one another form a
//! stack, which moves as one, so that lines run straight.

use super::layers::{ABOVE, BELOW, Layers};

const SPACING: f64 = 18.0;
const ROUNDS: usize = 80;

/// Sets each `x`, with the leftmost edge at 0, and returns the width.
pub(super) fn place(layers: &mut Layers) -> f64 {
    let (stack_of, count) = stacks(layers);
    let gaps = gaps(layers, &stack_of, count);
    let mut linked = vec![Vec::new(); count];
    for (node, &stack) in layers.nodes.iter().zip(&stack_of) {
        let others = node.links.iter().flatten().map(|&other| stack_of[other]);
        linked[stack].extend(others.filter(|&other| other != stack));
    }
    let mut places = separate(vec![0.0; count], &gaps);
    for _ in 0..ROUNDS {
        for (stack, linked) in linked.iter().enumerate() {
            let sum: f64 = linked.iter().map(|&other| places[other]).sum();
            places[stack] = (sum + places[stack]) / (linked.len() + 1) as f64;
        }
        places = separate(places, &gaps);
    }
    let lefts = layers.nodes.iter().zip(&stack_of).map(|(node, &it)| places[it] - node.left);
    let least = lefts.fold(f64::MAX, f64::min);
    for (node, &stack) in layers.nodes.iter_mut().zip(&stack_of) {
        node.x = (places[stack] - least).round();
    }
    layers.nodes.iter().map(|node| node.x + node.right).fold(0.0, f64::max)
}

/// The stack of each node, and how many there are. No two stacks cross.
fn stacks(layers: &Layers) -> (Vec<usize>, usize) {
    let (mut stack_of, mut count) = (vec![0; layers.nodes.len()], 0);
    // The link that is in the middle of all on its side, if one is.
    let middle = |node: usize, side: usize| {
        let mut links = layers.nodes[node].links[side].clone();
        links.sort_by(|&a, &b| layers.nodes[a].x.total_cmp(&layers.nodes[b].x));
        (links.len() % 2 == 1).then(|| links[links.len() / 2])
    };
    for row in &layers.rows {
        let mut passed = f64::MIN;
        for &node in row {
            let fits = |&it: &usize| layers.nodes[it].x > passed && middle(it, BELOW) == Some(node);
            if let Some(upper) = middle(node, ABOVE).filter(fits) {
                (stack_of[node], passed) = (stack_of[upper], layers.nodes[upper].x);
            } else {
                (stack_of[node], count) = (count, count + 1);
            }
        }
    }
    (stack_of, count)
}

/// The least distance between two stacks that are side by side.
struct Gap {
    left: usize,
    right: usize,
    width: f64,
}

/// Every gap, each after those on the other side of its left stack.
fn gaps(layers: &Layers, stack_of: &[usize], count: usize) -> Vec<Gap> {
    let mut after: Vec<Vec<Gap>> = (0..count).map(|_| Vec::new()).collect();
    let mut waiting = vec![0; count];
    for pair in layers.rows.iter().flat_map(|row| row.windows(2)) {
        let (left, right) = (stack_of[pair[0]], stack_of[pair[1]]);
        let width = layers.nodes[pair[0]].right + SPACING + layers.nodes[pair[1]].left;
        match after[left].last_mut().filter(|gap| gap.right == right) {
            Some(gap) => gap.width = gap.width.max(width),
            None => {
                after[left].push(Gap { left, right, width });
                waiting[right] += 1;
            }
        }
    }
    let mut ready: Vec<usize> = (0..count).filter(|&stack| waiting[stack] == 0).collect();
    let mut gaps = Vec::new();
    while let Some(stack) = ready.pop() {
        for gap in after[stack].drain(..) {
            waiting[gap.right] -= 1;
            ready.extend((waiting[gap.right] == 0).then_some(gap.right));
            gaps.push(gap);
        }
    }
    gaps
}

/// Pushing to the right opens every gap, and so does pushing to the left; so their mean does too.
fn separate(places: Vec<f64>, gaps: &[Gap]) -> Vec<f64> {
    let (mut rightwards, mut leftwards) = (places.clone(), places);
    for gap in gaps {
        rightwards[gap.right] = rightwards[gap.right].max(rightwards[gap.left] + gap.width);
    }
    for gap in gaps.iter().rev() {
        leftwards[gap.left] = leftwards[gap.left].min(leftwards[gap.right] - gap.width);
    }
    rightwards.iter().zip(leftwards).map(|(right, left)| (right + left) / 2.0).collect()
}
