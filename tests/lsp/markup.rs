//! What the author wrote stays text wherever an editor could render it. `|` is the cursor.

use serde_json::{Value, json};

use super::URI;
use super::completion::ask_at;
use crate::support::client::Client;

const CALLEE: &str = "\
/* # \"a\" `b`
     <i>[c](d) &lt; \\ */
aux global protocol _x_'(role A, /* ``` */
  role B) { m() from A to B; }
global protocol P(role A, role B) { do ";
const PLAIN: &str = "# \"a\" `b`\n<i>[c](d) &lt; \\";
const ESCAPED: &str = concat!(r#"\# \"a\" \`b\`"#, "\n", r"\<i\>\[c\]\(d\) \&lt\; \\");

fn client(formats: Value) -> Client {
    let documentation = json!({"documentationFormat": formats});
    Client::start_with(json!({"capabilities": {"textDocument": {
        "hover": {"contentFormat": formats},
        "completion": {"completionItem": documentation},
        "signatureHelp": {"signatureInformation": documentation},
    }}}))
}

#[test]
fn comments_on_completions_and_signatures_are_plain_or_escaped() {
    for (formats, expected) in [
        (Value::Null, json!(PLAIN)),
        (json!(["markdown", "plaintext"]), json!({"kind": "plaintext", "value": PLAIN})),
        (json!(["markdown"]), json!({"kind": "markdown", "value": ESCAPED})),
    ] {
        let mut client = client(formats);
        let items = ask_at(&mut client, URI, "textDocument/completion", &format!("{CALLEE}|"));
        let item = items.as_array().unwrap().iter().find(|item| item["label"] == "_x_'").unwrap();
        assert_eq!(item["documentation"], expected);
        let help =
            ask_at(&mut client, URI, "textDocument/signatureHelp", &format!("{CALLEE}_x_'(|"));
        assert_eq!(help["signatures"][0]["documentation"], expected);
    }
}

#[test]
fn a_hover_fences_code_and_escapes_comments_with_any_line_end() {
    let header = "aux global protocol _x_'(role A, /* ``` */\n  role B)";
    let mut client = client(json!(["markdown"]));
    for line_end in ["\n", "\r\n", "\r"] {
        client.open(URI, &format!("{CALLEE}_x_'(A, B); }}").replace('\n', line_end));
        let params =
            json!({"textDocument": {"uri": URI}, "position": {"line": 4, "character": 40}});
        let hover = client.request("textDocument/hover", params).unwrap();
        assert_eq!(
            hover["contents"]["value"],
            format!("````scribble\n{header}\n````\n\n{ESCAPED}")
        );
        client.close(URI);
    }
}

#[test]
fn a_refinement_stays_out_of_the_prose_of_a_hover() {
    let text = "protocol P(safe role _A_, role B) { |m(x: int{`<b>`}) from _A_ to B; }";
    let hover = ask_at(&mut client(json!(["markdown"])), URI, "textDocument/hover", text);
    let expected = "`B` waits here for `m(int)` from `_A_`. `_A_` never crashes.";
    assert_eq!(hover["contents"]["value"], expected);
}
