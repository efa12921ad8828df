//! Runs of a system: roles in their states, with one queue for each ordered pair.
//!
//! This is the semantics in its plainest form. `verify` has a packed copy for speed, and the tests
//! replay what that finds here.

use std::collections::{BTreeMap, VecDeque};

use crate::{Branch, State, Step, System};

/// One moment in a run of a [`System`].
#[derive(Clone, Debug)]
pub struct Configuration<'a> {
    system: &'a System,
    /// `None` for a role that has crashed.
    states: Vec<Option<usize>>,
    /// The queues that are not empty, by sender and receiver.
    queues: BTreeMap<(usize, usize), VecDeque<&'a Branch>>,
}

impl<'a> Configuration<'a> {
    /// Every role at its start, with nothing sent.
    pub fn start(system: &'a System) -> Self {
        Self { system, states: vec![Some(0); system.roles.len()], queues: BTreeMap::new() }
    }

    /// The system that is running.
    pub fn system(&self) -> &'a System {
        self.system
    }

    /// The index of the state that `role` is in; `None` once it has crashed.
    pub fn state_index(&self, role: usize) -> Option<usize> {
        *self.states.get(role)?
    }

    /// What `role` does next; `None` once it has crashed.
    pub fn state(&self, role: usize) -> Option<&'a State> {
        self.state_index(role).map(|state| &self.system.roles[role].states[state])
    }

    /// The sender and receiver of each queue that is not empty.
    pub fn channels(&self) -> impl Iterator<Item = (usize, usize)> {
        self.queues.keys().copied()
    }

    /// What `sender` has sent and `receiver` has not yet read, oldest first.
    pub fn queue(&self, sender: usize, receiver: usize) -> impl Iterator<Item = &'a Branch> {
        self.queues.get(&(sender, receiver)).into_iter().flatten().copied()
    }

    /// Whether every role has ended or crashed, and every message has been read.
    pub fn is_finished(&self) -> bool {
        let is_over = |role| self.state(role).is_none_or(|state| state.action().is_none());
        self.queues.is_empty() && (0..self.states.len()).all(is_over)
    }

    /// Every step that can come next, role by role, and then the crashes.
    pub fn steps(&self) -> Vec<Step> {
        let roles = 0..self.states.len();
        let moves = roles.clone().flat_map(|role| {
            let branches = self.open_branches(role).iter();
            branches.filter_map(move |branch| Step::along(role, self.state(role)?, branch))
        });
        let crashes = roles.filter(|&role| self.may_crash(role)).map(|role| Step::Crash { role });
        moves.chain(crashes).collect()
    }

    /// The branch of its role's machine that `step` takes, if it is a possible step and no crash.
    pub fn branch(&self, step: &Step) -> Option<&'a Branch> {
        let (role, state) = (step.role(), self.state(step.role())?);
        let mut branches = self.open_branches(role).iter();
        branches.find(|branch| Step::along(role, state, branch).as_ref() == Some(step))
    }

    /// Takes `step`. If it is not possible, this changes nothing and returns `false`.
    #[must_use]
    pub fn take(&mut self, step: &Step) -> bool {
        let (role, branch) = (step.role(), self.branch(step));
        let is_possible =
            branch.is_some() || (matches!(step, Step::Crash { .. }) && self.may_crash(role));
        if is_possible {
            self.advance(role, branch);
        }
        is_possible
    }

    /// Lets `role` take one of its open branches, or crash if none is given.
    pub(super) fn advance(&mut self, role: usize, branch: Option<&'a Branch>) {
        match (self.state(role), branch) {
            (_, None) => self.queues.retain(|&(_, receiver), _| receiver != role),
            (Some(State::Send(to)), Some(sent)) if self.states[to.peer].is_some() => {
                self.queues.entry((role, to.peer)).or_default().push_back(sent);
            }
            (Some(State::Receive(from)), _) => {
                let mut queue = self.queues.remove(&(from.peer, role)).unwrap_or_default();
                queue.pop_front();
                self.queues.extend((!queue.is_empty()).then_some(((from.peer, role), queue)));
            }
            _ => {}
        }
        self.states[role] = branch.map(|branch| branch.next);
    }

    fn may_crash(&self, role: usize) -> bool {
        self.state(role).and_then(State::action).is_some() && !self.system.roles[role].reliable
    }

    /// The one branch that a receiver can take, or all those of a sender.
    fn open_branches(&self, role: usize) -> &'a [Branch] {
        let Some(State::Receive(action)) = self.state(role) else {
            return self.state(role).map_or(&[], State::branches);
        };
        let oldest = self.queue(action.peer, role).next();
        let fits = |branch: &&Branch| match oldest {
            Some(sent) => sent.label == branch.label && sent.payload == branch.payload,
            None => branch.is_crash() && self.states[action.peer].is_none(),
        };
        action.branches.iter().find(fits).map_or(&[], std::slice::from_ref)
    }
}
