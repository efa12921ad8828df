//! Whether some run could have left certain logs, by trying every step of every role.

use std::collections::{BTreeMap, HashSet};

use mpst_analysis::{Branch, State, Step, System};

const MOST_MOMENTS: usize = 3000;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Moment<'a> {
    /// `None` for a role that has crashed.
    states: Vec<Option<usize>>,
    queues: BTreeMap<(usize, usize), Vec<&'a str>>,
    /// How many events of each log are accounted for.
    done: Vec<usize>,
}

/// `logs` has the events of each role. `None` if there is too much to try.
pub(super) fn is_possible(system: &System, logs: &[Vec<Step>]) -> Option<bool> {
    let roles = system.roles.len();
    let start =
        Moment { states: vec![Some(0); roles], queues: BTreeMap::new(), done: vec![0; roles] };
    let (mut seen, mut moments, mut index) = (HashSet::from([start.clone()]), vec![start], 0);
    while let Some(moment) = moments.get(index).cloned() {
        if moment.done.iter().copied().eq(logs.iter().map(Vec::len)) {
            return Some(true);
        }
        if moments.len() > MOST_MOMENTS {
            return None;
        }
        let next = (0..roles).flat_map(|role| moment.after(role, system, &logs[role]));
        moments.extend(next.filter(|next| seen.insert(next.clone())));
        index += 1;
    }
    Some(false)
}

impl<'a> Moment<'a> {
    fn after(&self, role: usize, system: &'a System, log: &[Step]) -> Vec<Self> {
        let (machine, rest) = (&system.roles[role], &log[self.done[role]..]);
        let Some(state) = self.states[role].map(|it| &machine.states[it]) else {
            return Vec::new();
        };
        let mut moments = Vec::new();
        let may_die = match rest {
            [] => true,
            [Step::Send { peer, label, .. }] => {
                let is_offered = |it: &Branch| (it.peer, &it.label) == (*peer, label);
                matches!(state, State::Send(_)) && state.branches().iter().any(is_offered)
            }
            [Step::Crash { .. }] => state.action().is_some(),
            _ => false,
        };
        if may_die && !machine.reliable {
            let mut dead = self.clone();
            (dead.states[role], dead.done[role]) = (None, log.len());
            moments.push(dead);
        }
        for branch in state.branches() {
            let (peer, label, mut next) = (branch.peer, branch.label.clone(), self.clone());
            let step = if matches!(state, State::Send(_)) {
                next.queues.entry((role, peer)).or_default().push(&branch.label);
                Step::Send { role, peer, label }
            } else {
                match next.queues.get_mut(&(peer, role)) {
                    Some(queue) if queue[0] == label => {
                        queue.remove(0);
                        Step::Receive { role, peer, label }
                    }
                    None if branch.is_crash() && self.states[peer].is_none() => {
                        Step::Detect { role, peer }
                    }
                    _ => continue,
                }
            };
            next.queues.retain(|_, queue| !queue.is_empty());
            next.states[role] = Some(branch.next);
            next.done[role] += usize::from(!rest.is_empty());
            if rest.first().map_or(log.is_empty() || !machine.reliable, |due| *due == step) {
                moments.push(next);
            }
        }
        moments
    }
}
