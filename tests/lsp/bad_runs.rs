//! "Show what goes wrong", and what the simulator makes of faulty systems.

use serde_json::{Value, json};

use super::locals::starving;
use super::panel::{LOCALS, PING, ask, client, each, simulate};
use super::{UNSAFE, URI, everything};
use crate::support::client::{Client, range, rich_capabilities};

const COMMAND: &str = "scribble.showWhatGoesWrong";

fn client_with(commands: &[&str], text: &str) -> Client {
    let mut capabilities = rich_capabilities();
    capabilities["experimental"] = json!({"commands": {"commands": commands}});
    let mut client = Client::start_with(json!({"capabilities": capabilities}));
    client.open(URI, text);
    client
}

/// Each bad run of `diagnostic`, and where the simulator is after all of its steps.
pub(super) fn play(client: &mut Client, diagnostic: &Value) -> Vec<(Value, Value)> {
    let mut key = json!({"range": diagnostic["range"], "code": diagnostic["code"]});
    let runs = ask(client, "badRuns", key.clone()).unwrap();
    let play = |(index, run): (usize, &Value)| {
        key["index"] = json!(index);
        let params = json!({"protocol": run["protocol"], "steps": run["steps"], "badRun": key});
        let end = ask(client, "simulate", params).unwrap();
        assert_eq!(each(&end["run"], "/step"), run["steps"]);
        (run.clone(), end)
    };
    runs.as_array().unwrap().iter().enumerate().map(play).collect()
}

fn play_first(text: &str) -> Vec<(Value, Value)> {
    let mut client = client(text);
    let diagnostic = client.published(URI)["diagnostics"][0].clone();
    play(&mut client, &diagnostic)
}

#[test]
fn a_crash_leaves_a_role_waiting() {
    for text in [UNSAFE, LOCALS] {
        let [(run, end)] = &play_first(text)[..] else { panic!("not one run") };
        assert_eq!(run["steps"], json!([{"action": "crash", "role": "A"}]));
        assert_eq!([&run["protocol"], &end["outcome"]], ["P", "stuck"]);
        assert_eq!(each(&end["roles"], "/status"), json!(["crashed", "receiving"]));
    }
}

#[test]
fn a_hidden_choice_has_two_runs() {
    let runs = play_first(
        "protocol P(reliable role A, reliable role B, reliable role C) {
          choice at A { l() from A to B; x() from C to B; } or { r() from A to B; y() from C to B; } }",
    );
    let seen = runs.iter().map(|(run, end)| [&run["title"], &end["roles"][2]["text"]]);
    let expected =
        [["The `l` branch", "sends `x()` to `B`"], ["The `r` branch", "sends `y()` to `B`"]];
    assert_eq!(Vec::from_iter(seen), expected);
}

#[test]
fn a_diagnostic_that_is_gone_has_no_run() {
    let mut client = client(UNSAFE);
    for (at, code) in [(everything(), "missing-crash-branch"), (range((1, 2), (1, 21)), "nonsense")]
    {
        let key = json!({"range": at, "code": code, "index": 0});
        assert_eq!(ask(&mut client, "badRuns", key.clone()), Ok(json!([])));
        assert_eq!(ask(&mut client, "simulate", json!({"badRun": key})), Ok(Value::Null));
    }
}

#[test]
fn the_action_is_for_errors_with_a_run_and_clients_with_the_command() {
    let offered = |commands: &[&str], text: &str, only: Value| {
        let actions = client_with(commands, text).actions(URI, everything(), only);
        Vec::from_iter(actions.into_iter().filter(|it| it["command"]["command"] == COMMAND))
    };
    let [action] = &offered(&[COMMAND], UNSAFE, Value::Null)[..] else { panic!("not one action") };
    assert_eq!([&action["title"], &action["kind"]], ["Show what goes wrong", "quickfix"]);
    let arguments = json!([URI, range((1, 2), (1, 21)), "missing-crash-branch"]);
    assert_eq!(action["command"]["arguments"], arguments);
    assert_eq!(offered(&[COMMAND], LOCALS, Value::Null).len(), 1);
    assert!(offered(&[], UNSAFE, Value::Null).is_empty());
    assert!(offered(&[COMMAND], UNSAFE, json!(["source"])).is_empty());
    assert!(offered(&[COMMAND], &UNSAFE.replace("to B", "to A"), Value::Null).is_empty());
}

#[test]
fn the_result_of_a_long_search_has_the_action_and_its_run() {
    let mut client = client_with(&[COMMAND], &starving());
    let [_, all] = [(); 2].map(|()| client.published(URI));
    let late = &all["diagnostics"][1];
    let context = json!({"diagnostics": [{"range": "garbled"}, late]});
    let params = json!({"textDocument": {"uri": URI}, "range": late["range"], "context": context});
    let actions = client.request("textDocument/codeAction", params).unwrap();
    let last = actions.as_array().unwrap().last().unwrap();
    assert_eq!(last["command"]["arguments"], json!([URI, late["range"], "unsafe-system"]));
    assert_eq!(play(&mut client, late).len(), 1);
}

#[test]
fn the_local_protocols_of_a_complete_system_get_a_lens() {
    let text = format!("{LOCALS}local protocol Half at A(role A, role B) {{ m() to B; }}");
    let mut client = client_with(&["scribble.simulate", "scribble.showDiagram"], &text);
    let lenses = client.request("textDocument/codeLens", json!({"textDocument": {"uri": URI}}));
    let lenses = lenses.unwrap();
    assert_eq!(each(&lenses, "/range/start/line"), json!([0, 1]));
    let command =
        json!({"title": "Simulate", "command": "scribble.simulate", "arguments": [URI, "P"]});
    assert_eq!(each(&lenses, "/command"), json!([command, command]));
}

#[test]
fn a_message_is_flagged_once_no_path_reads_it() {
    let send = |label| json!({"action": "send", "role": "A", "peer": "B", "label": label});
    for (reader, flags) in [
        ("", [true, true]),
        ("one() from A;", [false, true]),
        ("two() from A; one() from A;", [true, true]),
        ("one(Int) from A; two() from A;", [true, true]),
        ("rec X { one() from A; continue X; }", [false, true]),
        ("rec X { tick() from C; continue X; }", [true, true]),
        ("hi() to A; one() from A; tick() from C; two() from A;", [false, false]),
        ("choice at B { l() to C; } or { r() to C; one() from A; two() from A; }", [false, false]),
    ] {
        let mut client = client(&format!(
            "local protocol P(reliable self A, role B) {{ one() to B; two() to B; }}
             local protocol P(role A, reliable self B, role C) {{ {reader} }}
             local protocol P(role B, reliable self C) {{ rec X {{ tick() to B; continue X; }} }}"
        ));
        let now = simulate(&mut client, &[send("one"), send("two")]);
        assert_eq!(each(&now["queues"][0]["messages"], "/neverRead"), json!(flags), "{reader}");
        assert_eq!((&now["outcome"], &now["canCrash"]), (&json!("running"), &json!(false)));
    }
    assert_eq!(simulate(&mut client(PING), &[])["canCrash"], true);
}

#[test]
fn actions_on_one_line_have_different_titles() {
    let text = "protocol P(role A, reliable role B, reliable role C) {
      choice at A { l() from A to B; x() from C to B; } or { r() from A to B; y() from C to B; } }";
    let shown = |text: &str| {
        let actions = client_with(&[COMMAND], text).actions(URI, everything(), Value::Null);
        each(
            &actions.into_iter().filter(|it| it["command"]["command"] == COMMAND).collect(),
            "/title",
        )
    };
    let title = |detail| format!("Show what goes wrong (line 2, {detail})");
    assert_eq!(shown(text), json!(["missing-crash-branch", "unmergeable"].map(title)));
    let twice = UNSAFE.replace("to B;", "to B; pong() from A to B;");
    assert_eq!(shown(&twice), json!(["column 3", "column 23"].map(title)));
}

#[test]
fn a_local_protocol_that_does_not_conform_has_a_mark_an_entry_and_a_run() {
    let mut client = client(include_str!("../cases/panel/nonconforming-local.scr"));
    let diagram =
        ask(&mut client, "diagram", json!({"protocol": "Ping", "withErrors": true})).unwrap();
    let svg = diagram["svg"].as_str().unwrap();
    assert!(svg.find(">crash<").unwrap() < svg.find("place error").unwrap());
    assert_eq!(each(&diagram["errors"], "/hasBadRun"), json!([true]));
    let [(run, end)] = &play(&mut client, &diagram["errors"][0])[..] else { panic!("not one run") };
    assert_eq!(each(&run["steps"], "/action"), json!(["send", "receive", "crash"]));
    assert!(end["fault"]["text"].as_str().unwrap().ends_with("has no crash branch"));
}

#[test]
fn an_error_in_a_callee_has_the_callers_names() {
    let mut client = client(
        "protocol P(role W1, role W2, reliable role First) { do Q(W1, First); do Q(W2, First); }
         aux protocol Q(role First, role Second) { First() from First to Second; }",
    );
    let diagram = ask(&mut client, "diagram", json!({"withErrors": true})).unwrap();
    let message = |sender| format!("`First` would wait for ever if `{sender}` crashed here");
    assert_eq!(each(&diagram["errors"], "/message"), json!([message("W1")]));
    let svg = diagram["svg"].as_str().unwrap();
    assert!(
        svg.contains(&message("W1")) && svg.contains(&message("W2")) && !svg.contains("Second")
    );
}

#[test]
fn a_run_that_never_ends_says_which_steps_repeat() {
    let [(run, _), _] = &play_first(
        "protocol P(reliable role A, reliable role B, reliable role C) { hi() from A to B;
           rec X { choice at A { x() from A to B; continue X; } or { y() from A to B, C; } } }",
    )[..] else {
        panic!("not two runs")
    };
    assert_eq!(run["repeatsFrom"], 4);
    assert!(run["conclusion"].as_str().unwrap().contains("steps 5 to 6 can repeat for ever"));
}

#[test]
fn an_error_in_an_import_has_the_callers_names() {
    let folder = super::Folder::new();
    folder.write(
        "Lib.scr",
        "module Lib; aux protocol Q(role First, role Second) { m() from First to Second; }",
    );
    let text = "import Lib; protocol P(role W1, reliable role W2) { do Lib.Q(W1, W2); }";
    let (main, mut client) = (folder.write("Main.scr", text), client(PING));
    client.open(&main, text);
    let params = json!({"textDocument": {"uri": main}, "protocol": "P", "withErrors": true});
    let diagram = client.request("mpst/diagram", params).unwrap();
    let message = diagram["errors"][0]["message"].as_str().unwrap();
    assert!(message.ends_with("`W2` would wait for ever if `W1` crashed here"), "{message}");
}
