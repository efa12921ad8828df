//! Judges a mended protocol by its projected machines alone: no work goes ahead on a message that
//! did not come.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Branch, Role, State, System};
use mpst_syntax::TokenKind;

use crate::support::analyse;

/// An author's own words for giving up, which a role may always send.
const GIVING_UP: [&str; 2] = ["abort", "cancel"];

/// What the author wrote before any fix.
pub(super) struct Oracle {
    words: BTreeSet<String>,
    handled: Vec<String>,
    failure_labels: Vec<String>,
}

impl Oracle {
    pub(super) fn new(original: &str) -> Self {
        let tree = mpst_syntax::parse(original);
        let names = tree.tokens().iter().filter(|token| token.kind == TokenKind::Name);
        let words = names.map(|name| tree[name.span].to_owned()).collect();
        Self { words, handled: Vec::new(), failure_labels: Vec::new() }
    }

    /// The author's own crash branches send these labels.
    pub(super) fn with_handlers(self, labels: &[&str]) -> Self {
        Self { handled: labels.iter().map(ToString::to_string).collect(), ..self }
    }

    /// A crash may be followed by whatever follows one of these labels in its place.
    pub(super) fn with_failure_labels(self, labels: &[String]) -> Self {
        Self { failure_labels: labels.to_vec(), ..self }
    }

    /// Each message of the crash-free protocol that a role sends though it knows of a crash.
    pub(super) fn breaches(&self, mended: &Analysis) -> BTreeSet<String> {
        mended.projections_with_timeouts().flat_map(|system| self.breaches_in(&system)).collect()
    }

    #[track_caller]
    pub(super) fn assert_holds(&self, mended: &Analysis) {
        assert_eq!(self.breaches(mended), BTreeSet::new(), "\n{}", super::text_of(mended));
    }

    fn breaches_in(&self, system: &System) -> Vec<String> {
        let (all_sends, _) = crash_free_runs(system, &[]);
        let (ordinary_sends, ordinary_states) = crash_free_runs(system, &self.failure_labels);
        let crash_free = BTreeSet::from_iter(all_sends.iter().map(|&(.., label)| label));
        let in_failures = all_sends.difference(&ordinary_sends);
        let in_failures = BTreeSet::from_iter(in_failures.map(|&(role, _, label)| (role, label)));
        let is_work = |label: &str| {
            let is_excused =
                GIVING_UP.contains(&label) || self.handled.iter().any(|it| it == label);
            crash_free.contains(label) && self.words.contains(label) && !is_excused
        };
        let mut breaches = Vec::new();
        for (number, role) in system.roles.iter().enumerate() {
            for (index, state) in role.states.iter().enumerate() {
                // A crash inside a failure branch does not cut that branch short.
                let is_in_failure_branch = !ordinary_states.contains(&(number, index));
                let cleans_up =
                    |label: &str| is_in_failure_branch && in_failures.contains(&(number, label));
                let State::Receive(from) = state else { continue };
                let failures = from.branches.iter();
                let failures = failures.filter(|way| self.failure_labels.contains(&way.label));
                let after_failure: BTreeSet<_> =
                    failures.flat_map(|failure| sent_after(role, failure)).collect();
                // What no crash-free run holds is a crash, or the news of one.
                for news in from.branches.iter().filter(|way| !crash_free.contains(&*way.label)) {
                    let (who, peer) = (&role.name, &system.roles[from.peer].name);
                    let sent = sent_after(role, news);
                    let work = sent
                        .difference(&after_failure)
                        .filter(|label| is_work(label) && !cleans_up(label));
                    breaches.extend(
                        work.map(|it| format!("{who} sends {it} after {} from {peer}", news.label)),
                    );
                }
            }
        }
        breaches
    }
}

/// The labels that `role` can send at any time after `branch`.
fn sent_after<'a>(role: &'a Role, branch: &Branch) -> BTreeSet<&'a str> {
    let (mut seen, mut pending, mut sent) = (BTreeSet::new(), vec![branch.next], BTreeSet::new());
    while let Some(index) = pending.pop() {
        let state = &role.states[index];
        if seen.insert(index) {
            pending.extend(state.branches().iter().map(|way| way.next));
            if let State::Send(to) = state {
                sent.extend(to.branches.iter().map(|way| way.label.as_str()));
            }
        }
    }
    sent
}

/// A message that is sent and read, and the state of each role afterwards.
pub(super) struct Exchange<'a> {
    pub(super) sender: usize,
    pub(super) receiver: usize,
    pub(super) message: &'a Branch,
    pub(super) states: Vec<usize>,
}

/// What can be exchanged next when nobody crashes. A role's machine alone would not tell, as it
/// also accepts what is only sent after a crash.
pub(super) fn exchanges<'a>(system: &'a System, states: &[usize]) -> Vec<Exchange<'a>> {
    let state = |role: usize| &system.roles[role].states[states[role]];
    let mut found = Vec::new();
    for sender in 0..states.len() {
        let State::Send(send) = state(sender) else { continue };
        for message in &send.branches {
            let (receiver, mut states) = (message.peer, states.to_vec());
            let State::Receive(receive) = state(receiver) else { continue };
            let is_it = |way: &&Branch| way.peer == sender && way.label == message.label;
            let Some(taken) = receive.branches.iter().find(is_it) else { continue };
            (states[sender], states[receiver]) = (message.next, taken.next);
            found.push(Exchange { sender, receiver, message, states });
        }
    }
    found
}

/// A role, its state, and a label that it sends there.
type Send<'a> = (usize, usize, &'a str);

/// What is sent in the crash-free runs that have none of the `avoided` labels, and each role's
/// states in those runs.
fn crash_free_runs<'a>(
    system: &'a System,
    avoided: &[String],
) -> (BTreeSet<Send<'a>>, BTreeSet<(usize, usize)>) {
    let start = vec![0; system.roles.len()];
    let (mut seen, mut sends) = (BTreeSet::from([start.clone()]), BTreeSet::new());
    let mut pending = vec![start];
    while let Some(states) = pending.pop() {
        let all = exchanges(system, &states).into_iter();
        for exchange in all.filter(|it| !avoided.contains(&it.message.label)) {
            sends.insert((exchange.sender, states[exchange.sender], &*exchange.message.label));
            if seen.insert(exchange.states.clone()) {
                pending.push(exchange.states);
            }
        }
    }
    (sends, seen.into_iter().flat_map(|states| states.into_iter().enumerate()).collect())
}

/// A sale in which the crash of `Payment` is followed by `on_crash`.
fn sale(on_crash: &str) -> String {
    format!(
        "protocol Sale(role Payment, reliable role Order, reliable role Depot, reliable role Van) {{
  choice at Payment {{
    paid() from Payment to Order; ship() from Order to Depot; load() from Depot to Van;
  }} or {{
    declined() from Payment to Order; release() from Order to Depot; rest() from Depot to Van;
  }} or {{
    crash from Payment to Order; {on_crash}
  }}
}}"
    )
}

fn judged(on_crash: &str, failure_labels: &[String]) -> Vec<String> {
    let mended = analyse(&sale(on_crash));
    assert_eq!(mended.diagnostics(), []);
    Vec::from_iter(Oracle::new(&sale("")).with_failure_labels(failure_labels).breaches(&mended))
}

#[test]
fn it_lets_roles_stop() {
    assert_eq!(judged("giveUp() from Order to Depot; giveUp() from Depot to Van;", &[]), [""; 0]);
}

#[test]
fn it_catches_the_role_that_notices_a_crash_and_carries_on() {
    let carrying_on = "ship() from Order to Depot; load() from Depot to Van;";
    for failure_labels in [&[][..], &["declined".to_owned()]] {
        let breaches = judged(carrying_on, failure_labels);
        assert_eq!(breaches, ["Order sends ship after crash from Payment"]);
    }
}

#[test]
fn it_catches_a_role_that_is_told_to_stop_and_carries_on() {
    let breaches = judged("abort() from Order to Depot; load() from Depot to Van;", &[]);
    assert_eq!(breaches, ["Depot sends load after abort from Order"]);
}

#[test]
fn it_lets_a_failure_branch_follow_only_if_it_is_named() {
    let like_declined = "release() from Order to Depot; rest() from Depot to Van;";
    assert_eq!(judged(like_declined, &["declined".to_owned()]), [""; 0]);
    assert_eq!(judged(like_declined, &[]), ["Order sends release after crash from Payment"]);
}
