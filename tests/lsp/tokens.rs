//! Semantic tokens.

use serde_json::{Value, json};

use super::URI;
use crate::support::client::{Client, range};

const TYPES: [&str; 7] = ["keyword", "comment", "class", "parameter", "function", "macro", "type"];

/// Each token as `text:type.modifier`, for a client that knows `types`.
fn tokens(types: &[&str], text: &str, range: Option<Value>) -> String {
    let mut client = Client::spawn(&["--assume-reliable"]);
    let tokens =
        json!({"requests": {}, "tokenTypes": types, "tokenModifiers": [], "formats": ["relative"]});
    let params = json!({"capabilities": {"textDocument": {"semanticTokens": tokens}}});
    let offer = client.request("initialize", params).unwrap();
    client.notify("initialized", json!({}));
    let legend = &offer["capabilities"]["semanticTokensProvider"]["legend"];
    client.open(URI, text);
    let method =
        format!("textDocument/semanticTokens/{}", range.as_ref().map_or("full", |_| "range"));
    let answer = client.request(&method, json!({"textDocument": {"uri": URI}, "range": range}));
    let data: Vec<usize> = serde_json::from_value(answer.unwrap()["data"].take()).unwrap();
    let (mut line, mut column) = (0, 0);
    let describe = |token: &[usize]| {
        (line, column) =
            (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let units: Vec<u16> = text.lines().nth(line).unwrap().encode_utf16().collect();
        let word = String::from_utf16(&units[column..column + token[2]]).unwrap();
        let modifiers = (1..3).filter(|bit| token[4] >> bit & 1 == 1);
        let names = [&legend["tokenTypes"][token[3]]].into_iter();
        let names = names.chain(modifiers.map(|bit| &legend["tokenModifiers"][bit]));
        format!("{word}:{}", names.map(|it| it.as_str().unwrap()).collect::<Vec<_>>().join("."))
    };
    data.chunks(5).map(describe).collect::<Vec<_>>().join(" ")
}

fn second_line(text: &str) -> String {
    tokens(&TYPES, text, Some(range((1, 0), (2, 0))))
}

#[test]
fn crashes_and_unreliable_roles_stand_out() {
    assert_eq!(
        second_line("protocol P(role A, reliable role B) {\ncrash from A to B; data(T)"),
        "crash:macro.crash from:keyword.crash A:parameter.unreliable.crash to:keyword.crash \
         B:parameter.crash data:function T:type"
    );
    assert_eq!(
        second_line("local protocol P(self A, reliable role B) {\nchoice at self { m to B;"),
        "choice:keyword at:keyword self:keyword.unreliable m:function to:keyword B:parameter"
    );
}

#[test]
fn a_local_protocol_takes_reliability_from_whoever_has_the_last_word() {
    let marked = "m:function from:keyword X:parameter.unreliable";
    let entry = "local protocol P_B(role X, self B) {\nm from X;\n}\n";
    let helper = "aux local protocol Q(role X, self Y) {\nm from X;\n}\n\
                  local protocol P at B(role B, role A) { do Q(A, self); }\n";
    for (local, role) in [(entry, "X"), (helper, "A")] {
        let local = format!("{local}protocol NotClassic(reliable role R) {{}}\n");
        assert_eq!(second_line(&local), marked);
        for promise in
            ["protocol P(reliable role $, role B) {}", "local protocol P(reliable self $) {}"]
        {
            let text = format!("{local}{}", promise.replace('$', role));
            assert_eq!(second_line(&text), marked.replace(".unreliable", ""), "{text}");
        }
    }
}

#[test]
fn reliability_comes_from_the_settings_and_the_callers() {
    let aux = "aux protocol Q(role X, role Y) {\nm from X to Y;\n}\n";
    let plain = "m:function from:keyword X:parameter to:keyword Y:parameter";
    assert_eq!(second_line(aux), plain);
    let called = format!("{aux}protocol P(reliable role A, role B) {{ do Q(A, B); }}");
    assert_eq!(second_line(&called), format!("{plain}.unreliable"));
}

#[test]
fn a_client_gets_only_its_types_and_single_lines() {
    let text = "/* 😀\r\n\r\né😀 */ protocol P(role A) { crash";
    assert_eq!(
        tokens(&["comment", "keyword"], text, None),
        "/* 😀:comment é😀 */:comment protocol:keyword role:keyword crash:keyword.crash"
    );
}
