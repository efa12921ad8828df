//! `mpst-lsp project`.

use serde_json::json;

use super::{BAD, GOOD, IDLE, POOL};
use crate::support::Sandbox;

fn two_protocols() -> Sandbox {
    let other = GOOD.replace("Ping", "Other").replace('B', "C");
    Sandbox::new(&[("a.scr", &format!("{GOOD}{other}"))])
}

#[test]
fn json_lists_the_states_of_each_role() {
    let role = |name, kind, peer| {
        let branch = json!({"peer": peer, "label": "ping", "payload": ["Int"], "next": 1});
        let states = json!([{"kind": kind, "peer": peer, "branches": [branch]}, {"kind": "end"}]);
        json!({"name": name, "reliable": true, "states": states})
    };
    let roles = [role("A", "send", "B"), role("B", "receive", "A")];
    let run = Sandbox::new(&[]).pipe("project - --format json", GOOD);
    assert_eq!(run.json(), json!({"protocols": [{"name": "Ping", "roles": roles}]}));
    assert_eq!((run.status, &*run.stderr), (0, ""));
}

#[test]
fn json_names_the_peer_of_a_state_only_if_it_has_one() {
    let output = Sandbox::new(&[]).pipe("project - --format json", POOL).json();
    let roles = &output["protocols"][0]["roles"];
    let job = |peer| json!({"peer": peer, "label": "job", "payload": [], "next": 1});
    assert_eq!(roles[0]["states"][0], json!({"kind": "send", "branches": [job("V"), job("W")]}));
    let wait = json!({"kind": "receive", "peer": "B", "may_end": true, "branches": [job("B")]});
    assert_eq!((&roles[1]["states"][0], &roles[1]["passive"]), (&wait, &json!(true)));
}

#[test]
fn protocol_and_role_narrow_the_output() {
    let sandbox = two_protocols();
    for (flags, expected) in [
        ("", &["Ping at A", "Ping at B", "Other at A", "Other at C"][..]),
        ("--protocol Other", &["Other at A", "Other at C"]),
        ("--role A", &["Ping at A", "Other at A"]),
        ("--role C", &["Other at C"]),
        ("--protocol Ping --role A", &["Ping at A"]),
    ] {
        let output = sandbox.run(&format!("project a.scr {flags}")).stdout;
        let headers = output.lines().filter_map(|line| line.strip_prefix("local protocol "));
        let names: Vec<_> = headers.map(|header| header.split('(').next().unwrap()).collect();
        assert_eq!(names, expected);
    }
}

#[test]
fn math_prints_a_local_type() {
    let run = two_protocols().run("project a.scr --role B --format math");
    assert_eq!(run.stdout, "Ping@B = A & ping(Int) . end\n");
}

#[test]
fn an_unknown_name_lists_the_real_ones() {
    let sandbox = two_protocols();
    for (flags, error, known) in [
        ("--protocol P", "entry protocol `P`", "`Ping`, `Other`"),
        ("--role X", "role `X`", "`A`, `B`, `C`"),
        ("--protocol Ping --role C", "role `C`", "`A`, `B`"),
    ] {
        let run = sandbox.run(&format!("project a.scr {flags}"));
        assert_eq!((run.status, &*run.stdout), (2, ""));
        assert_eq!(run.stderr, format!("error: there is no {error}\nhelp: choose from {known}\n"));
    }
}

#[test]
fn an_error_stops_the_output_and_a_warning_does_not() {
    let sandbox = Sandbox::new(&[]);
    let refused = sandbox.pipe("project -", GOOD.replace("Ping", "Fine") + BAD);
    assert_eq!((refused.status, &*refused.stdout), (1, ""));
    assert!(refused.stderr.starts_with("error[missing-crash-branch]"));
    let warned = sandbox.pipe("project -", IDLE);
    assert_eq!(warned.status, 0);
    assert!(warned.stdout.starts_with("local protocol") && warned.stderr.starts_with("warning["));
}
