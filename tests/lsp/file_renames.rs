//! Imports follow a file or folder that is renamed. In each text, `«old|new»` is an edit.

use std::fs;

use serde_json::{Value, json};

use super::Folder;
use super::navigation::client_in;
use crate::support::client::Client;
use crate::support::edits::apply;

const ASK: &str = "type T; aux protocol Ask(role X, role Y) { ask(T) from X to Y; }";

fn calling(qualifiers: &[&str]) -> String {
    let calls = qualifiers.iter().map(|it| format!("do {it}.Ask(A, B); m({it}.T) from A to B;"));
    format!("protocol P(reliable role A, reliable role B) {{ {} }}", String::from_iter(calls))
}

/// The text before the edits, if `side` is 0, or after them.
fn version(marked: &str, side: usize) -> String {
    marked.split(['«', '»']).map(|part| part.split('|').nth(side).unwrap_or(part)).collect()
}

fn will_rename(client: &mut Client, folder: &Folder, old: &str, new: &str) -> Value {
    let files = json!([{"oldUri": folder.uri(old), "newUri": folder.uri(new)}]);
    client.request("workspace/willRenameFiles", json!({"files": files})).unwrap()
}

/// Checks the edits, and that all files pass before and after the move.
#[track_caller]
fn assert_renames(old: &str, new: &str, files: &[(&str, &str)]) {
    let folder = Folder::new();
    files.iter().for_each(|(name, marked)| folder.0.write(name, version(marked, 0)));
    assert_eq!(folder.0.run("--check .").status, 0, "{:?}", folder.0.run("--check ."));
    let mut client = client_in(&[&folder]);
    let edit = will_rename(&mut client, &folder, old, new);
    for (name, marked) in files {
        let (uri, mut text) = (folder.uri(name), version(marked, 0));
        if edit["changes"].get(&uri).is_some() {
            text = apply(&text, &uri, &edit);
        }
        assert_eq!(text, version(marked, 1));
        folder.write(name, &text);
    }
    fs::create_dir_all(folder.0.path(new).parent().unwrap()).unwrap();
    fs::rename(folder.0.path(old), folder.0.path(new)).unwrap();
    assert_eq!(folder.0.run("--check .").status, 0, "{:?}", folder.0.run("--check ."));
    assert_eq!(client.finish(), Vec::<Value>::new());
}

#[test]
fn only_a_client_that_announces_renames_is_asked_to() {
    let offer = |workspace: Value| {
        let mut offer =
            Client::spawn(&[]).initialize(json!({"capabilities": {"workspace": workspace}}));
        offer["workspace"]["fileOperations"]["willRename"]["filters"].take()
    };
    assert_eq!(offer(json!({})), Value::Null);
    let filters = offer(json!({"fileOperations": {"willRename": true}}));
    assert_eq!(filters[2]["pattern"], json!({"glob": "**", "matches": "folder"}));
}

#[test]
fn a_file_takes_its_module_line_imports_and_qualifiers_along() {
    let (full, short) = ("«lib.Old|lib.New»", "«Old|New»");
    assert_renames(
        "lib/Old.scr",
        "lib/New.scr",
        &[
            ("lib/Old.scr", &format!("module {full}; {ASK} {}", calling(&[full, short]))),
            ("Main.scr", &format!("import {full}; // Old.Ask\n{}", calling(&[full, short]))),
            ("Alias.scr", &format!("import {full} as Old; {}", calling(&["Old"]))),
            ("lib/Near.scr", &format!("import {short}; {}", calling(&[short]))),
            ("other/Old.scr", ASK),
            ("other/Main.scr", &format!("import Old; {}", calling(&["Old"]))),
        ],
    );
}

#[test]
fn a_folder_takes_all_its_modules_along() {
    let name = "«lib.deep.Parts|new.lib2.deep.Parts»";
    assert_renames(
        "lib",
        "new/lib2",
        &[
            ("lib/deep/Parts.scr", &format!("module {name}; {ASK}")),
            (
                "lib/User.scr",
                &format!("module «lib|new.lib2».User; import {name}; {}", calling(&["Parts"])),
            ),
            ("lib/Near.scr", &format!("import deep.Parts; {}", calling(&["deep.Parts"]))),
            ("Main.scr", &format!("import {name}; {}", calling(&[name, "Parts"]))),
        ],
    );
}

#[test]
fn a_file_that_moves_keeps_its_own_imports() {
    let up = format!("import «Parts|lib.Parts»; {}", calling(&["«Parts|lib.Parts»"]));
    assert_renames("lib/Main.scr", "Main.scr", &[("lib/Parts.scr", ASK), ("lib/Main.scr", &up)]);
    let down = format!("module «Main|app.Main»; import Parts; {}", calling(&["Parts"]));
    assert_renames("Main.scr", "app/Main.scr", &[("Parts.scr", ASK), ("Main.scr", &down)]);
}

#[test]
fn a_project_that_moves_whole_needs_no_edits() {
    assert_renames(
        "one",
        "two",
        &[
            ("one/mpst.toml", "import-path = ['lib']"),
            ("one/lib/Parts.scr", &format!("module Parts; {ASK}")),
            ("one/app/Main.scr", &format!("import Parts; {}", calling(&["Parts"]))),
        ],
    );
}

#[test]
fn an_inherited_import_path_moves_only_with_the_file_that_states_it() {
    let main = format!("import «Parts|new.Parts»; {}", calling(&["«Parts|new.Parts»"]));
    let files = [
        ("mpst.toml", "import-path = ['old', '.']"),
        ("old/mpst.toml", "extend = '../mpst.toml'"),
        ("old/Parts.scr", ASK),
        ("old/app/Main.scr", &main),
    ];
    assert_renames("old", "new", &files);
}

#[test]
fn a_new_name_captures_no_other() {
    let calls = calling(&["«Old|a.New»", "«New|b.New»"]);
    let main = format!("import «a.Old|a.New»; import b.New; {calls}");
    assert_renames(
        "a/Old.scr",
        "a/New.scr",
        &[("a/Old.scr", ASK), ("b/New.scr", ASK), ("Main.scr", &main)],
    );
    let main = format!("import «Old|New as Old»; import Lib as New; {}", calling(&["Old", "New"]));
    assert_renames(
        "Old.scr",
        "New.scr",
        &[("Old.scr", ASK), ("Lib.scr", ASK), ("Main.scr", &main)],
    );
}

#[test]
fn an_import_that_cannot_follow_is_named() {
    let folder = Folder::new();
    folder.write("Old.scr", ASK);
    folder.write("Main.scr", "import Old;");
    let mut client = client_in(&[&folder]);
    for new in ["not-a-name.scr", "Old.txt", "../Old.scr"] {
        assert_eq!(will_rename(&mut client, &folder, "Old.scr", new), Value::Null);
        let shown = client.expect("window/showMessage").to_string();
        assert!(shown.contains("breaks `import Old;` in") && shown.contains("Main.scr"), "{shown}");
    }
}

#[test]
fn a_module_that_leaves_an_import_path_gets_its_longer_name() {
    let main = format!("import «Parts|new.Parts»; {}", calling(&["«Parts|new.Parts»"]));
    let files =
        [("mpst.toml", "import-path = ['lib']"), ("lib/Parts.scr", ASK), ("Main.scr", &main)];
    assert_renames("lib", "new", &files);
}
