//! `mpst-lsp simulate`.

use std::collections::BTreeSet;

use serde_json::json;

use super::systems::{PING, STREAM, WRONG_ANSWER, broadcast, pair};
use crate::support::{Outcome, Sandbox};

fn simulate(text: &str, flags: &str) -> Outcome {
    answer(text, flags, "")
}

fn answer(text: &str, flags: &str, answers: impl AsRef<[u8]>) -> Outcome {
    Sandbox::new(&[("a.scr", text)]).pipe(&format!("simulate a.scr {flags}"), answers)
}

/// The run that `--format json` printed, as "A send, B receive: finished".
fn outline(run: &Outcome) -> String {
    let json = run.json();
    let steps = json["run"].as_array().unwrap().iter();
    let steps: Vec<_> = steps.map(|step| format!("{} {}", step["role"], step["action"])).collect();
    format!("{}: {}", steps.join(", "), json["outcome"]).replace('"', "")
}

#[test]
fn json_has_the_steps_and_the_outcome() {
    let steps = json!([
        {"action": "crash", "role": "B"},
        {"action": "send", "role": "A", "peer": "B", "label": "ping"},
        {"action": "detect", "role": "A", "peer": "B"},
    ]);
    let run = simulate(PING, "--crash B@0 --format json");
    assert_eq!((run.json(), run.status), (json!({"run": steps, "outcome": "finished"}), 0));
}

#[test]
fn a_crash_comes_after_the_actions_of_its_role_or_is_missed() {
    let whole = "A send, B receive, B send, A receive: finished";
    for (flags, expected, note) in [
        ("", whole, ""),
        ("--steps 4", whole, ""),
        ("--crash B@1", "A send, B receive, B crash, A detect: finished", ""),
        ("--crash B@2", whole, "it finished first, after 2 actions"),
        ("--crash B@1 --steps 2", "A send, B receive: stopped", "the run ended first"),
        ("--steps 0", ": stopped", ""),
    ] {
        let run = simulate(PING, &format!("{flags} --format json"));
        assert_eq!((&*outline(&run), run.status), (expected, 0));
        assert!(run.stderr.contains(note) && run.stderr.is_empty() == note.is_empty(), "{run:#?}");
    }
}

/// People keep seeds, so this run must never change.
#[test]
fn a_seed_keeps_its_run() {
    let run = |seed| outline(&simulate(STREAM, &format!("--seed {seed} --steps 8 --format json")));
    let kept = "A send, A send, A send, A send, B receive, B receive, A send, A send: stopped";
    assert_eq!(run(7), kept);
    assert!((0..5).map(run).collect::<BTreeSet<_>>().len() > 1);
}

#[test]
fn an_endless_run_stops_after_100_steps() {
    assert!(simulate(STREAM, "").stdout.ends_with("after 100 steps; `--steps` sets how many.\n"));
}

#[test]
fn an_unsafe_system_runs_until_it_is_stuck() {
    let text = pair("m() to B;", "n() from A;");
    let run = simulate(&text, "--format json");
    assert_eq!((&*outline(&run), run.status, &*run.stderr), ("A send: stuck", 1, ""));
    let story = simulate(&text, "").stdout;
    assert!(story.contains("Stuck: `B` waits for `n()` from `A`, but gets `m()`"), "{story}");
}

#[test]
fn the_step_that_leaves_the_global_protocol_is_named() {
    let story = simulate(&format!("{PING}{WRONG_ANSWER}"), "").stdout;
    assert!(story.contains("the global protocol does not allow step 3"), "{story}");
}

#[test]
fn a_large_protocol_takes_few_lines_a_step() {
    let story = simulate(&broadcast(100), "--steps 20").stdout;
    assert!(story.split("\n\n").all(|step| step.lines().count() < 30), "{story}");
    assert!(story.contains("… and 93 more roles") && story.contains("… and 90 more lines"));
}

#[test]
fn mermaid_draws_the_run() {
    let drawing = simulate(PING, "--crash B@1 --format mermaid").stdout;
    assert!(drawing.starts_with("sequenceDiagram") && drawing.ends_with('\n'), "{drawing}");
    assert!(drawing.contains("ping") && drawing.contains("crash") && !drawing.contains("pong"));
}

#[test]
fn bad_flags_name_the_cause() {
    for (flags, cause) in [
        ("", "`--protocol` is needed"),
        ("--protocol P", "choose from `Ping`, `Stream`"),
        ("--crash B", "as in `Client@1`"),
        ("--crash @1", "as in `Client@1`"),
        ("--crash B@-1", "how many actions"),
        ("--protocol Ping --crash C@1", "there is no role `C`"),
        ("--protocol Ping --crash A@1", "`A` is reliable"),
        ("--protocol Ping --crash B@1 --crash B@0", "only once"),
        ("--steps 1000001", "0 to 1000000 steps"),
        ("--seed -1", "a seed is a whole number"),
    ] {
        let run = simulate(&format!("{PING}{STREAM}"), flags);
        assert!(run.status == 2 && run.stderr.contains(cause), "{flags}: {run:#?}");
    }
    let run = Sandbox::new(&[]).run("simulate - --interactive");
    assert!(run.status == 2 && run.stderr.contains("name a file"), "{run:#?}");
}

#[test]
fn the_user_picks_crashes_undoes_and_quits() {
    for (flags, answers, expected) in [
        ("", "", ": stopped"),
        ("", "1\n2\n1\n", "A send, B crash, A detect: finished"),
        ("", "1\n2\nu\n1\nq\n1\n", "A send, B receive: stopped"),
        ("", "\n\n\n\n\nundo", "A send, B receive, B send: stopped"),
        ("--crash B@1", "1\n1\n", "A send, B receive, B crash: stopped"),
        ("--crash B@1", "1\n1\nu\n", "A send: stopped"),
        ("--steps 1", "1\n1\n", "A send: stopped"),
    ] {
        let run = answer(PING, &format!("--interactive --format json {flags}"), answers);
        assert_eq!((&*outline(&run), run.status), (expected, 0), "{answers:?}");
    }
}

#[test]
fn a_bad_answer_is_asked_again() {
    let answers = [b"u\n0\n3\n\xff\x1b\n", "1".repeat(5000).as_bytes(), b"\n1\n"].concat();
    let dialogue = answer(PING, "--interactive", answers).stdout;
    assert_eq!(dialogue.matches("is not a number in the list").count(), 4, "{dialogue}");
    assert!(dialogue.contains("nothing to undo") && !dialogue.contains('\x1b'));
    assert!(dialogue.ends_with("Stopped after 1 step.\n"), "{dialogue}");
}

#[test]
fn a_passive_role_that_is_left_waiting_is_named() {
    let run = Sandbox::new(&[]).pipe("simulate -", super::POOL);
    let ending =
        "Finished after 2 steps.\nThe passive role `W` is left waiting, which is no fault.\n";
    assert!(run.status == 0 && run.stdout.ends_with(ending), "{}", run.stdout);
}

#[test]
fn a_message_that_can_never_be_read_is_flagged() {
    let text = "local protocol P(reliable self A, role B) { one() to B; two() to B; }
      local protocol P(role A, reliable self B) { one() from A; }";
    let outcome = Sandbox::new(&[("a.scr", text)]).run("simulate a.scr --seed 1");
    assert!(outcome.stdout.contains("A → B: one()\n"), "{}", outcome.stdout);
    assert!(outcome.stdout.contains("A → B: two() (never read)\n"), "{}", outcome.stdout);
}
