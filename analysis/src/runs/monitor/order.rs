//! Puts the events of a session in order, where one role has written to several logs.

use super::event::Entry;
use super::judge::Sight;
use super::rules::Rules;
use super::search::{Answer, solve};
use super::world::{Actor, Puzzle, Script};

/// How the events of one role are taken from its logs.
#[derive(Clone, Copy)]
enum Reading {
    Forwards,
    /// The last log first, as a shell lists rotated ones.
    Backwards,
    /// In any way that keeps the order within each.
    Mixed,
}

/// An order that fits, or else the likeliest, and whether the search gave up before it had tried
/// them all. `entries` come log by log.
pub(super) fn arrange(entries: &[Entry], rules: &Rules<'_>, sight: &[Sight]) -> (Vec<Entry>, bool) {
    let (mut failures, mut has_given_up) = (Vec::new(), false);
    for reading in [Reading::Forwards, Reading::Backwards, Reading::Mixed] {
        let sequences = reading.sequences(entries, rules);
        let (answer, order) = solve(&puzzle(&sequences, rules, sight), rules, 0);
        let mut rest = Vec::from_iter(sequences.into_iter().map(Vec::into_iter));
        let mut arranged = Vec::from_iter(order.iter().filter_map(|&script| rest[script].next()));
        arranged.extend(rest.into_iter().flatten());
        arranged.extend(entries.iter().filter(|entry| rules.role(entry.act).is_none()));
        has_given_up |= matches!(answer, Answer::Unknown);
        match (answer, reading) {
            (Answer::Fits, _) => return (arranged, false),
            // A fault is easier to follow with the logs taken whole.
            (_, Reading::Mixed) => {}
            _ => failures.push(((matches!(answer, Answer::Unknown), order.len()), arranged)),
        }
    }
    let likeliest = failures.into_iter().rev().max_by_key(|&(promise, _)| promise);
    (likeliest.map(|(_, arranged)| arranged).unwrap_or_default(), has_given_up)
}

impl Reading {
    /// The events whose order this takes as given, role by role.
    fn sequences(self, entries: &[Entry], rules: &Rules<'_>) -> Vec<Vec<Entry>> {
        let role = |entry: &Entry| rules.role(entry.act);
        let mut entries = Vec::from_iter(entries.iter().copied().filter(|it| role(it).is_some()));
        entries.sort_by_key(|entry| match self {
            Self::Backwards => (role(entry), u32::MAX - entry.place.log),
            Self::Forwards | Self::Mixed => (role(entry), entry.place.log),
        });
        let go_together = |one: &Entry, other: &Entry| {
            role(one) == role(other)
                && (one.place.log == other.place.log || !matches!(self, Self::Mixed))
        };
        entries.chunk_by(go_together).map(<[Entry]>::to_vec).collect()
    }
}

fn puzzle(sequences: &[Vec<Entry>], rules: &Rules<'_>, sight: &[Sight]) -> Puzzle {
    let actors = sight.iter().zip(&rules.system.roles).map(|(sight, role)| Actor {
        state: 0,
        may_go_on: sight.may_miss_steps(role),
        doubt: None,
    });
    let scripts = sequences.iter().filter_map(|entries| {
        let role = rules.role(entries.first()?.act)?;
        Some(Script { role, acts: entries.iter().map(|entry| entry.act).collect() })
    });
    Puzzle { actors: actors.collect(), unread: Vec::new(), scripts: scripts.collect() }
}
