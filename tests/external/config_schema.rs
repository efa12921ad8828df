//! The JSON Schema of `mpst.toml` accepts what the binary does, and no more. The validator is the
//! one that `.ci/install-sarif` installs.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use libtest_mimic::{Failed, Trial};
use mpst_analysis::Code;
use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, repository};

const VARIABLE: &str = "MPST_SARIF";

/// Each is tried for every key. No schema can tell whether a file exists or a glob is well formed,
/// so the strings here are good globs, and those outside lists are files.
const VALUES: &[&str] = &[
    "true",
    "false",
    "1",
    "0.5",
    "''",
    "'off'",
    "'warn'",
    "'error'",
    "'Warn'",
    "'warning'",
    "[]",
    "{}",
    "['no']",
    "['no', 'no']",
    "['no', 1]",
    "[true]",
    "[['no']]",
    "[{}]",
    "['']",
    "[' ']",
    "[' no ']",
    r#"["no\n"]"#,
    r#"["\u0085no"]"#,
    r#"["\uFEFFno"]"#,
    "['crash']",
    "[' crash ']",
    "['crashed']",
    "['Crash']",
    "['no,failed']",
    "['no way']",
    "['no-way']",
    "['404']",
    "['_']",
    r#"["no'"]"#,
    "['choice']",
    "['échec']",
    "['失败']",
    "['𝒳']",
    r#"["e\u0301"]"#,
    r#"["\u0301e"]"#,
    "['✗']",
    "['a/**']",
    "['../lib']",
    "{ other = 'off' }",
];

pub(crate) fn trials() -> Vec<Trial> {
    let trial = Trial::test("config_schema::agrees_with_the_reader", agrees_with_the_reader);
    vec![trial.with_ignored_flag(env::var_os(VARIABLE).is_none())]
}

/// A line of TOML for each key of `schema` and each lint, with good values and bad ones.
fn settings(schema: &Value) -> Vec<String> {
    let keys = schema["properties"].as_object().unwrap().keys().map(String::as_str);
    let keys =
        keys.chain(["lints.unused-role", "trace.fields", "trace.fields.label", "trace.roles"]);
    let keys = keys.chain(["trace.roles.web", "trace.actions", "trace.actions.out"]);
    let values = keys.flat_map(|key| VALUES.iter().map(move |value| format!("{key} = {value}")));
    let lints = Code::ALL.iter().flat_map(|code| {
        ["off", "warn", "error", "deny"].map(|level| format!("lints.{code} = '{level}'"))
    });
    let others = [
        "",
        "other = true",
        "assume_reliable = true",
        "Exclude = []",
        "trace.actions.out = 'send'",
    ]
    .map(str::to_owned);
    values.chain(lints).chain(others).collect()
}

fn validate(schema: &Value, settings: &[String]) -> Result<Vec<bool>, Failed> {
    let documents = settings.iter().map(|text| toml::from_str(text));
    let documents: Vec<Value> = documents.collect::<Result<_, _>>()?;
    let folder = env::var_os(VARIABLE).ok_or(format!("{VARIABLE} is not set"))?;
    let mut node = Command::new("node");
    node.arg(repository().join("tests/external/config_schema.cjs"));
    node.env("NODE_PATH", Path::new(&folder).join("node_modules"));
    node.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let input = json!({"schema": schema, "documents": documents}).to_string();
    Ok(serde_json::from_value(Outcome::of(&mut node, input.as_bytes()).json())?)
}

fn agrees_with_the_reader() -> Result<(), Failed> {
    let schema = fs::read_to_string(repository().join("editors/vscode/language/mpst.schema.json"))?;
    let schema = serde_json::from_str(&schema)?;
    let settings = settings(&schema);
    let verdicts = validate(&schema, &settings)?;
    assert_eq!(verdicts.len(), settings.len());
    assert!(verdicts.contains(&true) && verdicts.contains(&false));

    let sandbox =
        Sandbox::new(&["a.scr", "off", "warn", "error", "Warn", "warning"].map(|it| (it, "")));
    let disagrees = |(text, is_valid): &(&String, bool)| {
        sandbox.write("mpst.toml", text);
        sandbox.run("--check a.scr").status != if *is_valid { 0 } else { 2 }
    };
    let disputed: Vec<_> = settings.iter().zip(verdicts).filter(disagrees).collect();
    assert!(disputed.is_empty(), "the reader disagrees with the schema's verdicts: {disputed:#?}");
    Ok(())
}
