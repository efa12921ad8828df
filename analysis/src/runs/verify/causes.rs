//! Cuts a run that breaks safety down to the steps that lead to the fault.

use rustc_hash::FxHashMap;

use crate::projection::{Session, StateKind};
use crate::runs::step::Move;

/// Something that one role does and another can depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    /// The message with this number, counted from 0, among those from `sender` to `receiver`.
    Message {
        sender: usize,
        receiver: usize,
        number: usize,
    },
    Crash(usize),
}

/// The steps of `run` without which `role` would not be stuck as it is at the end: its own, those
/// that put a message or a crash before it, and in turn the causes of those.
pub(super) fn only_causes(session: &Session, run: &[Move], role: usize) -> Vec<Move> {
    let mut counts = FxHashMap::<_, usize>::default();
    let mut next_message = |kind: StateKind, sender, receiver| {
        let count = counts.entry((kind == StateKind::Send, sender, receiver)).or_default();
        *count += 1;
        Cause::Message { sender, receiver, number: *count - 1 }
    };
    // For each step, what it depends on apart from its role's earlier steps.
    let (mut needs, mut places) = (Vec::new(), FxHashMap::default());
    let mut last_state = 0;
    for (place, step) in run.iter().enumerate() {
        let state = &session.roles[step.role].states[step.state];
        let transition = step.branch.map(|branch| state.transitions[branch]);
        let (gives, need) = match transition {
            None => (Some(Cause::Crash(step.role)), None),
            Some(it) if it.message.is_crash() => (None, Some(Cause::Crash(it.peer))),
            Some(it) if state.kind == StateKind::Send => {
                (Some(next_message(state.kind, step.role, it.peer)), None)
            }
            Some(it) => (None, Some(next_message(state.kind, it.peer, step.role))),
        };
        places.extend(gives.map(|cause| (cause, place)));
        needs.push(need);
        last_state = transition.filter(|_| step.role == role).map_or(last_state, |it| it.next);
    }

    let mut is_needed = vec![false; run.len()];
    for peer in session.roles[role].states[last_state].peers() {
        let unread = places.get(&next_message(StateKind::Receive, peer, role));
        unread.or(places.get(&Cause::Crash(peer))).into_iter().for_each(|&it| is_needed[it] = true);
    }
    // Going backwards, a role matters from its last needed step on.
    let mut matters = vec![false; session.roles.len()];
    matters[role] = true;
    let mut kept = Vec::new();
    for (place, step) in run.iter().enumerate().rev() {
        matters[step.role] |= is_needed[place];
        if matters[step.role] {
            needs[place].into_iter().for_each(|cause| is_needed[places[&cause]] = true);
            kept.push(*step);
        }
    }
    kept.reverse();
    kept
}
