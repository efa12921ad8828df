//! Keeps a long session small, where its events wait for a role that has no log.
//!
//! The search finds a run that has the events so far, and the session goes on as if all but the
//! last guesses in that run were true. If it passes, that run shows it. If not, a guess may be to
//! blame, so the session is read again and checked as a whole.

use super::events::{Entry, LogLine};
use super::final_check::{FinalCheck, Logged};
use super::replay::{Replay, Totals};
use super::trial_run::Guess;
use crate::runs::machines::{Machines, StepId};
use crate::runs::rules::{self, Channel};

/// A session is left alone while it holds fewer events than this.
pub(super) const MANY_EVENTS: usize = 4096;

/// Replays most of the events that wait for unobserved roles. Returns `false` if that goes wrong.
pub(super) fn catch_up(
    replay: &mut Replay,
    machines: &Machines<'_>,
    logged: &[Logged],
    (log, totals): (u32, &mut Totals),
) -> bool {
    let entry = |step| Entry { step, serial: 0, place: LogLine { log, line: 0 } };
    let guesses = FinalCheck::new(machines, logged).early_guesses(replay);
    let fits = guesses.into_iter().all(|guess| match guess {
        Guess::Step(role, step) => replay.guess(role, entry(step), machines, totals).is_ok(),
        Guess::Kill(role) => replay.kill(role, machines, totals).is_ok(),
    });
    // No logged event needs an unobserved role to read what it is sent, so the search leaves that.
    for _ in 0..MANY_EVENTS + replay.size() {
        let Some((role, step)) = reading_step(replay, machines, logged) else { break };
        if replay.guess(role, entry(step), machines, totals).is_err() {
            return false;
        }
    }
    fits
}

/// A step that takes an unobserved role on through a long queue, and that no observed role can see.
fn reading_step(
    replay: &Replay,
    machines: &Machines<'_>,
    logged: &[Logged],
) -> Option<(usize, StepId)> {
    let is_hidden = |role: usize| logged[role] == Logged::Nothing;
    let long = replay.unread.iter().filter(|(_, queue)| queue.len() > MANY_EVENTS / 4);
    let readers = long.map(|(channel, _)| channel.receiver).filter(|&role| is_hidden(role));
    let mut steps = readers.flat_map(|role| {
        machines.branches(role, replay.roles[role].state).map(move |(_, step)| (role, step))
    });
    steps.find(|&(_, step)| match machines.outgoing_channel(step) {
        Some(Channel { receiver, .. }) => is_hidden(receiver),
        None => matches!(
            rules::effect(machines, step, |it| replay.unread.oldest(it), |_| false),
            Ok(rules::Effect::Pop(_))
        ),
    })
}
