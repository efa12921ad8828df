//! Puts the events of a session in order, where one role has written to several logs.

use rustc_hash::FxHashSet;

use super::breach::{Cause, LogFault};
use super::early;
use super::events::{Entry, EventTable};
use super::final_check::Logged;
use super::search::{Answer, search};
use super::trial_run::{Query, RoleState, Sequence};
use crate::Event;
use crate::runs::machines::StateId;

/// How the logs of one role are put together.
#[derive(Clone, Copy)]
enum Order {
    Forwards,
    /// The last log first, which is how a shell lists rotated logs.
    Backwards,
    /// Interleaved in any way that keeps the order within each log. This includes the other two.
    Mixed,
}

/// The events in an order that fits, or else in the likeliest order, and whether the search gave up
/// before it had ruled out all others. `entries` come log by log.
pub(super) fn arrange(
    entries: &[Entry],
    table: &EventTable<'_>,
    logged: &[Logged],
) -> (Vec<Entry>, bool) {
    if (0..logged.len()).all(|role| has_one_log(role, entries, table)) {
        return (entries.to_vec(), false);
    }
    let (mut failures, mut has_given_up) = (Vec::new(), false);
    for order in [Order::Forwards, Order::Backwards, Order::Mixed] {
        let sequences = order.sequences(entries, table);
        let (answer, run) = search(&query(&sequences, table, logged), &table.machines, 0);
        let taken = Vec::from_iter(run.iter().filter_map(|step| step.sequence));
        let mut rest = Vec::from_iter(sequences.into_iter().map(Vec::into_iter));
        let mut arranged = Vec::from_iter(taken.iter().filter_map(|&from| rest[from].next()));
        arranged.extend(rest.into_iter().flatten());
        arranged.extend(entries.iter().filter(|entry| table.role(entry.step).is_none()));
        has_given_up = matches!(answer, Answer::GaveUp);
        match (answer, order) {
            (Answer::Fits, _) => return (arranged, false),
            // A fault is easier to follow if the logs are taken one after the other.
            (_, Order::Mixed) => {}
            _ => failures.push(((has_given_up, taken.len()), arranged)),
        }
    }
    let likeliest = failures.into_iter().rev().max_by_key(|&(likelihood, _)| likelihood);
    (likeliest.map(|(_, arranged)| arranged).unwrap_or_default(), has_given_up)
}

/// Whether it is plain without a search that no other order of `entries` avoids `fault`.
pub(super) fn holds_in_any_order(
    fault: LogFault,
    entries: &[Entry],
    table: &EventTable<'_>,
    logged: &[Logged],
) -> bool {
    let machines = &table.machines;
    if !machines.has_step(fault.entry.step) {
        return true;
    }
    let of = |role| entries.iter().filter(move |entry| table.role(entry.step) == Some(role));
    let has_one_log = |role| has_one_log(role, entries, table);
    let count = |step| {
        let is_it = |it: &&Entry| machines.has_step(it.step) && machines.step(it.step) == step;
        entries.iter().filter(is_it).count()
    };
    // A role's log is also complete if it has an event that ends the role from any state.
    let has_logged_all = |role: usize| {
        let declared = &machines.system.roles[role];
        let is_final = |step| {
            let states = 0..declared.states.len() as StateId;
            states.filter_map(|it| machines.next(it, step)).all(|it| machines.is_over(role, it))
        };
        let steps = FxHashSet::from_iter(of(role).map(|entry| entry.step));
        !logged[role].may_miss_steps(declared) || steps.into_iter().any(is_final)
    };
    let step = machines.step(fault.entry.step);
    let is_read_too_often = matches!(step, Event::Receive { role, peer, label }
        if count(step) > count(Event::Send { role: peer, peer: role, label }) && has_logged_all(peer));
    let (&role, peer, _) = step.parts();
    match fault.cause {
        Cause::NotAllowed => has_one_log(role) || is_read_too_often,
        Cause::NoRun | Cause::Unfinished(_) => (0..logged.len()).all(has_one_log),
        _ => (has_one_log(role) && peer.is_none_or(|&it| has_one_log(it))) || is_read_too_often,
    }
}

/// What can be checked without knowing the order of the logs: the events of the roles that wrote to
/// one log, and those that no machine has. The other roles then count as not observed.
pub(super) fn without_spread_roles(
    entries: &[Entry],
    table: &EventTable<'_>,
    logged: &[Logged],
) -> (Vec<Entry>, Vec<Logged>) {
    let is_spread =
        Vec::from_iter((0..logged.len()).map(|role| !has_one_log(role, entries, table)));
    let is_kept = |entry: &Entry| {
        !table.machines.has_step(entry.step)
            || table.role(entry.step).is_none_or(|it| !is_spread[it])
    };
    let logged = logged.iter().zip(&is_spread);
    let logged =
        logged.map(|(&logged, &is_spread)| if is_spread { Logged::Nothing } else { logged });
    (entries.iter().copied().filter(is_kept).collect(), logged.collect())
}

fn has_one_log(role: usize, entries: &[Entry], table: &EventTable<'_>) -> bool {
    let own = entries.iter().filter(|entry| table.role(entry.step) == Some(role));
    own.is_sorted_by(|one, next| one.place.log == next.place.log)
}

impl Order {
    /// The events, cut into the sequences whose order is taken as given, and sorted by role.
    fn sequences(self, entries: &[Entry], table: &EventTable<'_>) -> Vec<Vec<Entry>> {
        let role = |entry: &Entry| table.role(entry.step);
        let mut entries = Vec::from_iter(entries.iter().copied().filter(|it| role(it).is_some()));
        entries.sort_by_key(|entry| match self {
            Self::Backwards => (role(entry), u32::MAX - entry.place.log),
            Self::Forwards | Self::Mixed => (role(entry), entry.place.log),
        });
        let go_together = |one: &Entry, other: &Entry| {
            role(one) == role(other)
                && (one.place.log == other.place.log || !matches!(self, Self::Mixed))
        };
        let sequence = |logged: &[Entry]| match (self, role(&logged[0])) {
            (Self::Forwards | Self::Backwards, Some(role)) => {
                early::in_turn(role, logged, &table.machines)
            }
            _ => logged.to_vec(),
        };
        entries.chunk_by(go_together).map(sequence).collect()
    }
}

fn query(sequences: &[Vec<Entry>], table: &EventTable<'_>, logged: &[Logged]) -> Query {
    let roles = logged.iter().zip(&table.machines.system.roles).map(|(logged, role)| RoleState {
        state: 0,
        may_do_more: logged.may_miss_steps(role),
        unconfirmed_send: None,
    });
    let sequences = sequences.iter().filter_map(|entries| {
        let role = table.role(entries.first()?.step)?;
        Some(Sequence { role, steps: entries.iter().map(|entry| entry.step).collect() })
    });
    Query { roles: roles.collect(), sequences: sequences.collect(), ..Query::default() }
}
