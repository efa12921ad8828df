//! Seeded mutants of a sound protocol: each is drawn with all of its errors, or refused.

use std::collections::BTreeSet;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use super::URI;
use super::bad_runs::play;
use super::faulty_diagrams::marks;
use super::panel::{ask, client, each, simulate};
use crate::support::client::Client;

const SOUND: &str = "\
protocol P(role A, reliable role B, reliable role C) {
  rec X {
    start() from B to A, C;
    choice at A {
      do Say<more()>(A, B);
      more() from B to C;
      continue X;
    } or {
      done() from A to B;
      do Close(B, C);
    } or {
      crash from A to B;
      do Close(B, C);
    }
  }
}
aux protocol Say<sig M>(role A, role B) {
  M from A to B;
}
aux protocol Close(role B, role C) {
  close() from B to C;
  closed() from C to B;
}";

const INSERTIONS: [&str; 9] = [
    "continue X;",
    "rec X { }",
    "rec X { continue X; }",
    "do P(B, A, C);",
    "do Close(C, B);",
    "do Say<crash>(B, C);",
    "choice at B { } or { }",
    "choice at C { m() from B to C; }",
    "choice at B { crash from B to C; } or { crash from B to C; }",
];

struct Dice(TestRng);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    /// Changes a few statements, and leaves the braces in pairs.
    fn mutant(&mut self) -> String {
        let mut lines = Vec::from_iter(SOUND.lines().map(str::to_owned));
        let statements = Vec::from_iter((0..lines.len()).filter(|&it| lines[it].ends_with(';')));
        for _ in 0..=self.below(3) {
            let [one, other] = [(); 2].map(|()| statements[self.below(statements.len())]);
            let [old, new] = [(); 2].map(|()| ["A", "B", "C"][self.below(3)]);
            match self.below(6) {
                0 => lines[one].clear(),
                1 => lines.swap(one, other),
                2 => lines[one] = lines[one].replacen(old, new, 1),
                3 => lines[0] = lines[0].replacen("reliable ", "", 1),
                4 => lines[one].insert_str(0, INSERTIONS[self.below(INSERTIONS.len())]),
                _ => lines[one] += INSERTIONS[self.below(INSERTIONS.len())],
            }
        }
        lines.join("\n")
    }
}

#[test]
fn each_mutant_is_drawn_with_its_errors_or_refused() {
    let mut dice = Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]));
    let (mut client, mut drawn_codes) = (client(""), BTreeSet::new());
    for version in 2..100 {
        let text = dice.mutant();
        client.edit(URI, version, Value::Null, &text);
        let listing = ask(&mut client, "protocols", json!({"withErrors": true})).unwrap();
        let listed = &listing["protocols"][0];
        let [whole, plain] = [false, true].map(|hides| {
            ask(&mut client, "diagram", json!({"withErrors": true, "hideCrashes": hides})).unwrap()
        });
        assert_eq!([whole.is_null(), plain.is_null()], [listed["roles"].is_null(); 2], "{text}");
        let Some(errors) = whole["errors"].as_array() else { continue };
        assert_eq!(listed["hasErrors"], !errors.is_empty(), "{text}");
        for error in errors {
            drawn_codes.insert(error["code"].as_str().unwrap().to_owned());
            let title = error["message"].as_str().unwrap();
            for diagram in [&whole, &plain] {
                assert!(marks(diagram).iter().any(|mark| mark.0 == title), "{title}\n{text}");
            }
            let has_run = !play(&mut client, error).is_empty();
            assert!(has_run || error["hasBadRun"] == false, "{title}\n{text}");
        }
        if errors.is_empty() {
            assert_nothing_is_flagged(&mut client, &mut dice, &text);
        }
    }
    for code in ["empty-branch", "wrong-chooser", "unguarded-recursion", "non-tail-recursion"] {
        assert!(drawn_codes.contains(code), "no {code} among {drawn_codes:?}");
    }
}

/// In a protocol that passes, every message can be read.
fn assert_nothing_is_flagged(client: &mut Client, dice: &mut Dice, text: &str) {
    let mut steps = Vec::new();
    for _ in 0..12 {
        let now = simulate(client, &steps);
        for queue in now["queues"].as_array().unwrap() {
            let flags = each(&queue["messages"], "/neverRead");
            assert!(flags.as_array().unwrap().iter().all(|it| it == false), "{steps:?}\n{text}");
        }
        let next = now["next"].as_array().unwrap();
        if next.is_empty() {
            return;
        }
        steps.push(next[dice.below(next.len())]["step"].clone());
    }
}
