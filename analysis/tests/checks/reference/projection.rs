//! Projection by the subset construction, with each rule of merging stated by itself.
//!
//! A state of a role is every node that can be reached without the role acting. Its transitions
//! come from the edges of those nodes in which the role takes part, but for its own crash.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Edge, Graph, NodeId, RoleId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Direction {
    Send,
    Receive,
}

/// What tells the transitions of a state apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub(super) direction: Direction,
    pub(super) peer: RoleId,
    pub(super) label: String,
}

/// The payload types and the next state, for each key.
pub(super) type Transitions = BTreeMap<Key, (Vec<String>, usize)>;

#[derive(Default)]
pub(super) struct MachineState {
    pub(super) transitions: Transitions,
    pub(super) may_end: bool,
}

pub(super) struct Projection {
    /// State 0 starts. The machine means nothing if a rule is broken.
    pub(super) machine: Vec<MachineState>,
    pub(super) broken_rules: BTreeSet<&'static str>,
}

type Rule = fn(&State<'_>) -> bool;

/// A protocol is `unmergeable` if a state of some role breaks one of these.
pub(super) const RULES: [(&str, Rule); 8] = [
    ("a state does not both send and receive", has_one_direction),
    ("all nodes at which the role sends offer the same keys", sends_alike),
    ("equal keys have equal payload types", has_equal_payloads),
    ("no path ends before the role's turn", cannot_end_first),
    ("no path loops for ever before the role's turn", cannot_loop_first),
    ("no message can overtake one from another sender", has_no_race),
    ("a crash does not stand beside another sender", awaits_a_crash_alone),
    ("a role that may not be needed does not act on a crash", stops_at_a_crash),
];

fn has_one_direction(state: &State<'_>) -> bool {
    all_equal(state.actions().keys().map(|key| key.direction))
}

fn sends_alike(state: &State<'_>) -> bool {
    let offers = state.nodes.iter().map(|&node| {
        let keys = state.graph.nodes[node].iter().filter_map(|edge| key(edge, state.role));
        BTreeSet::from_iter(keys.filter(|key| key.direction == Direction::Send))
    });
    all_equal(offers.filter(|offer| !offer.is_empty()))
}

fn has_equal_payloads(state: &State<'_>) -> bool {
    state.actions().values().all(|edges| all_equal(edges.iter().map(|edge| &edge.payload)))
}

fn cannot_end_first(state: &State<'_>) -> bool {
    state.is_excused() || !state.can_end()
}

fn cannot_loop_first(state: &State<'_>) -> bool {
    state.is_excused() || !state.can_loop()
}

fn has_no_race(state: &State<'_>) -> bool {
    let awaited = state.awaited();
    awaited.iter().all(|due| {
        let mut rivals = awaited.iter().filter(|it| it.sender != due.sender && !it.is_crash());
        !rivals.any(|rival| is_available(state.graph, rival, due.next))
    })
}

/// Whether the message of `wanted` can be sent from `start` on, while its receiver stands still.
fn is_available(graph: &Graph, wanted: &Edge, start: NodeId) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![(start, BTreeSet::from([wanted.receiver]))];
    while let Some((node, blocked)) = pending.pop() {
        if blocked.contains(&wanted.sender) || !seen.insert((node, blocked.clone())) {
            continue;
        }
        // After its own crash the receiver reads nothing.
        for edge in graph.nodes[node].iter().filter(|edge| !edge.is_crash_of(wanted.receiver)) {
            if (edge.sender, edge.receiver) != (wanted.sender, wanted.receiver) {
                let mut blocked = blocked.clone();
                if blocked.contains(&edge.sender) && !edge.is_crash() {
                    blocked.insert(edge.receiver);
                }
                pending.push((edge.next, blocked));
            } else if edge.label == wanted.label {
                return true;
            }
        }
    }
    false
}

fn awaits_a_crash_alone(state: &State<'_>) -> bool {
    let awaited = state.awaited();
    !awaited.iter().any(|edge| edge.is_crash()) || all_equal(awaited.iter().map(|it| it.sender))
}

fn stops_at_a_crash(state: &State<'_>) -> bool {
    let after = state.awaited().into_iter().filter(|edge| edge.is_crash()).map(|edge| edge.next);
    !state.may_end() || State::new(state.graph, state.role, after).actions().is_empty()
}

fn all_equal<T: Ord>(items: impl Iterator<Item = T>) -> bool {
    BTreeSet::from_iter(items).len() <= 1
}

pub(super) struct State<'a> {
    graph: &'a Graph,
    role: RoleId,
    nodes: BTreeSet<NodeId>,
}

impl<'a> State<'a> {
    fn new(graph: &'a Graph, role: RoleId, nodes: impl IntoIterator<Item = NodeId>) -> Self {
        Self { graph, role, nodes: graph.reach(nodes, |edge| !edge.involves(role)) }
    }

    fn can_end(&self) -> bool {
        self.nodes.iter().any(|&node| self.graph.nodes[node].is_empty())
    }

    fn can_loop(&self) -> bool {
        self.nodes.iter().any(|node| {
            let unseen = self.graph.nodes[*node].iter().filter(|edge| !edge.involves(self.role));
            Self::new(self.graph, self.role, unseen.map(|edge| edge.next)).nodes.contains(node)
        })
    }

    /// Whether the role's turn need not come: it has nothing to do, or is passive and only waits.
    fn is_excused(&self) -> bool {
        let is_passive = self.graph.roles[self.role].is_passive;
        self.actions().keys().all(|key| is_passive && key.direction == Direction::Receive)
    }

    fn may_end(&self) -> bool {
        !self.actions().is_empty() && self.is_excused() && (self.can_end() || self.can_loop())
    }

    fn awaited(&self) -> Vec<&'a Edge> {
        self.actions().into_values().flatten().filter(|edge| edge.receiver == self.role).collect()
    }

    fn actions(&self) -> BTreeMap<Key, Vec<&'a Edge>> {
        let mut actions = BTreeMap::<_, Vec<_>>::new();
        for edge in self.nodes.iter().flat_map(|&node| &self.graph.nodes[node]) {
            if let Some(key) = key(edge, self.role) {
                actions.entry(key).or_default().push(edge);
            }
        }
        actions
    }
}

/// `None` if the edge is no action of the role.
fn key(edge: &Edge, role: RoleId) -> Option<Key> {
    let (direction, peer) = if edge.receiver == role {
        (Direction::Receive, edge.sender)
    } else if edge.sender == role && !edge.is_crash() {
        (Direction::Send, edge.receiver)
    } else {
        return None;
    };
    Some(Key { direction, peer, label: edge.label.clone() })
}

pub(super) fn project(graph: &Graph, role: RoleId) -> Projection {
    let mut states = vec![State::new(graph, role, [graph.start])];
    let (mut machine, mut broken_rules) = (Vec::new(), BTreeSet::new());
    while let Some(state) = states.get(machine.len()) {
        broken_rules.extend(RULES.iter().filter(|(_, holds)| !holds(state)).map(|&(name, _)| name));
        let may_end = state.may_end();
        let mut transitions = Transitions::new();
        for (key, edges) in state.actions() {
            let next = State::new(graph, role, edges.iter().map(|edge| edge.next));
            let index = states.iter().position(|known| known.nodes == next.nodes);
            let index = index.unwrap_or_else(|| {
                states.push(next);
                states.len() - 1
            });
            transitions.insert(key, (edges[0].payload.clone(), index));
        }
        machine.push(MachineState { transitions, may_end });
    }
    Projection { machine, broken_rules }
}

/// A node whose sender is unreliable needs a crash branch, unless all its receivers have crashed.
pub(super) fn lacks_a_crash_branch(graph: &Graph) -> bool {
    (0..graph.roles.len()).any(|role| {
        let while_alive = graph.reach([graph.start], |edge| !edge.is_crash_of(role));
        while_alive.iter().map(|&node| &graph.nodes[node]).any(|edges| {
            let may_not_come =
                |edge: &Edge| edge.receiver == role && !graph.roles[edge.sender].is_reliable;
            edges.iter().any(may_not_come) && !edges.iter().any(Edge::is_crash)
        })
    })
}
