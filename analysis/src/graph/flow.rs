//! The control flow of a protocol, statement by statement. The graph cannot be used for this,
//! because it has only what sends something, and no `disconnect`, `rec`, `if` or `do`.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Graph, NodeId, Position, RoleId};
use crate::digraph::BreadthFirstSearch;
use crate::limits::{Limit, Meter};
use crate::resolve::Program;
use crate::resolve::body::StepKind;
use crate::resolve::interner::Symbol;

/// The cost of one statement of a trail, in the units of [`Limit::ProjectionSteps`].
const TRAIL_COST: usize = 4;

/// The two ends of a connection, the lesser first.
pub(crate) type Pair = [RoleId; 2];

pub(crate) fn pair([one, other]: [RoleId; 2]) -> Pair {
    [one.min(other), one.max(other)]
}

/// What a statement does with the connection between its roles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    Uses,
    Opens,
    Closes,
    /// A crash is noticed with or without a connection.
    Crashes,
}

#[derive(Clone, Copy)]
pub(crate) struct Action {
    pub(crate) verb: Verb,
    /// The sender first.
    pub(crate) roles: [RoleId; 2],
    pub(crate) label: Symbol,
}

impl Action {
    pub(super) fn at(program: &Program, graph: &Graph, at: Position) -> Option<Self> {
        let binding = &graph.instance(at).binding;
        let (verb, slots, label) = match &graph.step(program, at).kind {
            StepKind::Disconnect(slots) => (Verb::Closes, *slots, Symbol::EMPTY),
            StepKind::Send { sender, receiver, message, connects } if sender != receiver => {
                let label = message.label(&binding.arguments);
                let verb = match label {
                    Symbol::CRASH => Verb::Crashes,
                    _ if *connects => Verb::Opens,
                    _ => Verb::Uses,
                };
                (verb, [*sender, *receiver], label)
            }
            _ => return None,
        };
        Some(Self { verb, roles: slots.map(|slot| binding.roles[slot as usize]), label })
    }
}

/// The statements that one edge stands for.
pub(crate) struct Trail {
    /// Those after the origin of its node, up to and with its own.
    pub(crate) before: Vec<Position>,
    /// Those after its own, up to and with the origin of the next node.
    pub(crate) after: Vec<Position>,
}

pub(crate) struct Flow<'a> {
    pub(crate) program: &'a Program,
    pub(crate) graph: &'a Graph,
    /// The instance that each `do` enters.
    callees: FxHashMap<Position, u32>,
}

impl<'a> Flow<'a> {
    pub(crate) fn new(program: &'a Program, graph: &'a Graph) -> Self {
        Self { program, graph, callees: graph.calls.iter().copied().collect() }
    }

    /// Whether all connections start closed. Only the entry protocol decides that.
    pub(crate) fn is_explicit(&self) -> bool {
        self.program.syntax(self.graph.entry()).explicit.is_some()
    }

    pub(crate) fn start_of(&self, instance: u32) -> Position {
        Position::new(instance, self.graph.body(self.program, instance).start())
    }

    /// The statements that can run next. There are none at the end, or after an error.
    pub(crate) fn successors(&self, at: Position) -> SmallVec<[Position; 2]> {
        let (step, here) = (self.graph.step(self.program, at), |step| Position { step, ..at });
        if let Some(decisions) = &self.graph.decisions
            && !matches!(step.kind, StepKind::Unknown(_))
        {
            return (0..).map_while(|branch| decisions.moves.get(&(at, branch)).copied()).collect();
        }
        match &step.kind {
            StepKind::Send { .. } | StepKind::Timeout(_) => smallvec![here(step.next)],
            StepKind::Choice(choice) => {
                choice.arms.iter().map(|arm| here(arm.start.unwrap_or(step.next))).collect()
            }
            StepKind::Call(_) => {
                self.callees.get(&at).iter().map(|&&it| self.start_of(it)).collect()
            }
            StepKind::Return => self.graph.instance(at).binding.returns_to.into_iter().collect(),
            _ => self
                .graph
                .body(self.program, at.instance)
                .jump(at.step)
                .map(here)
                .into_iter()
                .collect(),
        }
    }

    pub(crate) fn action(&self, at: Position) -> Option<Action> {
        Action::at(self.program, self.graph, at)
    }

    /// The action of every statement, whether or not it is reached.
    pub(crate) fn actions(&self) -> impl Iterator<Item = Action> {
        (0..self.graph.instances.len() as u32).flat_map(move |instance| {
            let steps = self.graph.body(self.program, instance).ids();
            steps.filter_map(move |step| self.action(Position::new(instance, step)))
        })
    }

    /// The statements from the one after the message at `at` up to the next message or choice.
    pub(crate) fn steps_before_next_message(&self, at: Position) -> impl Iterator<Item = Position> {
        self.successors(at).pop().into_iter().flat_map(|first| self.steps_from(first))
    }

    /// The statements from `first` up to the next message or choice.
    pub(crate) fn steps_from(&self, first: Position) -> impl Iterator<Item = Position> {
        let is_silent = |at| match self.graph.step(self.program, at).kind {
            StepKind::Send { .. } => false,
            StepKind::Choice(_) => self.graph.is_skipped(at),
            _ => true,
        };
        let next = move |&at: &Position| self.successors(at).pop().filter(|_| is_silent(at));
        // A loop without a message has been reported already, and must not be followed for ever.
        std::iter::successors(Some(first), next).take(self.graph.node_of_slot.len())
    }

    /// The trail of each edge of `node`.
    pub(crate) fn trails(&self, node: NodeId, meter: &Meter) -> Result<Vec<Trail>, Limit> {
        let is_message = |at| {
            matches!(
                self.graph.step(self.program, at).kind,
                StepKind::Send { .. } | StepKind::Timeout(_)
            )
        };
        let branches = BreadthFirstSearch::complete([self.graph[node].origin], |at| {
            let nexts = if is_message(at) { SmallVec::new() } else { self.successors(at) };
            nexts.into_iter().map(|next| (next, next))
        });
        let trails = self.graph.edges(node).iter().map(|edge| {
            let before = branches.path_to(&edge.origin);
            let after = Vec::from_iter(self.steps_before_next_message(edge.origin));
            meter.spend(Limit::ProjectionSteps, TRAIL_COST * (before.len() + after.len()))?;
            Ok(Trail { before, after })
        });
        trails.collect()
    }
}
