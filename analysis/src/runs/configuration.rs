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

    /// Whether every message has been read, and every role has ended, has crashed or
    /// [is idle](Self::is_idle).
    pub fn is_finished(&self) -> bool {
        let is_over = |role| self.state(role).and_then(State::action).is_none();
        self.queues.is_empty() && (0..self.states.len()).all(|it| is_over(it) || self.is_idle(it))
    }

    /// Whether `role` has nothing that it can take, and may be left waiting as it is.
    pub fn is_idle(&self, role: usize) -> bool {
        self.state(role).is_some_and(State::may_end) && self.moves(role).next().is_none()
    }

    /// Every step that can come next, role by role, and then the crashes.
    pub fn steps(&self) -> Vec<Step> {
        let roles = 0..self.states.len();
        let moves = roles.clone().flat_map(|role| self.moves(role)).map(|(step, _)| step);
        let crashes = roles.filter(|&role| self.may_crash(role)).map(|role| Step::Crash { role });
        moves.chain(crashes).collect()
    }

    /// The branch of its role's machine that `step` takes, if it is a possible step and no crash.
    pub fn branch(&self, step: &Step) -> Option<&'a Branch> {
        self.moves(step.role()).find(|(open, _)| open == step).map(|(_, branch)| branch)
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
            (Some(State::Send(_)), Some(sent)) if self.states[sent.peer].is_some() => {
                self.queues.entry((role, sent.peer)).or_default().push_back(sent);
            }
            (Some(State::Receive(_)), Some(taken)) => {
                let mut queue = self.queues.remove(&(taken.peer, role)).unwrap_or_default();
                queue.pop_front();
                self.queues.extend((!queue.is_empty()).then_some(((taken.peer, role), queue)));
            }
            _ => {}
        }
        self.states[role] = branch.map(|branch| branch.next);
    }

    fn may_crash(&self, role: usize) -> bool {
        self.state(role).and_then(State::action).is_some() && !self.system.roles[role].reliable
    }

    /// The steps of `role` but for its crash, each with the branch that it takes.
    fn moves(&self, role: usize) -> impl Iterator<Item = (Step, &'a Branch)> {
        self.state(role).into_iter().flat_map(move |state| {
            let is_send = matches!(state, State::Send(_));
            let open = state.branches().iter().filter(move |it| is_send || self.has_come(role, it));
            open.map(move |branch| (Step::along(role, state, branch), branch))
        })
    }

    /// Whether what `role` waits for in `branch` is the next thing from that sender.
    fn has_come(&self, role: usize, branch: &Branch) -> bool {
        match self.queue(branch.peer, role).next() {
            Some(sent) => sent.label == branch.label && sent.payload == branch.payload,
            None => branch.is_crash() && self.states[branch.peer].is_none(),
        }
    }
}
