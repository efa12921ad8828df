use mpst_analysis::{Configuration, Step};

use crate::support::analyse;

const RELAY: &str = "global protocol Relay(role A, reliable role B, role C) {
  rec Again {
    choice at A {
      ask(Key) from A to B;
      pass() from B to C;
      continue Again;
    } or {
      crash from A to B;
      stop() from B to C;
    }
  }
}";

fn send(role: usize, peer: usize, label: &str) -> Step {
    Step::Send { role, peer, label: label.to_owned() }
}

#[test]
fn what_is_left_shows_messages_on_their_way_and_crashes() {
    let mut left = analyse(RELAY).remainder("Relay").unwrap();
    let run = [
        send(0, 1, "ask"),
        Step::Crash { role: 2 },
        Step::Crash { role: 0 },
        Step::Receive { role: 1, peer: 0, label: "ask".to_owned() },
        send(1, 2, "pass"),
        Step::Detect { role: 1, peer: 0 },
        send(1, 2, "stop"),
    ];
    let shown = run.map(|step| {
        left = left.after(&step).unwrap();
        format!("=== {step:?}\n{}", left.to_scribble())
    });
    assert!(left.is_empty());
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn a_step_that_the_protocol_does_not_allow_is_refused() {
    let left = analyse(RELAY).remainder("Relay").unwrap();
    let refused = [
        send(1, 2, "pass"),
        send(0, 1, "crash"),
        send(0, 2, "ask"),
        send(9, 1, "ask"),
        Step::Crash { role: 1 },
        Step::Detect { role: 1, peer: 0 },
        Step::Receive { role: 1, peer: 0, label: "ask".to_owned() },
    ];
    let system = analyse(RELAY).projections_with_timeouts().next().unwrap();
    for step in refused {
        assert!(
            left.after(&step).is_none() && !Configuration::start(&system).take(&step),
            "{step:?}"
        );
    }
}

#[test]
fn association_fails_when_only_one_side_moves() {
    let analysis = analyse(RELAY);
    let (system, left) = (
        analysis.projections_with_timeouts().next().unwrap(),
        analysis.remainder("Relay").unwrap(),
    );
    let start = Configuration::start(&system);
    for step in start.steps() {
        let (mut moved, after) = (start.clone(), left.after(&step).unwrap());
        assert!(moved.take(&step) && after.is_associated_with(&moved));
        assert!(!left.is_associated_with(&moved) && !after.is_associated_with(&start), "{step:?}");
    }
}
