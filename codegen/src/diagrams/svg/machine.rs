//! A role's state machine, from the top down. States take the even layers. A transition has a box
//! in each layer that it passes, one of them with its label, so no line runs through any text.

use std::f64::consts::PI;

use mpst_analysis::{Branch, DepthFirstSearch, State, System};

use super::alignment;
use super::canvas::{Canvas, MARGIN, Point, Style};
use super::geometry::Geometry;
use super::layers::{ABOVE, BELOW, Layers};
use super::text::Text;
use crate::diagrams::{direction, is_dashed, limits, machine_title};
use crate::{DrawError, Picture};

const RADIUS: f64 = 16.0;
/// The width of a transition that comes straight back.
const U_TURN: f64 = 18.0;
/// The space between a line and its label.
const LABEL_GAP: f64 = 7.0;

/// The state machine of the role with this index.
pub fn machine_svg(system: &System, role: usize) -> Result<Picture, DrawError> {
    limits::machine(system, role)?;
    let states = &system.roles[role].states;
    // A state's node has the state's index.
    let mut layers = Layers::default();
    for rank in ranks(states) {
        layers.add(2 * rank, RADIUS + 8.0, RADIUS + 8.0, 2.0 * RADIUS);
    }
    let mut transitions = Vec::new();
    for (from, state) in states.iter().enumerate() {
        let route =
            |branch| Transition::new(&mut layers, from, branch, &direction(system, state, branch));
        transitions.extend(state.branches().iter().map(route));
    }
    let name = machine_title(system, role);
    let title = Text::new(&name);
    layers.order();
    let width = alignment::align(&mut layers);
    let indent = MARGIN + (title.width - width).max(0.0) / 2.0;
    let geometry = Geometry::new(layers, Point(indent, MARGIN + title.height + 44.0));

    let mut canvas = Canvas::default();
    canvas.text(Style::TITLE, Point(MARGIN, MARGIN), &title);
    let [dot, tip] =
        [RADIUS + 26.0, RADIUS].map(|distance| geometry.centre(0).toward(PI, distance));
    canvas.circle(Style::ARROWHEAD, dot, 4.0);
    canvas.arrow(&format!("M{dot} L{tip}"), tip, PI, false);
    for transition in &transitions {
        canvas.place(transition.branch.location, |canvas| transition.draw(canvas, &geometry));
    }
    for (index, state) in states.iter().enumerate() {
        let centre = geometry.centre(index);
        canvas.circle(if index == 0 { Style::START } else { Style::STATE }, centre, RADIUS);
        if matches!(state, State::End) {
            canvas.circle(Style::STATE, centre, RADIUS - 3.0);
        } else if state.may_end() {
            canvas.circle(Style::MAY_END, centre, RADIUS - 3.0);
        }
        let number = Text::new(&index.to_string());
        canvas.centred(Style::LABEL, centre.toward(PI, number.height / 2.0), &number);
    }
    let size = Point(width.max(title.width) + 2.0 * MARGIN, geometry.bottom() + MARGIN);
    Ok(canvas.finish("machine", &format!("State machine of {name}"), size))
}

/// For each state, the length of the longest path to it from the start that takes no back edge.
fn ranks(states: &[State]) -> Vec<usize> {
    let successors = |state: usize| states[state].branches().iter().map(|branch| branch.next);
    let search = DepthFirstSearch::new(states.len(), successors);
    let mut ranks = vec![0; states.len()];
    for &state in search.postorder().iter().rev() {
        let predecessors = search.forward_edges_into(state).iter();
        ranks[state] = predecessors.map(|&from| ranks[from] + 1).max().unwrap_or(0);
    }
    ranks
}

struct Transition<'a> {
    branch: &'a Branch,
    from: usize,
    /// The nodes between the two states, in the order of travel. The first has the label.
    route: Vec<usize>,
    message: Text,
    peer: Text,
}

impl<'a> Transition<'a> {
    fn new(layers: &mut Layers, from: usize, branch: &'a Branch, peer: &str) -> Self {
        let (message, peer) = (Text::new(&branch.caption()), Text::new(peer));
        let (start, end) = (layers.nodes[from].layer, layers.nodes[branch.next].layer);
        let first = if end < start { start - 1 } else { start + 1 };
        let left = if start == end { U_TURN } else { 0.0 };
        let right = LABEL_GAP + message.width.max(peer.width);
        let mut route = vec![layers.add(first, left, right, message.height + peer.height)];
        for step in 2..start.abs_diff(end) {
            let layer = if end < start { start - step } else { start + step };
            route.push(layers.add(layer, 0.0, 0.0, 0.0));
        }
        let stops: Vec<usize> = [&[from], &route[..], &[branch.next]].concat();
        for pair in stops.windows(2) {
            let is_down = layers.nodes[pair[0]].layer < layers.nodes[pair[1]].layer;
            layers.link(pair[usize::from(!is_down)], pair[usize::from(is_down)]);
        }
        Self { branch, from, route, message, peer }
    }

    fn draw(&self, canvas: &mut Canvas, geometry: &Geometry) {
        let (data, tip, angle) = self.line(geometry);

        let is_dashed = is_dashed(self.branch);
        canvas.arrow(&data, tip, angle, is_dashed);
        let Self { message, peer, .. } = self;
        let size = Point(message.width.max(peer.width), message.height + peer.height);
        let centre = geometry.centre(self.route[0]);
        let corner = Point(centre.0 + LABEL_GAP, centre.1 - size.1 / 2.0);
        canvas.rectangle(Style::TARGET, corner, size, 0.0);
        canvas.text(if is_dashed { Style::CRASH_LABEL } else { Style::LABEL }, corner, message);
        let style = if is_dashed { Style::CRASH_REMARK } else { Style::REMARK };
        canvas.text(style, corner.toward(0.0, message.height), peer);
    }

    /// The SVG path, the arrow's tip, and the direction from which the path reaches the tip.
    fn line(&self, geometry: &Geometry) -> (String, Point, f64) {
        let (from, to) = (self.from, self.branch.next);
        let (first, last) = (self.route[0], self.route[self.route.len() - 1]);
        let is_up = geometry.centre(to).1 < geometry.centre(from).1;
        let (near, far) = if is_up { (BELOW, ABOVE) } else { (ABOVE, BELOW) };
        let leaving = geometry.port(from, far, first, usize::from(from == to));
        let arriving = geometry.port(to, if from == to { far } else { near }, last, 0);
        let [start, out] =
            [RADIUS, RADIUS + 12.0].map(|it| geometry.centre(from).toward(leaving, it));
        let [tip, neck, into] =
            [0.0, 7.0, 18.0].map(|it| geometry.centre(to).toward(arriving, RADIUS + it));
        // The control point that makes a curve from `other` meet `point` vertically.
        let upright = |point: Point, other: Point| Point(point.0, (point.1 + other.1) / 2.0);

        let mut at = geometry.edge(first, near);
        let mut data = format!("M{start} C{out} {} {at}", upright(at, start));
        if from == to {
            let (turn, radius) = (geometry.centre(first), U_TURN / 2.0);
            at.0 -= U_TURN;
            data += &format!(" L{turn} a{radius},{radius} 0 0 1 -{U_TURN},0 L{at}");
        } else {
            for &node in &self.route {
                let entry = geometry.edge(node, near);
                if node != first {
                    data += &format!(" C{} {} {entry}", upright(at, entry), upright(entry, at));
                }
                at = geometry.edge(node, far);
                data += &format!(" L{at}");
            }
        }
        (format!("{data} C{} {into} {neck}", upright(at, tip)), tip, arriving)
    }
}
