//! The types bite: a skeleton that leaves the protocol does not compile.

use std::path::Path;

use libtest_mimic::Failed;

use super::{generate, maven};
use crate::support::Sandbox;

const PROTOCOL: &str = "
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
const MISTAKES: [(&str, &[(&str, &str)]); 10] = [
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

pub(super) fn fail_to_compile() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[("desk.scr", PROTOCOL)]);
    for (package, edits) in MISTAKES {
        generate(&sandbox, Path::new("desk.scr"), &["--package", package])?;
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
    for (package, edits) in MISTAKES {
        let place = format!("/{package}/Server.scala:");
        let mut errors = report.lines().filter(|line| line.contains(&place)).peekable();
        // A type error, and no slip of the edit's own syntax.
        if errors.peek().is_some() == edits.is_empty() || !errors.all(|it| it.contains("Found:")) {
            return Err(format!("{package}:\n{report}").into());
        }
    }
    Ok(())
}
