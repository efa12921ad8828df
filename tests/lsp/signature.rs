//! Signature help. In each text, `|` is the cursor.

use serde_json::{Value, json};

use super::URI;
use super::completion::ask_at;
use crate::support::client::Client;

const START: &str = "\
// *Asks*.
aux global protocol É<sig M, type T>(role X,
  safe role Y) { M from X to Y; }
global protocol P(role A, reliable role B) {
";

fn help(client: &mut Client, typed: &str) -> Value {
    ask_at(client, URI, "textDocument/signatureHelp", &format!("{START}{typed}"))
}

#[test]
fn the_active_parameter_follows_the_cursor() {
    let mut client = Client::start_with(json!({"capabilities": {}}));
    let cases = [("<|", 0), ("<m(a, |", 0), ("<m(a, b), |", 1), ("<m, T>(|", 2), ("(A,\nB|);}", 3)];
    for (typed, active) in cases {
        assert_eq!(
            help(&mut client, &format!("do É{typed}"))["activeParameter"],
            active,
            "{typed}"
        );
    }
    for typed in ["do É|", "do É(A, B)|", "do Unknown(|", "m(|"] {
        assert_eq!(help(&mut client, typed), Value::Null, "{typed}");
    }
    let signature = help(&mut client, "do É(|")["signatures"][0].take();
    assert_eq!(signature["label"], "É<sig M, type T>(role X, reliable role Y)");
    assert_eq!(signature["parameters"][2]["label"], "role X");
    assert_eq!(signature["documentation"], "*Asks*.");
}

#[test]
fn offsets_count_utf16_units() {
    let information = json!({"parameterInformation": {"labelOffsetSupport": true}});
    let document = json!({"signatureHelp": {"signatureInformation": information}});
    let mut client = Client::start_with(json!({"capabilities": {"textDocument": document}}));
    let help = help(&mut client, "do É<|");
    assert_eq!(help["signatures"][0]["parameters"][1]["label"], json!([9, 15]));
}
