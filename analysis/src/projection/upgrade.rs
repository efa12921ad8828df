//! Two versions of a protocol: which deployed roles can stay, and in what order to upgrade the rest.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::subtyping::{Mismatch, PAIR_COST, Pairs, compare, condition, request};
use super::ties::{self, Tie};
use super::{LocalState, LocalTransition, LocalType, Session, StateKind};
use crate::diagnostics::prose;
use crate::limits::{Limit, Meter};
use crate::resolve::interner::Names;
use crate::{Location, Member, Role, System};

/// How the roles of an old and a new version of a protocol fit each other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Upgrade {
    /// The roles of the new version in its order, and then those that it has lost.
    pub roles: Vec<RoleChange>,
}

/// How one role's two versions fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RoleChange {
    /// The role's name.
    pub name: String,
    /// Its family and index, if it is a member of one.
    pub member: Option<Member>,
    /// Whether its old projection conforms to the new protocol, so the deployed service can stay.
    pub old_fits_new: bool,
    /// Whether its new projection conforms to the old protocol, so it can be upgraded first.
    pub new_fits_old: bool,
    /// Why the deployed service cannot stay. An added role has none, as it is not deployed.
    pub misfit: Option<Misfit>,
    /// If it is added or removed, and cannot come or go by itself, what it goes with.
    tie: Option<Tie>,
}

/// The first place where a deployed role departs from the new protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Misfit {
    /// What it would do there, as the predicate of a sentence with names between backticks.
    pub reason: String,
    /// The statement of the new protocol, unless the fault is in the role's declaration.
    pub location: Option<Location>,
    /// The messages by which it gets there, in both versions alike.
    pub path: Vec<Passage>,
}

/// A message that a role sends or receives, a crash that it notices, or a time-out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Passage {
    /// Whether the role sends it.
    pub is_sent: bool,
    /// The name of the other role.
    pub peer: String,
    /// The label.
    pub label: String,
}

impl Upgrade {
    /// Compares the projections of two versions. Roles are matched by name.
    pub fn between(old: &System, new: &System) -> Self {
        let roles = new.roles.iter().chain(&old.roles).map(|role| role.name.as_str());
        let (roles, mut names) = (IndexSet::<_, FxBuildHasher>::from_iter(roles), Names::new());
        let [olds, news] = [old, new].map(|system| {
            let numbers =
                Vec::from_iter(system.roles.iter().filter_map(|it| roles.get_index_of(&*it.name)));
            let mut session = Session::intern_among(system, &mut names);
            session.roles.iter_mut().for_each(|local| local.renumber_peers(&numbers));
            Version::from_iter(
                numbers.into_iter().zip(session.roles.into_iter().zip(&system.roles)),
            )
        });
        let comparison = Comparison { names: &names, roles: &roles, meter: Meter::default() };
        let change = |(index, &name): (usize, &&str)| {
            let (old_fits_new, new_fits_old, misfit) = match (olds.get(&index), news.get(&index)) {
                (Some((was, old_role)), Some((is, new_role))) => {
                    let describe = |[before, after]: [usize; 2]| {
                        [
                            old.describe(&old_role.states[before]),
                            new.describe(&new_role.states[after]),
                        ]
                    };
                    let misfit = comparison.misfit([was, is], [old, new], &news, &describe);
                    (
                        misfit.is_none(),
                        comparison
                            .misfit([is, was], [new, old], &olds, &|_| Default::default())
                            .is_none(),
                        misfit,
                    )
                }
                (was, is) => (was.is_some(), is.is_some(), None),
            };
            let member = news.get(&index).or(olds.get(&index)).and_then(|it| it.1.member.clone());
            RoleChange {
                name: name.to_owned(),
                member,
                old_fits_new,
                new_fits_old,
                misfit,
                tie: None,
            }
        };
        let mut roles = Vec::from_iter(roles.iter().enumerate().map(change));
        for (role, tie) in ties::find(&roles, [old, new]) {
            roles[role].tie = Some(tie);
        }
        Self { roles }
    }

    /// A safe order of upgrades, as groups that must go together. Unchanged roles are left out.
    ///
    /// Before the one group of roles that fit neither way, every role fits the old protocol, and
    /// after it every role fits the new one. A role that is added or removed goes together with
    /// those that it would otherwise leave waiting, or be left waiting by.
    pub fn order(&self) -> Vec<Vec<&str>> {
        let mut groups = BTreeMap::<_, Vec<&str>>::new();
        for (index, role) in self.roles.iter().enumerate() {
            let first = if let Some(Tie::With(first)) = role.tie { first } else { index };
            let place = match (role.old_fits_new, role.new_fits_old, role.tie) {
                (true, true, _) => continue,
                (false, false, _) | (.., Some(Tie::Switch)) => (1, 0),
                (false, true, _) => (0, first),
                (true, false, _) => (2, first),
            };
            groups.entry(place).or_default().push(&role.name);
        }
        groups.into_values().collect()
    }
}

/// The roles of one version, by their index among those of both.
type Version<'a> = IndexMap<usize, (LocalType, &'a Role), FxBuildHasher>;

struct Comparison<'a> {
    names: &'a Names,
    roles: &'a IndexSet<&'a str, FxBuildHasher>,
    meter: Meter,
}

impl Comparison<'_> {
    /// Why `own` is not a subtype of `due`, which is a role of `version`, or `None` if it is one.
    /// `systems` are those of the two. `describe` puts a pair of states into words.
    fn misfit(
        &self,
        [own, due]: [&LocalType; 2],
        systems: [&System; 2],
        version: &Version<'_>,
        describe: &dyn Fn([usize; 2]) -> [String; 2],
    ) -> Option<Misfit> {
        let as_a_whole = |reason: &str| {
            Some(Misfit { reason: reason.to_owned(), location: None, path: Vec::new() })
        };
        if due.is_reliable && !own.is_reliable {
            return as_a_whole("may crash, but the protocol now needs it to be reliable");
        }
        let mut pairs = Pairs::new([[0, 0]]);
        while let Some(pair) = pairs.visit() {
            let states = [&own.states[pair[0]], &due.states[pair[1]]];
            let width = states[0].transitions.len() + states[1].transitions.len();
            if self.meter.spend(Limit::ProjectionSteps, PAIR_COST + width).is_err() {
                return as_a_whole("is too large to compare with its new version");
            }
            let (shared, mismatches) = compare(states, |peer| version[&peer].0.is_reliable);
            let connects = |both: &[&LocalTransition; 2]| {
                [0, 1].map(|side| systems[side].connects.contains(&both[side].location))
            };
            let rewired = shared.iter().find(|both| matches!(connects(both), [a, b] if a != b));
            let (reason, statement) = match (mismatches.first(), rewired) {
                (Some(&mismatch), _) => self.explain(mismatch, states[0], describe(pair)),
                (None, Some(both)) => (self.rewired(both[0], connects(both)[0]), Some(both[1])),
                // Even a passive role is only built to be left where the protocol could leave it.
                _ if states[1].may_end && !states[0].may_end => (
                    "could wait for ever, since it is no longer told when it is not needed"
                        .to_owned(),
                    None,
                ),
                _ => {
                    for transitions in shared {
                        pairs.follow(transitions, transitions.map(|it| it.next));
                    }
                    continue;
                }
            };
            let arrival = pairs.path_back(&pair).next().map(|(_, taken)| taken[1]);
            let statement = statement.or(states[1].transitions.first()).or(arrival);
            let location = statement.map(|transition| transition.location);
            return Some(Misfit { reason, location, path: self.path(due, &pairs, pair) });
        }
        None
    }

    /// The reason why a message does not fit that opens a connection in only one version.
    fn rewired(&self, own: &LocalTransition, connects: bool) -> String {
        let (message, peer) =
            (self.names.message(own.message, prose::QUOTED), self.roles[own.peer]);
        let [has, is] = if connects { ["a new", "the open"] } else { ["the open", "a new"] };
        format!("has `{message}` on {has} connection with `{peer}`, but it is now on {is} one")
    }

    /// The reason, and the transition of the new protocol that shows it.
    fn explain<'t>(
        &self,
        mismatch: Mismatch<'t>,
        own: &LocalState,
        [does, should]: [String; 2],
    ) -> (String, Option<&'t LocalTransition>) {
        let (message, peer) = mismatch.transition().map_or_else(Default::default, |it| {
            (self.names.message(it.message, prose::QUOTED), self.roles[it.peer])
        });
        let differs = || format!("{does}, but in the new protocol it {should}");
        match mismatch {
            Mismatch::Action => (differs(), None),
            Mismatch::Payload([_, due]) => (differs(), Some(due)),
            Mismatch::Sent(_) => {
                (format!("may send `{message}`, which `{peer}` no longer expects"), None)
            }
            Mismatch::Request([own, due]) => {
                let [was, is] = [own, due].map(|it| condition(self.names, it));
                (format!("has `{message}` {was}, but the new protocol has it {is}"), Some(due))
            }
            Mismatch::NotAccepted(due) if due.message.is_crash() && own.has_timeout() => {
                (format!("lacks the new crash branch for `{peer}`"), Some(due))
            }
            Mismatch::NotAccepted(due) if due.message.is_notice() => {
                (format!("would wait for ever if `{peer}` crashed here"), Some(due))
            }
            Mismatch::NotAccepted(due) => {
                (format!("does not accept `{message}`, which `{peer}` may now send"), Some(due))
            }
            Mismatch::Added(own) if own.message.is_timeout() => (
                format!(
                    "may time out waiting for `{peer}`, which the new protocol does not allow here"
                ),
                None,
            ),
            Mismatch::Added(own) if request(own).is_some() => (
                format!(
                    "has `{message}` {}, which no longer belongs here",
                    condition(self.names, own)
                ),
                None,
            ),
            Mismatch::Added(own) if own.message.is_crash() => (
                format!("has a crash branch for `{peer}` that the new protocol does not have"),
                None,
            ),
            Mismatch::Added(_) | Mismatch::Early(_) => (
                format!("would take `{message}` from `{peer}`, which no longer belongs here"),
                None,
            ),
        }
    }

    fn path(&self, due: &LocalType, pairs: &Pairs<'_>, pair: [usize; 2]) -> Vec<Passage> {
        let passage = |(from, [_, transition]): (&[usize; 2], &[&LocalTransition; 2])| Passage {
            is_sent: due.states[from[1]].kind == StateKind::Send,
            peer: self.roles[transition.peer].to_owned(),
            label: self.names.text(transition.message.label).to_owned(),
        };
        let mut path = Vec::from_iter(pairs.path_back(&pair).map(passage));
        path.reverse();
        path
    }
}
