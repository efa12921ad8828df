//! The JSON Schema of `mpst.toml` names the keys and lints that there are. A real validator
//! compares its values with the reader's in `tests/external`.

use std::{env, fs};

use mpst_analysis::{Code, Severity};
use serde_json::{Value, json};

use super::GOOD;
use crate::support::{Sandbox, repository};

const SCHEMA: &str = "editors/vscode/language/mpst.schema.json";

fn read(name: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(repository().join(name)).unwrap()).unwrap()
}

fn lint(code: &Code) -> (&'static str, Value) {
    let entry = json!({
        "description": code.summary(),
        "default": if code.is_on_by_default() { "warn" } else { "off" },
        "allOf": [{"$ref": "#/definitions/level"}],
    });
    (code.name(), entry)
}

#[test]
fn it_lists_every_warning() {
    let warnings = Code::ALL.iter().filter(|code| code.severity() == Severity::Warning);
    let (found, mut expected) = (read(SCHEMA), read(SCHEMA));
    expected["properties"]["lints"]["properties"] = warnings.map(lint).collect();
    if found != expected && env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(repository().join(SCHEMA), format!("{expected:#}\n")).unwrap();
    }
    assert!(read(SCHEMA) == expected, "{SCHEMA} is out of date: rerun with INSTA_UPDATE=always");
}

#[test]
fn it_has_the_keys_that_the_reader_expects() {
    let run = Sandbox::new(&[("mpst.toml", "other = 1"), ("a.scr", GOOD)]).run("--check");
    let (_, listed) = run.stderr.split_once("expected one of").unwrap();
    let expected: Vec<&str> = listed.split('`').skip(1).step_by(2).collect();
    let schema = read(SCHEMA);
    assert_eq!(Vec::from_iter(schema["properties"].as_object().unwrap().keys()), expected);
}

#[test]
fn the_extension_registers_it() {
    let manifest = read("editors/vscode/package.json");
    let entry = &manifest["contributes"]["tomlValidation"][0];
    assert_eq!(entry["fileMatch"], "mpst.toml");
    assert_eq!(read(&format!("editors/vscode/{}", entry["url"].as_str().unwrap())), read(SCHEMA));
}
