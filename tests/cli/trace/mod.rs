//! `mpst-lsp trace`.

mod early_replies;
mod long_sessions;
mod order;
mod reading;
mod reports;
mod sessions;
mod timeouts;
mod wrapped;

use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, binary, repository};

const PAY: &str = "\
global protocol Pay(role Shop, reliable role Bank, reliable role Audit) {
  choice at Shop {
    charge(Amount) from Shop to Bank;
    choice at Bank {
      paid() from Bank to Shop;
      booked() from Bank to Audit;
    } or {
      declined() from Bank to Shop;
      nothing() from Bank to Audit;
    }
  } or {
    crash from Shop to Bank;
    nothing() from Bank to Audit;
  }
}
";

/// A whole session of [`PAY`].
const PAID: &str = "Shop>Bank:charge Bank<Shop:charge Bank>Shop:paid Bank>Audit:booked \
                    Shop<Bank:paid Audit<Bank:booked";

/// Runs `trace` on a log of tests/samples.
fn sample(name: &str, flags: &str) -> Outcome {
    let mut command = binary(&repository().join("tests/samples/logs"));
    Outcome::of(command.args(["trace", "pay.scr", name]).args(flags.split_whitespace()), b"")
}

/// `A>B:m` is a send, `A<B:m` a receive, `A?B` notices a crash, and `A!` is one. `A~B` is a
/// time-out, and `A-B:m` a discard. `s/` before any of them names a session.
fn event(short: &str) -> Value {
    let (session, step) = short.split_once('/').map_or((None, short), |(a, b)| (Some(a), b));
    let at = step.find(['>', '<', '?', '!', '~', '-']).unwrap();
    let action = ["send", "receive", "detect", "crash", "timeout", "discard"]
        ["><?!~-".find(&step[at..=at]).unwrap()];
    let mut event = json!({"role": step[..at], "action": action});
    let rest = step[at + 1..].split(':').filter(|_| action != "crash");
    for (key, value) in
        ["peer", "label"].into_iter().zip(rest).chain(session.map(|it| ("session", it)))
    {
        event[key] = json!(value);
    }
    event
}

/// A line for each [`event`].
fn log(events: &str) -> String {
    events.split_whitespace().map(|short| format!("{}\n", event(short))).collect()
}

/// `events`, all in one session.
fn within(session: impl std::fmt::Display, events: &str) -> String {
    events.split_whitespace().map(|short| format!("{session}/{short} ")).collect()
}

/// Runs `trace` on files `0`, `1` and so on.
fn trace(protocol: &str, logs: &[impl AsRef<[u8]>], flags: &str) -> Outcome {
    let (sandbox, mut arguments) = (Sandbox::new(&[("p.scr", protocol)]), "trace p.scr".to_owned());
    for (index, log) in logs.iter().enumerate() {
        sandbox.write(&index.to_string(), log);
        arguments += &format!(" {index}");
    }
    sandbox.run(&format!("{arguments} {flags}"))
}

/// Each fault as `LOG:LINE: MESSAGE`, or else how many sessions have finished.
#[track_caller]
fn verdict(outcome: &Outcome) -> String {
    let report = outcome.json();
    let told = |it: &Value| {
        format!(
            "{}:{}: {}",
            it["log"].as_str().unwrap(),
            it["line"],
            it["message"].as_str().unwrap()
        )
    };
    let faults = Vec::from_iter(report["violations"].as_array().unwrap().iter().map(told));
    assert_eq!(outcome.status, i32::from(!faults.is_empty()), "{outcome:#?}");
    if faults.is_empty() {
        format!("{} of {} finished", report["finished"], report["sessions"])
    } else {
        faults.join("\n")
    }
}

/// The [`verdict`] on logs of [`event`]s.
#[track_caller]
fn judge(protocol: &str, logs: &[&str]) -> String {
    let logs = Vec::from_iter(logs.iter().map(|events| log(events)));
    verdict(&trace(protocol, &logs, "--format json"))
}
