//! Turns a path that breaks a rule into a run: the steps that cause the fault, in an order in which
//! they can really happen.

use rustc_hash::FxHashSet;

use super::search::{Breach, Hop};
use super::watch::{A, B, Watch, actor};
use crate::graph::{Edge, Graph, Manner, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::conditions::RuleKind;

/// One thing that one role does.
#[derive(Clone, Copy)]
pub(crate) enum Act {
    Send(Edge),
    /// The receiver reads the message, notices the crash, or times out.
    Receive(Edge),
    Crash(RoleId),
}

pub(crate) struct Story {
    /// Each with the index of its hop on the path.
    pub(crate) acts: Vec<(usize, Act)>,
    /// If the run never ends, the index of the first of the acts that repeat.
    pub(crate) repeats_from: Option<usize>,
    /// The hops that the rule is about, in the order of the run.
    pub(super) culprits: Vec<usize>,
    /// A B on the path that comes too late for the run.
    pub(super) late: Option<usize>,
    /// The hop at which the run missed its last chance of a B.
    pub(super) turning_point: Option<usize>,
    /// `false` if no run has the culprits in that order, so that `acts` are simply the path.
    pub(super) is_real: bool,
}

impl Story {
    pub(super) fn new(
        graph: &Graph,
        watch: &Watch<'_>,
        breach: &Breach,
        meter: &Meter,
    ) -> Result<Self, Limit> {
        meter.spend(Limit::RuleSteps, graph.size())?;
        let path = &breach.path[..];
        let last = path.len() - 1;
        // If a `leads to` fails because its scope ends, the last hop may already be in the next.
        let end = last
            - usize::from(
                matches!(watch.rule.kind, RuleKind::LeadsTo) && path[last].crossing.ends_before,
            );
        let since = (0..=end).rfind(|&index| path[index].is_fresh).unwrap_or(0);
        let opens = |index: usize| {
            path[index].crossing.ends_before
                || path[index - 1].crossing.ends_after
                || path[index - 1].crossing.during.is_none()
        };
        let opened = (1..=end).rfind(|&index| opens(index)).unwrap_or(0);
        let matches_at =
            |side, index: usize| !path[index].is_silent && watch.matches(side, &path[index].edge);
        let (mut late, mut turning_point) = (None, None);
        let mut culprits = match watch.rule.kind {
            RuleKind::OnlyAfter => {
                late = (opened..last).rfind(|&index| matches_at(B, index));
                turning_point = last_chance(graph, watch, path, opened)
                    .filter(|&turn| late.is_none() && turn != last);
                vec![last]
            }
            RuleKind::NeverAfter if matches_at(B, since) && matches_at(A, last) => {
                vec![since, last]
            }
            RuleKind::NeverAfter => vec![last, since],
            RuleKind::NeverWith => vec![since, last],
            RuleKind::AtMost(_) => (since..=last).filter(|&index| matches_at(A, index)).collect(),
            RuleKind::LeadsTo => {
                // A message on both sides answers the earlier ones, and waits itself.
                let renews =
                    |&index: &usize| matches_at(A, index) && watch.answers(&path[index].edge);
                let unanswered = (since..=end).rfind(renews).unwrap_or(since);
                turning_point = last_chance(graph, watch, path, unanswered + 1);
                vec![unanswered]
            }
        };
        culprits.dedup();
        let mut acts = acts_of(path);
        let is_culprit = |&(hop, act): &(usize, Act), culprit: usize| {
            hop == culprit && act.role() == actor(&path[hop].edge)
        };
        let happens =
            FxHashSet::from_iter(acts.iter().filter(|it| is_culprit(it, it.0)).map(|it| it.0));
        let mut is_real = culprits.iter().all(|culprit| happens.contains(culprit));
        if is_real && !matches!(watch.rule.kind, RuleKind::LeadsTo) {
            let wanted = FxHashSet::from_iter(&culprits);
            keep_causes(&mut acts, |it| wanted.contains(&it.0) && is_culprit(it, it.0));
            // Nothing that is left depends on the last culprit, so it can wait for all else.
            acts.sort_by_key(|it| is_culprit(it, culprits[culprits.len() - 1]));
            let must_be_late = |&&hop: &&usize| {
                let (edge, in_time) =
                    (path[hop].edge, Edge { manner: Manner::Plain, ..path[hop].edge });
                [A, B].iter().any(|&it| watch.matches(it, &edge) && !watch.matches(it, &in_time))
            };
            match timeouts_after(&acts, path, culprits.iter().filter(must_be_late)) {
                Some(timeouts) => acts.extend(timeouts),
                None => (acts, is_real) = (acts_of(path), false),
            }
            turning_point = turning_point.filter(|&hop| acts.iter().any(|it| it.0 == hop));
        }
        let repeats_from =
            breach.repeats_from.and_then(|first| acts.iter().position(|it| it.0 >= first));
        Ok(Self { acts, repeats_from, culprits, late, turning_point, is_real })
    }
}

impl Act {
    pub(crate) fn role(self) -> RoleId {
        match self {
            Self::Send(edge) => edge.sender,
            Self::Receive(edge) => edge.receiver,
            Self::Crash(role) => role,
        }
    }

    /// Each exchange of a path in turn, without the acts of roles that have crashed by then. The
    /// path gives each edge with whether its sender crashes in place of sending, and the
    /// [time-out](Edge::timeout) of a late edge after it.
    pub(crate) fn along(path: impl Iterator<Item = (Edge, bool)>) -> Vec<(usize, Self)> {
        let (mut acts, mut dead) = (Vec::new(), FxHashSet::default());
        for (index, (edge, crashes)) in path.enumerate() {
            let is_alive = !dead.contains(&edge.sender);
            if is_alive && !edge.message.is_timeout() {
                acts.push((
                    index,
                    if crashes { Self::Crash(edge.sender) } else { Self::Send(edge) },
                ));
            }
            dead.extend(crashes.then_some(edge.sender));
            let arrives = edge.message.is_notice() || (is_alive && !crashes && !edge.is_late());
            if arrives && !dead.contains(&edge.receiver) {
                acts.push((index, Self::Receive(edge)));
            }
        }
        acts
    }
}

fn acts_of(path: &[Hop]) -> Vec<(usize, Act)> {
    Act::along(path.iter().map(|hop| (hop.edge, hop.is_crash())))
}

/// What must follow `acts` for the messages of the hops `late` to be late: their time-outs, with
/// the causes of those. `None` if that takes a role that has crashed by then.
fn timeouts_after<'a>(
    acts: &[(usize, Act)],
    path: &[Hop],
    late: impl Iterator<Item = &'a usize>,
) -> Option<Vec<(usize, Act)>> {
    let wanted = FxHashSet::from_iter(late.map(|hop| hop + 1));
    // A path can end between the two hops of a late edge.
    let last = path.last()?.edge.timeout().map(|timeout| (timeout, false));
    let mut rest = Act::along(path.iter().map(|hop| (hop.edge, hop.is_crash())).chain(last));
    (rest.iter().filter(|it| wanted.contains(&it.0)).count() == wanted.len()).then_some(())?;
    keep_causes(&mut rest, |it| wanted.contains(&it.0));
    let done = FxHashSet::from_iter(acts.iter().map(|&(hop, act)| (hop, act.role())));
    rest.retain(|&(hop, act)| !done.contains(&(hop, act.role())));
    rest.iter_mut().for_each(|(hop, _)| *hop = (*hop).min(path.len() - 1));
    let crashes = acts.iter().filter(|it| matches!(it.1, Act::Crash(_)));
    let dead = FxHashSet::from_iter(crashes.map(|it| it.1.role()));
    rest.iter().all(|it| !dead.contains(&it.1.role())).then_some(rest)
}

/// Keeps the acts that are wanted, and those without which they cannot happen. A crash needs no
/// cause: the role may have died before its earlier steps.
fn keep_causes(acts: &mut Vec<(usize, Act)>, is_wanted: impl Fn(&(usize, Act)) -> bool) {
    // Going backwards, a role matters from its last needed act on.
    let (mut matters, mut noticed) = (FxHashSet::default(), FxHashSet::default());
    acts.reverse();
    acts.retain(|it @ &(_, act)| {
        matters.extend(is_wanted(it).then_some(act.role()));
        match act {
            Act::Crash(role) => return noticed.contains(&role),
            _ if !matters.contains(&act.role()) => return false,
            Act::Receive(edge) if edge.message.is_timeout() => true,
            Act::Receive(edge) if edge.message.is_crash() => noticed.insert(edge.sender),
            Act::Receive(edge) | Act::Send(edge) => matters.insert(edge.sender),
        };
        true
    });
    acts.reverse();
}

/// The last hop from `first` on that is a B which is not sent, or beside which another branch leads
/// to a B before it joins the path.
fn last_chance(graph: &Graph, watch: &Watch<'_>, path: &[Hop], first: usize) -> Option<usize> {
    let mut seen = FxHashSet::from_iter(path.iter().map(|hop| hop.node));
    (first..path.len()).rfind(|&index| {
        let hop = &path[index];
        let others =
            graph.edges(hop.node).iter().filter(|edge| edge.parts().all(|it| it != hop.edge));
        let mut pending = Vec::from_iter(others);
        while let Some(edge) = pending.pop() {
            if edge.parts().any(|it| watch.matches(B, &it)) {
                return true;
            }
            if seen.insert(edge.next) {
                pending.extend(graph.edges(edge.next));
            }
        }
        hop.is_silent && watch.matches(B, &hop.edge)
    })
}
