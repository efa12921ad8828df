//! The paper's subtyping: a local protocol may send fewer labels than its projection and accept
//! more, but may neither add nor drop a crash branch. It never adds a sender, and among several it
//! accepts nothing more, since that could be a message which is meant for later.
//!
//! It never adds a time-out or a request. It may leave out a time-out that it does not need to get
//! past a crash, and as the role that asks it need never ask.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::system::{by_peer, describe_state, or_times_out};
use super::{LocalState, LocalTransition, LocalType, Session, StateKind};
use crate::diagnostics::{Clue, Departure, Route, prose};
use crate::digraph::BreadthFirstSearch;
use crate::graph::{Context, Manner};
use crate::limits::Limit;
use crate::resolve::interner::{Message, Names};
use crate::{Code, Diagnostic, FileId, Location};

/// The fixed cost of comparing a pair of states, in projection steps.
pub(super) const PAIR_COST: usize = 48;
/// How many of the messages that lead to a fault are shown.
const SHOWN_MESSAGES: usize = 12;

/// A local protocol and the projection that it must be a subtype of. In every array of two here,
/// the local side comes first.
pub(crate) struct Subtyping<'a> {
    pub(crate) local: &'a LocalType,
    pub(crate) projections: &'a Session,
    pub(crate) role: usize,
    /// The names of the local and the global protocol.
    pub(crate) headers: [Location; 2],
    /// Whether this is the one that runs. A role may have several local protocols.
    pub(crate) is_first_for_role: bool,
}

/// A search of the pairs of states that two machines can be in after the same messages.
pub(super) type Pairs<'a> = BreadthFirstSearch<[usize; 2], [&'a LocalTransition; 2]>;

/// How two states differ, with the transitions that show it.
#[derive(Clone, Copy)]
pub(super) enum Mismatch<'a> {
    /// They differ in direction, have no peer in common, or one is the end.
    Action,
    Sent(&'a LocalTransition),
    Payload([&'a LocalTransition; 2]),
    /// A message, a crash, or a time-out that stands in for a crash branch.
    NotAccepted(&'a LocalTransition),
    /// The two answer different requests, or only one of them needs a request.
    Request([&'a LocalTransition; 2]),
    /// A crash branch, a time-out, an `or on`, or any branch where the sender is known to have crashed.
    Added(&'a LocalTransition),
    /// Another sender, or another message where there are several senders.
    Early(&'a LocalTransition),
}

impl<'a> Mismatch<'a> {
    /// The local and the projected transition that it is about.
    fn sides(self) -> [Option<&'a LocalTransition>; 2] {
        match self {
            Self::Action => [None, None],
            Self::Sent(local) | Self::Added(local) | Self::Early(local) => [Some(local), None],
            Self::Payload(transitions) | Self::Request(transitions) => transitions.map(Some),
            Self::NotAccepted(projected) => [None, Some(projected)],
        }
    }

    /// The transition that only one side has, or has in this form.
    pub(super) fn transition(self) -> Option<&'a LocalTransition> {
        match self {
            Self::Action | Self::Payload(_) => None,
            Self::Request([local, _]) => Some(local),
            Self::Sent(it) | Self::NotAccepted(it) | Self::Added(it) | Self::Early(it) => Some(it),
        }
    }
}

impl<'a> Subtyping<'a> {
    /// Reports each local statement at which the two differ, with a shortest path to it. Returns
    /// the local states in which the role may be left waiting, according to the projection.
    pub(crate) fn check(&self, context: &mut Context<'_>) -> Result<Vec<usize>, Limit> {
        let names = &context.names;
        let mut pairs = Pairs::new([[0, 0]]);
        let (mut reported, mut may_end) = (FxHashSet::default(), Vec::new());
        while let Some(pair) = pairs.visit() {
            let states = self.states(pair);
            let width: usize = states.iter().map(|state| state.transitions.len()).sum();
            context.meter.spend(Limit::ProjectionSteps, PAIR_COST + width)?;
            let descriptions = LazyCell::new(|| states.map(|state| self.describe(names, state)));
            let (shared, mismatches) =
                compare(states, |peer| self.projections.roles[peer].is_reliable);
            for transitions in shared {
                pairs.follow(transitions, transitions.map(|it| it.next));
            }
            for mismatch in mismatches {
                let arrival = pairs.path_back(&pair).next().map(|(_, &taken)| taken);
                let locations = self.locations(states, arrival, mismatch);
                if reported.insert((locations[0], std::mem::discriminant(&mismatch))) {
                    let fault = self.diagnostic(names, states, &descriptions, locations, mismatch);
                    let clue = self.clue(pair, locations[1], mismatch);
                    let fault = fault.note(self.path_to(names, &pairs, pair)).clue(clue);
                    context.reporter.add(Route::DIRECT, fault)?;
                }
            }
            if states[0].kind == StateKind::Receive && states[1].may_end {
                may_end.push(pair[0]);
            }
        }
        Ok(may_end)
    }

    fn states(&self, [local, projected]: [usize; 2]) -> [&'a LocalState; 2] {
        [&self.local.states[local], &self.projections.roles[self.role].states[projected]]
    }

    fn clue(&self, states: [usize; 2], statement: Location, mismatch: Mismatch<'_>) -> Clue {
        let transitions = [0, 1].map(|side| {
            let meant = mismatch.sides()[side]?;
            self.states(states)[side].transitions.iter().position(|it| std::ptr::eq(it, meant))
        });
        let (global, role) = (self.headers[1], self.is_first_for_role.then_some(self.role));
        Clue::Departure(Box::new(Departure { global, statement, role, states, transitions }))
    }

    fn peer_name(&self, transition: &LocalTransition) -> &str {
        &self.projections.roles[transition.peer].role
    }

    fn describe(&self, names: &Names, state: &LocalState) -> String {
        let transitions = state.transitions.iter().map(|it| (self.peer_name(it), it));
        let messages = by_peer(transitions, |it| it.message.is_notice());
        or_times_out(
            describe_state(state.kind, messages, |it| quoted(names, it)),
            state.has_timeout(),
        )
    }

    /// The local and the global statement to point at. An end has no statement, so the one before
    /// it is used.
    fn locations(
        &self,
        states: [&LocalState; 2],
        arrival: Option<[&LocalTransition; 2]>,
        mismatch: Mismatch<'_>,
    ) -> [Location; 2] {
        let shown = mismatch.sides();
        [0, 1].map(|side| {
            let before = arrival.map(|arrival| arrival[side]);
            let transition = shown[side].or(states[side].transitions.first()).or(before);
            transition.map_or(self.headers[side], |it| it.location)
        })
    }

    fn diagnostic(
        &self,
        names: &Names,
        [local, projected]: [&LocalState; 2],
        [does, should]: &[String; 2],
        locations: [Location; 2],
        mismatch: Mismatch<'_>,
    ) -> Diagnostic {
        let (role, protocol) = (&self.local.role, &self.projections.name);
        let quoted = |transition| quoted(names, transition);
        let peer = mismatch.transition().map_or("", |transition| self.peer_name(transition));
        let (message, help) = match mismatch {
            Mismatch::Action | Mismatch::Payload(_) => (
                format!("`{role}` {does}, but in `{protocol}` it {should}"),
                format!(
                    "`mpst-lsp project --role {role}`, given the file of the global protocol, \
                     prints all that `{role}` must do"
                ),
            ),
            Mismatch::Sent(sent) => (
                format!("`{role}` sends `{}` to `{peer}`, which does not expect it", quoted(sent)),
                "a role may send fewer labels than the global protocol allows, but no others"
                    .into(),
            ),
            Mismatch::Request([own, due]) => {
                let [written, needed] = [own, due].map(|it| condition(names, it));
                let preposition = if local.kind == StateKind::Send { "from" } else { "to" };
                let opening = request(due).map_or("or".to_owned(), |it| {
                    format!("or on {} {preposition} {peer}", names.message(it, prose::QUOTED))
                });
                (
                    format!("`{role}` has `{}` {written}, but `{protocol}` has it {needed}", quoted(own)),
                    format!("open this branch with `{opening} {{`"),
                )
            }
            Mismatch::NotAccepted(due) if due.message.is_timeout() => (
                format!("`{role}` would wait for ever if `{peer}` crashed here"),
                format!("end this choice with `or timeout {{ … }}`, as `{protocol}` does"),
            ),
            Mismatch::NotAccepted(due) if due.message.is_crash() && local.has_timeout() => (
                format!("`{role}` lacks the crash branch for `{peer}` that `{protocol}` has"),
                format!("before the time-out, add a branch that starts with `crash from {peer};`"),
            ),
            Mismatch::NotAccepted(due) if due.message.is_crash() => (
                format!("`{role}` would wait for ever if `{peer}` crashed here"),
                format!("add a branch that starts with `crash from {peer};`"),
            ),
            Mismatch::NotAccepted(due) => (
                format!("`{role}` does not accept `{}`, which `{peer}` may send", quoted(due)),
                format!("add a branch that starts with `{} from {peer};`", quoted(due)),
            ),
            Mismatch::Added(added) if added.message.is_timeout() => (
                format!("`{role}` has a time-out for `{peer}` that `{protocol}` does not have"),
                format!("remove it, or add it to the global protocol: `{peer}` may only be slow, and would go on as if it had been heard"),
            ),
            Mismatch::Added(added) if request(added).is_some() => (
                format!("`{role}` has `{}` {}, which `{protocol}` does not have here", quoted(added), condition(names, added)),
                format!("remove this branch, or add it to the global protocol so that `{peer}` knows of it"),
            ),
            Mismatch::Added(added) if added.message.is_crash() => (
                format!("`{role}` has a crash branch for `{peer}` that `{protocol}` does not have"),
                match projected.has_timeout() && !local.has_timeout() {
                    true => format!("write `or timeout {{ … }}` in its place, as `{protocol}` does"),
                    false => "remove it, or add it to the global protocol so that the others know of it".into(),
                },
            ),
            Mismatch::Added(added) => (
                format!("`{role}` waits for `{}` from `{peer}`, which has crashed", quoted(added)),
                format!("keep only `crash from {peer};` here"),
            ),
            Mismatch::Early(early) => (
                format!("`{role}` accepts `{}` from `{peer}`, which `{protocol}` does not have here", quoted(early)),
                "remove this branch: with several senders, it could take a message that is meant for later".into(),
            ),
        };
        let label = |state: &LocalState, what| match state.kind {
            StateKind::End => format!("after this, `{role}` {what}"),
            _ => format!("`{role}` {what}"),
        };
        let at = (locations[0], self.headers[0]);
        diagnostic_at(Code::NonconformingLocal, at, message, label(local, does))
            .related(locations[1], format!("in `{protocol}`, {}", label(projected, should)))
            .help(help)
    }

    fn path_to(&self, names: &Names, pairs: &Pairs<'_>, pair: [usize; 2]) -> String {
        let step = |(&from, &[taken, _]): (&[usize; 2], &[&LocalTransition; 2])| {
            let [state, _] = self.states(from);
            let preposition = if state.kind == StateKind::Send { "to" } else { "from" };
            let peer = self.peer_name(taken);
            format!("`{} {preposition} {peer}`", quoted(names, taken))
        };
        match prose::last_steps(pairs.path_back(&pair).map(step), SHOWN_MESSAGES, ", ") {
            steps if steps.is_empty() => format!("this is the first step of `{}`", self.local.role),
            steps => format!("`{}` comes here after {steps}", self.local.role),
        }
    }
}

/// The transitions that both states have, and what keeps the first from being a subtype.
/// `is_reliable` tells of a peer whether the protocol of the second says that it never crashes.
pub(super) fn compare(
    [local, projected]: [&LocalState; 2],
    is_reliable: impl Fn(usize) -> bool,
) -> (Vec<[&LocalTransition; 2]>, Vec<Mismatch<'_>>) {
    let (mut shared, mut mismatches) = (Vec::new(), Vec::new());
    let peers = projected.peers();
    if local.kind != projected.kind || (!peers.is_empty() && peers.is_disjoint(&local.peers())) {
        return (shared, vec![Mismatch::Action]);
    }
    let is_send = local.kind == StateKind::Send;
    let has_peer_crashed = projected.transitions.iter().all(|it| it.message.is_crash());
    let key = |transition: &LocalTransition| (transition.peer, transition.message.label);
    let mut unmatched: FxHashMap<_, _> =
        projected.transitions.iter().map(|it| (key(it), it)).collect();
    for own in &local.transitions {
        match unmatched.remove(&key(own)) {
            Some(due) if due.message != own.message => {
                mismatches.push(Mismatch::Payload([own, due]))
            }
            Some(due) => {
                let never_asks = !is_send && request(own).is_none();
                if request(own) != request(due) && !never_asks {
                    mismatches.push(Mismatch::Request([own, due]));
                }
                shared.push([own, due]);
            }
            None if own.manner != Manner::Plain => mismatches.push(Mismatch::Added(own)),
            None if is_send => mismatches.push(Mismatch::Sent(own)),
            None if !peers.contains(&own.peer) => mismatches.push(Mismatch::Early(own)),
            None if own.message.is_crash() || has_peer_crashed => {
                mismatches.push(Mismatch::Added(own));
            }
            None if peers.len() > 1 => mismatches.push(Mismatch::Early(own)),
            None => {}
        }
    }
    if !is_send {
        let missing = projected.transitions.iter().filter(|it| unmatched.contains_key(&key(it)));
        let mut both = projected.transitions.iter().chain(&local.transitions);
        let has_crash_branch = both.any(|it| it.message.is_crash());
        let is_needed = |it: &&LocalTransition| {
            !(it.message.is_timeout() && (has_crash_branch || is_reliable(it.peer)))
        };
        mismatches.extend(missing.filter(is_needed).map(Mismatch::NotAccepted));
    }
    (shared, mismatches)
}

/// The request that `transition` answers.
pub(super) fn request(transition: &LocalTransition) -> Option<Message> {
    match transition.manner {
        Manner::Requested(request) => Some(request.message),
        _ => None,
    }
}

/// When a message may be sent: "on the request `cancel()`", or "without a request".
pub(super) fn condition(names: &Names, transition: &LocalTransition) -> String {
    request(transition).map_or("without a request".to_owned(), |it| {
        format!("on the request `{}`", names.message(it, prose::QUOTED))
    })
}

fn quoted(names: &Names, transition: &LocalTransition) -> String {
    names.message(transition.message, prose::QUOTED)
}

/// A diagnostic at `statement` of a local protocol, or at its `header` if that is in another file.
pub(crate) fn diagnostic_at(
    code: Code,
    (statement, header): (Location, Location),
    message: String,
    label: String,
) -> Diagnostic {
    if statement.file == FileId::ROOT {
        return Diagnostic::new(code, statement.span, message).label(label);
    }
    Diagnostic::new(code, header.span, message)
        .label("in a module that this calls")
        .related(statement, label)
}
