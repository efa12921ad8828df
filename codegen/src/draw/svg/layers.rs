//! A layered layout: boxes in rows, ordered to cross few links and moved to keep links straight.

const SPACING: f64 = 18.0;
const SWEEPS: usize = 12;

/// A box, which links meet at `x`.
#[derive(Default)]
pub(super) struct Node {
    pub(super) layer: usize,
    pub(super) x: f64,
    /// How far it reaches from `x`.
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) height: f64,
    /// The nodes that it is linked to in the layer above, and in the one below.
    pub(super) links: [Vec<usize>; 2],
}

pub(super) const ABOVE: usize = 0;
pub(super) const BELOW: usize = 1;

#[derive(Default)]
pub(super) struct Layers {
    pub(super) nodes: Vec<Node>,
    pub(super) rows: Vec<Vec<usize>>,
}

impl Layers {
    pub(super) fn add(&mut self, layer: usize, left: f64, right: f64, height: f64) -> usize {
        self.rows.resize(self.rows.len().max(layer + 1), Vec::new());
        self.rows[layer].push(self.nodes.len());
        self.nodes.push(Node { layer, left, right, height, ..Node::default() });
        self.nodes.len() - 1
    }

    pub(super) fn link(&mut self, upper: usize, lower: usize) {
        self.nodes[upper].links[BELOW].push(lower);
        self.nodes[lower].links[ABOVE].push(upper);
    }

    /// Sets each `x`, with the leftmost edge at 0, and returns the width.
    pub(super) fn arrange(&mut self) -> f64 {
        self.order();
        for sweep in 0..4 * SWEEPS {
            // The first sweeps shape the whole; the rest even out the bends.
            let side = [sweep % 2];
            let sides: &[usize] = if sweep <= SWEEPS { &side } else { &[ABOVE, BELOW] };
            for layer in self.sweep(sweep % 2) {
                self.straighten(layer, sides);
            }
        }
        let least = self.nodes.iter().map(|node| node.x - node.left).fold(f64::MAX, f64::min);
        self.nodes.iter_mut().for_each(|node| node.x = (node.x - least).round());
        self.nodes.iter().map(|node| node.x + node.right).fold(0.0, f64::max)
    }

    /// The layers, starting from `side`.
    fn sweep(&self, side: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.rows.len();
        (0..count).map(move |layer| if side == ABOVE { layer } else { count - 1 - layer })
    }

    /// The mean place of the neighbours of `node` on `sides`, or its own if it has none.
    fn pull(&self, node: usize, sides: &[usize]) -> f64 {
        let linked = || sides.iter().flat_map(|&side| &self.nodes[node].links[side]);
        match linked().count() {
            0 => self.nodes[node].x,
            count => linked().map(|&other| self.nodes[other].x).sum::<f64>() / count as f64,
        }
    }

    /// While rows are being ordered, `x` is a node's share of the way along its row.
    fn number(&mut self, layer: usize) {
        for (index, &node) in self.rows[layer].iter().enumerate() {
            self.nodes[node].x = (index as f64 + 0.5) / self.rows[layer].len() as f64;
        }
    }

    fn order(&mut self) {
        self.sweep(ABOVE).for_each(|layer| self.number(layer));
        let mut best = (usize::MAX, Vec::new());
        for sweep in 0..SWEEPS {
            for layer in self.sweep(sweep % 2) {
                let pulled = self.rows[layer].iter().map(|&it| (self.pull(it, &[sweep % 2]), it));
                let mut pulled: Vec<(f64, usize)> = pulled.collect();
                // Turning ties round now and then gets out of a dead end.
                if sweep % 4 == 3 {
                    pulled.reverse();
                }
                pulled.sort_by(|a, b| a.0.total_cmp(&b.0));
                self.rows[layer] = pulled.into_iter().map(|(_, node)| node).collect();
                self.number(layer);
            }
            let crossings = self.rows.iter().map(|row| self.crossings(row)).sum();
            if crossings < best.0 {
                best = (crossings, self.rows.clone());
            }
        }
        self.rows = best.1;
    }

    /// How many pairs of links cross below `row`.
    fn crossings(&self, row: &[usize]) -> usize {
        let (mut earlier, mut count) = (Vec::<f64>::new(), 0);
        for &node in row {
            let ends = self.nodes[node].links[BELOW].iter().map(|&end| self.nodes[end].x);
            let passed = |end| earlier.len() - earlier.partition_point(|&other| other <= end);
            count += ends.clone().map(passed).sum::<usize>();
            for end in ends {
                earlier.insert(earlier.partition_point(|&other| other <= end), end);
            }
        }
        count
    }

    fn straighten(&mut self, layer: usize, sides: &[usize]) {
        let row = &self.rows[layer];
        let wishes: Vec<f64> = row.iter().map(|&node| self.pull(node, sides)).collect();
        let gap = |at: usize| self.nodes[row[at]].right + SPACING + self.nodes[row[at + 1]].left;
        for (&node, x) in row.iter().zip(spread(&wishes, gap)) {
            self.nodes[node].x = x;
        }
    }
}

/// The places nearest to `wishes` that keep their order, with `gap(i)` after the `i`th.
pub(super) fn spread(wishes: &[f64], gap: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut offsets = vec![0.0; wishes.len()];
    // Neighbours that push each other move as one block: its size, and where it would start.
    let mut blocks: Vec<(usize, f64)> = Vec::new();
    for (index, wish) in wishes.iter().enumerate() {
        if index > 0 {
            offsets[index] = offsets[index - 1] + gap(index - 1);
        }
        let (mut size, mut start) = (1, wish - offsets[index]);
        while let Some((more, other)) = blocks.pop_if(|block| block.1 > start) {
            start = (start * size as f64 + other * more as f64) / (size + more) as f64;
            size += more;
        }
        blocks.push((size, start));
    }
    let starts = blocks.into_iter().flat_map(|(size, start)| std::iter::repeat_n(start, size));
    starts.zip(offsets).map(|(start, offset)| start + offset).collect()
}
