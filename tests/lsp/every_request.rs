//! Every request together: on half-typed text, and for a client that declares nothing.

use std::fs;

use serde_json::{Value, json};

use super::{URI, everything};
use crate::support::client::{Client, rich_capabilities};
use crate::support::repository;

/// Asks for every position of every prefix, which takes a minute. Without it, a sample is taken.
const VARIABLE: &str = "MPST_EXHAUSTIVE";
const REFUSED: i32 = -32803;

const AT_A_POSITION: [&str; 10] = [
    "codeAction",
    "completion",
    "definition",
    "documentHighlight",
    "hover",
    "prepareRename",
    "references",
    "rename",
    "selectionRange",
    "signatureHelp",
];

const ON_A_DOCUMENT: [&str; 8] = [
    "codeLens",
    "documentSymbol",
    "foldingRange",
    "formatting",
    "inlayHint",
    "rangeFormatting",
    "semanticTokens/full",
    "semanticTokens/range",
];

fn rich_client() -> Client {
    let mut capabilities = rich_capabilities();
    let document = &mut capabilities["textDocument"];
    document["hover"] = json!({"contentFormat": ["markdown"]});
    document["completion"] = json!({"completionItem": {"snippetSupport": true}});
    document["definition"] = json!({"linkSupport": true});
    document["documentSymbol"] = json!({"hierarchicalDocumentSymbolSupport": true});
    document["semanticTokens"] = json!({
        "requests": {"full": true, "range": true}, "formats": ["relative"],
        "tokenTypes": ["keyword", "parameter", "function", "macro"], "tokenModifiers": [],
    });
    capabilities["experimental"] = json!({"commands": {"commands": ["scribble.showProjections"]}});
    Client::start_with(json!({"capabilities": capabilities}))
}

fn example(name: &str) -> String {
    let text = fs::read_to_string(repository().join("examples").join(name)).unwrap();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.map(|line| format!("{line}\n")).collect()
}

/// The answers to `methods`. Only a rename may be refused, and nothing may fail.
fn answers(client: &mut Client, methods: &[&str], text: &str, offset: usize) -> Vec<Value> {
    let line = text[..offset].matches('\n').count();
    let position =
        json!({"line": line, "character": text[..offset].rsplit('\n').next().unwrap().len()});
    let is_positional = methods == AT_A_POSITION;
    let params = json!({
        "textDocument": {"uri": URI}, "position": position, "positions": [position],
        "range": if is_positional { json!({"start": position, "end": position}) } else { everything() },
        "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false},
        "newName": "Fresh", "options": {"tabSize": 2, "insertSpaces": true},
    });
    let ask = |method| client.ask(&format!("textDocument/{method}"), params.clone());
    let asked: Vec<Value> = methods.iter().map(ask).collect();
    let answer = |(id, method): (Value, &&str)| {
        client.response(id).unwrap_or_else(|error| {
            let is_refusal = method.ends_with("ename") && error["code"] == REFUSED;
            assert!(is_refusal, "{method} at {offset} of {text:?}: {error}");
            Value::Null
        })
    };
    asked.into_iter().zip(methods).map(answer).collect()
}

/// Two servers share the prefixes, because one mostly waits for its client.
fn ask_about_prefixes(text: &str, offsets: impl Fn(usize) -> Vec<usize> + Sync) {
    let share = |first: usize| {
        let mut client = rich_client();
        client.open(URI, "");
        client.published(URI);
        for length in (first..=text.len()).step_by(2) {
            client.edit(URI, 2 + length as i32, Value::Null, &text[..length]);
            assert_eq!(client.published(URI)["version"], 2 + length);
            answers(&mut client, &ON_A_DOCUMENT, &text[..length], 0);
            for offset in offsets(length) {
                answers(&mut client, &AT_A_POSITION, &text[..length], offset);
            }
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| share(0));
        share(1);
    });
}

#[test]
fn all_are_answered_in_every_prefix() {
    let sample = |length: usize| vec![length, 7919 % (length + 1)];
    ask_about_prefixes(&example("job-queue.scr"), sample);
    match std::env::var_os(VARIABLE) {
        Some(_) => ask_about_prefixes(&example("ping.scr"), |length| (0..=length).collect()),
        None => ask_about_prefixes(&example("ping.scr"), sample),
    }
}

/// Everything that a client is sent about a protocol with a fault, as text.
fn all_that_is_sent(mut client: Client) -> String {
    let text = example("job-queue.scr")
        + "global protocol P(role A, role B) { m() from A to B; }\n"
        + "global protocol Q(reliable role A, role B, role Idle) { m() from A to B; }";
    client.open(URI, &text);
    let mut sent = answers(&mut client, &ON_A_DOCUMENT, &text, 0);
    for (offset, _) in text.match_indices([' ', '(']) {
        sent.extend(answers(&mut client, &AT_A_POSITION, &text, offset + 1));
    }
    sent.extend(client.finish());
    json!(sent).to_string()
}

#[test]
fn optional_parts_go_only_to_a_client_that_asks_for_them() {
    let minimal = all_that_is_sent(Client::start_with(json!({"capabilities": {}})));
    let rich = all_that_is_sent(rich_client());
    let optional = [
        r#""relatedInformation""#,
        r#""tags""#,
        r#""isPreferred""#,
        r#""documentChanges""#,
        r#""quickfix""#,
        r#""markdown""#,
        r#""insertTextFormat":2"#,
        r#""targetUri""#,
        r#""children""#,
        r#""command":"scribble."#,
        "client/registerCapability",
    ];
    for part in optional {
        assert!(rich.contains(part) && !minimal.contains(part), "{part}: {}", rich.contains(part));
    }
    for unasked in ["workspace/configuration", "window/workDoneProgress", "/refresh"] {
        assert!(!minimal.contains(unasked) && !rich.contains(unasked), "{unasked}");
    }
}
