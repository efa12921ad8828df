//! The formats that programs read.

use serde_json::{Value, json};

use super::{BAD, GOOD, IDLE};
use crate::support::{Outcome, Sandbox, binary};

/// The fault is at characters 11 to 30 of line 2, which neither bytes nor UTF-16 would give.
fn with_emoji(name: &str) -> Sandbox {
    Sandbox::new(&[(name, &BAD.replace("  ping", "  /* 🙂 */ ping"))])
}

fn keys(object: &Value) -> Vec<&str> {
    let mut keys: Vec<_> = object.as_object().unwrap().keys().map(String::as_str).collect();
    keys.sort_unstable();
    keys
}

#[test]
fn a_clean_run_prints_no_diagnostic() {
    let sandbox = Sandbox::new(&[("a.scr", GOOD)]);
    for (format, output) in [("human", ""), ("short", ""), ("github", ""), ("json", "[]\n")] {
        assert_eq!(sandbox.run(&format!("--check --format {format}")).stdout, output);
    }
    assert_eq!(sandbox.run("--check --format gitlab").stdout, "[]\n");
    assert_eq!(sandbox.run("--check --format sarif").json()["runs"][0]["results"], json!([]));
}

#[test]
fn a_file_is_reported_alike_alone_and_among_others() {
    let sandbox = Sandbox::new(&[("a.scr", &format!("{BAD}{IDLE}")), ("b.scr", GOOD)]);
    for format in ["human", "short", "json", "github", "gitlab", "sarif"] {
        let alone = sandbox.run(&format!("--check a.scr --format {format}")).stdout;
        assert!(alone.contains("missing-crash-branch"));
        assert_eq!(sandbox.run(&format!("--check --format {format}")).stdout, alone);
    }
}

#[test]
fn short_is_one_line_each() {
    let sandbox = with_emoji("a.scr");
    sandbox.write("b.scr", IDLE);
    let messages = sandbox.run("--check --format json").each("message");
    let expected = format!(
        "a.scr:2:11: error[missing-crash-branch]: {}\nb.scr:1:61: warning[unused-role]: {}\n",
        messages[0], messages[1]
    );
    assert_eq!(sandbox.run("--check --format short").stdout, expected);
}

#[test]
fn json_has_exactly_the_documented_keys() {
    let found = &with_emoji("a.scr").run("--check --format json").json()[0];
    assert_eq!(keys(found), ["code", "file", "message", "notes", "range", "related", "severity"]);
    assert_eq!(keys(&found["related"][0]), ["file", "message", "range"]);
    let range = json!({"start": {"line": 2, "column": 11}, "end": {"line": 2, "column": 30}});
    assert_eq!(found["range"], range);
}

#[test]
fn json_notes_hold_the_label_first_and_the_help_last() {
    let sandbox = with_emoji("a.scr");
    let report = sandbox.run("--check").stdout;
    let found = sandbox.run("--check --format json").json();
    let notes = found[0]["notes"].as_array().unwrap();
    assert!(report.contains(&format!("── {}\n", notes[0].as_str().unwrap())));
    assert!(report.contains(&format!("help: {}\n", notes.last().unwrap().as_str().unwrap())));
}

#[cfg(unix)]
#[test]
fn github_escapes_properties_and_messages() {
    let output = with_emoji("a,b:100%\n.scr").run("--check --format github").stdout;
    let start = "::error file=a%2Cb%3A100%25%0A.scr,line=2,endLine=2,col=11,endColumn=30,\
                 title=missing-crash-branch::";
    assert!(output.starts_with(start), "{output}");
    assert!(output.contains("%0Aa,b:100%25 .scr:1:27: "), "{output}");
    assert_eq!(output.lines().count(), 1);
}

#[test]
fn sarif_has_rules_relative_uris_and_character_columns() {
    let sandbox = with_emoji("my dir/é#1.scr");
    let mut command = binary(sandbox.root());
    let log =
        Outcome::of(command.args(["--check", "--format=sarif"]).arg(sandbox.root()), b"").json();
    let run = &log["runs"][0];
    assert_eq!(
        (&log["version"], &run["columnKind"]),
        (&json!("2.1.0"), &json!("unicodeCodePoints"))
    );
    let result = &run["results"][0];
    let place = json!({
        "artifactLocation": {"uri": "my%20dir/%C3%A9%231.scr"},
        "region": {"startLine": 2, "startColumn": 11, "endLine": 2, "endColumn": 30},
    });
    assert_eq!(result["locations"], json!([{"physicalLocation": place}]));
    assert_eq!(result["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 1);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!([&rule["id"], &result["ruleId"]], ["missing-crash-branch"; 2]);
    assert_eq!(rule["help"]["markdown"], mpst_analysis::Code::MissingCrashBranch.explanation());
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text_in_every_format() {
    let name = "\"'`<b>{0}[x](1)%0A\r\n::error::.scr";
    let sandbox = with_emoji(name);
    let run = |format| sandbox.run(&format!("--check --format {format}"));
    assert_eq!(run("json").each("file"), [name]);
    assert_eq!(run("gitlab").json()[0]["location"]["path"], name);
    assert!(run("short").stdout.starts_with("\"'`<b>{0}[x](1)%0A  ::error::.scr:2:11: "));

    let annotation = run("github").stdout;
    let start = "::error file=\"'`<b>{0}[x](1)%250A%0D%0A%3A%3Aerror%3A%3A.scr,line=2,";
    assert!(annotation.starts_with(start), "{annotation}");
    assert_eq!(annotation.matches(['\r', '\n']).count(), 1);

    let uri = "%22%27%60%3Cb%3E%7B0%7D%5Bx%5D%281%29%250A%0D%0A%3A%3Aerror%3A%3A.scr";
    assert!(run("sarif").stdout.contains(&format!(r#""uri": "{uri}""#)));
}

#[cfg(unix)]
#[test]
fn a_folder_name_in_a_sarif_message_is_no_link_or_placeholder() {
    let sandbox = Sandbox::new(&[("a.scr", "import b;"), ("[x](1){0}/c.scr", "")]);
    let log = sandbox.run("--check a.scr --import-path [x](1){0} --format sarif").json();
    let text = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains(r"\[x\](1){{0}}"), "{text}");
}
