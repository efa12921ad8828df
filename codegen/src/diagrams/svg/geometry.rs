//! The coordinates of the states of a machine, and of the lines between them.

use std::f64::consts::PI;

use super::canvas::Point;
use super::layers::{ABOVE, BELOW, Layers};

/// The least height between two layers, where lines bend.
const MIN_LAYER_GAP: f64 = 24.0;
/// The greatest angle from the vertical at which a line meets a state.
const MAX_ANGLE: f64 = 1.3;

/// Ordered and aligned layers, with a vertical position for each.
pub(super) struct Geometry {
    layers: Layers,
    /// The top and the bottom of each layer.
    bands: Vec<[f64; 2]>,
}

impl Geometry {
    pub(super) fn new(mut layers: Layers, corner: Point) -> Self {
        layers.nodes.iter_mut().for_each(|node| node.x += corner.0);
        let (mut bands, mut top) = (Vec::new(), corner.1);
        for row in &layers.rows {
            let nodes = || row.iter().map(|&node| &layers.nodes[node]);
            let bottom = top + nodes().map(|node| node.height).fold(0.0, f64::max);
            bands.push([top, bottom]);
            let reaches = nodes().flat_map(|node| {
                node.links[BELOW].iter().map(|&lower| (layers.nodes[lower].x - node.x).abs())
            });
            // A line that goes far sideways gets more height to do it in.
            top = bottom
                + (reaches.fold(0.0, f64::max) / 4.0)
                    .clamp(MIN_LAYER_GAP, 4.0 * MIN_LAYER_GAP)
                    .round();
        }
        Self { layers, bands }
    }

    pub(super) fn bottom(&self) -> f64 {
        self.bands.last().map_or(0.0, |band| band[BELOW])
    }

    /// Where a line through `node` meets one side of its layer.
    pub(super) fn edge(&self, node: usize, side: usize) -> Point {
        let node = &self.layers.nodes[node];
        Point(node.x, self.bands[node.layer][side])
    }

    pub(super) fn centre(&self, node: usize) -> Point {
        let (Point(x, top), Point(_, bottom)) = (self.edge(node, ABOVE), self.edge(node, BELOW));
        Point(x, (top + bottom) / 2.0)
    }

    /// The direction in which the link to `node` leaves one side of `state`, clear of the others.
    /// A transition that comes straight back has two links, and `nth` tells them apart.
    pub(super) fn port(&self, state: usize, side: usize, node: usize, nth: usize) -> f64 {
        let nodes = &self.layers.nodes;
        let mut linked = nodes[state].links[side].clone();
        linked.sort_by(|&a, &b| nodes[a].x.total_cmp(&nodes[b].x));
        let ideal = |&other: &usize| libm::atan((nodes[other].x - nodes[state].x) / 70.0) * 0.7;
        let ideals: Vec<f64> = linked.iter().map(ideal).collect();
        let angles = spread(&ideals, (2.4 / linked.len() as f64).min(0.6));
        let index = linked.iter().position(|&other| other == node).unwrap_or(0) + nth;
        let angle =
            angles[index] * (MAX_ANGLE / angles[0].abs().max(angles[angles.len() - 1])).min(1.0);
        if side == BELOW { angle } else { PI - angle }
    }
}

/// The values that are nearest to `ideals`, which are in ascending order, and at least `gap` apart.
fn spread(ideals: &[f64], gap: f64) -> Vec<f64> {
    // Values that are too close are merged into a block, which moves as one. Each entry is the
    // size of a block, and its first value less the gaps before it.
    let mut blocks: Vec<(usize, f64)> = Vec::new();
    for (index, ideal) in ideals.iter().enumerate() {
        let (mut size, mut start) = (1, ideal - index as f64 * gap);
        while let Some((more, other)) = blocks.pop_if(|block| block.1 > start) {
            start = (start * size as f64 + other * more as f64) / (size + more) as f64;
            size += more;
        }
        blocks.push((size, start));
    }
    let starts = blocks.into_iter().flat_map(|(size, start)| std::iter::repeat_n(start, size));
    starts.enumerate().map(|(index, start)| start + index as f64 * gap).collect()
}
