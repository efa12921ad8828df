//! The paper's subtyping: a local protocol may send fewer labels than its projection and accept
//! more, but may neither add nor drop a crash branch.

use std::cell::LazyCell;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::part::diagnostic_at;
use crate::diagnostics::Route;
use crate::diagnostics::prose;
use crate::graph::Context;
use crate::limits::Limit;
use crate::{Action, Branch, Code, Diagnostic, Location, Role, State, System};

/// What a pair of states costs beside its branches, in steps of the budget.
const PAIR_COST: usize = 48;
const BYTES_IN_A_STEP: usize = 128;
/// How many of the messages that lead to a fault are told.
const TOLD: usize = 12;

pub(super) struct Comparison<'a> {
    pub(super) system: &'a System,
    pub(super) role: usize,
    pub(super) local: &'a Role,
    /// The names of the local and the global protocol.
    pub(super) names: [Location; 2],
}

/// How a pair of a local and a projected state was first reached.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    from: usize,
    branches: [&'a Branch; 2],
}

type Pairs<'a> = IndexMap<[usize; 2], Option<Arrival<'a>>, FxBuildHasher>;

/// Where two states differ, with the local and the projected branch that show it.
#[derive(Clone, Copy)]
enum Mismatch<'a> {
    /// They differ in direction or peer, or one is the end.
    Action,
    Sent(&'a Branch),
    Payload([&'a Branch; 2]),
    NotAccepted(&'a Branch),
    /// A crash branch, or any branch where the sender is known to be gone.
    Added(&'a Branch),
}

impl<'a> Comparison<'a> {
    /// Reports each local statement at which the two part, with a shortest way there.
    pub(super) fn report(&self, context: &mut Context<'_>) -> Result<(), Limit> {
        let mut pairs: Pairs<'a> = [([0, 0], None)].into_iter().collect();
        let mut reported = FxHashSet::default();
        let mut at = 0;
        while let Some((&pair, &arrival)) = pairs.get_index(at) {
            let states = self.states(pair);
            let branches = states.iter().flat_map(|state| state.branches());
            context
                .meter
                .spend(Limit::ProjectionSteps, PAIR_COST + branches.map(cost).sum::<usize>())?;
            let descriptions = LazyCell::new(|| states.map(|state| self.system.describe(state)));
            let (shared, mismatches) = compare(states);
            for branches in shared {
                let arrival = Arrival { from: at, branches };
                pairs.entry(branches.map(|branch| branch.next)).or_insert(Some(arrival));
            }
            for mismatch in mismatches {
                let places = self.places(states, arrival, mismatch);
                if reported.insert((places[0], std::mem::discriminant(&mismatch))) {
                    let fault = self.diagnostic(states, &descriptions, places, mismatch);
                    context.reporter.add(Route::DIRECT, fault.note(self.way_to(&pairs, at)))?;
                }
            }
            at += 1;
        }
        Ok(())
    }

    fn states(&self, [local, projected]: [usize; 2]) -> [&'a State; 2] {
        [&self.local.states[local], &self.system.roles[self.role].states[projected]]
    }

    /// The local and the global statement. An end has none, so the one before it stands in.
    fn places(
        &self,
        states: [&State; 2],
        arrival: Option<Arrival<'_>>,
        mismatch: Mismatch<'_>,
    ) -> [Location; 2] {
        let shown = match mismatch {
            Mismatch::Action => [None, None],
            Mismatch::Sent(local) | Mismatch::Added(local) => [Some(local), None],
            Mismatch::Payload(branches) => branches.map(Some),
            Mismatch::NotAccepted(projected) => [None, Some(projected)],
        };
        [0, 1].map(|side| {
            let before = arrival.map(|arrival| arrival.branches[side]);
            let branch = shown[side].or(states[side].branches().first()).or(before);
            branch.map_or(self.names[side], |branch| branch.location)
        })
    }

    fn diagnostic(
        &self,
        [local, projected]: [&State; 2],
        [does, due]: &[String; 2],
        places: [Location; 2],
        mismatch: Mismatch<'_>,
    ) -> Diagnostic {
        let (role, protocol) = (&self.local.name, &self.system.name);
        let peer = local.action().map_or("", |action| &self.system.roles[action.peer].name);
        let (message, help) = match mismatch {
            Mismatch::Action | Mismatch::Payload(_) => (
                format!("`{role}` {does}, but in `{protocol}` it {due}"),
                format!(
                    "`mpst-lsp project --role {role}`, given the file of the global protocol, \
                     prints all that `{role}` must do"
                ),
            ),
            Mismatch::Sent(sent) => (
                format!("`{role}` sends `{}` to `{peer}`, which does not expect it", sent.quoted()),
                "a role may send fewer labels than the global protocol allows, but no others"
                    .into(),
            ),
            Mismatch::NotAccepted(due) if due.is_crash() => (
                format!("`{role}` would wait for ever if `{peer}` crashed here"),
                format!("add a branch that starts with `crash from {peer};`"),
            ),
            Mismatch::NotAccepted(due) => (
                format!("`{role}` does not accept `{}`, which `{peer}` may send", due.quoted()),
                format!("add a branch that starts with `{} from {peer};`", due.quoted()),
            ),
            Mismatch::Added(added) if added.is_crash() => (
                format!("`{role}` has a crash branch for `{peer}` that `{protocol}` does not have"),
                "remove it, or add it to the global protocol so that the others know of it".into(),
            ),
            Mismatch::Added(added) => (
                format!("`{role}` waits for `{}` from `{peer}`, which has crashed", added.quoted()),
                format!("keep only `crash from {peer};` here"),
            ),
        };
        let told = |state: &State, what| match state {
            State::End => format!("after this, `{role}` {what}"),
            _ => format!("`{role}` {what}"),
        };
        diagnostic_at(
            Code::NonconformingLocal,
            (places[0], self.names[0]),
            message,
            told(local, does),
        )
        .related(places[1], format!("in `{protocol}`, {}", told(projected, due)))
        .help(help)
    }

    fn way_to(&self, pairs: &Pairs<'_>, at: usize) -> String {
        let arrivals = std::iter::successors(pairs[at], |arrival| pairs[arrival.from]);
        let step = |arrival: Arrival<'_>| {
            let (&pair, _) = pairs.get_index(arrival.from)?;
            let [state, _] = self.states(pair);
            let way = if matches!(state, State::Send(_)) { "to" } else { "from" };
            let peer = &self.system.roles[state.action()?.peer].name;
            Some(format!("`{} {way} {peer}`", arrival.branches[0].quoted()))
        };
        match prose::last_steps(arrivals.filter_map(step), TOLD, ", ") {
            steps if steps.is_empty() => format!("this is the first step of `{}`", self.local.name),
            steps => format!("`{}` comes here after {steps}", self.local.name),
        }
    }
}

/// What comparing a branch costs, in steps of the budget. Only long names make it more than one.
fn cost(branch: &Branch) -> usize {
    let types: usize = branch.payload.iter().map(|name| 8 + name.len()).sum();
    1 + (branch.label.len() + types) / BYTES_IN_A_STEP
}

/// The branches that both states have, and what keeps the first from being a subtype of the second.
fn compare(states: [&State; 2]) -> (Vec<[&Branch; 2]>, Vec<Mismatch<'_>>) {
    let (mut shared, mut mismatches) = (Vec::new(), Vec::new());
    let (local, projected, is_send) = match states {
        [State::End, State::End] => return (shared, mismatches),
        [State::Send(one), State::Send(other)] if one.peer == other.peer => (one, other, true),
        [State::Receive(one), State::Receive(other)] if one.peer == other.peer => {
            (one, other, false)
        }
        _ => return (shared, vec![Mismatch::Action]),
    };
    let is_peer_gone = projected.branches.iter().all(Branch::is_crash);
    let mut due = by_label(projected);
    for own in &local.branches {
        match due.remove(&*own.label) {
            Some(due) if due.payload == own.payload => shared.push([own, due]),
            Some(due) => mismatches.push(Mismatch::Payload([own, due])),
            None if is_send => mismatches.push(Mismatch::Sent(own)),
            None if own.is_crash() || is_peer_gone => mismatches.push(Mismatch::Added(own)),
            None => {}
        }
    }
    let left = projected.branches.iter().filter(|it| !is_send && due.contains_key(&*it.label));
    mismatches.extend(left.map(Mismatch::NotAccepted));
    (shared, mismatches)
}

fn by_label(action: &Action) -> FxHashMap<&str, &Branch> {
    action.branches.iter().map(|branch| (&*branch.label, branch)).collect()
}
