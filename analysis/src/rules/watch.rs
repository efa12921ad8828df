//! What each kind of rule remembers of a path, and when it is broken.
//!
//! A role *comes after* a step if it cannot get this far before that step has happened. At first
//! that is only the role that took the step. A message from such a role adds its receiver.

use std::collections::BTreeSet;

use smallvec::{SmallVec, smallvec};

use super::scope::Scope;
use crate::graph::{Edge, Filter, Graph, RealPaths, RoleId};
use crate::limits::Limit;
use crate::resolve::conditions::{Rule, RuleKind};

/// The two sides of a rule, as indices into [`Rule::sides`].
pub(super) const A: usize = 0;
pub(super) const B: usize = 1;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Memory {
    Nothing,
    /// This side has occurred. For `leads to`, an A has had no B yet.
    Seen(usize),
    /// So many A have occurred.
    Count(i64),
    /// The roles that come after some B for `only after`, or after one A for `never … after`.
    After(Followers),
    /// Nothing can break the rule any more, until its scope ends.
    Settled,
    Broken,
}

/// In the order of the roles.
type Followers = SmallVec<[Follower; 2]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Follower {
    role: RoleId,
    /// Whether its crash, too, must come after the step. That holds only for the role that took the
    /// step, since any other may have died before it read anything.
    is_witness: bool,
}

/// A rule with the roles of one instance.
pub(super) struct Watch<'a> {
    pub(super) rule: &'a Rule,
    pub(super) sides: [Vec<Filter>; 2],
    graph: &'a Graph,
    /// The roles that must come after something: those that take A for `only after`, and those that
    /// take B for `never … after`.
    due: BTreeSet<RoleId>,
}

/// The role whose step an edge is. For a crash branch or a time-out, that is the receiver.
pub(super) fn actor(edge: &Edge) -> RoleId {
    if edge.message.is_notice() { edge.receiver } else { edge.sender }
}

impl<'a> Watch<'a> {
    pub(super) fn new(scope: &Scope<'a>, rule: &'a Rule, instance: u32) -> Result<Self, Limit> {
        let (graph, edges) = (scope.graph, &scope.edges[&instance]);
        let binding = &graph.instances[instance as usize].binding;
        let sides = rule
            .sides
            .each_ref()
            .map(|side| Vec::from_iter(side.iter().map(|it| Filter::new(it, binding))));
        let cost = sides.iter().flatten().map(|filter| filter.size() + edges.len()).sum();
        scope.meter.spend(Limit::RuleSteps, cost)?;
        let mut watch = Self { rule, sides, graph, due: BTreeSet::new() };
        let side = if matches!(rule.kind, RuleKind::OnlyAfter) { A } else { B };
        watch.due = edges.iter().filter(|edge| watch.matches(side, edge)).map(actor).collect();
        Ok(watch)
    }

    pub(super) fn matches(&self, side: usize, edge: &Edge) -> bool {
        self.sides[side].iter().any(|filter| filter.matches_edge(edge))
    }

    /// Whether `edge` is a B that is sure to happen. A role that may crash may never notice a
    /// crash, or time out.
    pub(super) fn answers(&self, edge: &Edge) -> bool {
        self.matches(B, edge) && (!edge.message.is_notice() || self.is_reliable(edge.receiver))
    }

    /// Whether the rule is broken if its scope ends with `memory`.
    pub(super) fn is_waiting(&self, memory: &Memory) -> bool {
        matches!((&self.rule.kind, memory), (RuleKind::LeadsTo, Memory::Seen(_)))
    }

    /// What is remembered after `edge`. `never … after` is about every A, so it also has a second
    /// way on, which follows just this one.
    pub(super) fn read(
        &self,
        memory: &Memory,
        edge: &Edge,
        paths: &RealPaths<'_>,
    ) -> SmallVec<[Memory; 2]> {
        let [is_a, is_b] = [A, B].map(|side| self.matches(side, edge));
        let followers = |known: &[Follower], is_step| self.followers(known, edge, is_step, paths);
        smallvec![match (&self.rule.kind, memory) {
            (_, Memory::Settled | Memory::Broken) => memory.clone(),
            (RuleKind::OnlyAfter, _) if is_a && !self.waits_for(memory, edge) => Memory::Broken,
            (RuleKind::OnlyAfter, Memory::After(known)) =>
                followers(known, is_b).unwrap_or(Memory::Nothing),
            (RuleKind::OnlyAfter, _) if is_b => followers(&[], true).unwrap_or(Memory::Nothing),

            (RuleKind::NeverAfter, Memory::Nothing) if is_a => {
                let this_one = followers(&[], true).unwrap_or(Memory::After(Followers::new()));
                return smallvec![this_one, if is_b { Memory::Seen(B) } else { Memory::Nothing }];
            }
            (RuleKind::NeverAfter, Memory::Nothing) if is_b => Memory::Seen(B),
            (RuleKind::NeverAfter, Memory::Seen(_)) if is_a => Memory::Broken,
            (RuleKind::NeverAfter, Memory::After(_)) if is_b && !comes_after(memory, edge) =>
                Memory::Broken,
            (RuleKind::NeverAfter, Memory::After(known)) => {
                followers(known, false).unwrap_or(Memory::After(Followers::new()))
            }

            (RuleKind::NeverWith, _) => {
                match [(is_a, A), (is_b, B)].map(|(is, side)| is || *memory == Memory::Seen(side)) {
                    [true, true] => Memory::Broken,
                    [true, false] => Memory::Seen(A),
                    [false, true] => Memory::Seen(B),
                    [false, false] => Memory::Nothing,
                }
            }

            (RuleKind::AtMost(bound), _) if is_a => {
                let count = if let Memory::Count(count) = memory { count + 1 } else { 1 };
                if count > bound.value { Memory::Broken } else { Memory::Count(count) }
            }

            (RuleKind::LeadsTo, _) if is_a => Memory::Seen(A),
            (RuleKind::LeadsTo, _) if self.answers(edge) => Memory::Nothing,
            _ => memory.clone(),
        }]
    }

    /// Who comes after the step once `edge` is taken, which may itself be such a step. Roles that
    /// can no longer matter are left out, and the result is `None` if that leaves nobody.
    fn followers(
        &self,
        known: &[Follower],
        edge: &Edge,
        is_step: bool,
        paths: &RealPaths<'_>,
    ) -> Option<Memory> {
        let mut followers = Followers::from_slice(known);
        let mut add = |role, is_witness: bool| {
            let is_witness = is_witness && !self.is_reliable(role);
            match followers.binary_search_by_key(&role, |it| it.role) {
                Ok(index) => followers[index].is_witness |= is_witness,
                Err(index) => followers.insert(index, Follower { role, is_witness }),
            }
        };
        if is_step {
            // `never … after` is about runs in which its A happens. For `only after`, a role may
            // have died before it noticed the crash that is its B.
            let is_certain =
                !edge.message.is_notice() || matches!(self.rule.kind, RuleKind::NeverAfter);
            add(actor(edge), is_certain);
        }
        if (is_step && edge.is_read()) || tells(known, edge) {
            add(edge.receiver, false);
        }
        if self.due.len() <= followers.len() && self.due.iter().all(|&role| has(&followers, role)) {
            return Some(Memory::Settled);
        }
        followers.retain(|it| {
            self.due.contains(&it.role) || paths.sends_ahead(it.role)[edge.next.index()]
        });
        (!followers.is_empty()).then_some(Memory::After(followers))
    }

    /// Whether the step at `edge` cannot happen without what `memory` follows. A role that may be
    /// left waiting also notices a crash that comes earlier, on a path that does not need it.
    fn waits_for(&self, memory: &Memory, edge: &Edge) -> bool {
        match edge.message.is_crash() && self.graph.may_leave(edge.receiver) {
            true => matches!(memory, Memory::After(known) if has(known, edge.receiver)),
            false => comes_after(memory, edge),
        }
    }

    fn is_reliable(&self, role: RoleId) -> bool {
        self.graph.is_reliable[role as usize]
    }
}

impl Memory {
    /// The work of copying and comparing it.
    pub(super) fn size(&self) -> usize {
        if let Self::After(followers) = self { followers.len() } else { 0 }
    }
}

/// Whether the step at `edge` comes after what `memory` follows.
fn comes_after(memory: &Memory, edge: &Edge) -> bool {
    matches!(memory, Memory::After(known) if has(known, actor(edge)) || tells(known, edge))
}

/// Whether `edge` adds its receiver to the `known` followers.
fn tells(known: &[Follower], edge: &Edge) -> bool {
    known.iter().any(|it| {
        it.role == edge.sender && (edge.is_read() || (it.is_witness && edge.message.is_crash()))
    })
}

fn has(followers: &[Follower], role: RoleId) -> bool {
    followers.binary_search_by_key(&role, |it| it.role).is_ok()
}
