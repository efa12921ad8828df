//! No command on a protocol file passes over an error that `--check` reports.

use super::systems::{PING, pair, system};
use crate::support::Sandbox;

const UNSAFE_AT_A_LATER_SIZE: &str = include_str!("../cases/unsafe-at-a-later-size.scr");

/// Each command in each of its formats. None of the runs gets far enough to go wrong.
const COMMANDS: [&str; 13] = [
    "project a.scr",
    "project a.scr --format json",
    "diagram a.scr --role A",
    "generate a.scr --target rust --out out",
    "verify a.scr",
    "verify a.scr --format json",
    "verify a.scr --bound 1",
    "simulate a.scr --steps 1",
    "simulate a.scr --steps 1 --format json",
    "simulate a.scr --steps 1 --format mermaid",
    "trace a.scr a.jsonl",
    "trace a.scr a.jsonl --format json",
    "trace a.scr a.jsonl --format github",
];

/// Asserts that each of `commands` reports one `unsafe-system` in `text`, and exits with 1.
fn assert_reported<'a>(text: &str, flags: &str, commands: impl IntoIterator<Item = &'a str>) {
    let log = r#"{"action": "send", "role": "A", "peer": "B", "label": "m"}"#;
    let sandbox = Sandbox::new(&[("a.scr", text), ("a.jsonl", &format!("{log}\n"))]);
    for command in commands {
        let run = sandbox.run(&format!("{command} {flags}"));
        let errors = run.stderr.matches("error[unsafe-system]").count();
        assert_eq!((errors, run.status), (1, 1), "{command}: {run:#?}");
    }
}

#[test]
fn an_unsafe_system_at_a_later_size_is_reported() {
    assert_reported(UNSAFE_AT_A_LATER_SIZE, "", COMMANDS);
}

#[test]
fn a_size_that_is_asked_for_is_the_only_one_checked() {
    let sandbox = Sandbox::new(&[("a.scr", UNSAFE_AT_A_LATER_SIZE)]);
    let [safe, faulty] = [2, 3].map(|size| sandbox.run(&format!("verify a.scr --size N={size}")));
    assert_eq!((safe.status, &*safe.stderr), (0, ""));
    assert_eq!((faulty.status, &*faulty.stderr), (1, ""));
    assert!(faulty.stdout.starts_with("`P` violates"), "{faulty:#?}");
}

#[test]
fn an_unsafe_system_that_is_not_selected_is_reported() {
    let text = format!("{}{}", PING.replace("ping", "m"), pair("m() to B;", "n() from A;"));
    assert_reported(&text, "--protocol Ping", COMMANDS);
}

#[test]
fn a_fault_that_needs_longer_queues_than_the_bound_is_reported() {
    let sends = |peer: &str| format!("m() to {peer};").repeat(3);
    let reads = |peer: &str| format!("m() from {peer};").repeat(3);
    let text = pair(&(sends("B") + &reads("B") + "n() from B;"), &(sends("A") + &reads("A")));
    // Without a bound, `verify` finds the run itself, and tells it in place of the diagnostic.
    let tells_it = |command: &&str| command.starts_with("verify") && !command.contains("--bound");
    let (telling, reporting): (Vec<_>, Vec<_>) = COMMANDS.into_iter().partition(tells_it);
    assert_reported(&text, "", reporting);
    for command in telling {
        let run = Sandbox::new(&[("a.scr", &text)]).run(command);
        assert!(run.status == 1 && run.stdout.contains("violate"), "{command}: {run:#?}");
    }
}

#[test]
fn a_fault_that_takes_a_long_search_is_reported() {
    // The senders reach thousands of configurations before `B` is left waiting.
    let senders = Vec::from_iter((0..8).map(|index| format!("reliable role S{index}")));
    let reads = String::from_iter((0..8).map(|index| format!("m() from S{index};").repeat(2)));
    let body = format!("m() from A; {reads} n() from A;");
    let mut parts = vec![("reliable role A", "m() to B;"), ("reliable role B", &body)];
    parts.extend(senders.iter().map(|role| (role.as_str(), "m() to B; m() to B;")));
    let commands = COMMANDS.into_iter().filter(|command| !command.starts_with("verify"));
    assert_reported(&system(&parts), "", commands);
    let text = PING.to_owned() + &system(&parts);
    assert_reported(&text, "--protocol Ping", ["verify a.scr"]);
}
