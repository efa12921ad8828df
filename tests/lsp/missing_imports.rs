//! The quick fix that adds an import.

use serde_json::{Value, json};

use super::imports::GOOD;
use super::{CLEAN, Folder, everything, titles};
use crate::support::client::{Client, rich_capabilities};
use crate::support::edits::apply;

fn calling(callee: &str) -> String {
    format!("protocol P(role A, reliable role B) {{ do {callee}(A, B); }}\n")
}

fn start(folder: &Folder, capabilities: Value, text: &str) -> (Client, String) {
    let params = json!({"capabilities": capabilities, "rootUri": folder.uri("")});
    let (mut client, main) = (Client::start_with(params), folder.uri("Main.scr"));
    client.open(&main, text);
    assert_ne!(client.codes(&main), CLEAN);
    (client, main)
}

#[test]
fn the_import_goes_with_the_others_and_mends_the_file() {
    let folder = Folder::new();
    folder.write("lib/Parts.scr", GOOD);
    folder.write("Other.scr", "");
    for (top, callee, new_top, new_callee) in [
        ("", "Parts.Ask", "import lib.Parts;\n\n", "Parts.Ask"),
        ("// Mine.\n\n// P\n", "Ask", "// Mine.\n\nimport lib.Parts;\n\n// P\n", "Parts.Ask"),
        (
            "module Main;\r\n",
            "lib.Parts.Ask",
            "module Main;\r\n\r\nimport lib.Parts;\r\n",
            "lib.Parts.Ask",
        ),
        (
            "import Other; // why\n",
            "Parts.Ask",
            "import Other; // why\nimport lib.Parts;\n",
            "Parts.Ask",
        ),
    ] {
        let text = format!("{top}{}", calling(callee));
        let (mut client, main) = start(&folder, rich_capabilities(), &text);
        let actions = client.actions(&main, everything(), json!(["quickfix"]));
        assert_eq!(actions[0]["title"], "Add `import lib.Parts;`", "{text}");
        assert_eq!(actions[0]["isPreferred"], true);
        let fixed = apply(&text, &main, &actions[0]["edit"]);
        assert_eq!(fixed, format!("{new_top}{}", calling(new_callee)));
        folder.write("Main.scr", &fixed);
        assert_eq!(folder.0.run("--check Main.scr").status, 0);
    }
}

#[test]
fn only_imports_that_help_are_offered() {
    let folder = Folder::new();
    for name in ["a/Parts.scr", "b/Parts.scr", "not-a-name/Parts.scr"] {
        folder.write(name, GOOD);
    }
    folder.write("Parts.scr", &GOOD.replace("Ask", "Tell"));
    let offered = |text: &str| {
        let (mut client, main) = start(&folder, rich_capabilities(), text);
        let mut actions = client.actions(&main, everything(), json!(["quickfix"]));
        actions.retain(|action| action["title"].as_str().unwrap().starts_with("Add `import"));
        assert!(actions.iter().all(|action| action["isPreferred"].is_null()));
        titles(&actions).join(" ")
    };
    assert_eq!(offered(&calling("Parts.Ask")), "Add `import a.Parts;` Add `import b.Parts;`");
    assert_eq!(offered(&calling("Nowhere.Ask")), "");
    // A second `Parts` would make the first ambiguous.
    let fine = calling("Parts.Ask").replace("P(", "Fine(");
    assert_eq!(offered(&format!("import a.Parts;\n{fine}{}", calling("b.Parts.Ask"))), "");
}

#[test]
fn a_client_without_literals_gets_a_command() {
    let (folder, text) = (Folder::new(), calling("Parts.Ask"));
    folder.write("Parts.scr", GOOD);
    let (mut client, main) = start(&folder, json!({"workspace": {"applyEdit": true}}), &text);
    let command = client.actions(&main, everything(), Value::Null).remove(0);
    client.ask("workspace/executeCommand", command);
    let asked = client.answer("workspace/applyEdit", json!({"applied": true}));
    assert_eq!(apply(&text, &main, &asked["edit"]), format!("import Parts;\n\n{text}"));
}
