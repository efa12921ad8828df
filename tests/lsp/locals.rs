//! Local protocols: the search of a system, and features that must agree with the analysis.

use serde_json::{Value, json};

use super::navigation::at;
use super::{CLEAN, SAFE, URI, assert_opens_with, everything};
use crate::support::client::{Client, range};

/// A system that starves `Z`, with too many runs to see that at a glance, and an unused loop.
pub(super) fn starving() -> String {
    let local = |own: &str, peers: &str, body: &str| {
        format!("local protocol P(reliable self {own}, {peers}) {{ {body} }}\n")
    };
    let clients = || (0..7).map(|index| format!("C{index}"));
    let client = |own: String| {
        let ask = format!("choice at {own} {{ get to A; }} or {{ put to A; }}");
        local(&own, "role A", &format!("rec X {{ {ask} ok from A; continue X; }}"))
    };
    let serve =
        |it| format!("{{ get from {it}; ok to {it}; }} or {{ put from {it}; ok to {it}; }}");
    let branches = Vec::from_iter(clients().map(serve)).join(" or ");
    let peers = Vec::from_iter(clients().map(|it| format!("role {it}"))).join(", ");
    local("A", &peers, &format!("rec X {{ choice at C0 {branches} continue X; }}"))
        + &String::from_iter(clients().map(client))
        + &local("Z", "role A", "rec Y { never from A; }")
}

#[test]
fn a_long_search_is_published_second_and_no_request_sees_it() {
    let mut client = Client::start();
    client.open(URI, &starving());
    let [early, all] = [(); 2].map(|()| client.published(URI));
    assert_eq!([&early["version"], &all["version"]], [1, 1]);
    assert_eq!(early["diagnostics"].as_array().unwrap().len(), 1);
    assert_eq!(early["diagnostics"][0]["code"], "unused-recursion");
    assert_eq!(all["diagnostics"][0], early["diagnostics"][0]);
    assert_eq!(all["diagnostics"][1]["code"], "unsafe-system");
    assert_eq!(client.actions(URI, everything(), Value::Null)[0]["title"], "Remove `rec Y`");
    let answer = client.request("mpst/projections", json!({"textDocument": {"uri": URI}}));
    assert_eq!(answer.unwrap()["hasErrors"], false);
}

#[test]
fn the_search_of_an_old_text_never_follows_a_newer_one() {
    let (mut client, text) = (Client::start(), starving());
    assert_opens_with(&mut client, URI, &text, &["unused-recursion"]);
    client.edit(URI, 2, Value::Null, SAFE);
    while client.published(URI)["version"] != 2 {}
    // Searches take turns, so the first is over when this one is.
    assert_opens_with(&mut client, "untitled:other", &text, &["unused-recursion"]);
    assert_eq!(client.codes("untitled:other"), ["unused-recursion", "unsafe-system"]);
    assert!(client.finish().iter().all(|message| message["params"]["uri"] != URI));
}

const JAVA: &str = "\
global protocol P(reliable role A, reliable role B) { m() from A to B; }
local protocol P_A(self A, role B) { do Help(B, self); }
aux local protocol Help(self Left, role Right) { m() from Right; }
aux local protocol Help(role To, self Own) { choice at self { m() to To; } }
local protocol P_B(role A, self B) { do Help(self, A); }
";

fn ask(method: &str, needle: &str) -> Value {
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, JAVA, &CLEAN);
    client.request(&format!("textDocument/{method}"), at(URI, JAVA, needle)).unwrap()
}

#[test]
fn a_call_is_found_by_the_place_of_the_own_role() {
    assert_eq!(ask("definition", "Help(B, self)")["range"], range((3, 19), (3, 23)));
    assert_eq!(ask("definition", "Help(self, A)")["range"], range((2, 19), (2, 23)));
    assert!(ask("hover", "Help(B, self)").to_string().contains("Help(role To, self Own)"));
    let help = ask("signatureHelp", "B, self);");
    assert_eq!(help["signatures"][0]["label"], "Help(role To, self Own)");
    assert!(ask("completion", "Help(B, self)").to_string().contains("\"label\":\"Help\""));
}

#[test]
fn self_is_the_own_role_and_as_reliable_as_the_global_protocol_says() {
    let hover = ask("hover", "self { m").to_string();
    assert!(hover.contains("Own") && hover.contains("never crashes here"), "{hover}");
    assert_eq!(ask("definition", "A, role B) { do")["range"], range((0, 32), (0, 33)));
}

#[test]
fn a_document_follows_the_siblings_that_come_change_and_go() {
    let part = |role, body| {
        format!("local protocol P at {role}(reliable role A, reliable role B) {{ {body} }}")
    };
    let (good, bad) = (part("B", "ping() from A;"), part("B", "pong() from A;"));
    let (folder, mut client) = (super::Folder::new(), Client::start());
    let own = folder.write("P_A.scr", &part("A", "ping() to B;"));
    super::assert_opens_with(&mut client, &own, &part("A", "ping() to B;"), &["unverified-system"]);
    folder.change(&mut client, "b.scr", Some(&good));
    assert_eq!(client.codes(&own), super::CLEAN);
    folder.change(&mut client, "b.scr", Some(&bad));
    assert_eq!(client.codes(&own), ["unsafe-system"]);
    folder.change(&mut client, "b.scr", Some("// nothing yet"));
    assert_eq!(client.codes(&own), ["unverified-system"]);
    folder.change(&mut client, "b.scr", Some(&good));
    assert_eq!(client.codes(&own), super::CLEAN);
    folder.change(&mut client, "b.scr", None);
    assert_eq!(client.codes(&own), ["unverified-system"]);
    client.open(&folder.uri("unsaved.scr"), &bad);
    assert_eq!(client.codes(&own), ["unsafe-system"]);
}
