//! The control flow of a protocol, statement by statement. The graph cannot be used for this,
//! because a `disconnect` sends nothing and so is not in it.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::graph::{Graph, Position, RoleId};
use crate::resolve::Program;
use crate::resolve::body::{StepKind, Template};
use crate::resolve::interner::Symbol;

/// The two ends of a connection, the lesser first.
pub(super) type Pair = [RoleId; 2];

pub(super) fn pair([one, other]: [RoleId; 2]) -> Pair {
    [one.min(other), one.max(other)]
}

/// What a statement does with the connection between its roles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Uses,
    Opens,
    Closes,
    /// A crash is noticed with or without a connection.
    Crashes,
}

#[derive(Clone, Copy)]
pub(super) struct Action {
    pub(super) verb: Verb,
    /// The sender first.
    pub(super) roles: [RoleId; 2],
    pub(super) label: Symbol,
}

pub(super) struct Flow<'a> {
    pub(super) program: &'a Program,
    pub(super) graph: &'a Graph,
    /// The instance that each `do` enters.
    callees: FxHashMap<Position, u32>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(program: &'a Program, graph: &'a Graph) -> Self {
        Self { program, graph, callees: graph.calls.iter().copied().collect() }
    }

    /// Whether all connections start closed. Only the entry protocol decides that.
    pub(super) fn is_explicit(&self) -> bool {
        self.program.syntax(self.graph.entry()).explicit.is_some()
    }

    pub(super) fn start_of(&self, instance: u32) -> Position {
        Position { instance, step: self.graph.body(self.program, instance).start() }
    }

    /// The statements that can run next. There are none at the end, or after an error.
    pub(super) fn successors(&self, at: Position) -> SmallVec<[Position; 2]> {
        let (step, here) = (self.graph.step(self.program, at), |step| Position { step, ..at });
        match &step.kind {
            StepKind::Send { .. } | StepKind::Disconnect(_) => smallvec![here(step.next)],
            StepKind::Enter(first) | StepKind::Continue(first) => smallvec![here(*first)],
            StepKind::Choice(choice) => {
                choice.arms.iter().map(|arm| here(arm.start.unwrap_or(step.next))).collect()
            }
            StepKind::Call(_) => {
                self.callees.get(&at).iter().map(|&&it| self.start_of(it)).collect()
            }
            StepKind::Return => self.graph.instance(at).binding.returns_to.into_iter().collect(),
            StepKind::Unknown(_) | StepKind::Lost => SmallVec::new(),
        }
    }

    pub(super) fn action(&self, at: Position) -> Option<Action> {
        let binding = &self.graph.instance(at).binding;
        let (verb, slots, label) = match &self.graph.step(self.program, at).kind {
            StepKind::Disconnect(slots) => (Verb::Closes, *slots, Symbol::EMPTY),
            StepKind::Send { sender, receiver, message, connects } if sender != receiver => {
                let label = match message {
                    Template::Fixed(message) => message.label,
                    Template::Parameter(index) => binding.arguments[*index as usize].label,
                    Template::Generic(generic) => generic.0,
                };
                let verb = match label {
                    Symbol::CRASH => Verb::Crashes,
                    _ if *connects => Verb::Opens,
                    _ => Verb::Uses,
                };
                (verb, [*sender, *receiver], label)
            }
            _ => return None,
        };
        Some(Action { verb, roles: slots.map(|slot| binding.roles[slot as usize]), label })
    }

    /// The action of every statement, whether or not it is reached.
    pub(super) fn actions(&self) -> impl Iterator<Item = Action> {
        (0..self.graph.instances.len() as u32).flat_map(move |instance| {
            let steps = self.graph.body(self.program, instance).ids();
            steps.filter_map(move |step| self.action(Position { instance, step }))
        })
    }

    /// The statements from the one after the message at `at` up to the next message or choice.
    pub(super) fn steps_before_next_message(&self, at: Position) -> impl Iterator<Item = Position> {
        let is_silent = |at| {
            let kind = &self.graph.step(self.program, at).kind;
            !matches!(kind, StepKind::Send { .. } | StepKind::Choice(_))
        };
        let next = move |&at: &Position| self.successors(at).pop().filter(|_| is_silent(at));
        // A loop without a message has been reported already, and must not be followed for ever.
        std::iter::successors(self.successors(at).pop(), next).take(self.graph.node_of_slot.len())
    }
}
