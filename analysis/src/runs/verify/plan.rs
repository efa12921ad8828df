//! Which searches are made of a system, and with which bounds and budgets.

use std::ops::RangeInclusive;

use super::causes::only_causes;
use super::groups::groups;
use super::model::Model;
use super::search::{StateSpace, Strategy};
use super::{Counterexample, Limits, Progress, Property, RawVerdict, RawVerification, liveness};
use crate::projection::Session;

/// The budget that a system or a group still gets when earlier ones have used it all up.
pub(in crate::runs) const SMALLEST_BUDGET: usize = 2 << 10;
/// The budget for finding a shortest run once a fault is known. It is not taken from the caller's,
/// so that the editor, `--check` and `verify` all tell the same run.
const SHORTENING_BUDGET: usize = 2 << 20;
/// The budget of a first search that tries every order, which settles most systems.
const FIRST_BUDGET: usize = 32 << 10;
/// Projections need no search to be right, so only this share of the budget goes on longer queues.
const PROJECTIONS_SHARE: usize = 16;

pub(in crate::runs) fn verify(
    session: &Session,
    limits: &Limits,
    progress: Progress<'_>,
) -> RawVerification {
    let (mut searches, bound) = (Searches { session, progress }, limits.bound.max(1));
    if !limits.raises_bound {
        return searches.within_bound(bound, limits.budget);
    }
    let first = searches.within_bound(bound, FIRST_BUDGET.min(limits.budget));
    if !first.is_inconclusive() && !first.is_cut_short {
        return first;
    }
    let share = if session.has_global { PROJECTIONS_SHARE } else { 1 };
    let found = searches.for_any_length(bound..=u8::MAX, limits.budget / share);
    if found.is_inconclusive() && session.has_global {
        return searches.within_bound(bound, limits.budget);
    }
    let bound_reached = found.bound_reached || first.bound_reached;
    RawVerification { bound_reached, spent: first.spent + found.spent, ..found }
}

struct Searches<'a> {
    session: &'a Session,
    progress: Progress<'a>,
}

impl Searches<'_> {
    fn all_roles(&self) -> Vec<usize> {
        (0..self.session.roles.len()).collect()
    }

    /// Tries every run within `bound`. If a queue filled up, it also finds out whether that matters.
    fn within_bound(&mut self, bound: u8, budget: usize) -> RawVerification {
        let mut found = self.search(&self.all_roles(), Strategy::EveryOrder, bound, budget);
        if found.bound_reached && matches!(found.verdict, RawVerdict::Holds) {
            let longer = self.for_any_length(bound..=bound, budget);
            found.spent += longer.spent;
            match longer.verdict {
                RawVerdict::Inconclusive => found.is_cut_short = true,
                verdict => found.verdict = verdict,
            }
        }
        found
    }

    /// A verdict for queues of any length, if one of `bounds` is enough for each group of roles.
    fn for_any_length(&mut self, bounds: RangeInclusive<u8>, budget: usize) -> RawVerification {
        let mut total = RawVerification {
            verdict: RawVerdict::Holds,
            configurations: 0,
            spent: 0,
            bound: *bounds.start(),
            bound_reached: false,
            is_cut_short: false,
        };
        for group in groups(self.session) {
            let left = budget.saturating_sub(total.spent).max(SMALLEST_BUDGET.min(budget));
            let found = self.raising_bound(&group, bounds.clone(), left);
            total.configurations += found.configurations;
            total.spent += found.spent;
            total.bound = total.bound.max(found.bound);
            total.bound_reached |= found.bound_reached;
            total.is_cut_short |= found.is_cut_short;
            match found.verdict {
                RawVerdict::Holds => {}
                // A later group may still have a fault, which says more.
                RawVerdict::Inconclusive => total.verdict = RawVerdict::Inconclusive,
                RawVerdict::Violated(example) => {
                    return self.shortened(example, &group, found.bound, total);
                }
            }
        }
        total
    }

    /// Searches one group, and doubles the bound for as long as a queue overflows.
    fn raising_bound(
        &mut self,
        group: &[usize],
        bounds: RangeInclusive<u8>,
        budget: usize,
    ) -> RawVerification {
        let (mut bound, mut spent) = (*bounds.start(), 0);
        loop {
            let found = self.search(group, Strategy::Reduced, bound, budget.saturating_sub(spent));
            spent += found.spent;
            let needs_room = found.bound_reached && matches!(found.verdict, RawVerdict::Holds);
            if !needs_room {
                let bound_reached = found.bound_reached || bound > *bounds.start();
                return RawVerification { spent, bound_reached, ..found };
            } else if bound == *bounds.end() {
                let verdict = RawVerdict::Inconclusive;
                return RawVerification { verdict, is_cut_short: true, spent, ..found };
            }
            bound = bound.saturating_mul(2).min(*bounds.end());
        }
    }

    /// Reports a fault that the reduced search found in `group`. Its run may have steps that play
    /// no part, so a shortest one is looked for, if that can be done cheaply.
    fn shortened(
        &mut self,
        mut example: Counterexample,
        group: &[usize],
        bound: u8,
        mut total: RawVerification,
    ) -> RawVerification {
        let mut scopes = vec![self.all_roles(), group.to_vec()];
        scopes.dedup();
        for roles in scopes {
            let found = self.search(&roles, Strategy::EveryOrder, bound, SHORTENING_BUDGET);
            total.spent += found.spent;
            if matches!(found.verdict, RawVerdict::Violated(_)) {
                return RawVerification { spent: total.spent, ..found };
            }
        }
        if example.property == Property::Safety {
            example.run = only_causes(self.session, &example.run, example.fault.roles().0);
        }
        RawVerification { verdict: RawVerdict::Violated(example), is_cut_short: false, ..total }
    }

    /// One search of `roles`, which talk to no others.
    fn search(
        &mut self,
        roles: &[usize],
        strategy: Strategy,
        bound: u8,
        budget: usize,
    ) -> RawVerification {
        let model = Model::new(self.session, roles, bound.into());
        let mut space = StateSpace::new(&model, strategy, budget);
        let mut verdict = match space.explore(self.progress) {
            Ok(()) => liveness::check(&space, self.progress),
            Err(verdict) => verdict,
        };
        if let RawVerdict::Violated(example) = &mut verdict {
            example.renumber_roles(roles);
        }
        let (configurations, spent, bound_reached) =
            (space.len(), space.spent(), space.bound_reached);
        RawVerification {
            verdict,
            configurations,
            spent,
            bound,
            bound_reached,
            is_cut_short: false,
        }
    }
}
