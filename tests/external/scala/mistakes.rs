//! The types bite: a skeleton that leaves the protocol does not compile.

use std::path::Path;

use libtest_mimic::Failed;

use super::{generate, maven};
use crate::support::Sandbox;

const DESK: &str = "
global protocol Desk(role Client, reliable role Server, reliable role Log) {
  choice at Client {
    ask(Int) from Client to Server;
    first(Key) from Server to Log;
    second() from Server to Log;
    second() from Server to Client;
  } or {
    leave() from Client to Server;
    skip() from Server to Log;
  } or {
    crash from Client to Server;
    gone() from Server to Log;
  }
}";

/// A package, and replacements in its `Server.scala`.
type Mistake = (&'static str, &'static [(&'static str, &'static str)]);

const DESK_MISTAKES: [Mistake; 10] = [
    ("none", &[]),
    ("wrong_label", &[("Skip()", "Gone()")]),
    ("wrong_payload", &[("First(Key())", "First(42)")]),
    ("wrong_peer", &[("send(toClient,", "send(toLog,")]),
    ("other_channel", &[("send(toClient,", "send(Channel[ServerToClient](),")]),
    (
        "swapped",
        &[("First(Key())", "@"), ("toLog, Second()", "toLog, First(Key())"), ("@", "Second()")],
    ),
    ("unhandled_label", &[("case leave: Leave =>\n      send(toLog, Skip()) >> nil", "")]),
    (
        "unhandled_crash",
        &[
            ("receiveErr", "receive"),
            (",\n    (error: Throwable) =>\n      send(toLog, Gone()) >> nil", ""),
        ],
    ),
    ("stops_early", &[("send(toClient, Second()) >> nil", "nil")]),
    ("does_more", &[("Skip()) >> nil", "Skip()) >> { send(toLog, Skip()) >> nil }")]),
];

/// Server waits for either of two senders, may be left waiting, and picks a receiver.
const RELAY: &str = "
global protocol Relay(reliable role A, reliable passive role B, reliable passive role Server) {
  choice at A {
    direct() from A to Server;
    choice at Server { back() from Server to A; } or { on() from Server to B; back() from B to A; }
  } or {
    pass() from A to B;
    passed() from B to Server;
  } or {
    quit() from A to B;
  }
}";

const RELAY_MISTAKES: [Mistake; 6] = [
    ("relay", &[]),
    ("wrong_receiver", &[("send(toB, On())", "send(toB, Back())")]),
    ("wrong_sender", &[("onMessage(fromB)", "onMessage(fromA)")]),
    (
        "unhandled_sender",
        &[
            ("receiveEither(", "("),
            (",\n      onMessage(fromB) { (passed: Passed) =>\n        nil\n      }", ""),
        ],
    ),
    ("takes_any_message", &[("onMessage(fromB)", "receive(fromB)")]),
    ("never_ends", &[("mayEnd {", "{")]),
];

/// Only a local protocol can wait for one role's crash beside another's message.
const STANDBY: &str = "
local protocol Standby at A(role A, reliable role B, reliable passive role Server) { beat() to B; }
local protocol Standby at B(role A, reliable role B, reliable passive role Server) {
  choice at A { beat() from A; } or { crash from A; }
}
local protocol Standby at Server(role A, reliable role B, reliable passive role Server) {
  choice at A { stop() from B; } or { crash from A; }
}";

const STANDBY_MISTAKES: [Mistake; 2] =
    [("standby", &[]), ("wrong_crash", &[("onCrash(fromA)", "onCrash(fromB)")])];

pub(super) fn fail_to_compile() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[]);
    let groups: [(_, &[Mistake]); 3] =
        [(DESK, &DESK_MISTAKES), (RELAY, &RELAY_MISTAKES), (STANDBY, &STANDBY_MISTAKES)];
    let mistakes = groups.iter().flat_map(|&(text, all)| all.iter().map(move |&it| (text, it)));
    for (protocol, (package, edits)) in mistakes.clone() {
        sandbox.write("a.scr", protocol);
        generate(&sandbox, Path::new("a.scr"), &["--package", package])?;
        let path = format!("src/main/scala/{package}/Server.scala");
        let mut text = sandbox.text(&path);
        for (old, new) in edits {
            if text.matches(old).count() != 1 {
                return Err(format!("{package}: `{old}` is not once in\n{text}").into());
            }
            text = text.replace(old, new);
        }
        sandbox.write(&path, text);
    }
    let report = maven(&sandbox, &["-q", "compile"])?.stdout;
    for (_, (package, edits)) in mistakes {
        let place = format!("/{package}/Server.scala:");
        let mut errors = report.lines().filter(|line| line.contains(&place)).peekable();
        // A type error, and no slip of the edit's own syntax.
        if errors.peek().is_some() == edits.is_empty() || !errors.all(|it| it.contains("Found:")) {
            return Err(format!("{package}:\n{report}").into());
        }
    }
    Ok(())
}
