//! The requests behind an editor's panel: diagrams, each role's part, and the simulator.

use serde_json::{Value, json};

use super::{BALANCER, Folder, SAFE, UNSAFE, URI};
use crate::support::client::{Client, range};

pub(super) const PING: &str = "\
global protocol P(reliable role A, role B) {
  ping(Id) from A to B;
  choice at B {
    pong() from B to A;
  } or {
    crash from B to A;
  }
}
";

/// A system without a global protocol, in which `B` has no plan for the crash of `A`.
pub(super) const LOCALS: &str = "\
local protocol P at A(role A, reliable role B) { ping() to B; }
local protocol P at B(role A, reliable role B) { ping() from A; }
";

pub(super) fn client(text: &str) -> Client {
    let mut client = Client::start();
    client.open(URI, text);
    client
}

/// Asks about the protocol `P`, unless `params` say otherwise.
pub(super) fn ask(client: &mut Client, method: &str, params: Value) -> Result<Value, Value> {
    let mut all = json!({"textDocument": {"uri": URI}, "protocol": "P"});
    all.as_object_mut().unwrap().extend(params.as_object().unwrap().clone());
    client.request(&format!("mpst/{method}"), all)
}

pub(super) fn simulate(client: &mut Client, steps: &[Value]) -> Value {
    ask(client, "simulate", json!({"steps": steps})).unwrap()
}

pub(super) fn each(list: &Value, pointer: &str) -> Value {
    let field = |item: &Value| item.pointer(pointer).cloned().unwrap_or_default();
    list.as_array().unwrap().iter().map(field).collect()
}

fn ping() -> Value {
    json!({"action": "send", "role": "A", "peer": "B", "label": "ping"})
}

fn crash(role: &str) -> Value {
    json!({"action": "crash", "role": role})
}

fn detect() -> Value {
    json!({"action": "detect", "role": "A", "peer": "B"})
}

#[test]
fn protocols_are_listed_with_the_roles_of_those_that_pass() {
    let text = UNSAFE.replace(" P(", " Bad(") + PING + &LOCALS.replace(" P ", " Loose ");
    let answer = ask(&mut client(&text), "protocols", json!({})).unwrap();
    assert_eq!(each(&answer["protocols"], "/name"), json!(["Bad", "P", "Loose"]));
    assert_eq!(each(&answer["protocols"], "/roles"), json!([null, ["A", "B"], ["A", "B"]]));
    assert_eq!(answer["hasErrors"], true);
    assert_eq!(ask(&mut client(PING), "protocols", json!({})).unwrap()["hasErrors"], false);
}

#[test]
fn a_listing_says_where_each_protocol_is_and_which_have_errors() {
    let lost = "protocol Lost(role A, role B) { m() from A to Nobody; }\n";
    let helper = "aux protocol Helper(role A, role B) {}\n";
    let text = format!("{UNSAFE}{lost}{helper}{}", LOCALS.replace(" P ", " Loose "));
    let answer = ask(
        &mut client(&(text + &SAFE.replace(" P(", " Good("))),
        "protocols",
        json!({"withErrors": true}),
    );
    let Value::Object(answer) = answer.unwrap() else { panic!("no listing") };
    let (protocols, both) = (&answer["protocols"], json!(["A", "B"]));
    assert_eq!(each(protocols, "/name"), json!(["P", "Lost", "Good", "Loose"]));
    assert_eq!(each(protocols, "/roles"), json!([both, null, both, both]));
    assert_eq!(each(protocols, "/hasErrors"), json!([true, true, false, true]));
    assert_eq!(protocols[0]["range"], range((0, 0), (2, 1)));
    assert_eq!(each(&protocols[3]["ranges"], "/start/line"), json!([5, 6]));
    assert_eq!(protocols[3]["range"], protocols[3]["ranges"][0]);
    assert_eq!(answer["auxProtocols"], json!(["Helper"]));
}

#[test]
fn a_diagram_has_its_mermaid_and_one_group_of_heads() {
    let diagram = ask(&mut client(PING), "diagram", json!({})).unwrap();
    assert!(diagram["mermaid"].as_str().unwrap().contains("r1-->>r0: crash"));
    assert_eq!(diagram["errors"], json!([]));
    let parts = Vec::from_iter(diagram["svg"].as_str().unwrap().split("<g class=\"heads\">"));
    let heads = parts[1].split_once("</g>\n</g>").unwrap().0;
    assert_eq!((parts.len(), heads.matches("class=\"role").count()), (2, 2));
    assert!(!heads.contains("ping"));
    let plain = ask(&mut client(PING), "diagram", json!({"hideCrashes": true})).unwrap();
    for format in ["svg", "mermaid"] {
        let drawn = plain[format].as_str().unwrap();
        assert!(drawn.contains("pong()") && !drawn.contains("choice"), "{drawn}");
    }
}

#[test]
fn a_part_says_whose_it_is() {
    let folder = Folder::new();
    folder.write("Lib.scr", &format!("module Lib;\n{SAFE}"));
    let own = "local protocol P at B(reliable role A, role B) { ping() from A; }";
    for (text, sources) in [
        (format!("import Lib;\n{own}"), ["projection", "local"]),
        (format!("{SAFE}{own}"), ["projection", "projection"]),
        (LOCALS.to_owned(), ["local", "local"]),
    ] {
        let (document, mut client) =
            (json!({"uri": folder.write("a.scr", &text)}), Client::start());
        let found = ["A", "B"].map(|role| {
            let part = ask(&mut client, "part", json!({"textDocument": document, "role": role}));
            part.unwrap()["source"].clone()
        });
        assert_eq!(found, sources, "{text}");
    }
}

#[test]
fn crash_branches_are_among_the_folding_ranges() {
    let text = "\
protocol P(role A, reliable role B) {
  choice at A {
    crash from A to B;
  } or {
    m() from A to B;
  }
  choice at A { m() from A to B; } or { crash from A to B; }
  choice at A { m() from A to B; } or {
    do Gone(A, B);
  }
  choice at A { m() from A to B; } or {
    do P(A, B);
  }
}
aux protocol Gone(role A, role B) {
  rec X { crash from A to B; }
}
local protocol Q at B(role A, role B) {
  choice at A { m() from A; } or {
    crash from A;
  }
}";
    let mut client = client(text);
    let branches = ask(&mut client, "crashBranches", json!({})).unwrap();
    assert_eq!(each(&branches, "/start/line"), json!([1, 7, 18]));
    assert_eq!(branches[0], range((1, 15), (3, 2)));
    let folds = client.request("textDocument/foldingRange", json!({"textDocument": {"uri": URI}}));
    let starts = each(&folds.unwrap(), "/startLine");
    assert!([1, 7, 18].iter().all(|line| starts.as_array().unwrap().contains(&json!(line))));
}

#[test]
fn a_diagram_leads_to_statements_in_imports_too() {
    let folder = Folder::new();
    let library = folder.write("Lib.scr", &format!("module Lib;\n\n\naux {SAFE}"));
    let text = "import Lib;\nglobal protocol P(reliable role A, role B) { do Lib.P(A, B); }";
    let document = json!({"textDocument": {"uri": folder.write("main.scr", text)}});
    let diagram = ask(&mut Client::start(), "diagram", document).unwrap();
    assert!(diagram["svg"].as_str().unwrap().contains(">ping()<"));
    let is_ping = |place: &Value| place["uri"] == library && place["range"]["start"]["line"] == 4;
    assert!(diagram["places"].as_array().unwrap().iter().any(is_ping), "{diagram}");
}

#[test]
fn a_part_is_text_and_a_machine() {
    let mut client = client(PING);
    let part = ask(&mut client, "part", json!({"role": "B"})).unwrap();
    assert!(part["text"].as_str().unwrap().starts_with("local protocol P at B("));
    assert!(part["machine"]["svg"].as_str().unwrap().contains("pong()"));
    assert_eq!(part["machine"]["svg"].as_str().unwrap().matches("state start").count(), 1);
    assert!(part["mermaid"].as_str().unwrap().contains("pong()<br>to A"));
    let error = ask(&mut client, "part", json!({"role": "C"})).unwrap_err();
    assert_eq!(error["message"], "`P` has no role `C`");
}

#[test]
fn what_cannot_be_drawn_is_refused_and_still_runs() {
    let line = "  ping() from A to B;\n";
    let mut large = client(&SAFE.replace(line, &line.repeat(2000)));
    let diagram = ask(&mut large, "diagram", json!({})).unwrap();
    assert!(diagram["refusal"].as_str().unwrap().starts_with("`P` is too large to draw"));
    let remainder = simulate(&mut large, &[ping()])["remainder"].clone();
    assert!(remainder.as_str().unwrap().ends_with("to B;\n// and more\n"));
    let far = simulate(&mut large, &vec![ping(); 2000]);
    assert_eq!((&far["roles"][0]["status"], &far["remainder"]), (&json!("finished"), &Value::Null));

    let refusal = json!({"refusal": "this file has no global protocol `P` to draw"});
    assert_eq!(ask(&mut client(LOCALS), "diagram", json!({})), Ok(refusal));
}

#[test]
fn a_protocol_with_errors_gets_null() {
    let mut client = client(UNSAFE);
    for method in ["diagram", "part", "simulate"] {
        assert_eq!(ask(&mut client, method, json!({"role": "A"})), Ok(Value::Null), "{method}");
    }
}

#[test]
fn a_run_shows_states_queues_steps_and_what_is_left() {
    let now = simulate(&mut client(PING), &[ping()]);
    assert_eq!(each(&now["run"], "/text"), json!(["`A` sends `ping` to `B`"]));
    assert_eq!(each(&now["roles"], "/status"), json!(["receiving", "receiving"]));
    assert_eq!(each(&now["roles"], "/reliable"), json!([true, false]));
    assert_eq!(now["roles"][0]["text"], "waits for `pong()` from `B`");
    let queue = &now["queues"][0];
    assert_eq!([&queue["from"], &queue["to"]], ["A", "B"]);
    assert_eq!(each(&queue["messages"], "/text"), json!(["`ping(Id)`"]));
    assert_eq!(each(&now["next"], "/step/action"), json!(["receive", "crash"]));
    assert_eq!(each(&now["next"], "/location/range/start/line"), json!([1, null]));
    assert_eq!(now["outcome"], "running");
    let left = now["remainder"].as_str().unwrap();
    assert!(left.starts_with("ping(Id) from A to B; // on its way\nchoice at B {"), "{left}");
}

#[test]
fn a_crash_is_noticed_and_the_run_finishes() {
    let mut client = client(PING);
    let crashed = simulate(&mut client, &[ping(), crash("B")]);
    assert_eq!(each(&crashed["next"], "/step"), json!([detect()]));
    assert_eq!(crashed["queues"], json!([]));
    let end = simulate(&mut client, &[ping(), crash("B"), detect()]);
    assert_eq!(each(&end["roles"], "/status"), json!(["finished", "crashed"]));
    assert_eq!([&end["outcome"], &end["remainder"]], ["finished", ""]);
}

#[test]
fn a_stuck_run_says_who_waits_and_where() {
    let end = simulate(&mut client(LOCALS), &[crash("A")]);
    assert_eq!((&end["outcome"], &end["remainder"]), (&json!("stuck"), &Value::Null));
    let why = "`B` waits for `ping()` from `A`, which has crashed, and has no crash branch";
    assert_eq!(end["fault"]["text"], why);
    assert_eq!(end["fault"]["location"]["range"]["start"]["line"], 1);
}

#[test]
fn steps_are_replayed_up_to_the_first_that_is_not_possible() {
    let mut client = client(PING);
    for impossible in [crash("A"), crash("Nobody"), ping(), detect()] {
        let now = simulate(&mut client, &[ping(), impossible, crash("B")]);
        assert_eq!(each(&now["run"], "/step"), json!([ping()]));
    }
    client.edit(URI, 2, Value::Null, &PING.replace("ping", "hello"));
    assert_eq!(simulate(&mut client, &[ping()])["run"], json!([]));
    let error = ask(&mut client, "simulate", json!({"steps": [{"action": "fly"}]})).unwrap_err();
    assert!(error["message"].as_str().unwrap().contains("fly"));
}

#[test]
fn every_prefix_of_a_text_is_answered() {
    let mut client = client("");
    let text = format!("{LOCALS}{PING}");
    for length in 0..=text.len() {
        client.edit(URI, 2 + length as i32, Value::Null, &text[..length]);
        for method in ["protocols", "diagram", "part", "simulate", "crashBranches"] {
            let params = json!({"role": "B", "steps": [ping()], "withErrors": true});
            let answer = ask(&mut client, method, params);
            assert!(answer.is_ok(), "{method} of {:?}: {answer:?}", &text[..length]);
        }
    }
}

#[test]
fn a_balancer_is_listed_drawn_and_projected_with_every_peer() {
    let mut client = client(BALANCER);
    let listed = ask(&mut client, "protocols", json!({})).unwrap();
    assert_eq!(listed["protocols"][0]["roles"], json!(["B", "C", "X", "Y"]));
    assert!(ask(&mut client, "diagram", json!({})).unwrap()["svg"].is_string());
    let all = ask(&mut client, "projections", json!({})).unwrap();
    for (role, statement) in [("B", "job() to Y;"), ("C", "answer() from Y;")] {
        let part = ask(&mut client, "part", json!({"role": role})).unwrap();
        assert!(part["machine"]["svg"].is_string());
        for text in [&part["text"], &all["text"]] {
            assert!(text.as_str().unwrap().contains(statement), "{text}");
        }
    }
}

#[test]
fn a_passive_role_that_is_left_waiting_is_done() {
    let mut client = client(BALANCER);
    let mut now = simulate(&mut client, &[]);
    assert_eq!(each(&now["next"], "/step/peer"), json!(["X", "Y"]));
    assert_eq!(each(&now["roles"], "/passive"), json!([false, false, true, true]));
    assert_eq!(each(&now["roles"], "/mayEnd"), json!([false, false, true, true]));
    assert_eq!(now["roles"][2]["status"], "receiving");
    let mut steps = Vec::new();
    while let Some(last) = now["next"].as_array().unwrap().last() {
        assert_eq!(now["outcome"], "running");
        steps.push(last["step"].clone());
        now = simulate(&mut client, &steps);
    }
    assert_eq!(each(&now["run"], "/step/peer"), json!(["Y", "B", "C", "Y"]));
    assert_eq!((&now["outcome"], &now["fault"]), (&json!("finished"), &Value::Null));
    assert_eq!(each(&now["roles"], "/status"), json!(vec!["finished"; 4]));
    assert_eq!(now["roles"][2]["text"], "is done: nothing more is asked of it");
}
