//! One moment of a run in a few lines, however large the protocol is.

use mpst_analysis::{Configuration, Remainder, Step};
use mpst_ide::simulation::readable;

use crate::cli::terminal::count;

const MOST_ROLES: usize = 8;
const MOST_QUEUES: usize = 6;
const MOST_MESSAGES: usize = 4;
const MOST_LINES: usize = 10;

/// What each role does next. If there are too many, it shows those around the `last` to move.
pub(super) fn roles(now: &Configuration<'_>, last: Option<&Step>) -> Vec<String> {
    let system = now.system();
    let all = system.roles.len();
    let first = last.map_or(0, Step::role).saturating_sub(MOST_ROLES / 2);
    let line = |role: usize| {
        let state = now.state(role).map_or("has crashed".to_owned(), |it| system.describe(it));
        format!("`{}` {state}", system.roles[role].name)
    };
    let shown = first.min(all.saturating_sub(MOST_ROLES))..all;
    at_most(MOST_ROLES, shown.map(line), all, "more role")
}

/// The queues that are not empty. If there are too many, those of the `last` step's role come
/// first.
pub(super) fn queues(now: &Configuration<'_>, last: Option<&Step>) -> Vec<String> {
    let mut channels: Vec<(usize, usize)> = now.channels().collect();
    if channels.is_empty() {
        return vec!["empty".to_owned()];
    }
    if let Some(role) = last.map(Step::role).filter(|_| channels.len() > MOST_QUEUES) {
        channels.sort_by_key(|&(sender, receiver)| sender != role && receiver != role);
    }
    let line = |&(sender, receiver): &(usize, usize)| {
        let queue = || now.queue(sender, receiver);
        let readable = readable(now, sender, receiver);
        let flag = |index| if index < readable { "" } else { " (never read)" };
        let messages = queue().enumerate().map(|(index, sent)| sent.message() + flag(index));
        let messages = at_most(MOST_MESSAGES, messages, queue().count(), "more message");
        let [sender, receiver] = [sender, receiver].map(|role| &now.system().roles[role].name);
        format!("{sender} → {receiver}: {}", messages.join(", "))
    };
    at_most(MOST_QUEUES, channels.iter().map(line), channels.len(), "more queue")
}

/// The messages that roles have timed out on before they were sent.
pub(super) fn owed(now: &Configuration<'_>) -> Vec<String> {
    let line = |(sender, receiver, number): (usize, usize, usize)| {
        let [sender, receiver] = [sender, receiver].map(|role| &now.system().roles[role].name);
        format!("{sender} → {receiver}: {}, to be dropped", count(number, "late message"))
    };
    at_most(MOST_QUEUES, now.owed().map(line), now.owed().count(), "more queue")
}

/// The start of what is left of the global protocol.
pub(super) fn remainder(remainder: &Remainder) -> Vec<String> {
    if remainder.is_empty() {
        return vec!["nothing".to_owned()];
    }
    let (lines, all) = remainder.opening(MOST_LINES);
    at_most(MOST_LINES, lines.into_iter(), all, "more line")
}

/// The first `most` of `all` items, and a count of the others.
fn at_most(
    most: usize,
    items: impl Iterator<Item = String>,
    all: usize,
    noun: &str,
) -> Vec<String> {
    let rest = (all > most).then(|| format!("… and {}", count(all - most, noun)));
    items.take(most).chain(rest).collect()
}
