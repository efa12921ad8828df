//! Boxes in layers, ordered so that few links cross.

const SWEEPS: usize = 8;
/// Bounds the restarts: their number times the number of nodes stays below this.
const NODES_TO_ORDER: usize = 6000;

/// A box in a layer. Its links are attached at `x`.
#[derive(Default)]
pub(super) struct Node {
    pub(super) layer: usize,
    pub(super) x: f64,
    /// How far it extends to each side of `x`.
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

    /// The layers, starting from `side`.
    fn sweep(&self, side: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.rows.len();
        (0..count).map(move |layer| if side == ABOVE { layer } else { count - 1 - layer })
    }

    /// The mean `x` of the neighbours of `node` on `side`, or its own if it has none.
    fn barycentre(&self, node: usize, side: usize) -> f64 {
        match self.nodes[node].links[side].as_slice() {
            [] => self.nodes[node].x,
            linked => linked.iter().map(|&it| self.nodes[it].x).sum::<f64>() / linked.len() as f64,
        }
    }

    /// Sets each `x` in `layer` to the node's relative position in its row, between 0 and 1.
    fn set_positions(&mut self, layer: usize) {
        for (index, &node) in self.rows[layer].iter().enumerate() {
            self.nodes[node].x = (index as f64 + 0.5) / self.rows[layer].len() as f64;
        }
    }

    /// Orders each row, and gives its nodes an increasing `x`.
    pub(super) fn order(&mut self) {
        let mut best = (usize::MAX, Vec::new());
        // The first attempt starts from the order of the text, and is kept unless one is better.
        for attempt in 0..(NODES_TO_ORDER / self.nodes.len()).clamp(1, 40) {
            if attempt > 0 {
                self.shuffle(attempt as u64);
            }
            self.sweep(ABOVE).for_each(|layer| self.set_positions(layer));
            for sweep in 0..SWEEPS {
                self.sort_rows(sweep % 2);
                let crossings = self.rows.iter().map(|row| self.crossings(row)).sum();
                if crossings < best.0 {
                    best = (crossings, self.rows.clone());
                }
            }
            if best.0 == 0 {
                break;
            }
        }
        self.rows = best.1;
        self.sweep(ABOVE).for_each(|layer| self.set_positions(layer));
    }

    /// Shuffles alike on every machine, so that a protocol always gives the same picture.
    fn shuffle(&mut self, seed: u64) {
        let mix = |it: u64| (it ^ (it >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for row in &mut self.rows {
            row.sort_by_key(|&node| mix(mix(mix(seed) ^ node as u64)));
        }
    }

    /// Sorts each row by where its neighbours on `side` are.
    fn sort_rows(&mut self, side: usize) {
        for layer in self.sweep(side) {
            let mut row = std::mem::take(&mut self.rows[layer]);
            row.sort_by(|&a, &b| self.barycentre(a, side).total_cmp(&self.barycentre(b, side)));
            self.rows[layer] = row;
            self.set_positions(layer);
        }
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
}
